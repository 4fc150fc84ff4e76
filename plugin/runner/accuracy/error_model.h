// A run's error is taken to be  gain × indicator in time  +  gain × indicator in space.  The
// indicators come free with the run, and fall by known laws. Differences between runs set the
// gains, and tell at which pace the error really follows those laws. This is arithmetic alone.
#pragma once

#include "runner/accuracy/decay.h"

#include <array>
#include <optional>
#include <vector>

namespace trigwave {

/// What a run shows of itself, in the units of the tolerance.
struct Indicators {
  std::vector<Decay> in_space; ///< for each direction
  std::array<double, 3> cells{1, 1, 1};
  double in_time = 0; ///< zero if the steps are exact
  int time_order = 1;
  double steps = 1;
  double size = 0; ///< of the solution
  double work = 0;

  const Decay &worst() const;
  double sum_in_space() const;
};

/// By how many times a run is to get more cells and more steps.
struct Refinement {
  std::array<double, 3> points{1, 1, 1};
  double steps = 1;

  /// The larger in each part, and the smaller.
  Refinement at_least(const Refinement &other) const;
  Refinement at_most(double ratio) const;

  double work(const Indicators &run) const;
};

/// Which parts of a run may be refined.
struct Freedom {
  bool points = true, steps = true;

  bool is_whole() const { return points && steps; }
};

class ErrorModel {
public:
  /// An estimate may be half the true error, so a result must be within this share of the
  /// tolerance.
  static constexpr double accepted_share = 0.5;

  /// A check is to have this share of the error of the run that it checks, and none is credited
  /// with less than the second.
  static constexpr double checking_share = 0.125, least_share = 0.05;

  /// An error above this share of the solution's size says nothing of how far there is to go.
  static constexpr double saturated_share = 0.1;

  /// No indicator is below this share of it.
  static constexpr double round_off = 1e-15;

  /// The last digits cost most, so a tolerance that round-off rules out is not even approached.
  static double worth_trying(double tolerance, double size) {
    return tolerance < 3 * round_off * size ? 1e-11 * size : tolerance;
  }

  double in_time(const Indicators &run) const { return time_gain * run.in_time; }
  double in_space(const Indicators &run) const { return space_gain * run.sum_in_space(); }
  double error(const Indicators &run) const { return in_time(run) + in_space(run); }

  /// The share of a run's error that a finer run still has. Their difference shows the rest.
  double contraction(const Indicators &coarse, const Indicators &fine) const;

  /// The same for a run that is yet to be made.
  double contraction(const Indicators &run, const Refinement &refinement) const;

  /// Takes a run's measured error, or its two parts.
  void calibrate(const Indicators &run, double measured);
  void calibrate(const Indicators &run, double measured_in_time, double measured_in_space);

  /// Takes the measured share that a finer run has of a coarser one's error.
  void measure_pace(const Indicators &coarse, const Indicators &fine, double share);

  /// What it takes to bring the error down to `aim`, however much that is.
  Refinement needed(const Indicators &run, double aim, Freedom freedom = {}) const;

  /// What it takes to check a run.
  Refinement check(const Indicators &run) const;

  double time_gain = 1, space_gain = 1;

  /// The observed order over the expected one, for the larger part. It takes three runs.
  std::optional<double> pace;

private:
  double combined(const Indicators &run, double of_time, double of_space) const;
  double pace_of(const Indicators &run, bool is_time, double most) const;
};

} // namespace trigwave
