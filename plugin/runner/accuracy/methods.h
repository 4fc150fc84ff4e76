// Which integrator to try first, and with which step. Schemes are known here only by what they
// declare: their order, their cost and their limits.
#pragma once

#include "runner/simulation/simulation.h"

namespace trigwave {

/// An integrator on a grid, with a first step.
struct Method {
  Numerics numerics;
  double error = 0; ///< foreseen, as a share of the solution's size
  double work = 0;  ///< foreseen, for the run that meets the tolerance
  bool skips_periods = false;
  double longest_step = HUGE_VAL; ///< beyond which it would miss a period or a feature
};

/// Those that take the equations, the cheapest for an error of `share` of the size first. For a
/// given step, the first that is stable. Of the schemes that skip periods only the best is listed.
/// Their steps are for an error of `first_share`. `start` has yet to step. Collective.
std::vector<Method> rank_methods(const Case &the_case, Simulation &start, double first_share,
                                 double share, bool takes_pilots);

/// The same for the integrator of `start` alone, without pilots; nothing if it objects.
std::optional<Method> plan_method(const Case &the_case, Simulation &start, double share);

/// Of a step, in evaluations of one field at one point.
double work_of_step(const Integrator &integrator, const System &system, double step);

/// The longest step that is taken for stable, and that saves anything.
double longest_stable_step(const Integrator &integrator, const System &system);

/// And the longest with which two runs cannot agree just because both miss the solution's waves.
double longest_resolving_step(const Integrator &integrator, const System &system);

/// Whether its steps have no error that the case would measure.
bool is_exact(const Case &the_case, const Integrator &integrator, const System &system);

} // namespace trigwave
