// When snapshots fall, and the steps between them.
#pragma once

#include <cstdint>
#include <vector>

namespace trigwave {

/// The steps that begin at `time` or later may be `factor` times the run's step size.
struct StepChange {
  double time = 0, factor = 1;
};

/// Snapshots fall at start + k × interval and at the end. The way to the next snapshot, jump or
/// reading of the probes is cut into equal steps, no longer than `longest_step` times the factor of
/// the last change.
struct Schedule {
  double start = 0, end = 0, interval = 0, longest_step = 0;
  std::vector<StepChange> changes; ///< ascending in time, like the jumps
  std::vector<double> jumps;       ///< of the terms; the scheme starts afresh at each
  double probe_interval = 0;       ///< a whole fraction or multiple of the interval, or zero

  /// The first snapshot's time after `time`, and the first time at which a step must end.
  double next_snapshot(double time) const;
  double next_stop(double time) const;

  bool is_jump(double time) const;

  /// Just after the jump before a step from `time`, and just before the next one; else infinite.
  std::pair<double, double> smooth_stretch(double time) const;

  /// The steps that cover a gap.
  std::int64_t steps_over(double gap, double factor = 1) const;

  /// How far apart two times of this run may be and still be the same.
  double round_off() const;

  /// Counts the first and the last.
  std::int64_t snapshots() const;

  /// Exact without changes and jumps; with them, about so many.
  std::int64_t steps() const;

  /// The regular gap between two stops, and the last one.
  double gap() const;
  double last_gap() const;

  /// The step in a regular gap.
  double step_size(double factor = 1) const;

  /// The extremes of that step between two times.
  std::pair<double, double> step_range(double from, double to) const;
};

} // namespace trigwave
