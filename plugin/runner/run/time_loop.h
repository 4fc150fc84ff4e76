// A simulation on its way to the end time: snapshots, probes and checkpoints as they fall due.
#pragma once

#include "runner/run/progress.h"
#include "runner/run/run_record.h"

namespace trigwave {

Solution solution_of(const SnapshotLayout &layout, Vectors unknowns);

/// It keeps the record up to date. Everything is collective.
class TimeLoop {
public:
  /// `watch` has been running since the last seconds were entered in the record.
  TimeLoop(const Case &the_case, Simulation &simulation, ResultFiles &files, RunRecord &record,
           std::filesystem::path directory, Stopwatch &watch);

  /// Writes the initial data. A resumed run has done that.
  void begin(Snapshot first);

  /// Steps until the end, a blow-up or an interruption, and leaves a checkpoint in each case.
  /// Returns the final fields if it reached the end.
  std::optional<Solution> step_on(Progress &progress);

  /// In place of that: writes what a trial with the same numerics has recorded.
  std::optional<Solution> play_back(const Trial &trial);

  /// From begin() on, the fields of each snapshot go there too.
  Recording *recording = nullptr;

private:
  std::optional<Solution> conclude();

  /// Both return false if the solution has blown up.
  bool advance();
  bool take_snapshot();

  bool enter_if_finite(Snapshot snapshot, bool is_last);
  void enter(Snapshot snapshot, bool is_last);
  void enter_probes();
  void checkpoint();

  const Case &the_case;
  Simulation &simulation;
  ResultFiles &files;
  RunRecord &record;
  std::filesystem::path directory;
  Stopwatch &watch;
  Vectors final_unknowns;
  std::size_t recorded = 0;
};

} // namespace trigwave
