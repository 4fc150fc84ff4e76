// solution.h5, which grows by a snapshot at a time and can be put back to an earlier state.
//
// A kill or a full disk can leave HDF5's metadata torn. The values of earlier snapshots, though,
// are never moved or rewritten. So the file's length and its few other bytes are all that a
// checkpoint needs to bring back the file that it saw.
#pragma once

#include "output/snapshot.h"

#include <filesystem>
#include <map>
#include <memory>

namespace trigwave {

/// A state of the file. Only the root's is filled in.
struct SolutionMark {
  std::uint64_t length = 0;
  std::map<std::uint64_t, std::string> metadata; ///< by offset

  /// Whether the file is long enough to hold the values that it had.
  bool fits(const std::filesystem::path &file) const;

  void restore(const std::filesystem::path &file) const;
};

/// Everything is collective. A failed write throws an Error.
class SolutionFile {
public:
  /// Creates the file, for the unknowns at the places `saved` and about so many snapshots. `along`
  /// names their direction, whose scale holds Snapshot::time.
  static void create(const std::filesystem::path &file, const SnapshotLayout &layout,
                     const std::vector<std::size_t> &saved, std::int64_t snapshots,
                     const char *along = "time");

  /// Opens such a file in order to append to it, and sets its attribute `parameters`.
  SolutionFile(const std::filesystem::path &file, const SnapshotLayout &layout,
               const std::vector<std::size_t> &saved, const std::string &parameters,
               const char *along = "time");

  /// Without close(), the file returns to its state at the last flush().
  ~SolutionFile();

  void append(const Snapshot &snapshot);

  /// Lets readers see all snapshots so far.
  const SolutionMark &flush();

  void close();

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace trigwave
