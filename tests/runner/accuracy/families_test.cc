// Seeded families of problems with closed solutions that the search never sees. Whenever it says
// that a tolerance is met, every snapshot must be within it. TRIGWAVE_TEST_CASES asks for more
// seeds.
#include "runner/accuracy/searches.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>
#include <random>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;

class Family : public ::testing::Test {
protected:
  template <typename Member> void for_seeds(int count, Member member) {
    const char *more = std::getenv("TRIGWAVE_TEST_CASES");
    for (int seed = 0; seed < (more != nullptr ? std::stoi(more) : count); ++seed) {
      SCOPED_TRACE(fmt::format("seed {}", seed));
      random.seed(seed);
      member(seed);
    }
  }

  double uniform(double a, double b) { return a + (b - a) * std::ldexp(random() >> 11, -53); }
  double power_of_ten(double a, double b) { return std::pow(10, uniform(a, b)); }

  /// From one snapshot to the default's two hundred.
  std::string any_interval(double end) {
    const int count = std::array{1, 2, 8, 13, 0}[random() % 5];
    return count == 0 ? "auto" : text(end / count);
  }

  /// Returns whether the tolerance was met. The estimate must be honest either way.
  static bool holds(const Values &values, bool is_smooth) {
    std::string file;
    for (const auto &[path, value] : values)
      file += fmt::format("set {} = {}\n", path, value);
    SCOPED_TRACE(file);
    const Searched found = search(values);
    const bool is_met = found.choice.shortfall.empty();
    EXPECT_TRUE(is_met || !is_smooth) << found.choice.shortfall;
    if (found.errors.empty() || !found.choice.estimate) {
      ADD_FAILURE() << "no result";
      return false;
    }
    const double error = std::ranges::max(found.errors);
    const double estimate = found.choice.estimate->largest.value();
    if (is_met) {
      EXPECT_LE(error, found.choice.tolerance);
    }
    if (error > 1e-11 * found.choice.estimate->solution_size) {
      EXPECT_GT(estimate, error / 2);
      EXPECT_TRUE(!is_smooth || estimate < 10 * error) << estimate << " for " << error;
    }
    return is_met;
  }

  std::mt19937_64 random;
};

/// d'Alembert's solution for data at rest, given as a formula in s on [0, 1] that is continued
/// evenly or oddly across the walls.
std::string between_walls(const std::string &data, bool is_odd) {
  const auto continued = [&](const std::string &place) {
    const std::string folded = fmt::format("({0} - 2*floor(({0} + 1)/2))", place);
    return fmt::format("{}({})", is_odd ? "sign" + folded + "*" : "",
                       fmt::format(fmt::runtime(data), fmt::arg("s", "abs" + folded)));
  };
  return fmt::format("u = ({} + {})/2", continued("x - t"), continued("x + t"));
}

Values string_with(const std::string &data, bool is_fixed, double end) {
  return with(
      typed("u_tt = u_xx", "u = " + fmt::format(fmt::runtime(data), fmt::arg("s", "x")), end),
      {{"Domain/Lower", "0"},
       {"Domain/Upper", "1"},
       {"Domain/Boundary", is_fixed ? "Dirichlet" : "Neumann"},
       {"Accuracy/Exact solution", between_walls(data, is_fixed)}});
}

TEST_F(Family, CornersAndKinksInTheDataAlsoAfterWholePeriods) {
  int met = 0;
  for_seeds(12, [&](int seed) {
    const std::string a = text(seed % 4 == 0 ? 0.5 : uniform(0.2, 0.8));
    const std::string data = seed % 3 == 0   ? "min({s}/" + a + ", (1 - {s})/(1 - " + a + "))"
                             : seed % 3 == 1 ? "max(0, 1 - 36*({s} - " + a + ")^2)"
                                             : "max(0, 1 - 36*({s} - " + a + ")^2)^2";
    const double end = seed % 2 == 0 ? 1 + random() % 2 : uniform(0.2, 2);
    met += holds(with(string_with(data, random() % 2 == 0, end),
                      {{"Output/Interval", any_interval(end)},
                       {"Accuracy/Tolerance", text(power_of_ten(-5, -2))}}),
                 false);
  });
  EXPECT_GE(met, 6);
}

// On 1792 cells this corner lies so near a point that its aliases cancel in the spectrum.
TEST_F(Family, ACornerThatAGridHitsByLuck) {
  const std::string a = "0.7431322151515729";
  const double end = 0.37830955517533;
  EXPECT_TRUE(holds(with(string_with("min({s}/" + a + ", (1 - {s})/(1 - " + a + "))", true, end),
                         {{"Output/Interval", text(end / 13)}, {"Accuracy/Tolerance", "1.63e-4"}}),
                    false));
}

TEST_F(Family, DataThatFitsItsWallsToSomeOrder) {
  int met = 0;
  for_seeds(12, [&](int seed) {
    const std::string data =
        fmt::format("(4*{{s}}*(1 - {{s}}))^{}*exp({}*{{s}})", 1 + random() % 5, uniform(-1, 1));
    const double end = uniform(0.3, 3);
    met += holds(with(string_with(data, seed % 2 == 0, end),
                      {{"Output/Interval", any_interval(end)},
                       {"Accuracy/Tolerance", text(power_of_ten(-7, -3))}}),
                 false);
  });
  EXPECT_GE(met, 8);
}

TEST_F(Family, SmoothSolutionsThatAreCurvedAtTheWalls) {
  for_seeds(10, [&](int seed) {
    // u = p(x) cos(wt), with p or its slope zero at the walls.
    const double a = uniform(-2, 2), w = uniform(0.5, 3), end = uniform(1, 6);
    const bool is_fixed = seed % 2 == 0;
    const std::string p = is_fixed ? fmt::format("(1 - x^2)*exp({}*x)", a)
                                   : fmt::format("(x^3/3 - x + {}*(1 - x^2)^2)", a);
    const std::string p_xx = is_fixed
                                 ? fmt::format("(({0})^2*(1 - x^2) - 4*({0})*x - 2)*exp({0}*x)", a)
                                 : fmt::format("(2*x + {}*(12*x^2 - 4))", a);
    const std::string u = fmt::format("{}*cos({}*t)", p, w);
    holds(with(typed(fmt::format("u_tt = u_xx - u^3 + ({0})^3 - {1}^2*{0} - {2}*cos({1}*t)", u, w,
                                 p_xx),
                     "u = " + p, end),
               {{"Domain/Lower", "-1"},
                {"Domain/Upper", "1"},
                {"Domain/Boundary", is_fixed ? "Dirichlet" : "Neumann"},
                {"Output/Interval", any_interval(end)},
                {"Accuracy/Effort", "1"},
                {"Accuracy/Exact solution", "u = " + u},
                {"Accuracy/Tolerance", text(power_of_ten(-9, -4))}}),
          true);
  });
}

TEST_F(Family, ABreatherInAnyUnits) {
  for_seeds(12, [&](int seed) {
    const double a = power_of_ten(-12, 12), l = power_of_ten(-12, 12), s = power_of_ten(-12, 12);
    const double w = uniform(0.4, 0.85), m = std::sqrt(1 - w * w);
    const double end = s * (seed % 2 == 0 ? 4 * std::numbers::pi / w : uniform(3, 15));
    const std::string height = fmt::format("{}/cosh({}*x)", m / w, m / l);
    const double relative = power_of_ten(-9, -3);
    const Values values =
        with(typed(fmt::format("{0}^2*u_tt = {1}^2*u_xx - {2}*sin(u/{2})", s, l, a),
                   fmt::format("u_t = {}*{}", 4 * a * w / s, height), end),
             {{"Domain/Lower", text(-30 * l / m)},
              {"Domain/Upper", text(30 * l / m)},
              {"Output/Interval", any_interval(end)},
              {"Accuracy/Effort", "1"},
              {"Accuracy/Exact solution",
               fmt::format("u = {}*atan({}*sin({}*t))", 4 * a, height, w / s)}});
    // On whole periods alone it would have no size.
    const Values seen = with(values, {{"Output/Interval", text(end / 7)}});
    holds(seed % 3 == 0   ? seen
          : seed % 3 == 1 ? with(seen, {{"Accuracy/Relative tolerance", text(relative)}})
                          : with(values, {{"Accuracy/Tolerance", text(a * relative)}}),
          true);
  });
}

TEST_F(Family, SwitchesAtRandomTimesInAnyUnits) {
  for_seeds(12, [&](int seed) {
    const double a = power_of_ten(-12, 12), s = power_of_ten(-12, 12);
    std::string force = "0", response = "0";
    for (int count = 1 + seed % 4; count > 0; --count) {
      const double when = seed % 5 == 0 ? 1.0 + count : uniform(0.1, 5.9);
      const std::string since = fmt::format("max(0, t/{} - {})", s, when),
                        height = text(uniform(-1, 1));
      const auto kind = random() % 3;
      force += " + " + height + "*" +
               std::array{fmt::format("heaviside(t/{} - {})", s, when), since, since + "^2"}[kind];
      response +=
          fmt::format(fmt::runtime(std::array{" + {0}*(1 - cos({1}))", " + {0}*({1} - sin({1}))",
                                              " + {0}*({1}^2 - 2 + 2*cos({1}))"}[kind]),
                      height, since);
    }
    holds(with(typed(fmt::format("{}^2*u_tt = u_xx + {}*cos(x)*({})", s, a, force), "u = 0", 6 * s),
               {{"Output/Interval", any_interval(6 * s)},
                {"Accuracy/Exact solution", fmt::format("u = {}*cos(x)*({})", a, response)},
                {"Accuracy/Relative tolerance", text(power_of_ten(-10, -4))}}),
          true);
  });
}

TEST_F(Family, AnyDamping) {
  for_seeds(12, [&](int seed) {
    // A slow motion, and a layer at the start that dies away at the rate of the damping.
    const double g = seed == 0 ? 0 : (seed == 1 ? 1e4 : power_of_ten(-2, 4)), end = uniform(2, 20);
    const std::string p = "exp(cos(x))", f = fmt::format("(cos(t/2) + exp(-{}*t)/4)", g);
    const std::string rest = fmt::format("(-cos(t/2)/4 - {}*sin(t/2)/2)", g);
    holds(with(typed(fmt::format("u_tt = u_xx - {0}*u_t - sin(u) + sin({1}*{2}) + {1}*({3} - "
                                 "(sin(x)^2 - cos(x))*{2})",
                                 g, p, f, rest),
                     fmt::format("u = 1.25*{0}; u_t = -{1}/4*{0}", p, g), end),
               {{"Output/Interval", any_interval(end)},
                {"Accuracy/Effort", "1"},
                {"Accuracy/Exact solution", fmt::format("u = {}*{}", p, f)},
                {"Accuracy/Tolerance", text(power_of_ten(-9, -4))}}),
          true);
  });
}

TEST_F(Family, ComplexAndDispersiveSolitons) {
  for_seeds(12, [&](int seed) {
    const double a = uniform(0.7, 2), v = uniform(-1, 1), end = uniform(1, 6);
    const std::string u =
        seed % 2 == 0 ? fmt::format("psi = {0}*sech({0}*(x - {1}*t))*exp(i*({1}*x + {2}*t))", a, v,
                                    (a * a - v * v) / 2)
                      : fmt::format("u = {0}*sech({1}*(x + 8 - {2}*t))^2", a * a / 2, a / 2, a * a);
    holds(with(typed(seed % 2 == 0 ? "i*psi_t = -psi_xx/2 - abs(psi)^2*psi"
                                   : "u_t + 6*u*u_x + u_xxx = 0",
                     u, end),
               {{"Domain/Lower", "-50"},
                {"Domain/Upper", "50"},
                {"Output/Interval", any_interval(end)},
                {"Accuracy/Effort", "1"},
                {"Accuracy/Exact solution", u},
                {"Accuracy/Tolerance", text(power_of_ten(-8, -3))}}),
          true);
  });
}

TEST_F(Family, TwoDimensions) {
  for_seeds(8, [&](int seed) {
    const double a = uniform(0.5, 1.5), w = uniform(0.5, 2), end = uniform(1, 4);
    Values values{{"Dimension", "2"},
                  {"Output/Interval", text(end / (1 + seed % 5))},
                  {"Accuracy/Effort", "1"},
                  {"Accuracy/Tolerance", text(power_of_ten(-7, -3))}};
    if (seed % 2 == 0) { // a coherent state swings in its trap
      const std::string psi = fmt::format(
          "psi = exp(-((x - {0}*cos(t))^2 + y^2)/2 - i*({0}*x*sin(t) - {0}^2*sin(2*t)/4 + t))", a);
      values = with(
          typed("i*psi_t = -laplace(psi)/2 + (x^2 + y^2)/2*psi", psi, end),
          with(values,
               {{"Domain/Lower", "-9"}, {"Domain/Upper", "9"}, {"Accuracy/Exact solution", psi}}));
    } else {
      values = with(typed("u_tt = laplace(u) - sin(u)", "", end), values);
      std::erase_if(values, [](const auto &entry) { return entry.first.starts_with("Initial"); });
      values["Accuracy/Manufactured solution"] =
          fmt::format("u = exp({}*cos(x - {}*t)*sin(y + t))", a, w);
    }
    holds(values, true);
  });
}

TEST_F(Family, AThinPulseOnAWideWave) {
  for_seeds(8, [&](int /*seed*/) {
    const double end = uniform(0.2, 1);
    const std::string u = fmt::format("u = sin(x - t) + {}*exp(-((x - {} - t)/{})^2)",
                                      power_of_ten(-3, 0), uniform(-2, 1), power_of_ten(-3.3, -2));
    holds(with(typed("u_tt = u_xx", u + "; u_t = dt(u)", end),
               {{"Output/Interval", text(end / 3)},
                {"Accuracy/Effort", "1"},
                {"Accuracy/Exact solution", u},
                {"Accuracy/Tolerance", text(power_of_ten(-8, -4))}}),
          true);
  });
}

// Akhmediev's breather returns to a plane wave, on which round-off grows as exp(t).
TEST_F(Family, AnUnstableBackground) {
  int met = 0;
  const std::string psi =
      "psi = (1 + (cosh(t) + i*sinh(t))/(cos(sqrt(2)*x)/sqrt(2) - cosh(t)))*exp(i*t)";
  for_seeds(8, [&](int seed) {
    met += holds(with(typed("i*psi_t = -psi_xx/2 - abs(psi)^2*psi", psi, 2 + 2.5 * (seed % 8)),
                      {{"Domain/Lower", "-pi/sqrt(2)"},
                       {"Domain/Upper", "pi/sqrt(2)"},
                       {"Time stepping/Start time", text(uniform(-5, -1))},
                       {"Accuracy/Exact solution", psi},
                       {"Accuracy/Tolerance", text(power_of_ten(-6, -3))}}),
                 false);
  });
  EXPECT_GE(met, 5);
}

TEST(Auto, GivesEachDirectionItsOwnPoints) {
  const std::string u = "exp(8*cos(x - t))*1e-3 + cos(y)*cos(t)";
  const Searched found =
      search(with(typed("u_tt = laplace(u)", "u = " + u + "; u_t = 8e-3*sin(x)*exp(8*cos(x))", 1),
                  {{"Dimension", "2"}, {"Accuracy/Exact solution", "u = " + u}}));
  EXPECT_LE(std::ranges::max(found.errors), 1e-6);
  EXPECT_GT(found.choice.numerics.points[0], 2 * found.choice.numerics.points[1]);
}

TEST(Auto, NamesTheCauseAndAToleranceThatCanBeHad) {
  const Values plucked = string_with("min(2*{s}, 2*(1 - {s}))", true, 1);
  const std::string shortfall = search(plucked).choice.shortfall;
  EXPECT_THAT(shortfall, HasSubstr("a corner or a jump near x = 0.5"));
  const std::size_t place = shortfall.find("a tolerance of ");
  ASSERT_NE(place, std::string::npos);
  const std::string offered = text(std::stod(shortfall.substr(place + 15)));
  EXPECT_EQ(search(with(plucked, {{"Accuracy/Tolerance", offered}})).choice.shortfall, "");

  EXPECT_THAT(search(string_with("sin(3*{s})", false, 1)).choice.shortfall,
              HasSubstr("misses its walls"));
}

TEST(Auto, SettlesForThePlainToleranceWhereTheDefaultIsOutOfReach) {
  const Searched found = search(string_with("1e-4*min(2*{s}, 2*(1 - {s}))", true, 1));
  EXPECT_EQ(found.choice.shortfall, "");
  EXPECT_THAT(found.choice.warning, HasSubstr("1e-10 was not met"));
  EXPECT_LE(std::ranges::max(found.errors), 1e-6);
}

} // namespace
} // namespace trigwave::testing
