#include "output/tables.h"

#include <trigwave/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace trigwave {
namespace {

constexpr std::size_t bytes_per_write = 1 << 16;

void append_rows(const std::filesystem::path &path, const SnapshotLayout &layout,
                 const std::vector<std::size_t> &saved, const Snapshot &snapshot) {
  const Grid &grid = layout.grid;
  const bool is_first = grid.communicator.is_root();
  File file(path, is_first ? File::Mode::replace : File::Mode::update);
  std::string text;
  if (is_first) {
    for (int d = 0; d < grid.dimension(); ++d)
      text += {"xyz"[d], ','};
    for (const std::size_t unknown : saved)
      text += csv_text(layout.unknowns[unknown]) + ',';
    text.back() = '\n';
  }
  for (std::size_t point = 0; point < grid.local_size(); ++point) {
    const Place place = grid.place(point);
    for (int d = 0; d < grid.dimension(); ++d)
      text += csv_number(place.at(d)) + ',';
    for (const std::size_t unknown : saved)
      text += csv_number(snapshot.unknowns[unknown][point]) + ',';
    text.back() = '\n';
    if (text.size() >= bytes_per_write) {
      file.write(file.size(), text);
      text.clear();
    }
  }
  file.write(file.size(), text);
  file.close();
}

} // namespace

TimeTable::TimeTable(const std::filesystem::path &path, const std::vector<std::string> &columns,
                     std::uint64_t length)
    : file(std::in_place, path, File::Mode::update), written(length) {
  if (file->size() != length)
    file->resize(length);
  if (length > 0)
    return;
  waiting += "time";
  for (const std::string &column : columns)
    waiting.append(1, ',').append(csv_text(column));
  waiting += '\n';
}

TimeTable::TimeTable(Table &table, const std::vector<std::string> &columns) : kept{&table["time"]} {
  for (const std::string &column : columns)
    kept.push_back(&table[column]);
}

void TimeTable::add_row(double time, std::span<const double> values) {
  for (std::size_t column = 0; column < kept.size(); ++column)
    kept[column]->push_back(column == 0 ? time : values[column - 1]);
  if (!file)
    return;
  waiting += csv_number(time);
  for (const double value : values)
    waiting.append(1, ',').append(csv_number(value));
  waiting += '\n';
  if (waiting.size() >= bytes_per_write)
    flush();
}

std::uint64_t TimeTable::flush() {
  try {
    if (file)
      file->write(written, waiting);
  } catch (const Error &) {
    file->resize(written);
    throw;
  }
  written += waiting.size();
  waiting.clear();
  return written;
}

void TimeTable::close() {
  flush();
  if (file)
    file->close();
}

std::vector<std::string> probe_columns(std::span<const std::string> fields,
                                       const std::vector<std::array<double, 3>> &probes,
                                       int dimension) {
  std::vector<std::string> columns;
  for (const std::array<double, 3> &probe : probes) {
    std::vector<std::string> place;
    for (int d = 0; d < dimension; ++d)
      place.push_back(fmt::format("{}={}", "xyz"[d], probe.at(d)));
    for (const std::string &field : fields)
      columns.push_back(fmt::format("{}({})", field, fmt::join(place, " ")));
  }
  return columns;
}

void write_csv_snapshot(const std::filesystem::path &path, const SnapshotLayout &layout,
                        const std::vector<std::size_t> &saved, const Snapshot &snapshot) {
  const Communicator &communicator = layout.grid.communicator;
  for (int turn = 0; turn < communicator.size(); ++turn) {
    if (turn == communicator.rank())
      append_rows(partial_name(path), layout, saved, snapshot);
    communicator.barrier();
  }
  if (communicator.is_root())
    move_file(partial_name(path), path);
}

} // namespace trigwave
