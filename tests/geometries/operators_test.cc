// Operators of first and second order on elements, and the conditions that go with them.
#include "geometries/typed_runs.h"
#include "support/refusal.h"
#include "support/runner.h"

#include <gmock/gmock.h>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;

const Values unit_line = between("0", "1", {}),
             unit_square = between("0", "1", {{"Dimension", "2"}});

Values with_sides(const Values &values, const std::string &sides) {
  return with(values, {{conditions, sides}, {"Domain/Boundary", "Neumann"}});
}

// No source is derived for these: the solutions are the equations' own.
TEST(Operators, MeetAToleranceOnExactSolutions) {
  const std::string pulse = "exp(-30*(x - t - 0.7)^2)";
  for (const auto &[equations, solution, more] :
       std::vector<std::tuple<std::string, std::string, Values>>{
           {"u_t + u_x = 0", "u = " + pulse, with_sides(unit_line, "left: u = " + pulse)},
           {"u_t + u*u_x = 0", "u = (1 + x)/(1 + t)", with_sides(unit_line, "left: u = 1/(1 + t)")},
           {"p_t = -v_x; v_t = -p_x", "p = sin(3*(x - t)); v = p",
            with_sides(unit_line, "left: v = -sin(3*t); right: p = v")},
           {"u_t + u*u_x = u_xx/10", "u = 1 - tanh(5*(x - t))",
            with_sides(unit_line, "all: u = 1 - tanh(5*(x - t))")},
           {"u_t = dx(u*u_x)", "u = 1 + x + t", with_sides(unit_line, "all: u_x = 1")},
           {"i*u_t = -dx(x^2*u_x)/10", "u = x^2*exp(0.6*i*t)",
            between("1", "2", {{conditions, "left: (1 + i)*u_x = (2 + 2*i)*u; right: u_n = u"}})},
           {"u_tt = u_xx + 4*u_yy", "u = sin(pi*x)*cos(pi*y)*cos(sqrt(5)*pi*t)",
            with_sides(unit_square, "left, right: u = 0; bottom, top: u_y = 0")},
           {"E_t = H_x - G_y; G_t = -E_y; H_t = E_x",
            "E = sin(3*x)*sin(4*y)*cos(5*t); G = -0.8*sin(3*x)*cos(4*y)*sin(5*t); H = "
            "0.6*cos(3*x)*sin(4*y)*sin(5*t)",
            between("0", "pi/3, pi/4", {{"Dimension", "2"}, {conditions, "all: E = 0"}})}}) {
    SCOPED_TRACE(equations);
    expect_tolerance(manufactured(
        equations, solution + (equations.starts_with("u_tt") ? "; u_t = 0" : ""), more));
  }
}

TEST(Operators, APulseTurnsOnADiscWithoutAnyCondition) {
  const Summary summary =
      run(by_hand(manufactured("u_t - y*u_x + x*u_y = 0",
                               "u = exp(-4*((x - cos(t)/2)^2 + (y - sin(t)/2)^2))",
                               {{"Dimension", "2"},
                                {geometry, "Ball"},
                                {elements + "Degree", "5"},
                                {elements + "Refinements", "1"},
                                {end_time, "2*pi"}}),
                  "Runge-Kutta", 0.01))
          .summary;
  EXPECT_LT(summary.error.value(), 1e-3);
}

TEST(Operators, OutgoingLetsFirstOrderWavesLeaveOverAnyBackground) {
  const Summary summary =
      run(typed("h_t + dx(h*v) = 0; v_t + v*v_x + h_x = 0", "h = 1 + exp(-20*x^2)/100",
                between("-1", "1",
                        {{conditions, "all: outgoing"},
                         {end_time, "2.5"},
                         {"Output/Quantities", "left = maximum(abs(h - 1))"}})))
          .summary;
  EXPECT_EQ(summary.status, Status::completed) << summary.reason;
  EXPECT_LT(summary.quantities.at(0).final, 1e-5);
}

// Rough data on skewed cells with hanging nodes, for a hundred crossings.
TEST(Operators, AcousticsBetweenRigidWallsGainsNoEnergy) {
  const Summary summary =
      run(by_hand(typed("p_t = -u_x - v_y; u_t = -p_x; v_t = -p_y", "p = sin(7*x*y + 5*x)",
                        {{"Dimension", "2"},
                         {geometry, "Ball"},
                         {elements + "Degree", "3"},
                         {elements + "Refinements", "0"},
                         {elements + "Refine where", "x > 0.8"},
                         {elements + "Local refinements", "1"},
                         {end_time, "100"},
                         {"Output/Interval", "5"},
                         {conditions, "all: normal_x*u + normal_y*v = 0"},
                         {"Output/Quantities", "e = integral(p^2 + u^2 + v^2)"}}),
                  "Runge-Kutta", 0.02))
          .summary;
  EXPECT_LT(summary.quantities.at(0).maximum, 1.001 * summary.quantities.at(0).initial);
}

TEST(Operators, IllPosedConditionsAreNamed) {
  const auto message = [](const std::string &equations, const std::string &sides,
                          const Values &domain = unit_line) {
    return refusal([&] { run(typed(equations, "u = 1", with_sides(domain, sides))); });
  };
  const std::string sound = "u_t = -v_x; v_t = -u_x";
  EXPECT_TRUE(says(message("u_t + u_x = 0", "all: u = 1"), {"side right", "too many"}));
  EXPECT_TRUE(says(message("u_t = u_x", "", with(unit_line, {{"Domain/Boundary", "Neumann"}})),
                   {"side right", "missing"}));
  EXPECT_TRUE(says(message(sound, "left: u = 1; v = 0; right: v = 0"), {"side left", "too many"}));
  EXPECT_TRUE(says(message(sound, "all: u + v = 1"), {"side right", "do not determine"}));
  EXPECT_THAT(message(sound, "all: u_n = 0"), HasSubstr("of first order"));
  EXPECT_THAT(message("u_tt = laplace(u)", "all: u_x = 0", unit_square),
              HasSubstr("not the derivative across"));
  EXPECT_TRUE(
      says(message("u_tt = laplace(u) + u_xy", "all: u_n = 0", unit_square), {"askew", "free"}));
}

TEST(Operators, TermsThatJumpKeepTheOrder) {
  // Both sides of the jump in the mass share one frequency.
  expect_orders(
      manufactured(
          "u_tt = u_xx - if(x < 0.3, 0, 25)*u",
          "u = if(x < 0.3, cos(3*(x - 0.3)), cosh(4*(x - 0.3)))*cos(3*t)",
          with(with_sides(unit_line,
                          "left: u_x = 3*sin(0.9)*cos(3*t); right: u_x = 4*sinh(2.8)*cos(3*t)"),
               {{"Discretization/Name", "auto"}})),
      3, "Discretization/Points", {"31", "61"}, 0.001);
}

TEST(Operators, TheRadialCentreKeepsTheOrder) {
  const auto radial = [](const std::string &dimension, const std::string &outer) {
    return Values{{geometry, "Radial"},
                  {"Domain/Radial/Dimension", dimension},
                  {"Domain/Upper", "2"},
                  {conditions, "outer: u = " + outer}};
  };
  for (const auto &[equation, dimension, solution] : std::vector<std::array<std::string, 3>>{
           {"u_tt = laplace(u) + u/x", "2", "exp(-x)*cosh(t)"},
           {"u_tt = laplace(u) + 2*u/x", "3", "exp(-x)*cosh(t)"},
           {"u_tt = laplace(u) - u/x^2", "2", "besselj(1, 2*x)*cos(2*t)"},
           {"u_tt = laplace(u)", "8", "real((9 + x^2 - t^2 + 6*i*t)^(-3.5))*1000"}})
    for (const int degree : {2, 3}) {
      SCOPED_TRACE(equation + " in dimension " + dimension);
      expect_orders(manufactured(equation, "u = " + solution, radial(dimension, solution)), degree,
                    "Discretization/Points", {"49", "97"}, 0.0005);
    }
}

TEST(Operators, ThreadsRanksAndResumingChangeNothing) {
  const ScratchFolder folder;
  const auto file = write_case(
      folder,
      by_hand(
          typed("h_t + dx(h*u) = 0; u_t + u*u_x + h_x = w_y; w_tt = (2 + h)*w_xx + w_yy",
                "h = 1 + x*y/5; w = sin(pi*x)*cos(pi*y)",
                with(unit_square, {{conditions, "left, right: w = 0; left: u = 0; right: u = 0"},
                                   {"Domain/Boundary", "Neumann"},
                                   {elements + "Refinements", "3"},
                                   {elements + "Refine where", "x + y > 1.5"},
                                   {elements + "Local refinements", "1"},
                                   {"Output/Formats", "hdf5"},
                                   {end_time, "0.008"},
                                   {"Output/Interval", "0.004"}})),
          "Runge-Kutta", 0.002));
  const auto solution = [&](const std::string &name) {
    return read_datasets(folder.path() / name / "solution.h5");
  };
  run_file(file, folder.path() / "whole");
  run_file(file, folder.path() / "parts", {end_time + "=0.004"});
  resume_file(file, folder.path() / "parts");
  EXPECT_EQ(largest_difference(solution("whole"), solution("parts")), 0);
  ASSERT_EQ(run_trigwave({file, "--output", "threads", "--threads", "2"}, folder.path()).exit_code,
            0);
  EXPECT_EQ(largest_difference(solution("whole"), solution("threads")), 0);
  ASSERT_EQ(run_trigwave({file, "--output", "ranks"}, folder.path(), 2).exit_code, 0);
  EXPECT_LT(largest_difference(solution("whole"), solution("ranks")), 1e-9);
}

} // namespace
} // namespace trigwave::testing
