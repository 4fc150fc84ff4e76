// Spectra against closed forms.
#include "stationary/cases.h"
#include "support/refusal.h"

#include <algorithm>
#include <complex>
#include <numbers>

namespace trigwave::testing {
namespace {

using Rates = std::vector<std::complex<double>>; ///< frequency + i growth rate

/// Each listed value must be within its estimate and, but for a zero, that within the tolerance.
Result expect_modes(const Values &values, const Rates &exact, double tolerance = 1e-8) {
  Result result = completed(values);
  const std::vector<NormalMode> &modes = result.summary.modes;
  EXPECT_GE(modes.size(), exact.size());
  for (std::size_t i = 0; i < std::min(modes.size(), exact.size()); ++i) {
    const auto &[frequency, growth, estimate] = modes[i];
    EXPECT_LE(std::abs(std::complex(frequency, growth) - exact[i]), estimate + tolerance / 100)
        << i << ": " << frequency << ", " << growth;
    EXPECT_LE(estimate, exact[i] == 0.0 ? 10 * std::sqrt(tolerance) : tolerance) << i;
  }
  return result;
}

Values about_zero(const std::string &equations, int count, const Values &changes) {
  return with({{"Problem/Name", "Equations"},
               {"Problem/Equations/Equations", equations},
               {"Initial data/Name", "Formulas"},
               {"Time stepping/End time", "0"},
               {"Accuracy/Tolerance", "1e-8"},
               {"Modes/Count", std::to_string(count)}},
              changes);
}

const Values string{
    {"Domain/Lower", "0"}, {"Domain/Upper", "pi"}, {"Domain/Boundary", "Dirichlet"}};
const Values disc{{"Dimension", "2"}, {"Domain/Geometry", "Ball"}, {"Accuracy/Tolerance", "1e-5"}};

TEST(Modes, TheKinkHasItsShiftAndItsWobble) {
  const Result result =
      expect_modes(stationary(phi_four, "u = tanh(x)", 20,
                              {{"Domain/Boundary", "Neumann"}, {"Modes/Count", "3"}}),
                   {0, std::sqrt(1.5)});
  EXPECT_GT(result.summary.modes.at(2).frequency, std::numbers::sqrt2 - 1e-6);
  const History &shapes = result.mode_shapes;
  const Vector &wobble = shapes.snapshots.at(1).unknowns[0];
  Vector exact;
  for (const Place &place : shapes.grid.places())
    exact.push_back(std::tanh(place[0] / std::numbers::sqrt2) /
                    std::cosh(place[0] / std::numbers::sqrt2));
  add(exact, -std::copysign(largest_magnitude(exact), wobble[3 * wobble.size() / 5]), wobble);
  EXPECT_LT(largest_magnitude(exact), 1e-4);
}

// Kohn's two modes have the trap's frequency, and Pitaevskii and Rosch's breathing twice that.
TEST(Modes, ACondensateSloshesAndBreathes) {
  const Values values = stationary(condensate("10"), "psi = exp(-x^2 - y^2)", 6.5,
                                   {{"Dimension", "2"},
                                    {state + "Mass", "1"},
                                    {"Accuracy/Tolerance", "1e-5"},
                                    {"Modes/Count", "6"}});
  const std::vector<NormalMode> modes = expect_modes(values, {0, 1, 1}, 1e-5).summary.modes;
  EXPECT_NEAR(modes.at(5).frequency, 2, 1e-5);
}

TEST(Modes, TheZerosOfASolitonAreItsPhaseAndItsShift) {
  const History shapes =
      expect_modes(stationary(schroedinger, "psi = exp(-x^2)", 22,
                              {{state + "Frequency", "-0.5"}, {"Modes/Count", "2"}}),
                   {0, 0})
          .mode_shapes;
  double turned = 0, shifted = 0;
  for (const Snapshot &shape : shapes.snapshots) {
    const double re = largest_magnitude(shape.unknowns[0]),
                 im = largest_magnitude(shape.unknowns[1]);
    EXPECT_LT(re * im, 1e-3);
    turned += im;
    shifted += re;
  }
  EXPECT_NEAR(turned, 1, 1e-3);
  EXPECT_NEAR(shifted, 1, 1e-3);
}

TEST(Modes, TheShortestWaveOfAGridIsNoneOfThem) {
  expect_modes(about_zero("u_t + u_x = 0", 3, {{"Domain/Lower", "0"}, {"Domain/Upper", "2*pi"}}),
               {0, 1, 2});
}

// The mean of u and the number a swing against each other; other waves only decay.
TEST(Modes, ANumberHasOneOfItsOwn) {
  const Values values = about_zero("u_t = u_xx + a; a_t = -mean(u)/4", 3,
                                   with(string, {{"Domain/Boundary", "Neumann"},
                                                 {"Initial data/Formulas/Values", "u = 0*x"},
                                                 {"Accuracy/Tolerance", "1e-5"}}));
  for (const char *name : {"Fourier", "Finite element"})
    expect_modes(with(values, {{"Discretization/Name", name}}), {0.5, {0, -1}, {0, -4}}, 1e-5);
}

TEST(Modes, AWellHasItsBoundStates) {
  expect_modes(about_zero("i*psi_t = -psi_xx/2 + (5 - 6*sech(x)^2)*psi", 3,
                          {{"Domain/Lower", "-16"}, {"Domain/Upper", "16"}}),
               {5 - 4.5, 5 - 2.0, 5 - 0.5});
}

TEST(Modes, ADrumHasTheZerosOfBesselFunctions) {
  expect_modes(about_zero("u_tt = laplace(u)", 6, with(disc, {{"Domain/Boundary", "Dirichlet"}})),
               {2.404825557695773, 3.831705970207512, 3.831705970207512, 5.135622301840683,
                5.135622301840683, 5.520078110286311},
               1e-5);
  expect_modes(about_zero("u_tt = laplace(u)", 6, disc),
               {0, 1.841183781340659, 1.841183781340659, 3.054236928227140, 3.054236928227140,
                3.831705970207512},
               1e-5);
}

TEST(Modes, EveryCopyOfAFrequencyIsFound) {
  const double a = std::sqrt(3), b = std::sqrt(6), c = 3;
  expect_modes(about_zero("u_tt = laplace(u)", 7, with(string, {{"Dimension", "3"}})),
               {a, b, b, b, c, c, c});
}

TEST(Modes, DampingMovesThemOffTheAxisOnEveryDiscretization) {
  const Values values =
      about_zero("u_tt + 0.2*u_t = u_xx", 3,
                 with(string, {{"Modes/Near", "4.2"}, {"Accuracy/Tolerance", "1e-5"}}));
  const auto rate = [](double n) { return std::complex(std::sqrt(n * n - 0.01), -0.1); };
  for (const std::string &name : discretizations_for(values)) {
    SCOPED_TRACE(name);
    expect_modes(with(values, {{"Discretization/Name", name}}), {rate(4), rate(5), rate(3)}, 1e-5);
  }
}

// An end with u_x = −u_t/2 reflects a third of a wave.
TEST(Modes, AnEndThatAbsorbsDampsThem) {
  const double decay = -std::log(3) / 2 / std::numbers::pi;
  expect_modes(about_zero("u_tt = u_xx", 2,
                          with(string, {{"Domain/Boundary conditions", "right: u_n + u_t/2 = 0"}})),
               {{0.5, decay}, {1.5, decay}});
}

TEST(Modes, AGrowingOneIsListedHoweverFarItIs) {
  const Result lump = completed(stationary("u_tt = u_xx - u + u^3", "u = exp(-x^2)", 20,
                                           {{"Modes/Count", "2"}, {"Modes/Near", "3"}}));
  ASSERT_EQ(lump.summary.modes.size(), 3);
  EXPECT_NEAR(lump.summary.modes[2].growth_rate, std::sqrt(3), 1e-8);

  // The well l(l + 1)/2 sech²x has the level −l²/2, also for l = 1 − i/2.
  const Result gain = completed(about_zero(
      "i*psi_t = -psi_xx/2 + (5 - (1 - i/2)*(2 - i/2)/2*sech(x)^2)*psi; v_tt = v_xx - v", 2,
      {{"Domain/Lower", "-12"}, {"Domain/Upper", "12"}, {"Accuracy/Tolerance", "1e-6"}}));
  ASSERT_GE(gain.summary.modes.size(), 3);
  const NormalMode fastest = std::ranges::max(gain.summary.modes, {}, &NormalMode::growth_rate);
  EXPECT_NEAR(fastest.frequency, 5 - 0.375, 1e-6);
  EXPECT_NEAR(fastest.growth_rate, 0.5, 1e-6);
}

// Vakhitov and Kolokolov's criterion puts the change at the frequency 1/√2.
TEST(Modes, AChargedSolitonTurnsUnstableWhereItShould) {
  for (const double frequency : {0.69, 0.72}) {
    const Result result = completed(stationary("u_tt = u_xx - u + abs(u)^2*u", "u = exp(-x^2)", 25,
                                               {{"Problem/Equations/Complex fields", "u"},
                                                {state + "Frequency", text(frequency)},
                                                {"Modes/Count", "3"},
                                                {"Accuracy/Tolerance", "1e-5"}}));
    EXPECT_EQ(std::ranges::count_if(result.summary.modes,
                                    [](auto &mode) { return mode.growth_rate > 0; }),
              frequency < 0.707 ? 1 : 0);
  }
}

TEST(Modes, AGivenGridListsOnlyWhatAFinerOneConfirms) {
  const Result result =
      solved(about_zero("u_tt = u_xx", 14,
                        with(string, {{"Discretization/Name", "Finite difference"},
                                      {"Discretization/Finite difference/Order", "2"},
                                      {"Discretization/Points", "17"},
                                      {"Accuracy/Tolerance", "auto"}})));
  const std::vector<NormalMode> &modes = result.summary.modes;
  EXPECT_GE(modes.size(), 3);
  EXPECT_LE(modes.size(), 8);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const double error = std::abs(modes[i].frequency - (i + 1.0));
    EXPECT_LE(error, modes[i].error_estimate);
    EXPECT_GE(error, modes[i].error_estimate / 3);
  }
  EXPECT_TRUE(says(result.summary.warnings.at(0), {"no match on a second grid"}));
}

TEST(Modes, AnExcitedOneSwingsAtItsFrequency) {
  const Result result =
      completed(stationary("u_tt = u_xx", "", 1,
                           with(string, {{"Modes/Count", "2"},
                                         {state + "Excited modes", "0, 0.5"},
                                         {"Discretization/Points", "17"},
                                         {"Time stepping/End time", "1"},
                                         {"Accuracy/Exact solution", "u = sin(x)*cos(t)/2"}})));
  EXPECT_LT(result.summary.error.value_or(1), 1e-7);
}

TEST(Modes, AStateThatMovesIsWarnedOf) {
  const Result result = solved(about_zero(
      "u_tt = u_xx - u^3", 1, with(string, {{"Initial data/Formulas/Values", "u = sin(x)"}})));
  EXPECT_TRUE(says(result.summary.warnings.at(0), {"not at rest", "Stationary"}));
  EXPECT_TRUE(says(refusal([] { solved(about_zero("u_tt = u_xx - u*cos(t)", 1, {})); }),
                   {"Modes/Count", "hold t"}));
  EXPECT_TRUE(says(refusal([] {
                     solved(about_zero("u_tt = u_xx", 0, {{"Modes/Near", "1"}}));
                   }),
                   {"Near", "Count"}));
}

} // namespace
} // namespace trigwave::testing
