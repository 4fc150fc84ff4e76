#include "support/runs.h"

#include "support/paths.h"
#include "support/refusal.h"

#include <fmt/format.h>

namespace trigwave::testing {
namespace {

void advance_to_snapshot(Simulation &simulation) {
  simulation.advance(std::numeric_limits<std::int64_t>::max());
  if (!simulation.is_finite())
    throw std::runtime_error(fmt::format("blow-up at t = {}", simulation.time()));
}

} // namespace

Values with(Values base, const Values &changes) {
  for (const auto &[path, value] : changes)
    base[path] = value;
  return base;
}

std::string text(double number) { return fmt::format("{}", number); }

Experiment::Experiment(const Values &values)
    : the_case(make_parameters(values)),
      numerics(the_case.numerics(the_case.points.value(), the_case.integrator_name.value(),
                                 the_case.step_size.value())),
      simulation(the_case, numerics, {}) {}

Snapshot Experiment::next() {
  advance_to_snapshot(simulation);
  return simulation.observe();
}

Snapshot Experiment::finish() {
  while (!simulation.is_finished())
    advance_to_snapshot(simulation);
  return simulation.observe();
}

Snapshot solve(const Values &values) { return Experiment(values).finish(); }

Result solved(const Values &values) {
  return trigwave::solve(make_parameters(values), {.quiet = true});
}

Result solved_case(const std::string &name, const std::vector<std::string> &overrides) {
  return trigwave::solve(
      read_parameters(source_directory() / "tests/cases" / (name + ".prm"), overrides),
      {.quiet = true});
}

std::vector<Values> integrators_for(const Values &values, int most) {
  const Case the_case(make_parameters(with(values, {{"Time stepping/Step size", "auto"}})));
  const PointCounts points = the_case.points.value_or(the_case.sizing->at_least(
      *the_case.make_discretization({.discretization = the_case.discretizations[0]}),
      {32, 32, 32}));
  const Simulation simulation(the_case, the_case.numerics(points, "Runge-Kutta", 1), {});
  std::vector<Values> willing;
  for (const auto &[name, entry] : Integrator::Registry::entries()) {
    Values own{{"Time stepping/Name", name}};
    const std::string order = "Time stepping/" + name + "/Order";
    if (the_case.make_integrator({.integrator = name})->order() > most && the_case.may_set(order))
      own[order] = std::to_string(most);
    const auto integrator =
        Case(make_parameters(with(values, own))).make_integrator({.integrator = name});
    if (!integrator->objection(simulation.system())) {
      willing.push_back(own);
      continue;
    }
    EXPECT_TRUE(says(refusal([&] { solved(with(values, own)); }), {"cannot take these equations"}));
  }
  return willing;
}

std::vector<std::string> discretizations_for(const Values &values) {
  std::vector<std::string> willing;
  for (const auto &entry : Discretization::Registry::entries())
    if (refusal([&] {
          Case(make_parameters(with(values, {{"Discretization/Name", entry.first}})));
        }).empty())
      willing.push_back(entry.first);
  EXPECT_FALSE(willing.empty());
  return willing;
}

} // namespace trigwave::testing
