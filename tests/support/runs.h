// Cases and simulations from a list of values, without a file.
#pragma once

#include "runner/simulation/simulation.h"

#include <trigwave/solve.h>

namespace trigwave::testing {

/// Values by their full paths, such as {"Time stepping/Step size", "0.02"}.
using Values = std::map<std::string, std::string>;

/// `base` with some values added or replaced.
Values with(Values base, const Values &changes);

/// A number as a parameter's value, with all its digits.
std::string text(double number);

/// A case whose points, integrator and step are given, ready to step.
struct Experiment {
  explicit Experiment(const Values &values);

  /// Steps to the next snapshot or to the end, and observes. Throws if the solution blows up.
  Snapshot next();
  Snapshot finish();

  double step_limit() { return simulation.integrator().step_limit(simulation.system()); }

  Case the_case;
  Numerics numerics;
  Simulation simulation;
};

/// The last snapshot of such a case.
Snapshot solve(const Values &values);

/// solve() in memory and without a word.
Result solved(const Values &values);

/// The same for a file of tests/cases/, such as "form/slow_clock".
Result solved_case(const std::string &name, const std::vector<std::string> &overrides = {});

/// The registered integrators that take a case, each as the values that select it. One that is of
/// a higher order than `most`, and has an Order, is set to that. Those that object must refuse.
std::vector<Values> integrators_for(const Values &values, int most = 100);

/// The registered discretizations that take its domain.
std::vector<std::string> discretizations_for(const Values &values);

} // namespace trigwave::testing
