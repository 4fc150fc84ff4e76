// The files of tests/cases/form/: features that meet, each with its right value.
#include "support/runs.h"

#include <gtest/gtest.h>

#include <numbers>

namespace trigwave::testing {
namespace {

Summary completed(const std::string &name, const std::vector<std::string> &overrides = {}) {
  const Summary summary = solved_case("form/" + name, overrides).summary;
  EXPECT_EQ(summary.status, Status::completed) << summary.reason;
  return summary;
}

double error_against(const std::string &name, const std::string &solution) {
  return completed(name, {"Accuracy/Exact solution=" + solution}).error.value();
}

double gap(const std::string &name, const std::string &other_equations) {
  const auto last = [&](const std::vector<std::string> &overrides) {
    return solved_case("form/" + name, overrides).solution.value().fields[0];
  };
  Vector difference = last({});
  add(difference, -1, last({"Problem/Equations/Equations=" + other_equations}));
  return largest_magnitude(difference);
}

TEST(OneForm, ConstantsMayBeComplex) {
  EXPECT_LT(error_against("complex_constant", "A = exp(-(1 + 2*i)*t)*cos(x)"), 1e-12);
  EXPECT_LT(error_against("imaginary_literal", "psi = exp(2*i*(x - t))"), 1e-12);
}

TEST(OneForm, RoundingFollowsItsSpelling) {
  const Summary summary = completed(
      "untaken_branch", {"Output/Quantities=a = np.round(2.5) + np.round(3.5); b = round(2.5)"});
  EXPECT_EQ(summary.quantities.at(0).final, 6);
  EXPECT_EQ(summary.quantities.at(1).final, 3);
}

TEST(OneForm, NoEnergyLeavesOutATermThatHoldsTime) {
  const Summary summary = completed("energy_expanding");
  EXPECT_TRUE(summary.invariants.empty());
  EXPECT_NEAR(summary.quantities.at(0).initial, 5 * std::numbers::pi, 1e-10);
}

TEST(OneForm, NothingIsMultipliedOut) {
  EXPECT_NEAR(completed("expand_energy").invariants.at(0).initial, 0.8482138, 1e-7);
  EXPECT_NEAR(completed("expand_sponge").quantities.at(0).final, 0.500000007, 1e-6);
  const Summary in_flux = completed(
      "expand_sponge",
      {"Problem/Equations/Equations=u_t + (3*u^2 + 1e-3*((x - 100)/20)^16*u)_x + u_xxx = 0"});
  EXPECT_NEAR(in_flux.quantities.at(0).final, 0.5, 1e-6);
}

TEST(OneForm, ATinyTermChangesNothing) {
  EXPECT_LT(gap("interface_order", "if(x < 0.3, 1, 0.25)*u_tt = u_xx - u^3"), 1e-12);
}

TEST(OneForm, LayersAbsorbInAVaryingMedium) {
  EXPECT_NEAR(completed("layer_ignored").quantities.at(0).final, 2.8e-4, 1e-4);
}

TEST(OneForm, AutoOffersOnlyWhatCanApplyTheOperator) {
  EXPECT_EQ(completed("offers_elements").discretization, "Fourier");
}

TEST(OneForm, TheUnitOfTimeCostsNoSteps) {
  const Summary slow =
      completed("slow_clock", {"Accuracy/Exact solution=psi = sech(x)*exp(0.5e-6*i*t)"});
  const Summary fast =
      completed("slow_clock", {"Problem/Equations/Equations=i*psi_t = -psi_xx/2 - abs(psi)^2*psi",
                               "Time stepping/End time=3"});
  EXPECT_LT(slow.error.value(), 1e-6);
  EXPECT_EQ(slow.steps, fast.steps);
}

TEST(OneForm, ABranchThatIsNotTakenMayBeUndefined) {
  EXPECT_EQ(gap("untaken_branch", "u_tt = u_xx - u"), 0);
}

} // namespace
} // namespace trigwave::testing
