// Stationary states against closed forms and published numbers, and the ways in which they fail.
#include "stationary/cases.h"
#include "support/refusal.h"

#include <algorithm>
#include <numbers>
#include <random>

namespace trigwave::testing {
namespace {

/// The result must be within its tolerance of the solution, and its estimate must say so.
Result expect_exact(Values values, const std::string &solution) {
  values["Accuracy/Exact solution"] = solution;
  Result result = completed(values);
  const Summary &summary = result.summary;
  EXPECT_LE(summary.error.value_or(1), summary.tolerance.value_or(0)) << solution;
  EXPECT_LE(summary.error_estimate.value_or(1), summary.tolerance.value_or(0)) << solution;
  EXPECT_LE(summary.error.value_or(1), 2 * summary.error_estimate.value_or(0) + 1e-10) << solution;
  return result;
}

double invariant(const Result &result, const std::string &name) {
  return std::ranges::find(result.summary.invariants, name, &InvariantHistory::name)->initial;
}

TEST(States, SolitonsComeFromRoughGuesses) {
  std::mt19937 random(23);
  const auto between = [&](double a, double b) {
    return std::uniform_real_distribution(a, b)(random);
  };
  for (int draw = 0; draw < 4; ++draw) {
    const Values drawn{{"Constants", "c = " + text(between(0.7, 3)) +
                                         "; A = " + text(std::exp(between(-3, 2))) +
                                         "; w = " + text(between(0.6, 4))}};
    SCOPED_TRACE(drawn.at("Constants"));
    expect_exact(stationary(korteweg_de_vries, "u = A*exp(-x^2/w^2)", 35,
                            with(drawn, {{state + "Velocity", "c"}})),
                 "u = c/2*sech(sqrt(c)*x/2)^2");
    expect_exact(stationary(schroedinger, "psi = A*exp(-x^2/w^2)", 35,
                            with(drawn, {{state + "Frequency", "-c/2"}})),
                 "psi = sqrt(c)*sech(sqrt(c)*x)");
  }
}

TEST(States, StayPutWhenTheyAreEvolved) {
  const Values later{{"Time stepping/End time", "5"}, {"Accuracy/Tolerance", "1e-7"}};
  expect_exact(
      stationary(korteweg_de_vries, "u = exp(-x^2)", 30, with(later, {{state + "Velocity", "1"}})),
      "u = sech((x - t)/2)^2/2");
  expect_exact(
      stationary(schroedinger, "psi = exp(-x^2)", 30,
                 with(later, {{state + "Velocity", "0.5"}, {state + "Frequency", "-0.625"}})),
      "psi = sech(x - t/2)*exp(i*(x/2 + 0.375*t))");
  expect_exact(stationary("u_tt = u_xx - u + abs(u)^2*u", "u = exp(-x^2)", 40,
                          with(later, {{state + "Frequency", "0.8"},
                                       {"Problem/Equations/Complex fields", "u"}})),
               "u = sqrt(2)*0.6*sech(0.6*x)*exp(-0.8*i*t)");
}

TEST(States, KinksRestAndTravelOnEveryDiscretization) {
  const std::string kink = "u = tanh((x - 0.6*t)/sqrt(2)/0.8)";
  for (const char *boundary : {"Neumann", "Dirichlet"}) {
    const Values values = stationary(phi_four, "u = tanh(x)", 16,
                                     {{"Domain/Boundary", boundary},
                                      {state + "Velocity", "0.6"},
                                      {"Accuracy/Tolerance", "1e-5"},
                                      {"Time stepping/End time", "1"}});
    for (const std::string &name : discretizations_for(values)) {
      SCOPED_TRACE(name + " " + boundary);
      expect_exact(with(values, {{"Discretization/Name", name}}), kink);
    }
  }
  expect_exact(stationary("u_tt = u_xx - sin(u)", "u = pi*(1 + tanh(x))", 22,
                          {{"Domain/Jump", "u = 2*pi"},
                           {state + "Velocity", "0.6"},
                           {"Accuracy/Tolerance", "1e-6"}}),
               "u = 4*atan(exp(x/0.8))");
}

// Each grid has places that it prefers, and a wall pushes in earnest.
TEST(States, KeepThePlaceOfTheirGuess) {
  for (const auto &[name, value] : {std::pair("Frequency", "-0.5"), {"Mass", "2"}})
    expect_exact(stationary(schroedinger, "psi = exp(-(x - 1.3)^2)", 20,
                            {{state + name, value},
                             {"Discretization/Name", "Finite element"},
                             {"Accuracy/Tolerance", "1e-3"}}),
                 "psi = sech(x - 1.3)");
  const Result pushed = completed(stationary(
      "u_tt = u_xx - u + u^3", "u = exp(-(x - 0.2)^2)", 5,
      {{"Domain/Boundary", "Neumann"}, {"Output/Quantities", "centre = integral(x*u^2)"}}));
  EXPECT_NEAR(pushed.summary.quantities.at(0).initial, 0, 1e-5);
}

TEST(States, BuiltInProblemsHaveThemToo) {
  Values values = stationary("", "u = exp(-x^2)", 30,
                             {{"Problem/Name", "Korteweg-de Vries"}, {state + "Velocity", "2"}});
  values.erase("Problem/Equations/Equations");
  expect_exact(values, "u = sech(x/sqrt(2))^2");
}

TEST(States, NonlocalTermsConstraintsAndNumbersHaveThemToo) {
  // Benjamin and Ono's periodic wave, with the mean 1.
  expect_exact(stationary("u_t + 2*u*u_x - fourier(i*k_x*k, u) = 0", "u = 1 + cos(x)",
                          std::numbers::pi, {{state + "Velocity", "1/tanh(1)"}}),
               "u = sinh(1)/(cosh(1) - cos(x))");
  expect_exact(stationary("i*psi_t + psi_xx + V*psi = 0; V - V_xx = abs(psi)^2", "psi = exp(-x^2)",
                          28, {{state + "Frequency", "-1"}}),
               "psi = 1.5*sech(x/2)^2");
  for (const char *boundary : {"periodic", "Dirichlet"})
    expect_exact(
        stationary("u_t = u_xx/2 - x^2/2*u + a*u; a_t = sqrt(pi) - integral(u^2) + 1/2 - a",
                   "u = exp(-x^2); a = 1", 9, {{"Domain/Boundary", boundary}}),
        "u = exp(-x^2/2); a = 1/2");
}

TEST(States, HomogeneousEquationsKeepTheSizeOfTheGuess) {
  const std::string gaussian =
      "sqrt(3/4)*exp(-x^2/2)"; // whose overlap with the guess is the guess's own
  expect_exact(stationary("u_t = u_xx/2 - x^2/2*u + u*integral(u_x^2 + x^2*u^2)/(2*integral(u^2))",
                          "u = exp(-x^2)", 9),
               "u = " + gaussian);
  const Values linear = stationary("i*psi_t = -psi_xx/2 + x^2/2*psi", "psi = exp(-x^2)", 9,
                                   {{state + "Frequency", "0.5"}});
  expect_exact(linear, "psi = " + gaussian);
  EXPECT_TRUE(
      says(solved(with(linear, {{state + "Frequency", "0.4"}})).summary.reason, {"fell to zero"}));
}

TEST(States, TakeNoise) {
  const Values noisy =
      stationary(schroedinger, "psi = exp(-x^2)", 20,
                 {{state + "Frequency", "-0.5"}, {"Initial data/Signal to noise", "40"}});
  const Result result = solved(noisy);
  EXPECT_EQ(result.summary.status, Status::completed) << result.summary.reason;
  EXPECT_NEAR(invariant(result, "mass"), 2, 0.05);
  EXPECT_GT(std::abs(invariant(result, "mass") - 2), 1e-6);
}

TEST(States, OtherUnitsChangeNothing) {
  expect_exact(stationary("i*psi_t = -1e-6*psi_xx/2 - 1e-2*abs(psi)^2*psi",
                          "psi = 3e3*exp(-(x/2e-6)^2)", 25e-6,
                          {{state + "Frequency", "-5e5"}, {"Accuracy/Tolerance", "1e-4"}}),
               "psi = 1e4*sech(1e6*x)");
}

// Δu − u + u³ = 0 in the plane has the mass 11.7008965 (Weinstein's constant).
TEST(States, TheTownesSolitonHasItsMassOnABoxAndAlongARadius) {
  const Values box =
      stationary("i*psi_t = -laplace(psi) - abs(psi)^2*psi", "psi = exp(-x^2 - y^2)", 14,
                 {{"Dimension", "2"}, {state + "Frequency", "-1"}, {"Accuracy/Tolerance", "1e-4"}});
  EXPECT_NEAR(invariant(completed(box), "mass"), 11.7008965, 1e-5);
  EXPECT_NEAR(invariant(completed(with(box, {{"Dimension", "1"},
                                             {"Domain/Geometry", "Radial"},
                                             {"Domain/Lower", "0"},
                                             {"Domain/Radial/Dimension", "2"},
                                             {state + "Guess", "psi = exp(-x^2)"},
                                             {"Accuracy/Tolerance", "1e-7"}})),
                        "mass"),
              11.7008965, 1e-6);
}

// −Δu = 1 on the unit disc.
TEST(States, ASourceNeedsNoGuessOnAMesh) {
  Values values = stationary("u_t = laplace(u) + 1", "", 1,
                             {{"Dimension", "2"},
                              {"Domain/Geometry", "Ball"},
                              {"Domain/Boundary", "Dirichlet"},
                              {"Accuracy/Tolerance", "1e-6"}});
  std::erase_if(values, [](const auto &entry) {
    return entry.first == "Domain/Lower" || entry.first == "Domain/Upper";
  });
  expect_exact(values, "u = (1 - x^2 - y^2)/4");
}

TEST(GroundStates, HaveTheirClosedForms) {
  const Result soliton =
      expect_exact(stationary(schroedinger, "psi = exp(-x^2)", 25, {{state + "Mass", "3"}}),
                   "psi = 1.5*sech(1.5*x)");
  EXPECT_NEAR(soliton.summary.stationary->frequency, -1.125, 1e-8);
  EXPECT_LT(soliton.summary.stationary->residual, 1e-8);
  const Result reversed =
      expect_exact(stationary("i*psi_t = psi_xx/2 - x^2/2*psi", "psi = exp(-x^2/5)", 10,
                              {{state + "Mass", "sqrt(pi)"}}),
                   "psi = exp(-x^2/2)");
  EXPECT_NEAR(reversed.summary.stationary->frequency, -0.5, 1e-8);
}

TEST(GroundStates, AreNoSaddles) {
  const Result result = completed(stationary("i*psi_t = -psi_xx/2 + x^2/2*psi", "psi = x*exp(-x^2)",
                                             10, {{state + "Mass", "1"}}));
  EXPECT_NEAR(result.summary.stationary->frequency, 0.5, 1e-8);
}

// In two dimensions the trap's energy is half of the whole, by the virial theorem.
TEST(GroundStates, ACondensateMeetsTheVirialTheorem) {
  const Result result = completed(
      stationary(condensate("200"), "psi = exp(-x^2 - y^2)", 8,
                 {{"Dimension", "2"},
                  {state + "Mass", "1"},
                  {"Output/Quantities", "excess = integral((x^2 + y^2)*abs(psi)^2 - abs(psi_x)^2 - "
                                        "abs(psi_y)^2 - 200*abs(psi)^4)"}}));
  EXPECT_NEAR(result.summary.quantities.at(0).initial, 0, 1e-7);
  EXPECT_NEAR(invariant(result, "mass"), 1, 1e-12);
}

TEST(States, ThePerturbationReadsTheState) {
  const Result result =
      solved(stationary(schroedinger, "psi = exp(-x^2)", 25,
                        {{state + "Frequency", "-0.5"},
                         {state + "Perturbation", "psi = 0.1*i*x*psi"},
                         {"Accuracy/Exact solution", "psi = (1 + 0.1*i*x)*sech(x)"}}));
  EXPECT_LT(result.summary.error.value_or(1), 1e-8);
}

TEST(States, AFailureSaysWhatHappened) {
  const auto reason = [](const Values &values) {
    const Summary summary = solved(values).summary;
    EXPECT_EQ(summary.status, Status::tolerance_not_met);
    return summary.reason;
  };
  EXPECT_TRUE(says(reason(stationary("u_tt = u_xx - u - u^3", "u = exp(-x^2)", 10)),
                   {"fell to zero", "the residual in", "Guess"}));
  EXPECT_TRUE(
      says(reason(stationary("u_t = u_xx + 1 - u", "u = exp(-x^2)", 10)), {"fell to a constant"}));
  EXPECT_TRUE(says(reason(stationary("u_t = u_xx + 1 + u^2", "u = exp(-x^2)", 10)),
                   {"did not converge", "the residual in"}));
  // This front has the velocity √2/4, and no other.
  EXPECT_TRUE(
      says(reason(stationary("u_t = u_xx + u*(1 - u)*(u - 0.25)", "u = 1/(1 + exp(x))", 30,
                             {{"Domain/Boundary", "Neumann"}, {state + "Velocity", "0.2"}})),
           {"did not converge", "Velocity"}));
}

TEST(States, WhatCannotBeStationaryIsRefused) {
  const auto refused = [](const std::string &equations, const std::string &guess,
                          const Values &changes) {
    return refusal([&] { solved(stationary(equations, guess, 10, changes)); });
  };
  EXPECT_TRUE(says(refused("u_tt = u_xx - u*cos(t)", "u = exp(-x^2)", {}), {"hold t"}));
  EXPECT_TRUE(says(
      refused("u_tt = u_xx - u + u^3", "u = exp(-x^2)",
              {{"Domain/Boundary", "Neumann"}, {"Domain/Boundary conditions", "left: u = sin(t)"}}),
      {"hold t"}));
  EXPECT_TRUE(says(
      refused("u_tt = u_xx - u*(1 + sech(9*x))", "u = exp(-x^2)", {{state + "Velocity", "0.1"}}),
      {"Velocity", "of u holds x"}));
  EXPECT_TRUE(says(
      refused("i*psi_t = -psi_xx + 0.1*conj(psi)", "psi = exp(-x^2)", {{state + "Frequency", "1"}}),
      {"Frequency", "of psi changes with the phase"}));
  EXPECT_TRUE(
      says(refused(phi_four, "u = 1", {{state + "Frequency", "1"}}), {"only complex fields turn"}));
  EXPECT_TRUE(says(refused(phi_four, "u_t = 1", {}), {"Guess", "u_t follows from"}));
  EXPECT_TRUE(says(refused(schroedinger, "", {{state + "Mass", "1"}}), {"Guess", "no mass"}));
  EXPECT_TRUE(
      says(refused(schroedinger, "psi = 1", {{state + "Mass", "1"}, {state + "Frequency", "1"}}),
           {"the frequency is a result"}));
  EXPECT_TRUE(says(refused(schroedinger, "psi = 1", {{state + "Perturbation", "phi = x"}}),
                   {"Perturbation", "phi"}));
  EXPECT_TRUE(says(refused(schroedinger, "psi = 1", {{state + "Perturbation", "psi = psi_x"}}),
                   {"Perturbation", "no derivatives"}));
  EXPECT_TRUE(says(refused("u_t = u_xx - u + delta(x)", "", {{state + "Velocity", "1"}}),
                   {"Velocity", "holds x"}));
}

} // namespace
} // namespace trigwave::testing
