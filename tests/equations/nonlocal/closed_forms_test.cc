// Symbols, kernels, constraints, integrals and points, each against a closed form.
#include "equations/nonlocal/typed_operators.h"
#include "support/refusal.h"
#include "support/runs.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <random>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

Values typed(const std::string &equations, const std::string &data, const Values &others = {}) {
  return with({{"Problem/Name", "Equations"},
               {"Problem/Equations/Equations", equations},
               {"Initial data/Name", "Formulas"},
               {"Initial data/Formulas/Values", data},
               {"Domain/Lower", "-pi"},
               {"Domain/Upper", "pi"},
               {"Time stepping/End time", "1"},
               {"Output/Interval", "0.5"}},
              others);
}

/// The error of a run from a solution, which must be within the tolerance.
Summary expect_solution(const std::string &equations, const std::string &solution,
                        const Values &others = {}, const std::string &velocities = "") {
  const Summary summary = solved(typed(equations, solution + velocities,
                                       with({{"Accuracy/Exact solution", solution}}, others)))
                              .summary;
  EXPECT_EQ(summary.status, Status::completed) << equations << ": " << summary.reason;
  EXPECT_LE(summary.error.value(), summary.tolerance.value_or(1e-6)) << equations;
  return summary;
}

double quantity(const Summary &summary, const std::string &name) {
  const auto found = std::ranges::find(summary.quantities, name, &QuantityHistory::name);
  return found == summary.quantities.end() ? NAN : found->final;
}

TEST(Symbols, OnAFieldTheyAreIntegratedExactly) {
  for (const auto &[equation, solution] :
       {std::pair{"u_t + fourier(i*k_x*sqrt(tanh(k)/k), u) = 0",
                  "u = 1 + cos(3*x - sqrt(3*tanh(3))*t)"},
        {"u_t = -fourier(sin(k)/k, u)", "u = exp(-t) + exp(-sin(2)/2*t)*sin(2*x)"},
        {"i*u_t = fourier(k_x^3 + exp(k_x)/cosh(k_x), u)",
         "u = exp(i*(-2*x - (exp(-2)/cosh(2) - 8)*t))"},
        {"u_t = fractional_laplace(u, -0.5)", "u = 1 + exp(-t/2)*cos(2*x)"},
        {"u_t = convolve(abs(x) < 1, u)", "u = exp(2*t) + exp(sin(2)*t)*cos(2*x)"},
        {"w = 1 + k^2; fourier(w, u_t) = u_x", "u = cos(2*x + 0.4*t)"}})
    EXPECT_LT(expect_solution(equation, solution).error.value(), 1e-9) << equation;
}

TEST(Symbols, APoleDropsItsWaveWithANote) {
  const Summary summary =
      expect_solution("u_t = -fourier(1/(k^2 - 1), u)", "u = cos(x) + exp(-t/3)*cos(2*x)");
  EXPECT_TRUE(says(fmt::format("{}", summary.notes.at(0)), {"pole", "k = 1", "dropped"}));
}

TEST(Symbols, TheyActOnAnyFormulaAnywhereInATerm) {
  // hilbert(cos²) = sin(2x)/2, and exp(−k²) multiplies cos(2x) by exp(−4).
  expect_solution("u_t = 0; v_t = v*hilbert(u^2) + v*fourier(exp(-k^2), u^2)^2",
                  "u = cos(x); v = exp(t*(sin(2*x)/2 + (1 + exp(-4)*cos(2*x))^2/4))");
}

TEST(Symbols, EvenOnesWorkBetweenWallsAndOnElements) {
  for (const char *space : {"Fourier", "Finite element"})
    for (const auto &[wall, shape] : {std::pair{"Neumann", "cos(2*x)"}, {"Dirichlet", "sin(2*x)"}})
      expect_solution("u_tt = -fourier(k*tanh(k/8), u)",
                      fmt::format("u = {}*cos(sqrt(2*tanh(0.25))*t)", shape),
                      {{"Domain/Boundary", wall}, {"Discretization/Name", space}});
  expect_solution("u_t = -fourier(k_x^2/(1 + k^2) + i*k_y^3, u)",
                  "u = exp(-t/6)*cos(x + 2*y - 8*t)", {{"Dimension", "2"}});
}

std::complex<double> transform(const std::string &kernel, int dimension, const Place &k) {
  const Domain box(dimension, Extent{-3, 37});
  return typed_operator("convolve", {parse_expression(kernel), Expression()}, {}, box)
      .re(Wavevector::of(k));
}

TEST(Kernels, KeepTheirDigitsAtCornersJumpsAndPoles) {
  std::mt19937 random(21);
  for (int draw = 0; draw < 6; ++draw) {
    const auto wave = [&] {
      return 2 * pi / 40 * static_cast<double>(1 + random() % (draw < 3 ? 9 : 900));
    };
    const double k = wave(), l = wave(), length = std::hypot(k, l);
    const std::complex<double> i(0, 1);
    const auto expect = [&](const std::string &kernel, int dimension, std::complex<double> right) {
      EXPECT_LT(std::abs(transform(kernel, dimension, {k, dimension > 1 ? l : 0, 0}) - right),
                1e-11)
          << kernel << " at " << k;
    };
    expect("exp(-2*abs(x))", 1, 4 / (4 + k * k));
    expect("(x > 0.3)*exp(-2*abs(x))", 1, std::exp(-0.3 * (2.0 + i * k)) / (2.0 + i * k));
    expect("exp(-1e6*(x - 7.1)^2)", 1, std::sqrt(pi) / 1e3 * std::exp(-k * k / 4e6 - 7.1 * i * k));
    expect("exp(-2*abs(x))/sqrt(abs(x))", 1, 2 * (std::sqrt(pi / (2.0 + i * k))).real());
    expect("x^2 + y^2 < 2", 2, 2 * pi * std::sqrt(2) * ::j1(std::sqrt(2) * length) / length);
    expect("(abs(x) < 1)*exp(-(y - 1)^2)", 2,
           2 * std::sin(k) / k * std::sqrt(pi) * std::exp(-l * l / 4 - i * l));
    expect("exp(-2*sqrt(x^2 + y^2 + z^2))/sqrt(x^2 + y^2 + z^2)", 3,
           4 * pi / (4 + length * length));
  }
}

TEST(Constraints, AreSolvedOnEveryDiscretization) {
  for (const std::string &space : discretizations_for(typed("u_t = 0", "u = 0"))) {
    SCOPED_TRACE(space);
    const Values on{{"Discretization/Name", space}, {"Accuracy/Tolerance", "1e-4"}};
    expect_solution("u_t = V; laplace(V) = u", "u = 2 + exp(-t/4)*cos(2*x)", on);
    expect_solution("m_t + u_x = 0; u - u_xx = m", "m = cos(2*x - 0.4*t)", on);
    expect_solution("u_t = V; V_xx + 2*i*V = (1 + i)*u", "u = exp((1 + i)/(2*i - 1)*t)*cos(x)",
                    with(on, {{"Problem/Equations/Complex fields", "u"}}));
  }
}

TEST(Constraints, HaveBoundaryConditionsOfTheirOwn) {
  // V = x² + x sin t solves V_xx = 2, whatever u is.
  expect_solution(
      "u_t = V + V_x; V_xx = 2", "u = t*(x^2 + 2*x) + (x + 1)*(1 - cos(t))",
      {{"Domain/Lower", "1"},
       {"Domain/Upper", "2"},
       {"Domain/Boundary conditions", "left: V = 1 + sin(t); right: V_n + V = 8 + 3*sin(t)"}});
  // The potential of a Gaussian charge, which falls as 1/r outside.
  expect_solution("u_t = V; laplace(V) = -4/sqrt(pi)*exp(-x^2)", "u = t*erf(x)/x",
                  {{"Domain/Geometry", "Radial"},
                   {"Domain/Lower", "0"},
                   {"Domain/Upper", "6"},
                   {"Domain/Boundary conditions", "outer: V_n + V/x = 0"}});
  expect_solution("u_t = V; laplace(V) = 4", "u = t*(x^2 + y^2 - 1 + x)",
                  {{"Dimension", "2"},
                   {"Domain/Geometry", "Ball"},
                   {"Domain/Lower", "-32"},
                   {"Domain/Upper", "32"},
                   {"Accuracy/Tolerance", "1e-4"},
                   {"Domain/Boundary conditions", "all: V = x"}});
}

TEST(Constraints, KeepTheInvariantsThatAreDerivedForThem) {
  for (const char *equations : {"i*psi_t = -psi_xx/2 + V*psi; V_xx = abs(psi)^2 - 1",
                                "i*psi_t = -psi_xx/2 - convolve(exp(-x^2), abs(psi)^2)*psi",
                                "i*psi_t = -psi_xx/2 + cos(x)*psi*integral(cos(x)*abs(psi)^2)"}) {
    const Summary summary = solved(typed(equations, "psi = 1 + exp(i*x)/2 + cos(2*x)",
                                         {{"Accuracy/Tolerance", "1e-9"}}))
                                .summary;
    ASSERT_GE(summary.invariants.size(), 2) << equations;
    EXPECT_EQ(summary.invariants[0].name, "energy");
    for (const InvariantHistory &invariant : summary.invariants)
      EXPECT_LT(invariant.largest_drift, 1e-7) << equations << ": " << invariant.name;
  }
}

TEST(Integrals, AFlowThatKeepsTheNormFindsTheGroundState) {
  const Summary summary =
      solved(typed("u_t = u_xx/2 - x^2/2*u + u*E; E = integral(u_x^2 + x^2*u^2)/(2*integral(u^2))",
                   "u = (2/pi)^(1/4)*exp(-x^2)",
                   {{"Domain/Lower", "-8"},
                    {"Domain/Upper", "8"},
                    {"Time stepping/End time", "10"},
                    {"Output/Quantities", "peak = maximum(u)"}}))
          .summary;
  EXPECT_NEAR(quantity(summary, "peak"), std::pow(pi, -0.25), 2e-6);
  EXPECT_NEAR(quantity(summary, "E"), 0.5, 1e-6);
}

TEST(Integrals, NumbersAreLeftAloneByWallsAndLayers) {
  const Summary summary = expect_solution(
      "u_t = u_xx + a*u; a_tt = -2*mean(u^2)/maximum(u)^2",
      "u = sin(x)*exp(-t + t^2/2 - t^3/6); a = t - t^2/2",
      {{"Domain/Boundary", "Dirichlet"}, {"Discretization/Points", "33"}}, "; a_t = 1");
  EXPECT_NEAR(quantity(summary, "a"), 0.5, 1e-6);
  EXPECT_NEAR(quantity(summary, "a_t"), 0, 1e-6);
  const Values layers{{"Domain/Absorbing width", "1"}, {"Accuracy/Tolerance", "1e-4"}};
  EXPECT_NEAR(quantity(solved(typed("u_tt = u_xx - H*u; a_t = H*a; H = 2", "u = exp(-9*x^2); a = 1",
                                    layers))
                           .summary,
                       "a"),
              std::exp(2), 1e-4);
}

TEST(Integrals, AnUnknownWhoseDataVariesIsAField) {
  expect_solution("u_t = -u + mean(v); v_t = v_xx", "u = exp(-t)*sin(x); v = exp(-t)*cos(x)");
}

TEST(Inertia, MayDependOnTheFields) {
  // D = E + E³ swings harmonically, and Cardano's formula gives E.
  for (const char *equations : {"(E + E^3)_tt = -E - E^3", "P = E^3; (E + P)_tt = -(E + P)"})
    expect_solution(equations, "E = 2/sqrt(3)*sinh(asinh(1.5*sqrt(3)*cos(x)*cos(t))/3)");
  expect_solution("i*((1 + abs(u)^2)*u)_t = -u_xx", "u = exp(i*(2*x - 2*t))");
  Values westervelt = typed("p_tt - p_xx - 0.01*p_xxt = 0.2*(p^2)_tt", "");
  westervelt["Accuracy/Manufactured solution"] = "p = sin(x - t)/2 + cos(2*x)*t/5";
  EXPECT_LT(solved(westervelt).summary.error.value(), 1e-6);
}

TEST(Points, GiveGreensFunctionAtAReceiver) {
  const auto reading = [](int dimension, const std::string &space, const std::string &source,
                          const std::string &probe) {
    const Result result = solved(typed("u_tt = laplace(u) + " + source + "*exp(-4*(t - 2)^2)", "",
                                       {{"Dimension", text(dimension)},
                                        {"Discretization/Name", space},
                                        {"Time stepping/End time", "3.5"},
                                        {"Output/Probes", probe},
                                        {"Accuracy/Applies to", "probes"},
                                        {"Accuracy/Tolerance", "1e-4"}}));
    EXPECT_EQ(result.summary.status, Status::completed) << result.summary.reason;
    return result.last_probes.at(0).second;
  };
  const double on_line = std::sqrt(pi) / 8 * (std::erf(2 * (3.5 - 1.3 - 2)) + 1);
  EXPECT_NEAR(reading(1, "Fourier", "2*delta(2*x - 0.246)", "1.423"), on_line, 1e-4);
  EXPECT_NEAR(reading(1, "Finite element", "delta(x - 0.123)", "1.423"), on_line, 1e-4);
  EXPECT_NEAR(reading(2, "Fourier", "delta(y - 0.123)", "0.4, 1.423"), on_line, 1e-4);
  double in_plane = 0; // ∫ f(t − r cosh s) ds/2π
  for (int j = 0; j < 300; ++j)
    in_plane +=
        std::exp(-4 * std::pow(1.5 - 1.3 * std::cosh(0.01 * (j + 0.5)), 2)) * 0.01 / (2 * pi);
  EXPECT_NEAR(reading(2, "Fourier", "delta(x - 0.1, y + 0.2)", "1.3, 0.3"), in_plane, 1e-4);
}

TEST(Points, HaveUnitStrengthOnMeshesAndInSpace) {
  for (const auto &[source, shape] :
       {std::pair<std::string, Values>{"delta(x - 0.3, y + 0.1)",
                                       {{"Dimension", "2"},
                                        {"Domain/Geometry", "Ball"},
                                        {"Domain/Lower", "-32"},
                                        {"Domain/Upper", "32"},
                                        {"Discretization/Finite element/Refinements", "1"},
                                        {"Discretization/Finite element/Refine where", "x < 0.3"}}},
        {"delta(x - 0.3, y + 0.1, z)",
         {{"Dimension", "3"}, {"Domain/Boundary", "Neumann"}, {"Discretization/Points", "9"}}},
        {"delta(x)",
         {{"Domain/Geometry", "Radial"},
          {"Domain/Lower", "0"},
          {"Discretization/Points", "31"}}}}) {
    const Values values = with(shape, {{"Time stepping/Name", "ETDRK4"},
                                       {"Time stepping/Step size", "0.5"},
                                       {"Output/Quantities", "total = integral(u)"}});
    EXPECT_NEAR(quantity(solved(typed("u_t = " + source, "", values)).summary, "total"), 1, 1e-9)
        << source;
  }
}

TEST(OneLanguage, QuantitiesEquationsAndDataShareTheirWords) {
  const Summary summary = expect_solution(
      "u_t = 0; v_t = grad(u)^2 + grad(u)*grad(u^2) - abs(grad(u))^2; J = div(u*grad(u))",
      "u = sin(x + y); v = 2*u*grad(u)^2*t + laplace(u) - u_xx - dy(u_y)",
      {{"Dimension", "2"},
       {"Output/Quantities",
        "a = mean(fourier(k, u)^2); b = mean(u*convolve(exp(-9*x^2 - 9*y^2), u)); "
        "c = mean(J*div(u*grad(u))); d = mean(hilbert(u)*u_x); e = integral(delta(x - 1, y)*u)"},
       {"Discretization/Points", "32"}});
  EXPECT_NEAR(quantity(summary, "a"), 1, 1e-12);
  EXPECT_NEAR(quantity(summary, "b"), pi / 18 * std::exp(-1.0 / 18), 1e-12);
  EXPECT_NEAR(quantity(summary, "c"), 2, 1e-12);
  EXPECT_NEAR(quantity(summary, "d"), -0.5, 1e-12);
  EXPECT_NEAR(quantity(summary, "e"), std::sin(1), 1e-11);
  EXPECT_LT(solved(typed("m_t = u_x; u - u_xx = m", "u = cos(x); m = u - u_xx",
                         {{"Accuracy/Exact solution", "m = 2*cos(x + t/2)"}}))
                .summary.error.value(),
            1e-6);
}

TEST(OneLanguage, OwnNamesWinOverTheNewOnes) {
  expect_solution("integral_t = -delta*k*integral + fourier", "integral = exp(-6*t)*cos(x)",
                  {{"Constants", "delta = 2; k = 3; fourier = 0"}});
}

TEST(NonlocalInput, IsRefusedWithItsCause) {
  for (const auto &[equations, cause] :
       {std::pair{"u_t = A; A = B + 1; B = u*A", "circle: A needs B needs A"},
        {"u_t = V; V + V^3 = u", "not linear in V"},
        {"u_t = V; x*V_xx = u", "coefficients of its operator vary"},
        {"u_t = V; V - V = u", "V drops out"},
        {"u_t = V + W; V + W = u", "several new names"},
        {"u_t = V; V = u; V = 1", "defines no new name"},
        {"u_t = fourier(k_x, u)", "makes the real field complex"},
        {"u_t = fourier(k^1.5, u)", "ill-posed"},
        {"u_t = fourier(exp(k), u)", "ill-posed"},
        {"u_t = fourier(x*k, u)", "cannot hold \"x\""},
        {"u_t = fourier(sqrt(4 - k^2), u)", "no finite value"},
        {"u_t = k*u", "unknown name \"k\""},
        {"u_t = convolve(1/abs(x), u)", "cannot be integrated"},
        {"u_t = convolve(u, u)", "cannot hold \"u\""},
        {"u_t = delta(x)^2", "only be a factor"},
        {"u_t = delta(x - t)", "fixed place"},
        {"u_t = delta(x - 4)", "outside the domain"},
        {"u_t = integral(u_t)", "u_t may stand only"}})
    EXPECT_TRUE(
        says(refusal([&, &text = equations] { solved(typed(text, "u = cos(x)")); }), {cause}))
        << equations;
  EXPECT_TRUE(says(refusal([] {
                     solved(typed("u_t = convolve(1, u)", "", {{"Domain/Boundary", "Neumann"}}));
                   }),
                   {"periodic box"}));
  EXPECT_TRUE(says(refusal([] { solved(typed("u_t = V; V_xx = u", "V = 1")); }),
                   {"follows from the fields"}));
}

} // namespace
} // namespace trigwave::testing
