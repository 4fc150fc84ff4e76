// "Accuracy/Norm" and "Accuracy/Applies to", against integrals in closed form.
#include "runner/accuracy/searches.h"
#include "support/refusal.h"

#include <algorithm>
#include <numbers>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

/// Two fields at rest, beside a solution that claims u = cos 2x with u_t = 3 sin x, and w = 1.
double error_with(const Values &values) {
  return solved(with(with(typed("u_tt = u_xx; w_tt = w_xx", "u = 0; w = 0", 1),
                          {{"Accuracy/Exact solution", "u = cos(2*x) + 3*(t - 1)*sin(x); w = 1"},
                           {"Output/Quantities", "total = integral(w); top = maximum(w)"},
                           {"Output/Probes", "0"},
                           {"Discretization/Points", "16"},
                           {"Time stepping/Name", "Gautschi"},
                           {"Time stepping/Step size", "0.5"}}),
                     values))
      .summary.error.value();
}

TEST(Measure, NormsAreTheTextbooks) {
  for (const auto &[norm, squared] :
       std::map<std::string, double>{{"maximum", 4},
                                     {"L2", 3 * pi},
                                     {"H1", 7 * pi},
                                     {"H2", 27 * pi},
                                     {"H-0.5", (2 + 1 / std::sqrt(5.0)) * pi},
                                     {"energy", 16 * pi}})
    EXPECT_NEAR(error_with({{"Accuracy/Norm", norm}}), std::sqrt(squared), 1e-7) << norm;
}

TEST(Measure, AppliesToWhatIsListed) {
  for (const auto &[listed, error] :
       std::map<std::string, double>{{"w", 1}, {"total", 2 * pi}, {"u, top", 2}, {"probes", 2}})
    EXPECT_NEAR(error_with({{"Accuracy/Applies to", listed}}), error, 1e-9) << listed;
  EXPECT_TRUE(says(refusal([] { error_with({{"Accuracy/Applies to", "totl"}}); }), {"total"}));
  EXPECT_TRUE(says(refusal([] { error_with({{"Accuracy/Norm", "L3"}}); }), {"Accuracy/Norm"}));
}

TEST(Measure, AJumpMeetsAToleranceInAWeakerNorm) {
  const std::string box = "u = (heaviside(1 - abs(x - t)) + heaviside(1 - abs(x + t)))/2";
  const Values values = with(typed("u_tt = u_xx", box, 0.7), {{"Accuracy/Exact solution", box},
                                                              {"Accuracy/Tolerance", "0.05"},
                                                              {"Output/Interval", "0.35"}});
  EXPECT_TRUE(says(search(values).choice.shortfall, {"Accuracy/Norm = L2"}));
  const Searched found = search(with(values, {{"Accuracy/Norm", "L2"}, {"Accuracy/Effort", "1"}}));
  EXPECT_EQ(found.choice.shortfall, "");
  EXPECT_LT(std::ranges::max(found.errors), 0.05);
}

TEST(Measure, AHelperFieldSetsNoScale) {
  const Summary summary =
      solved(with(typed("u_tt = u_xx - u^3; w_tt = w_xx", "u = cos(x); w = 1e9*sin(x)", 3),
                  {{"Accuracy/Relative tolerance", "1e-6"}, {"Accuracy/Applies to", "u"}}))
          .summary;
  EXPECT_EQ(summary.status, Status::completed);
  EXPECT_NEAR(summary.tolerance.value(), 1e-6, 2e-7);
}

} // namespace
} // namespace trigwave::testing
