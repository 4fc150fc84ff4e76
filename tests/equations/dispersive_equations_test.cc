// Equations beyond the plain form, against exact solutions.
#include "runner/accuracy/trial.h"
#include "typed_cases.h"

#include <ranges>
#include <trigwave/integrator.h>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;

/// Infinite after a blow-up.
double error_of(const Values &values) {
  Experiment experiment(values);
  while (!experiment.simulation.is_finished() && experiment.simulation.is_finite())
    experiment.simulation.advance(1000);
  return experiment.simulation.observe().error.value_or(HUGE_VAL);
}

Values on_line(double half_length, int points, const Values &more = {}) {
  return with({{"Domain/Lower", text(-half_length)},
               {"Domain/Upper", text(half_length)},
               {"Discretization/Points", text(points)}},
              more);
}

const Values schroedinger = solved_by("i*psi_t = -psi_xx/2 - abs(psi)^2*psi",
                                      "psi = sech(x - t/2)*exp(i*(x/2 + 3*t/8))", on_line(30, 320));
const Values kdv =
    solved_by("u_t + 6*u*u_x + u_xxx = 0", "u = sech((x - t)/2)^2/2", on_line(32, 192));
const Values boussinesq =
    solved_by("u_tt - u_xx + u_xxxx - dx(dx(u^2)) = 0",
              "u = -0.96*sech(0.4*(x - 0.6*t))^2; u_t = dt(u)", on_line(40, 192));
const Values complex_wave =
    solved_by("u_tt = u_xx - u - abs(u)^2*u", "u = exp(i*(x - sqrt(3)*t)); u_t = dt(u)",
              {{complex_key, "u"}, {"Discretization/Points", "8"}});

TEST(DispersiveEquations, AreReadAsTheyAreTyped) {
  EXPECT_THAT(reading(kdv), HasSubstr("transport field u\n  exact term [-∂x^3]u\n"
                                      "  force [∂x] of -3*u^2\n"));
  EXPECT_THAT(reading(schroedinger),
              HasSubstr("transport field psi_re\n  exact term [-0.5 ∂x^2]psi_im\n"));
  EXPECT_EQ(reading(with(schroedinger, {{"Problem/Equations/Equations",
                                         "psi_t = i/2*laplace(psi) + i*psi^2*conj(psi)"}})),
            reading(schroedinger));
  EXPECT_EQ(reading(typed("i*psi_t = -(psi_x)_x/2 - |psi|^2*psi")), reading(schroedinger));
  EXPECT_EQ(reading(typed("u_t + (3*u^2 + u_xx)_x = 0")), reading(kdv));
  EXPECT_EQ(reading(typed("dt(u) + dx(dx(dx(u))) = -6*u*dx(u)")), reading(kdv));
  EXPECT_EQ(reading(typed("(u - laplace(u)/2)_tt = -dt(-2*u_xx)")),
            reading(typed("u_tt - u_xxtt/2 = 2*u_xxt")));
  EXPECT_EQ(reading(typed("(u + u^2)_t = u_x")), reading(typed("u_t + 2*u*u_t = u_x")));
}

TEST(DispersiveEquations, AFieldIsComplexOnlyIfItsEquationIs) {
  const auto fields = [](const std::string &equations, const std::string &listed = "") {
    return fmt::format(
        "{}",
        fmt::join(
            Case(make_parameters(typed(equations, {{complex_key, listed}}))).problem->field_names(),
            " "));
  };
  EXPECT_EQ(fields("i*a_t = n*a; n_tt = n_xx + abs(a)^2 + a*conj(a) + real(i*a)"), "n a_re a_im");
  EXPECT_EQ(fields("a_t = b; b_t = c; c_t = i*c"), "a_re a_im b_re b_im c_re c_im");
  EXPECT_EQ(fields("a_tt = sqrt(a); b_tt = abs(c); c_tt = a", "c"), "a b c_re c_im");
  expect_refusal(typed("phi_tt = phi_xx", {{complex_key, "phy"}}), "Complex fields", "\"phi\"");
  expect_refusal(typed("u_tt = u_xx", {{values_key, "u = exp(i*x)"}}), "u is real");
}

TEST(DispersiveEquations, EveryKindOfTermGivesItsExactSolution) {
  const Values coarse{{"Discretization/Points", "32"}, {"Time stepping/Step size", "0.002"}};
  const Values plane = with(coarse, {{"Dimension", "2"}, {"Discretization/Points", "12"}});
  for (const Values &values :
       {schroedinger, kdv, boussinesq, complex_wave,
        solved_by("u_t = v; v_t = laplace(u) - u", "u = cos(x)*cos(sqrt(2)*t); v = dt(u)"),
        solved_by("u_tt = u_xx + u_xxtt + laplace(u^2)",
                  "u = 4.5*sech(sqrt(3)/4*(x - 2*t))^2; u_t = dt(u)", on_line(40, 320)),
        solved_by("u_t + u_x + u*u_x - u_xxt = 0", "u = sech((x - 4*t/3)/4)^2", on_line(64, 256)),
        solved_by("u_t + u*u_x = u_xx/2", "u = exp(-t/2)*sin(x)/(2 + exp(-t/2)*cos(x))"),
        solved_by("u_t + 2*u*u_x + hilbert(u_xx) = 0",
                  "u = -sinh(1)/(cosh(1) - cos(x + coth(1)*t))",
                  {{"Time stepping/Step size", "0.0002"}}),
        solved_by("i*q_t + q_xx + i*dx(abs(q)^2*q) = 0", "q = exp(i*(x - 1.25*t))/2", coarse),
        solved_by("u_t + (2 + cos(x))*u_x = cos(x)*cos(x - 2*t)", "u = sin(x - 2*t)", coarse),
        solved_by("u_tt + 2/(1 + t)*u_t = u_xx", "u = cos(x - t)/(1 + t); u_t = dt(u)", coarse),
        solved_by("u_tt + (u^2 + u_t^2 - 1)*u_t = u_xx", "u = cos(x - t); u_t = dt(u)", coarse),
        solved_by("u_tt = u_xx - v_t + r; v_tt = v_xx + u_t + u_x; r_t = u*u_t + v*v_t - v",
                  "u = cos(x - t); v = sin(x - t); r = -u; u_t = dt(u); v_t = dt(v)", coarse),
        solved_by("u_tt = dx((1 + u_x^2)*u_x) + 3*cos(x - t)^2*sin(x - t)",
                  "u = sin(x - t); u_t = dt(u)", coarse),
        solved_by("psi_t = psi + (1 + 2*i)*psi_xx/4 - (1 + i)*abs(psi)^2*psi",
                  "psi = sqrt(0.75)*exp(i*(x - 1.25*t))", coarse),
        solved_by("u_tt = u_xx + 4*u_yy + 2*u_xy - 2*u", "u = cos(x + y - 3*t); u_t = dt(u)",
                  plane),
        solved_by("dx(u_t + u_xxx) + 3*u_yy = 0", "u = cos(x + y - 2*t)", plane),
        solved_by("u_tt = fractional_laplace(u, 0.75) - u - abs(u)^2*u",
                  "u = exp(i*(x + 2*y - sqrt(5^0.75 + 2)*t)); u_t = dt(u)",
                  with(plane, {{complex_key, "u"}}))})
    EXPECT_LT(error_of(values), 2e-9) << values.at("Problem/Equations/Equations");
}

TEST(DispersiveEquations, TheModulesAgreeWithTheirTypedEquations) {
  const std::string psi = "psi = exp(i*x)/2 + cos(x + y)/4;";
  const Values plane{
      {"Dimension", "2"}, {"Discretization/Points", "12"}, {"Time stepping/End time", "0.1"}};
  const auto expect_same = [](const Values &values, const std::string &module) {
    for (const char *integrator : {"ETDRK4", "Splitting"}) {
      const Values own = with(values, {{"Time stepping/Name", integrator}});
      const Snapshot expected = solve(own), found = solve(with(own, {{"Problem/Name", module}}));
      using ::testing::DoubleNear, ::testing::Pointwise;
      for (std::size_t k = 0; k < expected.unknowns.size(); ++k)
        EXPECT_THAT(found.unknowns.at(k), Pointwise(DoubleNear(1e-12), expected.unknowns[k]))
            << module;
      EXPECT_THAT(found.invariants, Pointwise(DoubleNear(1e-11), expected.invariants)) << module;
    }
  };
  expect_same(schroedinger, "Schroedinger");
  expect_same(kdv, "Korteweg-de Vries");
  expect_same(typed("i*psi_t = -laplace(psi)/2 + (2*(x^2 + y^2) + 3*|psi|^2)*psi",
                    with(plane, {{values_key, psi},
                                 {"Problem/Schroedinger/Coupling", "3"},
                                 {"Problem/Schroedinger/Trap frequency", "2"}})),
              "Schroedinger");
  expect_same(typed("i*psi_t + laplace(psi) + phi*psi = 0; phi_tt - laplace(phi) + phi = |psi|^2",
                    with(plane, {{values_key, psi + "phi = sin(x - y); phi_t = cos(x - y)"}})),
              "Klein-Gordon-Schroedinger");
}

TEST(DispersiveEquations, IllPosedLinearPartsAreRefused) {
  for (const char *equation :
       {"u_t = -u_xx", "u_tt = u_xx + u_xxxx", "u_t = u_xxx - u_xx/100", "u_tt + u_xxt = u_xx",
        "u_t = v_x; v_t = -u_x", "u_t = u_xx + 1e-9*u_xxxx", "i*psi_t = -(1 + i/100)*psi_xx",
        "u_tt + u_xxtt = u_xx", "u_tt = u_x"})
    expect_refusal(typed(equation), "ill-posed");
  expect_refusal(typed("u_tt = u_xx - u_yy", {{"Dimension", "2"}}), "along (0, 1)", "wrong sign");
  for (const char *equation :
       {"u_t = -u_xx - 1e-8*u_xxxx - u*u_x", "u_tt = u_xx - u_x + u", "u_t = v; v_t = u_xx + u",
        "u_tt = u_xxt", "u_tt = -u_xx - u_xxxx", "u_t = v_x; v_t = 0", "u_t = u + u_xxxxx"})
    EXPECT_NO_THROW(reading(typed(equation))) << equation;
}

TEST(DispersiveEquations, EveryIntegratorHasItsOrderOrObjects) {
  const Values beam =
      solved_by("u_tt = -u_xxxx/4 - abs(u)^2*u", "u = exp(i*(x - sqrt(1.25)*t)); u_t = dt(u)",
                {{complex_key, "u"}, {"Discretization/Points", "6"}});
  const Values rough{{"Discretization/Points", "48"}, {exact_key, ""}};
  std::map<std::string, int> taken;
  for (const Values &values : {complex_wave, beam, with(boussinesq, rough), with(kdv, rough),
                               with(schroedinger, with(rough, on_line(8, 24)))}) {
    const Vectors reference = solve(with(values, {{"Time stepping/Name", "Runge-Kutta"},
                                                  {"Time stepping/Runge-Kutta/Method", "DOPRI"},
                                                  {"Time stepping/Step size", "0.001"}}))
                                  .unknowns;
    for (const Values &scheme : integrators_for(values, 4)) {
      const std::string &name = scheme.at("Time stepping/Name");
      const Values own = with(values, scheme);
      const auto integrator = Case(make_parameters(own)).make_integrator({.integrator = name});
      if (integrator->order() > 4) // it would reach round-off
        continue;
      const auto error = [&](const char *step) {
        Vector difference = solve(with(own, {{"Time stepping/Step size", step}})).unknowns[0];
        add(difference, -1, reference[0]);
        return largest_magnitude(difference);
      };
      EXPECT_NEAR(std::log2(error("0.02") / error("0.01")), integrator->order(), 0.45)
          << name << " on " << values.at("Problem/Equations/Equations");
      ++taken[name];
    }
  }
  EXPECT_GE(std::ranges::count(std::views::values(taken), 5), 6);
  EXPECT_GE(std::ranges::count(std::views::values(taken), 3), 2);
}

TEST(DispersiveEquations, SplittingTurnsPhasesExactlyAndComposesToHighOrder) {
  const Values values =
      with(schroedinger, {{"Time stepping/Name", "Splitting"}, {"Time stepping/Step size", "0.1"}});
  Experiment strang(values);
  EXPECT_NEAR(strang.finish().invariants.at(1), 2, 1e-13);
  EXPECT_EQ(strang.simulation.system().evaluations(), 10);
  for (const int order : {4, 6})
    for (const Values &equation : {schroedinger, kdv}) {
      const auto error = [&](const char *step) {
        return error_of(with(equation, {{"Time stepping/Name", "Splitting"},
                                        {"Time stepping/Splitting/Order", text(order)},
                                        {"Time stepping/Step size", step}}));
      };
      EXPECT_GT(std::log2(error("0.1") / error("0.05")), order - 0.7) << order;
    }
}

TEST(DispersiveEquations, TheBaselinesHaveTheirOrder) {
  for (const Values &equation : {schroedinger, kdv, boussinesq})
    for (const Values &method :
         std::vector<Values>{{{"Discretization/Name", "Finite difference"}},
                             {{"Discretization/Name", "Finite difference"},
                              {"Discretization/Finite difference/Order", "4"}},
                             {{"Discretization/Name", "Finite element"},
                              {"Discretization/Finite element/Degree", "1"}},
                             {{"Discretization/Name", "Finite element"},
                              {"Discretization/Finite element/Degree", "3"}}}) {
      const Values values = with(with(equation, method), {{"Time stepping/Name", "ETDRK4"},
                                                          {"Time stepping/End time", "0.25"}});
      const auto error = [&](const char *points) {
        return error_of(with(values, {{"Discretization/Points", points}}));
      };
      EXPECT_GT(std::log2(error("300") / error("600")),
                space_order(Case(make_parameters(values)),
                            {.discretization = method.at("Discretization/Name")}) -
                    0.4)
          << equation.at("Problem/Equations/Equations") << " by " << method.rbegin()->second;
    }
}

TEST(DispersiveEquations, FunctionsOfTheLaplacianWorkBetweenWalls) {
  for (const char *method : {"Fourier", "Finite difference", "Finite element"}) {
    const Values box{{"Discretization/Name", method},
                     {"Discretization/Finite difference/Order", "8"},
                     {"Discretization/Finite element/Degree", "6"},
                     {"Discretization/Points", "37"},
                     {"Domain/Lower", "0"},
                     {"Domain/Boundary", "Dirichlet"}};
    const Values kink = with(box, on_line(14, 301));
    for (const Values &values :
         {solved_by("i*psi_t = -laplace(psi)", "psi = sin(x)*sin(y)*exp(-2*i*t)",
                    with(box, {{"Dimension", "2"}, {"Time stepping/Step size", "0.1"}})),
          solved_by("u_tt - u_xxtt + u_xxxx = u_xxt",
                    "u = cos(x)*exp(-t/4)*cos(sqrt(7)/4*t); u_t = dt(u)",
                    with(box, {{"Domain/Boundary", "Neumann"}})),
          solved_by("u_t = u_xx", "u = 1 + x + exp(-t)*sin(x)", box),
          solved_by("i*psi_t = -psi_xx/2 + (abs(psi)^2 - 1)*psi", "psi = (0.6 + 0.8*i)*tanh(x)",
                    kink),
          solved_by("u_tt - u_xxtt = u_xx + 2*u - 2*u^3", "u = tanh(x)", kink),
          solved_by("u_t = laplace(2*u^3 - 2*u - u_xx)/100", "u = tanh(x)", kink)})
      EXPECT_LT(error_of(values), 3e-6)
          << method << ": " << values.at("Problem/Equations/Equations");
  }
}

TEST(DispersiveEquations, WhatAGridCannotApplyIsRefusedByName) {
  expect_refusal(with(kdv, {{"Domain/Boundary", "Neumann"}}), "-∂x^3", "no wall can reflect");
  expect_refusal(typed("u_tt = u_xx + x*u_x",
                       {{"Domain/Boundary", "Neumann"}, {"Discretization/Name", "Fourier"}}),
                 "first derivatives between walls");
  expect_refusal(typed("u_tt = laplace(u + cos(t)*u^2)", {{"Domain/Boundary", "Dirichlet"}}),
                 "between walls");
  const Values differences{{"Discretization/Name", "Finite difference"}};
  expect_refusal(typed("u_t = hilbert(u_xx)", differences), "hilbert", "use Fourier");
  expect_refusal(typed("u_tt = fractional_laplace(u, 0.5)", differences), "(-Δ)^0.5");
  expect_refusal(typed("u_tt = u_xx + 2*u_yy", with(differences, {{"Dimension", "2"}})), "∂y^2");
  expect_refusal(typed("u_tt = u_xx + 2*u_yy",
                       with(differences, {{"Dimension", "2"}, {"Domain/Boundary", "Neumann"}})),
                 "∂y^2");
  expect_refusal(
      typed("u_t - u_xxt = u_xx", with(differences, {{"Discretization/Points", "2000"}})),
      "quotient");
}

TEST(DispersiveEquations, LayersAbsorbASchroedingerPacket) {
  const Snapshot last =
      solve(typed("i*psi_t = -psi_xx/2", on_line(30, 256,
                                                 {{values_key, "psi = exp(-x^2/16 + 3*i*x)"},
                                                  {"Domain/Absorbing width", "10"},
                                                  {"Time stepping/Name", "Splitting"},
                                                  {"Time stepping/Step size", "0.02"},
                                                  {"Time stepping/End time", "25"},
                                                  {"Output/Interval", "25"}})));
  EXPECT_LT(last.invariants.at(1), 1e-6);
}

} // namespace
} // namespace trigwave::testing
