// How typed equations and data are read, and that they are then solved correctly.
#include "typed_cases.h"

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;

TEST(TypedEquations, EveryWayToWriteAnEquationReadsTheSame) {
  const std::string plain = reading(typed("u_tt = laplace(u) - sin(u)"));
  EXPECT_THAT(plain, HasSubstr("c² = 1 and m² = 1\n  force f = u - sin(u)\n"));
  for (const char *equation :
       {"u_tt - u_xx + sin(u) = 0", "0 = -(u_tt - dx(dx(u))) - sin(u);", "sin(u) = dx(u_x) - u_tt",
        "(u_tt - Δ(u))/3 = -sin(u)/3", "0.1^2*u_tt = (laplace(2*u) - u_xx - sin(u))/100"})
    EXPECT_EQ(reading(typed(equation)), plain) << equation;
}

TEST(TypedEquations, TheConstantLinearPartIsTakenOutOfTheForce) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"u_tt = 4*u_xx", "c² = 4 and m² = 0\nenergy"},
      {"u_tt = u_xx - 2*u", "m² = 2\nenergy"},
      {"u_tt = u_xx + u - u^3", "m² = -1\n  force f = -u^3\n"},
      {"u_tt = u_xx + u*(1 - u^2)", "m² = -1\n  force f = -u^3\n"},
      {"u_tt = -sin(2*u)", "c² = 0 and m² = 2\n"},
      {"u_tt = u_xx - (3 + cos(x)*cos(t))*u", "m² = 3\n"},
      {"u_tt = u_xx - u + u*log(u^2)", "m² = 1\n"},
      {"u_tt = u_xx - u - abs(u)^1.5*u + sqrt(u - 1)", "m² = 1\n"},
      {"u_tt = laplace(2*u + u^3)", "c² = 2 and m² = 0\n  force [∂x^2] of u^3\n"},
      {"eps^2*u_tt = u_xx - u/eps^2 - u^3", "c² = 100 and m² = 10000\n  force f = -100*u^3\n"},
      {"r_t + 2*r_x + dx(u^2) = u - r; u_tt = r",
       "a = -2\n  force f = u\n  force [∂x] of -u^2\n  damping γ = 1"}};
  for (const auto &[equation, part] : cases)
    EXPECT_THAT(reading(typed(equation, {{constants_key, "eps = 0.1"}})), HasSubstr(part));
}

TEST(TypedEquations, TermsOutsideTheFormAreRefusedByName) {
  for (const char *term : {"u_ttt", "u_tt^2", "x*u_xxtt", "r_t", "r_xt", "u_yy", "dz(dz(u))", "u/0",
                           "log(0)*u", "hilbert(u_tt^2)", "delta(u)", "fractional_laplace(u, x)",
                           "u_xxxxxxxxxxxxxxxxxx", "floor(i*u)"})
    expect_refusal(typed(fmt::format("u_tt = u_xx - {} + u; v_tt = v_xx; r_t = r_x", term)),
                   fmt::format("\"{}\"", term));
  expect_refusal(typed("r_t = r_x + u*r_xt; u_tt = u_xx"), "\"u*r_xt\"");
  expect_refusal(typed("u_tt = fractional_laplace(u)"), "two arguments");
  expect_refusal(typed("psi_t + i*psi_xt = psi"), "not a number times a real one");

  const Values plane{{"Dimension", "2"}};
  EXPECT_EQ(reading(typed("u_tt = u_xx + u_yy", plane)),
            reading(typed("u_tt = laplace(u)", plane)));
}

TEST(TypedEquations, AUsersNameWinsOverAFunctionAndOverI) {
  EXPECT_THAT(
      reading(typed("sinc_tt = sinc_xx - erf*sinc(sinc)*sinc^3", {{constants_key, "erf = 2"}})),
      HasSubstr("force f = -2*sinc^3*sinc(sinc)"));
  EXPECT_THAT(reading(typed("u_tt = u_xx - i*u", {{constants_key, "i = 3"}})),
              HasSubstr("wave field u, with c² = 1 and m² = 3"));
  EXPECT_LT(solve(solved_by("i_tt = i_xx - 3*i", "i = cos(x - 2*t); i_t = dt(i)")).error.value(),
            1e-13);
}

TEST(TypedEquations, MistakesAreNamed) {
  expect_refusal(typed(""), "no equation");
  expect_refusal(typed("u_tt + u_xx = 0"), "wrong sign");
  expect_refusal(typed("0*u_tt = u_xx"), "factor of u_tt is zero");
  expect_refusal(typed("u_tt = u_xx; u_tt = u"), "two equations");
  expect_refusal(typed("u_tt = v_tt"), "both");
  expect_refusal(typed("u = u_xx"), "u_tt");
  expect_refusal(typed("x_tt = -x"), "name of a field");
  expect_refusal(typed("u_tt = laplce(u)"), "did you mean \"laplace\"");
  expect_refusal(typed("u_tt = Δu"), "laplace(…)");
  expect_refusal(typed("u_tt = u_xx - 0,5*u"), "decimal comma");
  expect_refusal(typed("u_tt = u_xx - y*u"), "Dimension");
  expect_refusal(typed("u_tt = u_xx - omgea*u", {{constants_key, "omega = 1"}}),
                 "did you mean \"omega\"");
  expect_refusal(typed("u_tt = u_xx", {{constants_key, "u = 1"}}), "rename the constant");
  expect_refusal(typed("u_tt = u_xx", {{energy_key, "u_tt^2"}}), "Energy density", "u_tt");
  expect_refusal(typed("u_tt = u_xx", {{values_key, "w = 1"}}), "Values", "\"w\" is not a field");
  expect_refusal(typed("u_tt = u_xx", {{values_key, "u = 1; u = 2"}}), "two formulas");
  expect_refusal(typed("u_tt = u_xx", {{values_key, "u_t = u; u = 1"}}), "unknown name \"u\"");
  expect_refusal(typed("u_tt = v; v_tt = u", {{"Accuracy/Exact solution", "u = 0"}}),
                 "no formula for \"v\"");
}

TEST(TypedEquations, TheyKnowWhatTheirTermsDependOn) {
  const Case in_time(make_parameters(typed("u_tt = u_xx - cos(t)*u^3")));
  EXPECT_TRUE(in_time.problem->may_depend_on_time());
  EXPECT_FALSE(in_time.problem->may_depend_on_place());
  const Case in_space(make_parameters(typed("u_tt + x^2*u_t = u_xx - u^3")));
  EXPECT_FALSE(in_space.problem->may_depend_on_time());
  EXPECT_TRUE(in_space.problem->may_depend_on_place());
}

TEST(TypedEquations, TheInnermostPartWithoutAValueIsNamed) {
  const Case the_case(make_parameters(typed("u_tt = u_xx - x*sin(sqrt(u))")));
  const auto explanation = [&](double u) {
    const double x = 2;
    const std::array<const double *, 1> fields{&u};
    return the_case.problem->explain_missing_value({{0, 1, 0, {&x, &x, &x}}, fields});
  };
  EXPECT_EQ(explanation(-1e-4), "sqrt(u) has no value for u = -0.0001");
  EXPECT_EQ(explanation(1), "");
}

TEST(TypedEquations, HugePowersNeitherHangNorFillTheMemory) {
  EXPECT_THAT(reading(typed("u_tt = (u + v)^99999; v_tt = (u + v)^99999")),
              HasSubstr("pow(u + v, 99999)"));
  EXPECT_THAT(reading(typed("u_tt = -(1 + u + x + sin(x) + cos(x) + exp(x) + erf(x))^32")),
              HasSubstr("derived"));
  std::string nested = "u";
  for (int level = 0; level < 90; ++level)
    nested = fmt::format("sin(u + u*{})", nested);
  EXPECT_THAT(reading(typed("u_tt = " + nested)), HasSubstr("no energy"));
  expect_refusal(typed("u_tt = 9^9^9*u"), "not finite");
  expect_refusal(typed("u_tt = 1e300^2*u"), "not finite");
  expect_refusal(typed("u_tt = (((2*u)^30)^30)^30"), "degree");
}

TEST(TypedEquations, ConstantsReachTheDataAndTheExactSolution) {
  EXPECT_LT(
      solve(typed("u_tt = c^2*u_xx", {{constants_key, "c = 3"},
                                      {"Initial data/Formulas/Constants", "k = 2; w = c*k"},
                                      {values_key, "u = exp(sin(k*x)); u_t = -w*cos(k*x)*u"},
                                      {"Accuracy/Exact solution", "u = exp(sin(k*x - w*t))"}}))
          .error.value(),
      1e-12);
}

const std::string two_fields = "u = 0.9*sin(x) + 0.2; u_t = cos(2*x)/2; v = cos(x)/2; ";

TEST(TypedEquations, DerivedEnergiesAreConserved) {
  for (const char *equations :
       {"u_tt = 2*u_xx + u - u^3 + cos(x); v_tt = v_xx - (2 + sin(x))*sin(v)",
        "u_tt = u_xx - sin(u - v); v_tt = 3*v_xx + sin(u - v)/sqrt(7)",
        "u_tt = u_xx - u*v^2; v_tt = v_xx + 0.3*v*u^2 - sin(v)*cos(v)",
        "u_tt = u_xx - u^3/(1 + u^2); v_tt = v_xx - v*exp(-v^2) - sin(v)^3",
        "u_tt = u_xx - u/(1 + u^2 + v^2); v_tt = v_xx - v/(1 + u^2 + v^2)",
        "u_tt = u_xx - (u + 3)^1.5; v_tt = v_xx + 1/(v + 2)^3 - tanh(v)",
        "u_tt = u_xx - v^2*cos(u*v); v_tt = v_xx - sin(u*v) - u*v*cos(u*v)",
        "u_tt = u_xx - u - v*u; v_tt = laplace(v + u^2/4)",
        "u_tt = u_xx - u*v; v_t = -2*v_x + dx(u^2)"}) {
    Experiment experiment(typed(equations, {{values_key, two_fields}}));
    const double first = experiment.simulation.observe().invariants.at(0);
    EXPECT_NEAR(experiment.finish().invariants.at(0), first, 1e-9) << equations;
    EXPECT_GT(std::abs(first), 0.1) << equations;
  }
}

TEST(TypedEquations, DerivedEnergiesAreFiniteWhereTheForcesAre) {
  const Values values = typed("u_tt = -v^2*cos(u*v); v_tt = -sin(u*v) - u*v*cos(u*v) - tanh(v)",
                              {{values_key, "v = 1000"}});
  EXPECT_NEAR(Experiment(values).simulation.observe().invariants.at(0),
              2 * std::acos(-1) * (1000 - std::log(2)), 1e-8);
}

TEST(TypedEquations, TheEnergyOfAdvectionIsPositiveInBothDirections) {
  for (const char *equation : {"u_t + u_x = 0", "u_t = u_x"})
    EXPECT_NEAR(solve(typed(equation, {{values_key, "u = sin(x)"}})).invariants.at(0),
                std::acos(-1) / 2, 1e-13);
}

// With w = x sin x the potential 2w²/x² is 2 sin²x, and with w = sin x it is 2 at the wall.
TEST(TypedEquations, ADensityThatIsZeroOverZeroOnAWallTakesItsLimit) {
  const auto energy = [](const std::string &equation, const std::string &data) {
    return Experiment(typed(equation, {{"Domain/Lower", "0"},
                                       {"Domain/Boundary", "Dirichlet"},
                                       {"Discretization/Points", "2049"},
                                       {values_key, data}}))
        .simulation.observe()
        .invariants.at(0);
  };
  EXPECT_NEAR(energy("w_tt = -4*w/x^2", "w = x*sin(x)"), std::acos(-1), 4e-9);        // h³
  EXPECT_NEAR(energy("w_tt = -4*w/x^2", "w = sin(x)"), 2 * 1.4181515761326284, 1e-9); // 2 Si(2π)
}

TEST(TypedEquations, ForcesWithoutAPotentialGiveNoEnergy) {
  for (const char *equations :
       {"u_tt = u_xx - v; v_tt = v_xx", "u_tt = -v^2; v_tt = -u^2", "u_tt = heaviside(v); v_tt = 0",
        "u_tt = v + w; v_tt = u + w; w_tt = u + 2*v", "u_tt = r; r_t = r_x + u"})
    EXPECT_TRUE(Case(make_parameters(typed(equations))).problem->invariants().empty()) << equations;
}

TEST(TypedEquations, AMassBesideATermUnderTheLaplacianHasAnEnergy) {
  Experiment run(
      with(typed("u_tt = laplace(u + u^3) - u"), {{"Initial data/Formulas/Values", "u = cos(x)/2"},
                                                  {"Domain/Lower", "0"},
                                                  {"Domain/Upper", "2*pi"},
                                                  {"Discretization/Points", "64"},
                                                  {"Time stepping/Name", "Exponential Adams"},
                                                  {"Time stepping/Step size", "0.002"},
                                                  {"Time stepping/End time", "1"}}));
  const double first = run.simulation.observe().invariants.at(0);
  EXPECT_NEAR(first, std::acos(-1) * (1.0 / 4 + 3.0 / 256), 1e-12);
  EXPECT_NEAR(run.finish().invariants.at(0), first, 1e-9);
}

TEST(TypedEquations, AGivenEnergyIsUsedAlsoBetweenWalls) {
  const Values kink{{"Domain/Lower", "-20"},
                    {"Domain/Upper", "20"},
                    {"Domain/Boundary", "Dirichlet"},
                    {"Discretization/Points", "257"},
                    {values_key, "u = 4*atan(exp(x))"},
                    {energy_key, "u_t^2 + dx(u)^2 + 2 - 2*cos(u)"}};
  EXPECT_NEAR(solve(typed("u_tt = u_xx - sin(u)", kink)).invariants.at(0), 16, 1e-8);
  expect_refusal(typed("u_tt = u_xx", with(kink, {{energy_key, "u_t*u_x"}})), "between walls");
  EXPECT_NEAR(solve(typed("u_tt = u_xx",
                          {{values_key, "u = sin(x); u_t = cos(x)"}, {energy_key, "u_t*u_x"}}))
                  .invariants.at(0),
              std::acos(-1), 1e-10);
}

double largest_difference(const Vector &a, const Vector &b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

// The modules' energies are twice the derived ones, which start with u_t²/2.
TEST(TypedEquations, TheCoupledSystemAgreesWithItsModule) {
  const std::string data = "psi_1 = sin(x)/2; psi_2 = cos(x)/3; psi_2_t = sin(2*x); ";
  const Values values = typed("psi_1_tt = psi_1_xx - psi_1 + 2*(R - psi_1^2 - psi_2^2)*psi_1;"
                              "R_t = R_x - 2*dx(psi_1^2 + psi_2^2);"
                              "psi_2_tt = psi_2_xx - psi_2 + 2*(R - psi_1^2 - psi_2^2)*psi_2",
                              {{values_key, data + "R = cos(x) + 2*(psi_1^2 + psi_2^2)"}});
  Snapshot text = solve(values);
  const Snapshot module = solve(with(values, {{"Problem/Name", "Coupled Klein-Gordon"},
                                              {"Problem/Coupled Klein-Gordon/Components", "2"},
                                              {values_key, data + "Q = cos(x)"}}));
  for (std::size_t i = 0; i < text.unknowns[2].size(); ++i)
    text.unknowns[2][i] -=
        2 * (std::pow(text.unknowns[0][i], 2) + std::pow(text.unknowns[1][i], 2));
  for (std::size_t k = 0; k < 5; ++k)
    EXPECT_LT(largest_difference(text.unknowns.at(k), module.unknowns.at(k)), 1e-11);
  EXPECT_NEAR(2 * text.invariants.at(0), module.invariants[0], 1e-11);
}

const Values zakharov =
    typed("U_re_tt = laplace(U_re) - U_re - N*U_re - (U_re^2 + U_im^2)*U_re;"
          "U_im_tt = laplace(U_im) - U_im - (N + U_re^2 + U_im^2)*U_im;"
          "N_tt = laplace(N) + laplace(U_re^2 + U_im^2)",
          {{"Dimension", "2"},
           {"Discretization/Points", "16, 12"},
           {"Time stepping/Step size", "0.02"},
           {values_key, "U_re = sin(x)/2; U_im = cos(x + y)/3; N = cos(y); N_t = sin(x)"}});

TEST(TypedEquations, ZakharovAgreesWithItsModule) {
  const Snapshot text = solve(zakharov);
  const Snapshot module = solve(with(zakharov, {{"Problem/Name", "Klein-Gordon-Zakharov"}}));
  for (std::size_t k = 0; k < 6; ++k)
    EXPECT_LT(largest_difference(text.unknowns.at(k), module.unknowns.at(k)), 1e-11);
  EXPECT_NEAR(2 * text.invariants.at(0), module.invariants[0], 1e-10);
}

// Each reading makes new symbols, which GiNaC orders differently.
TEST(TypedEquations, EveryReadingGivesTheSameBits) {
  const Values values =
      typed("u_tt = u_xx - (u - v)^3*(1 - x/9) + sin(u)*cos(u)/(3 - v^2) - 0.3*u*v*(v - 0.7*u - t);"
            "v_tt = v_xx + (u - v)^3*(1 - x/9) + v*sin(u)^2/(3 - v^2)^2",
            {{values_key, two_fields}, {"Time stepping/Step size", "0.02"}});
  const Values conservative =
      with(values, {{"Problem/Equations/Equations",
                     "u_tt = -(u - v)^3 - sin(u)*cos(u) - u/(2 - u^2); v_tt = (u - v)^3"}});
  for (const Values &system : {values, conservative}) {
    const Snapshot first = solve(system);
    for (int repeat = 0; repeat < 10; ++repeat) {
      const Snapshot again = solve(system);
      EXPECT_EQ(again.unknowns, first.unknowns);
      EXPECT_EQ(again.invariants, first.invariants);
    }
  }
}

/// The sources make u = sin(x − t) and r = cos(x + 2t) the solution.
TEST(TypedEquations, SchemesKeepTheirOrderWithEveryKindOfTerm) {
  const Values values =
      typed("u_tt + (1 + cos(x)/2)*u_t = u_xx - u + r*u + laplace(u^2)/8"
            "  - (1 + cos(x)/2)*cos(x - t) + sin(x - t)*(1 - cos(x + 2*t)) - cos(2*(x - t))/4;"
            "r_t + sin(x)^2*r = r_x + dx(u^2) + u^3"
            "  - sin(x + 2*t) + sin(x)^2*cos(x + 2*t) - sin(2*(x - t)) - sin(x - t)^3",
            {{values_key, "u = sin(x); u_t = -cos(x); r = cos(x)"},
             {"Discretization/Points", "32"},
             {"Accuracy/Exact solution", "u = sin(x - t); r = cos(x + 2*t)"}});
  for (const int order : {2, 3, 4, 6}) {
    const auto error = [&](double step) {
      return solve(with(values,
                        {{"Time stepping/Name", order == 2 ? "Gautschi" : "Exponential Adams"},
                         {"Time stepping/Exponential Adams/Order", text(order)},
                         {"Time stepping/Step size", text(step)}}))
          .error.value();
    };
    EXPECT_NEAR(std::log2(error(0.02) / error(0.01)), order, 0.3);
  }
}

TEST(TypedEquations, ATransportFieldMovesObliquelyByItself) {
  EXPECT_LT(solve(typed("r_t = r_x - 2*dy(r) - r/2",
                        {{"Dimension", "2"},
                         {"Discretization/Points", "8, 12"},
                         {values_key, "r = sin(x + 2*y)"},
                         {"Accuracy/Exact solution", "r = exp(-t/2)*sin(x + 2*y - 3*t)"}}))
                .error.value(),
            1e-10);
}

} // namespace
} // namespace trigwave::testing
