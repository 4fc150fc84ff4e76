// Conditions for each side, jumps and varying media on boxes, against exact solutions.
#include "support/refusal.h"
#include "typed_runs.h"
#include <trigwave/sides.h>

#include <numbers>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

const std::string wave = "u_tt = laplace(u)", travelling = "u = sin(3*x - 3*t); u_t = dt(u)";

Values on_unit_line(const std::string &sides) { return between("0", "1", {{conditions, sides}}); }

const std::map<std::string, Values> on_lines{
    {"FixedAndFree", manufactured(wave, "u = sin(3*pi*x/2)*cos(3*pi*t/2)",
                                  on_unit_line("left: u = 0; right: u_n = 0"))},
    {"MovingWalls", manufactured(wave, travelling, on_unit_line("all: u = sin(3*x - 3*t)"))},
    {"Fluxes", manufactured(wave, travelling,
                            on_unit_line("left: u_n = -3*cos(3*t); right: u_n = 3*cos(3 - 3*t)"))},
    {"SpringsOfBothSigns",
     manufactured(wave, travelling,
                  on_unit_line("left: u_n - u = sin(3*t) - 3*cos(3*t); "
                               "right: u_n + 2*u = 3*cos(3 - 3*t) + 2*sin(3 - 3*t)"))},
    {"NonlinearFlux",
     manufactured(
         wave, travelling,
         on_unit_line("left: u = -sin(3*t); right: u_n + u^3 = 3*cos(3 - 3*t) + sin(3 - 3*t)^3"))},
    {"Outgoing",
     manufactured(wave, travelling, on_unit_line("left: u = -sin(3*t); right: outgoing"))},
    {"Dashpot",
     manufactured(wave, travelling,
                  on_unit_line("left: u = -sin(3*t); right: 2*u_n + u_t = 3*cos(3 - 3*t)"))},
    {"HeldWallsWithValues",
     manufactured("u_tt = u_xx - u + 1 + x", "u = 1 + x + sin(pi*x)*cos(sqrt(pi^2 + 1)*t)",
                  on_unit_line("left: Dirichlet; right: u = 2"))},
    {"FieldsWithDifferentSides",
     manufactured(
         "u_tt = u_xx + v - cos(2*x - 2*t); v_tt = v_xx + u - sin(3*x - 3*t)",
         travelling + "; v = cos(2*x - 2*t); v_t = dt(v)",
         on_unit_line(
             "left: u = -sin(3*t); v_n = -2*sin(2*t); right: outgoing; v = cos(2 - 2*t)"))},
    {"VaryingStiffness",
     manufactured(
         "u_tt = div(x^2*grad(u))", "u = cos(2*log(x) - sqrt(17)/2*t)/sqrt(x); u_t = dt(u)",
         between("1", "2", {{conditions, "all: u = cos(2*log(x) - sqrt(17)/2*t)/sqrt(x)"}}))},
    {"VaryingSpeed", manufactured("u_tt = x^4*laplace(u)", "u = x*sin(2*pi/x)*cos(2*pi*t)",
                                  between("1", "2", {{"Domain/Boundary", "Dirichlet"}}))},
    {"VaryingDensity", manufactured("u_tt/x^4 = u_xx", "u = x*sin(2*pi/x)*cos(2*pi*t)",
                                    between("1", "2",
                                            {{"Domain/Boundary", "Dirichlet"},
                                             {"Discretization/Name", "Finite element"}}))},
    // Fresnel: where the impedance doubles, a third comes back and two thirds go on.
    {"Layers",
     manufactured(
         "u_tt = dx(if(x < 0, 1, 4)*u_x)",
         "u = if(x < 0, sin(3*t - 3*x) - sin(3*t + 3*x)/3, 2/3*sin(3*t - 1.5*x)); u_t = dt(u)",
         between(
             "-0.74", "0.26",
             {{conditions, "left: u = sin(3*t + 2.22) - sin(3*t - 2.22)/3; right: outgoing"}}))},
    {"LayeredDensityUnderAForce",
     manufactured("if(x < 0, 1, 4)*u_tt = u_xx - 5*u - 2*u_t + 6*sin(2*x - 3*t) - 27*(x >= "
                  "0)*cos(2*x - 3*t)",
                  "u = cos(2*x - 3*t); u_t = dt(u)",
                  between("-0.74", "0.26", {{conditions, "all: u = cos(2*x - 3*t)"}}))},
    {"Jump", manufactured("u_tt = u_xx - sin(u) + sin(2*pi*x + sin(2*pi*(x - t)))",
                          "u = 2*pi*x + sin(2*pi*(x - t)); u_t = dt(u)",
                          between("0", "1", {{"Domain/Jump", "u = 2*pi"}}))}};

class OnALine : public ::testing::TestWithParam<std::string> {};

TEST_P(OnALine, ConvergesAtTheOrderOfTheElements) {
  for (const int p : {2, 3})
    expect_orders(on_lines.at(GetParam()), p, "Discretization/Points",
                  {text(16 * p + 1), text(32 * p + 1)}, 0.0005);
}

TEST_P(OnALine, MeetsTheTolerance) { expect_tolerance(on_lines.at(GetParam())); }

std::vector<std::string> names_of_lines() {
  std::vector<std::string> names;
  for (const auto &entry : on_lines)
    names.push_back(entry.first);
  return names;
}

INSTANTIATE_TEST_SUITE_P(, OnALine, ::testing::ValuesIn(names_of_lines()),
                         [](const auto &tested) { return tested.param; });

TEST(Sides, EachOfABoxHasItsOwnCondition) {
  const Values values = manufactured(
      wave, "u = sin(3*x + 4*y - 5*t); u_t = dt(u)",
      between("0", "1",
              {{"Dimension", "2"},
               {conditions, "all: u = sin(3*x + 4*y - 5*t); top: u_n = 4*cos(3*x + 4 - 5*t); "
                            "right: u_n + y*u = 3*cos(3 + 4*y - 5*t) + y*sin(3 + 4*y - 5*t)"}}));
  expect_orders(values, 3, "Discretization/Points", {"13", "25"});
  expect_tolerance(values);
}

TEST(Sides, DriveAComplexField) {
  const Values values = manufactured(
      "i*psi_t = -psi_xx", "psi = exp(i*(2*x - 4*t))",
      between("0", "3",
              {{conditions, "left: psi = exp(-4*i*t); right: psi_n = 2*i*exp(i*(6 - 4*t))"}}));
  expect_tolerance(values);
}

TEST(Sides, DataInTimeCostsNoIntegratorItsOrder) {
  const Values values = with(on_lines.at("FieldsWithDifferentSides"),
                             {{"Discretization/Points", "7"}, {elements + "Degree", "3"}});
  for (const Values &scheme : integrators_for(values, 4)) {
    const std::string &name = scheme.at("Time stepping/Name");
    SCOPED_TRACE(name);
    const Values own = with(values, scheme);
    Experiment coarse(by_hand(own, name, 0.004));
    const Vector a = coarse.finish().unknowns[0], b = solve(by_hand(own, name, 0.002)).unknowns[0],
                 c = solve(by_hand(own, name, 0.001)).unknowns[0];
    const auto gap = [](Vector first, const Vector &second) {
      add(first, -1, second);
      return largest_magnitude(first);
    };
    EXPECT_GT(std::log2(gap(a, b) / gap(b, c)), coarse.simulation.integrator().order() - 0.4);
  }
}

TEST(Sides, NorWhereStepsAndCellsShrinkTogether) {
  const Values values = with(on_lines.at("MovingWalls"),
                             {{conditions, "left: u = -sin(3*t); right: u_n = 3*cos(3 - 3*t)"}});
  // The stages of a Runge-Kutta method are of first order, which limits it to 2 at such a wall.
  for (const auto &[name, order] : {std::pair{"Gautschi", 2},
                                    {"Gautschi composition", 4},
                                    {"Exponential Adams", 4},
                                    {"ETDRK4", 4},
                                    {"Splitting", 2},
                                    {"Crank-Nicolson", 2},
                                    {"Leapfrog", 2},
                                    {"Runge-Kutta", 2}}) {
    const auto error = [&, &integrator = name](int cells) {
      return solve(by_hand(with(values, {{"Discretization/Points", text(3 * cells + 1)}}),
                           integrator, 0.1 / cells))
          .error.value();
    };
    EXPECT_GT(std::log2(error(8) / error(16)), order - 0.3) << name;
  }
}

TEST(Sides, ANormalPulseLeavesThroughOutgoing) {
  for (const std::string equation : {"u_tt = 4*u_xx", "(5 + tanh(20*x + 90))*u_tt = 24*u_xx"}) {
    const Summary summary =
        expect_tolerance(typed(equation, "u = exp(-4*x^2)",
                               between("-3", "3",
                                       {{conditions, "all: outgoing"},
                                        {end_time, "3"},
                                        {"Output/Quantities", "left_over = maximum(abs(u))"}})));
    EXPECT_LE(summary.quantities.at(0).final, 1e-6) << equation;
  }
}

TEST(Sides, ASpringKeepsTheEnergyWithItsOwn) {
  const Summary summary = expect_tolerance(
      typed("if(x < 0.3, 1, 2)*u_tt = div((2 + x)*grad(u)) - u^3", "u = exp(-16*(x + 0.8)^2)",
            between("-1.9", "2.5",
                    {{conditions, "left: u = 0; right: u_n + 3*u = 0"}, {end_time, "2"}})));
  EXPECT_LE(summary.invariants.at(0).largest_drift, 1e-6);
}

TEST(Sides, AWallIsShakenFromRest) {
  const Result outcome = run(typed("u_tt = u_xx", "u = 0",
                                   between("0", "1",
                                           {{"Domain/Boundary", "Dirichlet"},
                                            {conditions, "left: u = sin(2*pi*t)"},
                                            {end_time, "0.75"},
                                            {"Output/Probes", "0; 0.5; 0.9"},
                                            {"Accuracy/Tolerance", "1e-2"}})));
  EXPECT_NEAR(outcome.last_probes.at(0).second, -1, 1e-14);
  EXPECT_NEAR(outcome.last_probes.at(1).second, 1, 1e-2);
  EXPECT_NEAR(outcome.last_probes.at(2).second, 0, 1e-2);
}

TEST(Sides, AStringIsFixedAtOneEndAndFreeAtTheOther) {
  const Values values =
      typed("u_tt = u_xx", "u = sin(pi*x/2)", between("0", "1", {{"Output/Probes", "1"}}));
  EXPECT_TRUE(says(refusal([&] {
                     run(with(values, {{"Domain/Boundary", "Dirichlet, Neumann"}}));
                   }),
                   {"2 values", "Boundary conditions"}));
  EXPECT_NEAR(run(with(values, {{"Domain/Boundary", "Dirichlet"}, {conditions, "right: Neumann"}}))
                  .last_probes.at(0)
                  .second,
              std::cos(pi / 4), 1e-6);
}

// An oscillon, written for w = r u.
TEST(Sides, ALayerMayStandAtOneEnd) {
  const Values values = typed("w_tt = w_xx - 2*w + 3*w^2/x - w^3/x^2", "w = 2*x*exp(-x^2/2.7^2)",
                              between("0", "80",
                                      {{"Domain/Boundary", "Dirichlet"},
                                       {"Domain/Absorbing width", "20"},
                                       {end_time, "20"},
                                       {"Accuracy/Tolerance", "1e-3"}}));
  const Summary both = run(values).summary;
  EXPECT_TRUE(says(both.warnings.at(0), {"lower end", "Absorbing sides"}));
  EXPECT_LT(both.invariants.at(0).final, 0.1 * both.invariants.at(0).initial);
  const Summary one = run(with(values, {{"Domain/Absorbing sides", "right"}})).summary;
  EXPECT_TRUE(one.warnings.empty());
  EXPECT_NEAR(one.invariants.at(0).final, one.invariants.at(0).initial, 1e-3);
}

TEST(Sides, DataThatMissesItsConditionGetsAWarning) {
  const auto warning = [](const Values &more) {
    return run(by_hand(typed(wave, "u = x",
                             between("0", "1", with(more, {{"Discretization/Points", "7"}}))),
                       "Leapfrog", 0.01))
        .summary.warnings.at(0);
  };
  EXPECT_TRUE(
      says(warning({{conditions, "all: u = 0"}}), {"u misses its Boundary conditions by 1"}));
  EXPECT_TRUE(says(warning({{"Domain/Jump", "u = 3"}}), {"u is off by 2"}));
}

TEST(Media, ASeriesAndElementsAgreeOnASmoothOne) {
  const Values values =
      typed("(2 + sin(x))*u_tt = div((2 + cos(x))*grad(u)) - u^3", "u = exp(cos(x))",
            between("-pi", "pi", {{"Output/Probes", "0.3"}, {"Accuracy/Tolerance", "1e-7"}}));
  const Result series = run(values),
               cells = run(with(values, {{"Discretization/Name", "Finite element"}}));
  EXPECT_EQ(series.summary.discretization, "Fourier");
  EXPECT_NEAR(series.last_probes.at(0).second, cells.last_probes.at(0).second, 2e-7);
  EXPECT_LE(cells.summary.invariants.at(0).largest_drift, 1e-6);
}

TEST(Media, CellsEndOnThePlanesBetweenLayersAndNotOnCurves) {
  const Case the_case(
      make_parameters(typed("u_tt = div((1 + (y > 0.3) + (x^2 + y^2 < 0.5))*grad(u))", "u = 0",
                            between("-1", "1", {{"Dimension", "2"}}))));
  EXPECT_EQ(the_case.discretizations, std::vector<std::string>{"Finite element"});
  EXPECT_TRUE(the_case.domain.region->interfaces[0].empty());
  ASSERT_EQ(the_case.domain.region->interfaces[1].size(), 1);
  EXPECT_NEAR(the_case.domain.region->interfaces[1][0], 0.3, 1e-15);
}

// Linear elements have the frequency² (2/h)² s/(1 − 2s/3) with s = sin²(kh/2), if M is consistent.
TEST(Elements, TheConsistentMassHasItsOwnFrequency) {
  const double h = 2 * pi / 16, s = std::pow(std::sin(3 * h / 2), 2);
  const Snapshot last = solve(by_hand(typed(wave, "u = cos(3*x)",
                                            between("0", "2*pi",
                                                    {{"Discretization/Points", "16"},
                                                     {"Discretization/Name", "Finite element"},
                                                     {elements + "Degree", "1"},
                                                     {elements + "Mass matrix", "consistent"}})),
                                      "Gautschi", 0.25));
  EXPECT_NEAR(last.unknowns[0][0], std::cos(0.5 * 2 / h * std::sqrt(s / (1 - 2 * s / 3))), 1e-12);
  expect_orders(
      with(on_lines.at("HeldWallsWithValues"), {{elements + "Mass matrix", "consistent"}}), 3,
      "Discretization/Points", {"13", "25"});
}

TEST(Sides, WhatCannotWorkIsRefusedWithItsReason) {
  const std::vector<std::pair<Values, std::string>> refused{
      {{{conditions, "lft: u = 0"}}, "did you mean \"left\""},
      {{{conditions, "u = 0"}}, "names no side"},
      {{{conditions, "left: u = 0"}}, "periodic along x"},
      {{{conditions, "all: open"}}, "is no condition"},
      {{{conditions, "all: u_xx = 0"}}, "outward derivative u_n"},
      {{{conditions, "all: u^2 = 1"}}, "outside the conditions"},
      {{{conditions, "all: u_t = 1"}}, "give the value of u"},
      {{{conditions, "all: x = 1"}}, "not a condition on one field"},
      {{{conditions, "all: u = 1/x"}}, "not finite at the start"},
      {{{conditions, "left, right: u = 0; left: u_n = 1"}}, "two conditions on the side \"left\""},
      {{{conditions, "all: u = 0"}, {"Discretization/Name", "Fourier"}},
       "Fourier cannot take conditions"},
      {{{"Domain/Jump", "u = 1"}, {"Discretization/Name", "Finite difference"}},
       "cannot take a jump"},
      {{{"Domain/Jump", "u = 1"}, {"Domain/Boundary", "Neumann"}}, "needs a periodic x"},
      {{{"Domain/Absorbing width", "0.1"}, {"Domain/Absorbing sides", "left"}}, "would reflect"},
      {{{conditions, "all: outgoing"}, {elements + "Mass matrix", "consistent"}}, "diagonal mass"},
      {{{conditions, "all: outgoing"}, {"Problem/Equations/Equations", "i*u_t = u_xx"}},
       "lets waves out"},
      {{{conditions, "all: u = t"}, {"Problem/Equations/Equations", "u_tt = u_xx + laplace(u^2)"}},
       "do not say what"},
      {{{"Domain/Boundary", "Neumann"},
        {"Problem/Equations/Equations", "u_tt = dx((x - 0.5)*u_x)"}},
       "not positive"},
      {{{"Domain/Boundary", "Neumann"},
        {"Problem/Equations/Equations", "u_tt = dx((x + 1)*u_x)"},
        {"Discretization/Name", "Fourier"}},
       "Fourier cannot take this varying medium"},
      {{{"Problem/Equations/Equations", "u_tt = grad(u)"}}, "inside div"}};
  for (const auto &entry : refused)
    EXPECT_TRUE(says(refusal([&] { run(typed(wave, "u = 0", between("0", "1", entry.first))); }),
                     {entry.second}));
}

} // namespace
} // namespace trigwave::testing
