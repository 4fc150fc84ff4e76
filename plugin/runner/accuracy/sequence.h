// Ever finer runs with one method. Each is the check of the one before it, and the model says how
// much finer the next must be.
#pragma once

#include "runner/accuracy/estimator.h"
#include "runner/accuracy/first_run.h"

namespace trigwave {

/// Everything is collective.
class Sequence {
public:
  /// Makes the first run, with the first of the methods that does not give up. A run may take
  /// `usual_work`, or a multiple of the first one's.
  Sequence(Trials &trials, FirstRun first, double usual_work);

  /// Makes the next run, or the few that it takes to get one that stays finite, and rates it.
  void advance(double tolerance);

  /// Whether there is reason and memory for that, within a share of the work that a run may take.
  bool can_advance(double tolerance, double share_of_work) const;

  /// What the model expects of the run that meets a tolerance, and of all runs that are left.
  double work_needed(double tolerance) const;
  double work_left(double tolerance) const;

  /// The sequence for which this is least makes the next run.
  double priority(double tolerance) const;

  /// Of the solution, as the finest run has it.
  double size() const;

  /// Nothing if the best run is needlessly fine, or its errors follow no steady law.
  std::optional<Precedent> as_precedent(double tolerance) const;

  const ErrorModel &model() const { return estimator.model; }
  bool has_stalled() const { return stalls >= 2; }

  const Freedom freedom;
  FirstRun first;            ///< with the methods that are left, the present one first
  SharedTrial newest;        ///< that stayed finite and could be the result
  std::optional<Rated> best; ///< of those
  SharedTrial blown_up;      ///< the last such run that did not
  bool ends_in_blow_up = false, is_given_up = false;
  std::string refusal; ///< why a finer run could not be made

private:
  bool is_checking_next(double tolerance) const;
  bool is_cheap(const Indicators &run) const;
  bool is_near(double tolerance) const;
  double aim(double tolerance) const;
  Refinement next_refinement(double tolerance) const;
  TrialPlan first_plan() const;
  TrialPlan refined(const Trial &run, const Refinement &refinement, bool is_check) const;
  SharedTrial make_first_run();
  SharedTrial run_to_end(TrialPlan plan, const std::string &activity);
  void rate(const SharedTrial &coarse, const SharedTrial &fine, double tolerance, bool is_check);
  void offer(Rated rated, double tolerance);

  Trials &trials;
  const Case &the_case;
  Estimator estimator;
  ErrorModel uncalibrated;
  double most_work, most_ratio = HUGE_VAL;
  SharedTrial last_rated;
  int stalls = 0, surprises = 0;
};

} // namespace trigwave
