// Numerics to a tolerance.
#pragma once

#include "runner/accuracy/estimator.h"
#include "runner/accuracy/first_run.h"

namespace trigwave {

struct Choice {
  Numerics numerics;
  std::optional<ErrorEstimate> estimate; ///< empty if nothing was on auto
  std::string shortfall; ///< why the tolerance was not met and what was reached; empty if it was
  double tolerance = 0;  ///< for the size that the solution came to have
  std::string warning;   ///< if that is the plain one, since the default's was out of reach
  SharedTrial run;       ///< with these numerics; null if none could be afforded
  std::optional<Precedent> precedent;
};

/// Hears, before each further run, of the best so far and of the seconds that are foreseen.
using SearchObserver = std::function<void(const Choice &best, std::optional<double> seconds)>;

/// For the values on auto, cheap ones whose estimated error is at most half the tolerance on every
/// snapshot. If the solution itself blows up, numerics that show that. Collective.
Choice choose_numerics(Trials &trials, const FirstRun &first, const SearchObserver &observer = {});

/// The same from the start.
Choice choose_numerics(const Case &the_case, const Resources &resources,
                       const TrialObserver &observer);

} // namespace trigwave
