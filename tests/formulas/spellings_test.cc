// Formulas as deal.II's FunctionParser and NumPy spell them, and their limits where they are 0/0.
#include "formulas/constants.h"
#include "formulas/removable.h"
#include "support/refusal.h"
#include "support/runs.h"

#include <cmath>
#include <numbers>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

TEST(Spellings, HaveTheirValues) {
  // clang-format off
  const std::vector<std::pair<std::string, double>> cases{
    {"1 < 2", 1}, {"2 <= 1", 0}, {"2 ≥ 2", 1}, {"1 + 1 == 2", 1}, {"1 != 1", 0}, {"3*(2 > 1)", 3},
    {"-1 < 5 < 2", 0}, {"3 > 2 > 1", 1}, {"1 < 2 && 2 < 1", 0}, {"(1 < 2) & (2 < 3)", 1},
    {"1 or 0 and 0", 1}, {"0 || 0 | 7", 1}, {"not 1 < 0", 1}, {"!2 + ~0", 1},
    {"if(1 < 2, 3, 4)", 3}, {"np.where(1 > 2, 3, 4)", 4}, {"0 ? 1 : 0 ? 2 : 3", 3},
    {"1 ? 0 ? 5 : 6 : 7", 6}, {"3 if 1 > 2 else 4", 4}, {"if(1, 2, sqrt(-1))", 2},
    {"0 ? 1/0 : 2", 2}, {"0 and log(-1) < 0", 0}, {"1 or log(-1) < 0", 1}, {"min(4, 2, 3)", 2},
    {"np.maximum(1, 2)", 2}, {"clip(5, 0, 2)", 2}, {"np.heaviside(0, 0.25)", 0.25},
    {"heaviside(0)", 0.5}, {"-1 % 3", 2}, {"2*5 % 3*4", 4}, {"fmod(-1, 3)", -1}, {"int(2.6)", 3},
    {"np.power(2, 3)", 8}, {"numpy.hypot(3, 4)", 5}, {"math.log(np.e)", 1}, {"np.pi", pi},
    {"np.arctan2(1, 1)", pi / 4}, {"sinc(0)", 1}, {"sinc(pi/2)", 2 / pi}, {"np.sinc(0.5)", 2 / pi},
    {"besselj(0, 2.404825557695773)", 0}, {"j1(-3.8317059702075125)", 0},
    {"besselj(0.5, pi/2)", 2 / pi}, {"besselj(-0.5, pi)", -std::sqrt(2) / pi},
    {"spherical_jn(1, -pi)", -1 / pi}};
  // clang-format on
  for (const auto &[text, value] : cases)
    EXPECT_NEAR(evaluate_constant(text), value, 1e-15) << text;
}

TEST(Spellings, AreRefusedWithTheirCause) {
  std::string nested = "1";
  for (int level = 0; level < 60; ++level)
    nested = "if(" + nested + ", 1, 0)";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"if(1, 2)", "three arguments"},
      {"heaviside(1 - 0,5)", "decimal comma"},
      {"1 ? 2", "second value"},
      {"|1", "abs(x)"},
      {"if(1 = 1, 2, 3)", "=="},
      {"1 <", "missing at the end"},
      {"if(sqrt(-1) < 0, 1, 2)", "not a finite"},
      {"wher(1, 2, 3)", "\"where\""},
      {nested, "inside other conditions"}};
  for (const auto &wrong : cases)
    EXPECT_TRUE(says(refusal([&] { evaluate_constant(wrong.first); }), {wrong.second}));
}

TEST(Spellings, LeaveEveryNameToTheUser) {
  EXPECT_EQ(parse_constants("sinc = 2; if = 3; not = 4; or = not - if + sinc*sinc(0)").at("or"),
            3.0);
  EXPECT_EQ(parse_constants("pi=3.14159, a=1, b=max(a,2)"), (Constants{{"a", 1}, {"b", 2}}));
}

double limit_of(const std::string &formula, double x, double y = 0) {
  double value = 0, *output = &value;
  const FormulaProgram program({{0, parse_expression(formula)}}, Symbols::in_space(2));
  run_taking_limits(program, {{-10, 10}, {-10, 10}}, {.size = 1, .x = {&x, &y}}, {&output, 1});
  return value;
}

TEST(RemovablePoint, HasItsLimit) {
  EXPECT_NEAR(limit_of("sin(x)/x*exp(-x^2)", 0), 1, 1e-13);
  EXPECT_NEAR(limit_of("sin(300*x)/x", 0), 300, 1e-10);
  EXPECT_NEAR(limit_of("(1 - cos(x))/x^2", 0), 0.5, 1e-10);
  EXPECT_NEAR(limit_of("sin(x)/(x - pi)", pi), -1, 1e-12);
  EXPECT_NEAR(limit_of("x*log(abs(x))", 0), 0, 1e-13);
  EXPECT_NEAR(limit_of("sin(sqrt(x))/sqrt(x)", 0), 1, 1e-13);
  EXPECT_NEAR(limit_of("tanh(hypot(x, y))*x/hypot(x, y)", 0), 0, 1e-13);
  EXPECT_NEAR(limit_of("sin(x - y)/(x - y)", 2, 2), 1, 1e-13);
  EXPECT_NEAR(limit_of("sin(x*t)/t", 3), 3, 1e-12);
}

TEST(RemovablePoint, IsNoPoleAndNoJump) {
  for (const char *formula : {"1/x", "1/x^2", "log(abs(x))", "x/abs(x)", "x*y/(x^2 + y^2)",
                              "sin(1/x)", "sqrt(x - 1)", "(1 - cos(x))/x^3 + x + 1"})
    EXPECT_FALSE(std::isfinite(limit_of(formula, 0))) << formula;
}

Values typed(const std::string &equation, const std::string &values, const std::string &solution) {
  return {{"Problem/Name", "Equations"},
          {"Problem/Equations/Equations", equation},
          {"Initial data/Name", "Formulas"},
          {"Initial data/Formulas/Values", values},
          {"Accuracy/Exact solution", solution},
          {"Domain/Lower", "-8"},
          {"Domain/Upper", "8"},
          {"Discretization/Points", "512"},
          {"Time stepping/Name", "Exponential Adams"},
          {"Time stepping/Step size", "0.01"},
          {"Time stepping/End time", "2"}};
}

TEST(PiecewiseFormula, TravelsAsDAlembertSays) {
  const auto halves = "u = (abs(x - t) < 1)*cos(pi*(x - t)/2)^4/2 + "
                      "(-1 < x + t < 1 ? cos(pi*(x + t)/2)^4/2 : 0)";
  EXPECT_LT(
      solve(typed("u_tt = u_xx", "u = if(abs(x) < 1, cos(pi*x/2)^4, 0)", halves)).error.value(),
      1e-5);
}

TEST(RemovablePoint, IsTakenInDataAndInExactSolutions) {
  const auto halves = "u = (sin(x - t)/(x - t)*exp(-(x - t)^2) + sinc(x + t)*exp(-(x + t)^2))/2";
  EXPECT_LT(solve(typed("u_tt = u_xx", "u = sin(x)/x*exp(-x^2)", halves)).error.value(), 1e-11);
}

TEST(PiecewiseFormula, HidesItsUntakenBranchInAnEquation) {
  const auto equation = "sinc_tt = sinc_xx + if(sinc > 0, sqrt(sinc), -2)";
  EXPECT_LT(solve(typed(equation, "sinc = -1", "sinc = -1 - t^2")).error.value(), 1e-10);
}

TEST(Formulas, SayWhichUnknownsTheyLeaveOut) {
  const Case the_case(make_parameters(typed("u_tt = u_xx", "u = 0", "")));
  EXPECT_FALSE(the_case.initial_data->leaves_out(0));
  EXPECT_TRUE(the_case.initial_data->leaves_out(1));
}

} // namespace
} // namespace trigwave::testing
