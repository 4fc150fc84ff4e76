// The parser and the batch evaluator, against values that are known and against each other.
#include "formulas/constants.h"
#include "formulas/program.h"
#include "support/runs.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <numbers>
#include <random>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

std::string repeated(const std::string &piece, int times) {
  std::string text;
  while (times-- > 0)
    text += piece;
  return text;
}

TEST(Formula, ReadsConstantsAsPeopleTypeThem) {
  using std::numbers::pi;
  const std::vector<std::pair<std::string, double>> cases{
      {"1/50", 0.02},      {"3/10", 0.3},
      {"-2*pi", -2 * pi},  {"2^10", 1024},
      {"2**10", 1024},     {"-2^2", -4},
      {"2^-1", 0.5},       {"2^3^2", 512},
      {"8/4/2", 1},        {"1-2-3", -4},
      {"2*-3", -6},        {"1d-4", 1e-4},
      {"1.D+2", 100},      {".5e1", 5},
      {"−3", -3},          {"1e−3", 1e-3},
      {"2×3·π", 6 * pi},   {"3²", 9},
      {"1\u00a0+\t2", 3},  {"1e-999", 0},
      {"Sqrt(16)", 4},     {"ln(1)", 0},
      {"4*arctan(1)", pi}, {"sech(0) + erf(0)", 1},
      {"max(1,5)", 5},     {"atan2(1, 0)", pi / 2}};
  for (const auto &[text, value] : cases)
    EXPECT_EQ(evaluate_constant(text), value) << text;
}

TEST(Formula, NamesTheCauseOfEachRefusal) {
  const std::vector<std::pair<std::string, std::string>> cases{{"", "empty"},
                                                               {"0,5*2", "decimal comma"},
                                                               {"(1,5)", "decimal comma"},
                                                               {"sin(1,5)", "decimal comma"},
                                                               {"max(0,5, 1)", "decimal comma"},
                                                               {"1.024.000", "not a number"},
                                                               {"nan", "not a finite"},
                                                               {"-Inf", "not a finite"},
                                                               {"1/0", "not a finite"},
                                                               {"sqrt(-1)", "not a finite"},
                                                               {"max(0, sqrt(-1))", "not a finite"},
                                                               {"9^9^9", "not a finite"},
                                                               {"1e999", "out of range"},
                                                               {"sqr(2)", "did you mean \"sqrt\""},
                                                               {"e^2", "exp(1)"},
                                                               {"2pi", "2*x"},
                                                               {"1 024", "operator is missing"},
                                                               {"sin 1", "sin(x)"},
                                                               {"sin", "no argument"},
                                                               {"(1", "not closed"},
                                                               {"1)", "has no \"(\""},
                                                               {"1+", "missing at the end"},
                                                               {"1*/2", "missing before \"/\""},
                                                               {"[1]", "round parentheses"},
                                                               {"1\xff", "byte 0xff"}};
  for (const auto &[typed, cause] : cases) {
    const std::string text = typed;
    EXPECT_THAT([&] { evaluate_constant(text); }, ThrowsMessage<InputError>(HasSubstr(cause)))
        << text;
  }
}

TEST(Formula, HasLimitsOnLengthAndNesting) {
  EXPECT_EQ(evaluate_constant("1" + repeated("+1", 49999)), 50000);
  EXPECT_EQ(evaluate_constant(repeated("(", 100) + "1" + repeated(")", 100)), 1);
  EXPECT_THAT([] { evaluate_constant("1" + repeated("+1", 50000)); },
              ThrowsMessage<InputError>(HasSubstr("limit is 100000")));
  for (const char *opening : {"(", "-", "1^", "sin(", "!", "not ", "1%", "1?1:", "1?"})
    EXPECT_THAT([&] { evaluate_constant(repeated(opening, 20000)); },
                ThrowsMessage<InputError>(HasSubstr("100 levels")));
}

TEST(Formula, ConstantsBuildOnEarlierOnes) {
  EXPECT_EQ(parse_constants("a = 2; ε = a^2;"), (Constants{{"a", 2}, {"ε", 4}}));
  for (const char *text :
       {"a = b; b = 1", "a = 1; a = 2", "x = 1", "pi = 3", "a", "a = 1,5", "a = 1, b"})
    EXPECT_THROW(parse_constants(text), InputError) << text;
}

TEST(Formula, RulesOfEveryFunctionFitItsDifferenceQuotients) {
  for (const FormulaFunction &function : formula_functions()) {
    if (function.name == "undefined")
      continue;
    const double a = function.name == "acosh"          ? 1.4
                     : function.name == "spherical_jn" ? 2
                                                       : 0.4,
                 b = 0.7, h = 1e-6;
    const auto rule = [&](std::string_view text, double at) {
      return evaluate(parse_expression(text), {{"a", at}, {"b", b}});
    };
    SCOPED_TRACE(function.name);
    EXPECT_NEAR(rule(function.derivative_by_a, a),
                (function(a + h, b) - function(a - h, b)) / (2 * h), 1e-8);
    if (function.arguments == 2) {
      EXPECT_NEAR(rule(function.derivative_by_b, a),
                  (function(a, b + h) - function(a, b - h)) / (2 * h), 1e-8);
    }
    if (const auto integral = function.antiderivative; !integral.empty()) {
      EXPECT_NEAR((rule(integral, a + h) - rule(integral, a - h)) / (2 * h), function(a), 1e-8);
    }
  }
}

/// Finite and well conditioned for all x, y and t.
std::string random_formula(std::mt19937 &random, int depth) {
  static const std::vector<std::string> leaves{"x", "y", "t", "2", "0.3", "1", "0"},
      shapes{"({0} + {1})",         "({0} - {1})",
             "({0}*{1})",           "(-{0})",
             "({0}/(2 + {1}^2))",   "sin({0})",
             "tanh({0})^3",         "cos({0})^7",
             "(2 + sin({0}))^-2.5", "max({0}, {1})",
             "({0}*{1}*{0} - 1)",   "(1.5 + sin({0}))^cos({1})",
             "({1} - 2*{0} + {1})", "if({0} < 0.123, {1}, sinc({0}))"};
  if (depth == 0 || random() % 8 == 0)
    return leaves[random() % leaves.size()];
  const std::string a = random_formula(random, depth - 1), b = random_formula(random, depth - 1);
  return fmt::format(fmt::runtime(shapes[random() % shapes.size()]), a, b);
}

void expect_program_agrees_with_tree(const std::vector<std::string> &texts) {
  constexpr std::size_t size = 203;
  std::vector<double> x(size), y(size);
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = std::sin(i);
    y[i] = std::cos(3 * i);
  }
  std::vector<Assignment> assignments;
  std::vector<std::vector<double>> results(texts.size(), std::vector<double>(size, 99));
  std::vector<double *> outputs;
  for (std::size_t k = 0; k < texts.size(); ++k) {
    assignments.push_back({k, parse_expression(texts[k])});
    outputs.push_back(results[k].data());
  }
  FormulaProgram(assignments, Symbols::in_space(2))
      .run(Points{.size = size, .t = 0.7, .x = {x.data(), y.data()}}, outputs);
  for (std::size_t k = 0; k < texts.size(); ++k)
    for (std::size_t i = 0; i < size; i += 101) {
      const double wanted =
          evaluate(assignments[k].formula, {{"x", x[i]}, {"y", y[i]}, {"t", 0.7}});
      ASSERT_NEAR(results[k][i], wanted, 1e-10 * (1 + std::abs(wanted))) << texts[k];
    }
}

TEST(FormulaProgram, AgreesWithTheSyntaxTreeOnRandomFormulas) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 500; ++trial) {
    const std::string a = random_formula(random, 3), b = random_formula(random, 3);
    expect_program_agrees_with_tree({a, b, a + "*" + b, a});
  }
}

TEST(FormulaProgram, TakesFewerPointsAtATimeIfManyValuesAreShared) {
  std::string sines = "0", squares = "0";
  for (int k = 1; k <= 300; ++k) {
    sines += fmt::format(" + sin({}*x)", k);
    squares += fmt::format(" + sin({}*x)^2", k);
  }
  expect_program_agrees_with_tree({sines, squares});
}

/// c² Δu aside, the right side of u's equation at x = 0.4, t = 0.7 and u = −0.6.
double force_as_read(const std::string &equation) {
  const Case run(make_parameters({{"Problem/Name", "Equations"},
                                  {"Initial data/Name", "Formulas"},
                                  {"Problem/Equations/Equations", equation}}));
  const double x = 0.4, u = -0.6, *fields = &u;
  double f = 0, *forces = &f;
  run.problem->force({{.size = 1, .t = 0.7, .x = {&x}}, {&fields, 1}}, {&forces, 1});
  return f - run.problem->wave_fields()[0].mass_squared * u;
}

TEST(FormulaProgram, RandomForcesComeThroughTheAlgebraUnchanged) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 200; ++trial) {
    std::string force = random_formula(random, 3);
    std::replace(force.begin(), force.end(), 'y', 'u');
    const double wanted = evaluate(parse_expression(force), {{"x", 0.4}, {"u", -0.6}, {"t", 0.7}});
    const double found = force_as_read("u_tt = u_xx + " + force);
    EXPECT_NEAR(found, wanted, 1e-11 * (1 + std::abs(wanted))) << force;
    EXPECT_EQ(force_as_read("u_tt - " + force + " = laplace(u)"), found) << force;
  }
}

TEST(FormulaProgram, SpendsFewPassesOnCommonForces) {
  const auto passes = [](const char *text) {
    return FormulaProgram({{0, parse_expression(text)}}, Symbols::in_space(1)).size();
  };
  EXPECT_EQ(passes("-2*x^3/5"), 1);
  EXPECT_EQ(passes("x - sin(x)"), 2);
  EXPECT_EQ(passes("sin(x)^2 + sin(x)"), 2);
}

} // namespace
} // namespace trigwave::testing
