// Quantities of known fields against their closed forms, on grids that just resolve the fields.
#include "numerics/real_modes.h"
#include "parameters/parameter_tree.h"
#include "runner/case/initial_values.h"
#include "support/refusal.h"
#include "support/runs.h"

#include <fmt/format.h>

#include <numbers>
#include <numeric>
#include <random>

namespace trigwave::testing {
namespace {

using std::numbers::pi;

struct Field {
  Field(const std::string &values, const Values &changes, const PointCounts &points)
      : the_case(make_parameters(with({{"Problem/Name", "Sine-Gordon"},
                                       {"Initial data/Name", "Formulas"},
                                       {"Initial data/Formulas/Values", values}},
                                      changes))),
        grid(uniform_grid(the_case, points, {})), unknowns(finite_values(the_case, grid)) {}

  /// The last of the quantities, at t = 2.
  double operator()(const std::string &quantities) const {
    Parameters parameters = the_case.parameters.tree().clone();
    parameters.set("Output/Quantities", quantities);
    return Quantities(parameters, *the_case.problem, the_case.domain)
        .measure(grid, {2, unknowns, std::vector<double>(the_case.problem->invariants().size(), 7)})
        .quantities.back();
  }

  Case the_case;
  Grid grid;
  Vectors unknowns;
};

TEST(Quantities, OfAPulse) {
  const Field pulse("u = sech(x - 0.37); u_t = 2*u",
                    {{"Constants", "c = 3"}, {"Output/Derived fields", "bump = (u - mean(u))^2"}},
                    {512});
  const std::map<std::string, double> exact{{"q = integral(u^2)", 2},
                                            {"q = integral(u_x^2)", 2.0 / 3},
                                            {"q = integral(u*laplace(u))", -2.0 / 3},
                                            {"q = integral(u_xt*dx(u))", 4.0 / 3},
                                            {"m = integral(u^2); q = integral(x*u^2)/m", 0.37},
                                            {"q = mean(u)", pi / 64},
                                            {"q = integral(x*(u^2)_x)", -2},
                                            {"q = integral(x^2*Δ(|u|^2/2))", 2},
                                            {"q = mean(x)", 0},
                                            {"q = integral(bump)", 2 - pi * pi / 64},
                                            {"q = maximum(abs(u))", 1},
                                            {"q = minimum(u_x)", -0.5},
                                            {"q = minimum(x)", -32},
                                            {"q = c*t + energy", 13},
                                            {"energy = 1; q = energy", 1}};
  for (const auto &[text, value] : exact)
    EXPECT_NEAR(pulse(text), value, 1e-11) << text;
  EXPECT_NEAR(pulse("q = at_maximum(u, x)"), 0.37, 1e-7);
  EXPECT_NEAR(pulse("q = at_minimum(u_x, x)"), 0.37 + std::asinh(1), 1e-7);
  EXPECT_TRUE(std::isnan(pulse("q = maximum(sqrt(x))")));
}

TEST(Quantities, OfAComplexField) {
  const Field packet("psi = sech(x - 1)*exp(2*i*x)",
                     {{"Problem/Name", "Equations"},
                      {"Problem/Equations/Equations", "i*psi_t = -psi_xx/2 - abs(psi)^2*psi"}},
                     {512});
  // Of a complex quantity, the imaginary part comes last.
  const std::map<std::string, double> exact{
      {"q = integral(abs(psi)^2)", 2},
      {"q = integral(conj(psi)*psi)", 2},
      {"q = integral(conj(psi)*psi_x)", 4},
      {"p = integral(conj(psi)*dx(psi)); q = -real(i*p)", 4},
      {"p = integral(conj(psi)*dx(psi)); q = p_re", 0},
      {"q = integral(abs(psi_x)^2)", 8 + 2.0 / 3},
      {"q = real(integral(conj(psi)*laplace(psi)))", -8 - 2.0 / 3},
      {"q = integral(abs(grad(psi))^2)", 8 + 2.0 / 3},
      {"q = maximum(abs(psi))", 1}};
  for (const auto &[text, value] : exact)
    EXPECT_NEAR(packet(text), value, 1e-11) << text;
  EXPECT_NEAR(packet("q = arg(at_maximum(abs(psi), psi))"), 2, 1e-7);
  EXPECT_TRUE(says(refusal([&] { packet("q = maximum(psi)"); }), {"takes no complex value"}));
  EXPECT_TRUE(says(refusal([&] { packet("psi = 1"); }), {"a field"}));
}

TEST(Quantities, BetweenWalls) {
  const Field membrane("u = sin(x)*cos(2*y)",
                       {{"Dimension", "2"},
                        {"Domain/Lower", "0"},
                        {"Domain/Upper", "pi"},
                        {"Domain/Boundary", "Dirichlet, Neumann"}},
                       {8, 8});
  const std::map<std::string, double> exact{{"q = integral(u*cos(2*y))", pi},
                                            {"q = integral(x*y*u_xy)", -2 * pi},
                                            {"q = integral(u*laplace(u))", -5 * pi * pi / 4},
                                            {"q = integral(grad(u)^2)", 5 * pi * pi / 4},
                                            {"q = maximum(abs(grad(u)))", 2},
                                            {"q = maximum(u)", 1},
                                            {"q = minimum(u_xy)", -2}};
  for (const auto &[text, value] : exact)
    EXPECT_NEAR(membrane(text), value, 1e-11) << text;
}

TEST(Quantities, FindTheHigherOfTwoPeaksWhereverTheyStand) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> place(-1, 1);
  for (int trial = 0; trial < 20; ++trial) {
    const Field peaks(fmt::format("u = exp(-(x - {})^2) + 1.001*exp(-(x - {})^2)",
                                  place(random) - 8, place(random) + 8),
                      {}, {256});
    EXPECT_NEAR(peaks("q = maximum(u)"), 1.001, 1e-12);
    const Field lopsided(fmt::format("u = exp(-(x - {})^2) + 1.001*exp(-(x - {})^2)",
                                     place(random) - 8, place(random) + 8),
                         {}, {180});
    EXPECT_NEAR(lopsided("q = maximum(u_x)"), 1.001 * std::sqrt(2 / std::numbers::e), 1e-7);
  }
  const Field across_the_ends("u = cos(x + 0.1)*cos(y - x + 0.3)*cos(z)",
                              {{"Dimension", "3"}, {"Domain/Lower", "0"}, {"Domain/Upper", "2*pi"}},
                              {12, 10, 6});
  EXPECT_NEAR(across_the_ends("q = maximum(u)"), 1, 1e-12);
}

TEST(Quantities, RefuseWhatHasNoMeaning) {
  const Field field("u = 0", {}, {8});
  const std::map<std::string, std::string> wrong{
      {"q = u", "one number is wanted"},       {"q = integral(u_y)", "unknown name"},
      {"q = integrl(u)", "mean \"integral\""}, {"q = p; p = 1", "unknown name \"p\""},
      {"u_x = 1", "a field or a derivative"},  {"time = 1", "cannot be the name"},
      {"q = max(u)", "write maximum"},         {"q = u(0)", "Probes"},
      {"q = mean(grad(u))", "a vector"},       {"q = 2k", "write products"},
      {"q = 1; q = 2", "defined already"},     {"q = at_maximum(u)", "two arguments"}};
  for (const auto &entry : wrong)
    EXPECT_TRUE(says(refusal([&] { field(entry.first); }), {"Output/Quantities", entry.second}));
}

TEST(PowerSpectrum, PutsEachWaveIntoItsShell) {
  const Field waves("u = 2 + sin(3*x + 4*y) + 3*cos(x - 1)",
                    {{"Dimension", "2"}, {"Domain/Lower", "0"}, {"Domain/Upper", "2*pi"}},
                    {12, 11});
  const PowerSpectrum spectrum = power_spectrum(waves.grid, waves.unknowns[0]);
  EXPECT_DOUBLE_EQ(spectrum.spacing, 1);
  std::vector<double> exact{4, 4.5, 0, 0, 0, 0.5};
  exact.resize(spectrum.power.size());
  for (std::size_t shell = 0; shell < exact.size(); ++shell)
    EXPECT_NEAR(spectrum.power[shell], exact[shell], 1e-13) << shell;
}

TEST(PowerSpectrum, AddsUpToTheMeanSquare) {
  for (const char *boundary : {"periodic", "Neumann", "Dirichlet"}) {
    const Field rough("u = sin(x^3)*(x^2 - 1024)", {{"Domain/Boundary", boundary}}, {32});
    double squares = 0;
    for (std::size_t i = 0; i < 32; ++i)
      squares += rough.grid.axes[0].weights[i] * std::pow(rough.unknowns[0][i], 2);
    const std::vector<double> power = power_spectrum(rough.grid, rough.unknowns[0]).power;
    EXPECT_NEAR(std::accumulate(power.begin(), power.end(), 0.0) * 64 / squares, 1, 1e-13)
        << boundary;
  }
}

} // namespace
} // namespace trigwave::testing
