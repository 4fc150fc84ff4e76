// The CSV files of a run: tables that gain rows as it goes, and whole snapshots.
#pragma once

#include "output/snapshot.h"
#include "platform/files.h"

#include <span>

namespace trigwave {

/// A table whose first column is the time. The file only ever keeps whole rows.
class TimeTable {
public:
  /// Keeps the first `length` bytes of the file. If that is none, it begins with the header.
  TimeTable(const std::filesystem::path &path, const std::vector<std::string> &columns,
            std::uint64_t length);

  /// Without a file. The table must outlive it.
  TimeTable(Table &table, const std::vector<std::string> &columns);

  void add_row(double time, std::span<const double> values);

  /// Writes the rows that are waiting, and returns the file's length.
  std::uint64_t flush();

  void close();

private:
  std::optional<File> file;
  std::vector<std::vector<double> *> kept; ///< in its place
  std::uint64_t written = 0;
  std::string waiting;
};

/// The columns of probes.csv after the time, such as "u(x=0 y=2.5)": each field at the first
/// probe, then each at the second, and so on.
std::vector<std::string> probe_columns(std::span<const std::string> fields,
                                       const std::vector<std::array<double, 3>> &probes,
                                       int dimension);

/// A row for each point, with its coordinates and the unknowns at the places `saved`. Collective.
void write_csv_snapshot(const std::filesystem::path &path, const SnapshotLayout &layout,
                        const std::vector<std::size_t> &saved, const Snapshot &snapshot);

} // namespace trigwave
