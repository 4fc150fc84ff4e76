#include "runner/accuracy/recording.h"

#include "platform/on_root.h"

#include <fmt/format.h>

#include <cstdlib>

namespace trigwave {
namespace {

namespace fs = std::filesystem;

/// What opens a saved record. One of another version is passed over, and its run made again.
struct Heading {
  std::uint64_t version = 2;
  std::uint64_t record_length = 0, record_checksum = 0;
  std::uint64_t own_length = 0, snapshots_length = 0, probes_length = 0;
};

} // namespace

RecordingFolder::RecordingFolder(fs::path path, bool goes_on, const Communicator &communicator)
    : folder(std::move(path)), ranks(communicator) {
  on_root(ranks, [&] {
    if (folder.empty()) {
      std::string name = fs::temp_directory_path() / "trigwave-XXXXXX";
      if (mkdtemp(name.data()) == nullptr)
        throw Error("cannot make a folder in " + fs::temp_directory_path().string());
      folder = name;
    } else if (!goes_on) {
      fs::remove_all(folder);
    }
    fs::create_directories(folder);
  });
  folder = ranks.broadcast(folder);
}

RecordingFolder::~RecordingFolder() {
  std::error_code ignored;
  if (!is_kept && ranks.is_root())
    fs::remove_all(folder, ignored);
}

fs::path RecordingFolder::file(const std::string &name) const {
  return folder / fmt::format("{}.{}-of-{}", name, ranks.rank(), ranks.size());
}

Recording::Recording(std::shared_ptr<RecordingFolder> place, const std::string &name,
                     const Simulation &simulation, const Measure &measure, bool is_whole)
    : grid(simulation.layout().grid),
      values(!measure.unknowns().empty() && measure.unknowns().back() >= simulation.layout().fields
                 ? simulation.layout().unknowns.size()
                 : simulation.layout().fields),
      folder(std::move(place)), saved(folder->file(name + "-state")),
      unknowns(is_whole ? simulation.layout().unknowns.size() : 0),
      coefficients(simulation.discretization().size()),
      snapshots(folder->file(name + "-snapshots"), File::Mode::update),
      probes(folder->file(name + "-probes"), File::Mode::update) {}

/// The fields' values come first, then the unknowns' coefficients.
std::uint64_t Recording::offset(std::size_t snapshot, std::size_t vector) const {
  return sizeof(double) *
         ((snapshot * values + std::min(vector, values)) * grid.local_size() +
          (snapshot * unknowns + std::max(vector, values) - values) * coefficients);
}

void Recording::write(std::size_t snapshot, std::span<const Vector> shown) {
  for (std::size_t k = 0; k < values; ++k)
    snapshots.write(offset(snapshot, k), shown[k].data(), shown[k].size() * sizeof(double));
}

void Recording::write(std::size_t snapshot, Simulation &simulation) {
  Vector unknown(unknowns > 0 ? coefficients : 0);
  for (std::size_t k = 0; k < unknowns; ++k) {
    simulation.read(k, unknown);
    snapshots.write(offset(snapshot, values + k), unknown.data(), coefficients * sizeof(double));
  }
}

Vector Recording::field(std::size_t snapshot, std::size_t k) const {
  Vector shown(grid.local_size());
  snapshots.read(offset(snapshot, k), shown.data(), shown.size() * sizeof(double));
  return shown;
}

void Recording::read(std::size_t snapshot, State &solution) const {
  for (std::size_t k = 0; k < unknowns; ++k)
    snapshots.read(offset(snapshot, values + k), solution[k].data(), coefficients * sizeof(double));
}

void Recording::write_probes(std::size_t first_number, std::span<const double> rows) {
  probes.write(first_number * sizeof(double), rows.data(), rows.size_bytes());
}

void Recording::read_probes(std::size_t first_number, std::span<double> rows) const {
  probes.read(first_number * sizeof(double), rows.data(), rows.size_bytes());
}

void Recording::save(const std::string &record, const std::vector<Vector *> &vectors,
                     bool durable) {
  Heading heading{.record_length = record.size(),
                  .record_checksum = checksum(record),
                  .own_length = sizeof(Heading) + record.size(),
                  .snapshots_length = snapshots.size(),
                  .probes_length = probes.size()};
  File file(partial_name(saved), File::Mode::replace);
  file.write(sizeof heading, record);
  for (const Vector *vector : vectors) {
    file.write(heading.own_length, vector->data(), vector->size() * sizeof(double));
    heading.own_length += vector->size() * sizeof(double);
  }
  file.write(0, &heading, sizeof heading);
  if (durable)
    for (const File *part : {&snapshots, &probes, &file})
      part->sync();
  file.close();
  move_file(partial_name(saved), saved);
}

std::optional<std::string> Recording::saved_record() const {
  std::error_code missing;
  if (fs::file_size(saved, missing) < sizeof(Heading) || missing)
    return std::nullopt;
  const File file(saved, File::Mode::read);
  Heading heading;
  file.read(0, &heading, sizeof heading);
  if (heading.version != Heading().version || heading.own_length != file.size() ||
      heading.record_length > file.size() - sizeof heading ||
      heading.snapshots_length > snapshots.size() || heading.probes_length > probes.size())
    return std::nullopt;
  std::string record = file.read(sizeof heading, heading.record_length);
  return checksum(record) == heading.record_checksum ? std::optional(std::move(record))
                                                     : std::nullopt;
}

void Recording::read_saved(const std::vector<Vector *> &vectors) const {
  const File file(saved, File::Mode::read);
  Heading heading;
  file.read(0, &heading, sizeof heading);
  std::uint64_t place = sizeof heading + heading.record_length;
  for (Vector *vector : vectors) {
    file.read(place, vector->data(), vector->size() * sizeof(double));
    place += vector->size() * sizeof(double);
  }
}

} // namespace trigwave
