// Typed equations on any domain, in a few words.
#pragma once

#include "runner/run/solve.h"
#include "support/results.h"
#include "support/runs.h"

#include <gtest/gtest.h>

#include <cmath>

namespace trigwave::testing {

inline const std::string conditions = "Domain/Boundary conditions", geometry = "Domain/Geometry",
                         elements = "Discretization/Finite element/",
                         exact_solution = "Accuracy/Exact solution",
                         end_time = "Time stepping/End time";

inline Values typed(const std::string &equations, const std::string &values, const Values &more) {
  return with({{"Problem/Name", "Equations"},
               {"Problem/Equations/Equations", equations},
               {"Initial data/Name", "Formulas"},
               {"Initial data/Formulas/Values", values},
               {end_time, "0.5"},
               {"Output/Formats", "none"},
               {"Output/Interval", "0.25"}},
              more);
}

/// The data is the exact solution.
inline Values manufactured(const std::string &equations, const std::string &solution,
                           const Values &more) {
  return with(typed(equations, solution, more), {{exact_solution, solution}});
}

inline Values between(const std::string &lower, const std::string &upper, const Values &more) {
  return with({{"Domain/Lower", lower}, {"Domain/Upper", upper}}, more);
}

inline Values by_hand(const Values &values, const std::string &integrator, double step) {
  return with(values,
              {{"Time stepping/Name", integrator}, {"Time stepping/Step size", text(step)}});
}

inline std::filesystem::path write_case(const ScratchFolder &folder, const Values &values) {
  std::string lines;
  for (const auto &[path, value] : values)
    lines.append("set ").append(path).append(" = ").append(value).append("\n");
  return folder.write("case.prm", lines);
}

inline Result run(const Values &values) {
  const ScratchFolder folder;
  return run_file(write_case(folder, values), folder.path() / "out");
}

/// With everything on auto.
inline Summary expect_tolerance(const Values &values) {
  const Summary summary = run(with(values, {{"Accuracy/Tolerance", "1e-6"}})).summary;
  EXPECT_EQ(summary.status, Status::completed) << summary.reason;
  EXPECT_EQ(summary.warnings, std::vector<std::string>());
  EXPECT_LE(summary.error.value_or(values.contains(exact_solution) ? 1 : 0), 1e-6);
  return summary;
}

/// From two values of a parameter that halve the cells.
inline void expect_orders(const Values &values, int degree, const std::string &parameter,
                          const std::array<std::string, 2> &sizes, double step = 0.002) {
  const auto solve_with = [&](const std::string &size) {
    return run(with(by_hand(values, "Runge-Kutta", step),
                    {{elements + "Degree", std::to_string(degree)}, {parameter, size}}))
        .summary;
  };
  const Summary coarse = solve_with(sizes[0]), fine = solve_with(sizes[1]);
  EXPECT_NEAR(std::log2(coarse.l2_error.value() / fine.l2_error.value()), degree + 1, 0.35)
      << "degree " << degree;
  EXPECT_NEAR(std::log2(coarse.h1_error.value() / fine.h1_error.value()), degree, 0.35)
      << "degree " << degree;
}

} // namespace trigwave::testing
