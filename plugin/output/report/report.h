// report.html: one self-contained page about a run.
#pragma once

#include "output/snapshot.h"
#include "output/summary.h"

#include <filesystem>
#include <memory>

namespace trigwave {

/// Keeps what the pictures need as the run goes, in memory that does not grow with its length.
class Report {
public:
  /// `shown` lists the fields to draw, by their place in the layout.
  Report(const SnapshotLayout &layout, std::vector<std::size_t> shown);
  ~Report();

  /// Collective. `is_last` says that no snapshot is planned after this one.
  void add(const Snapshot &snapshot, bool is_last);

  /// For checkpoints: all that has been added, as bytes with a version. On the root only.
  std::string save() const;
  void restore(const std::string &saved);

  /// What the snapshots and the summary do not tell.
  struct Context {
    std::vector<std::string> equations;           ///< see Page::equations()
    std::vector<std::array<double, 2>> estimates; ///< of the error, each after its time
    std::string mode_shapes;                      ///< see sample_mode_shapes()
  };

  /// On the root only. Returns what kept the pictures out, such as a missing gnuplot, or nothing.
  /// Throws an Error if the file cannot be written.
  std::optional<std::string> write(const std::filesystem::path &file, const std::string &title,
                                   const Summary &summary, const std::string &parameters,
                                   const Context &context = {}) const;

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace trigwave
