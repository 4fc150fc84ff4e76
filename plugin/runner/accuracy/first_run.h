// Where a search starts: a grid that holds the data and sees every feature, and the methods for it.
#pragma once

#include "runner/accuracy/methods.h"
#include "runner/accuracy/trial.h"

namespace trigwave {

/// Beyond this work, some milliseconds, a problem is first solved roughly.
constexpr double dear_work = 5e5;

/// What a search has learnt, for a case that is nearly the same.
struct Precedent {
  std::vector<Method> methods;
  TrialPlan plan; ///< that repeats its result
  ErrorModel model;
  double rate = 0, start_time = 0, end_time = 0, tolerance = 0;
};

struct FirstRun {
  std::vector<Method> methods;  ///< see rank_methods()
  double size = 0;              ///< that the data promises the fields; zero if it has none
  double tolerance = 0;         ///< for the size that it promises to what is measured
  double aim = 0, last_aim = 0; ///< the errors for this run and for the result, in their units
  double evaluations = 0;       ///< that it took to find all this
  std::optional<Precedent> precedent;

  const Numerics &numerics() const { return methods.front().numerics; }
};

/// The given grid, or else the least that sees every feature; without an integrator.
Numerics coarsest_grid(const Case &the_case, const std::string &discretization);

/// With the values as given and, for those on auto, the first ones to try. Every discretization
/// gets the noise of the first. Throws an InputError if it cannot take the case. Collective.
FirstRun first_run(const Case &the_case, const Resources &resources,
                   const std::string &discretization, const FirstRun *first = nullptr);

/// With the numerics of a precedent; nothing if the case is too unlike it.
std::optional<FirstRun> first_run_after(const Precedent &precedent, const Case &the_case,
                                        const Resources &resources);

/// Those of the preferred discretization. A `glance` finds less fitting ones, sooner.
Numerics first_numerics(const Case &the_case, const Resources &resources, bool glance = false);

} // namespace trigwave
