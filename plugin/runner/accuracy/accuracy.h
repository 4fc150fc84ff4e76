// The error of a run, estimated from finer runs; and numerics to a tolerance.
#pragma once

#include "output/summary.h"
#include "runner/accuracy/first_guess.h"
#include "runner/accuracy/trial.h"

namespace trigwave {

struct ErrorEstimate {
  std::optional<double> total; ///< at the end; empty if the finer runs failed, as `failure` says
  std::optional<double> in_time, in_space;
  double solution_size = 0; ///< the largest magnitude of a field on any snapshot
  std::string failure;
  std::optional<double> largest; ///< over all snapshots
};

/// The sum over the fields of the largest difference at the points of `solution`. Collective.
double distance(const Solution &solution, const Solution &reference);

/// Estimates the error of a finished run. Without a recording of all its snapshots, it is run
/// again.
ErrorEstimate estimate_error(Trials &trials, const Numerics &numerics, const Recording *recording,
                             double end_time);

/// Puts the estimate into the summary, with a warning if the result cannot be trusted.
void add_estimate(const ErrorEstimate &estimate, Summary &summary);

struct Choice {
  Numerics numerics;
  std::optional<ErrorEstimate> estimate; ///< empty if nothing was on auto
  std::string shortfall; ///< why the tolerance was not met and what was reached; empty if it was
  double tolerance = 0;  ///< for the size that the solution came to have
  std::string warning;   ///< if that is the plain one, since the default's was out of reach
  SharedTrial run;       ///< with these numerics; no checkpoint keeps it
};

/// Is told when the search foresees so many more seconds of work.
using Forecast = std::function<void(double seconds)>;

/// For the values on auto, cheap ones whose estimated error is at most half the tolerance on every
/// snapshot. If the solution itself blows up, numerics that show that. Collective.
Choice choose_numerics(Trials &trials, const FirstGuess &guess, const Forecast &forecast = {});

/// The same from the start.
Choice choose_numerics(const Case &the_case, const Resources &resources,
                       const TrialObserver &observer);

} // namespace trigwave
