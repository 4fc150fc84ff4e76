// The error of a run, from its difference to a finer one. The search and "Estimate error" both
// judge by this.
#pragma once

#include "runner/accuracy/trial.h"

namespace trigwave {

struct ErrorEstimate {
  std::optional<double> total; ///< at the end; empty if the finer runs failed, as `failure` says
  std::optional<double> in_time, in_space;
  double solution_size = 0; ///< the largest on any snapshot
  std::string failure;
  std::optional<double> largest;              ///< over all snapshots
  std::vector<std::array<double, 2>> history; ///< times, and the largest since the time before
};

/// A run, and its error as other runs have shown it.
struct Rated {
  SharedTrial run;
  SharedTrial witness; ///< the run that it was compared with
  ErrorEstimate estimate;
  double error = 0;  ///< the largest on a snapshot
  double growth = 1; ///< of that, from the first snapshot with a solution to speak of

  bool is_saturated() const { return error > ErrorModel::saturated_share * estimate.solution_size; }
};

/// On each snapshot that both have, as the case measures errors. Collective.
std::vector<double> differences(const Case &the_case, const Trial &run, const Trial &other);

/// Everything is collective.
class Estimator {
public:
  explicit Estimator(const Case &described) : the_case(described) {}

  /// Rates the coarser of two runs with these differences(), and calibrates the model. A run
  /// `between` them, with its grid and the finer one's steps, tells time from space.
  Rated rate(const SharedTrial &coarse, const SharedTrial &fine, const std::vector<double> &gaps,
             const Trial *between);

  /// After that, the finer run too, by Richardson's rule; if three runs have shown the order.
  std::optional<Rated> rate_finer(const Rated &coarse, std::vector<double> gaps) const;

  /// Adds what a run with disturbed data shows of round-off.
  void add_disturbance(Rated &rated, const Trial &disturbed) const;

  ErrorModel model;

private:
  Rated rated_by(const SharedTrial &run, const SharedTrial &witness, std::vector<double> gaps,
                 double factor) const;

  const Case &the_case;
  std::optional<Rated> last;
};

/// The run with the grid of the one and the steps of the other.
TrialPlan plan_between(const Numerics &coarse, const Trial &fine, double end_time);

/// Estimates the error of a finished run. Without a recording of all its snapshots, it is run
/// again.
ErrorEstimate estimate_error(Trials &trials, const Numerics &numerics,
                             std::unique_ptr<Recording> recording, double end_time);

/// Puts the estimate into the summary, with a warning if the result cannot be trusted.
void add_estimate(const ErrorEstimate &estimate, Summary &summary);

} // namespace trigwave
