// Whole runs on every discretization: orders in space, energy, dimensions, walls and layers.
#include "support/runs.h"
#include "support/spaces.h"

#include <gtest/gtest.h>

namespace trigwave::testing {
namespace {

Values on(const Variant &space, Values values) {
  values["Discretization/Name"] = space.name;
  if (!space.parameter.empty())
    values["Discretization/" + space.name + "/" + space.parameter] = space.value;
  return values;
}

Values stepping(const std::string &integrator, double step, double end, const Values &values) {
  return with(values, {{"Time stepping/Name", integrator},
                       {"Time stepping/Step size", text(step)},
                       {"Time stepping/End time", text(end)},
                       {"Output/Interval", text(end)}});
}

/// Typed equations that start on their exact solution.
Values solved_by(const std::string &equations, const std::string &solution, const Values &domain) {
  return with(domain, {{"Problem/Name", "Equations"},
                       {"Problem/Equations/Equations", equations},
                       {"Initial data/Name", "Formulas"},
                       {"Initial data/Formulas/Values", solution},
                       {"Accuracy/Exact solution", solution}});
}

double error_with(const Values &values, const std::string &points) {
  return solve(with(values, {{"Discretization/Points", points}})).error.value();
}

/// The order in the largest error over many snapshots, from a grid and one twice as fine.
double observed_order(const Variant &space, const Values &values, int points) {
  const auto error = [&](int count) {
    Experiment experiment(with(
        on(space, values), {{"Discretization/Points", text(count)}, {"Output/Interval", "0.125"}}));
    double largest = 0;
    while (!experiment.simulation.is_finished())
      largest = std::max(largest, experiment.next().error.value());
    return largest;
  };
  return std::log2(error(points) / error(2 * points));
}

const Values circle{{"Domain/Lower", "0"}, {"Domain/Upper", "2*pi"}};

// Gautschi's scheme is exact on these linear equations, which leaves the error in space.
TEST(OrderInSpace, OfWavesAndTransport) {
  const Values wave = stepping(
      "Gautschi", 0.125, 2,
      solved_by("u_tt = u_xx - 5*u", "u = sin(2*x - 3*t); u_t = -3*cos(2*x - 3*t)", circle));
  const Values transport =
      stepping("Gautschi", 0.125, 2,
               solved_by("u_tt = u_xx; r_t = r_x", "u = 0; r = sin(2*(x + t))", circle));
  for (const Variant &space : stencil_variants()) {
    SCOPED_TRACE(space);
    const int p = std::stoi(space.value);
    const bool is_element = space.name == "Finite element";
    const int points = is_element ? p * (p < 4 ? 48 : 16) : 48;
    const double wave_order = observed_order(space, wave, points);
    const double transport_order = observed_order(space, transport, points);
    // At their nodes, elements of degree two and more gain an order on a wave.
    EXPECT_NEAR(wave_order, !is_element ? p : p == 1 ? 2 : p + 2, 0.3);
    EXPECT_NEAR(transport_order, !is_element ? p : p + p % 2, 0.3);
  }
}

// The grids are far too coarse, so that only the scheme's own energy can be conserved.
TEST(SemiDiscreteEnergy, IsConserved) {
  const Values line{
      {"Domain/Lower", "-10"}, {"Domain/Upper", "10"}, {"Discretization/Points", "36"}};
  const Values box{{"Dimension", "2"},
                   {"Domain/Lower", "-3"},
                   {"Domain/Upper", "3, 4"},
                   {"Discretization/Points", "13, 12"},
                   {"Initial data/Name", "Formulas"}};
  const std::vector<Values> cases{
      with(line, {{"Problem/Name", "Coupled Klein-Gordon"}, {"Initial data/Name", "Solitons"}}),
      with(line, {{"Problem/Name", "Klein-Gordon-Zakharov"},
                  {"Initial data/Name", "Formulas"},
                  {"Initial data/Formulas/Values", "U_re = sech(x); N = -exp(-x^2)"}}),
      with(box, {{"Problem/Name", "Klein-Gordon-Zakharov"},
                 {"Domain/Boundary", "Neumann, periodic"},
                 {"Initial data/Formulas/Values", "U_re = sech(x)*sech(y); N = -exp(-x^2)"}}),
      with(box, {{"Problem/Name", "Sine-Gordon"},
                 {"Domain/Boundary", "Dirichlet, Neumann"},
                 {"Initial data/Formulas/Values", "u = 4*atan(exp(x + y/2))"}})};
  std::vector<Variant> spaces = registered<Discretization>();
  spaces.push_back({"Finite difference", "Order", "6"});
  spaces.push_back({"Finite element", "Degree", "2"});
  for (const Variant &space : spaces)
    for (const Values &values : cases) {
      Experiment experiment(on(space, stepping("Runge-Kutta", 0.001, 0.5, values)));
      const double energy = experiment.simulation.observe().invariants[0];
      EXPECT_NEAR(experiment.finish().invariants[0], energy, 1e-10 * std::abs(energy))
          << space << values.at("Problem/Name") << " on " << values.at("Discretization/Points");
    }
}

/// Fourier collocation and the baselines at an order that makes small grids do.
class Space : public ::testing::TestWithParam<Variant> {};
INSTANTIATE_TEST_SUITE_P(Each, Space,
                         ::testing::Values(Variant{"Fourier"},
                                           Variant{"Finite difference", "Order", "8"},
                                           Variant{"Finite element", "Degree", "5"}));

TEST_P(Space, CarriesAnObliqueWaveThroughABoxThatIsNoCube) {
  const Values flat =
      solved_by("u_tt = laplace(u) - 4*u; r_t = r_x - r_y/2",
                "u = sin(x + 2*y - 3*t); u_t = -3*cos(x + 2*y - 3*t); r = cos(x - 2*y + 2*t)",
                {{"Dimension", "2"}, {"Domain/Lower", "0, -1"}, {"Domain/Upper", "2*pi, pi - 1"}});
  const Values solid =
      solved_by("u_tt = laplace(u) - u",
                "u = sin(x + 2*y - z/2 - 2.5*t);"
                "u_t = -2.5*cos(x + 2*y - z/2 - 2.5*t)",
                {{"Dimension", "3"}, {"Domain/Lower", "0"}, {"Domain/Upper", "2*pi, pi, 4*pi"}});
  for (const char *integrator : {"Gautschi", "Runge-Kutta"}) {
    const double step = integrator == std::string("Gautschi") ? 0.5 : 0.01;
    EXPECT_LT(error_with(on(GetParam(), stepping(integrator, step, 1, flat)), "35, 40"), 2e-5);
    EXPECT_LT(error_with(on(GetParam(), stepping(integrator, step, 1, solid)), "25, 30, 20"), 2e-5);
  }
}

TEST_P(Space, HoldsStandingWavesBetweenWalls) {
  const std::string shape = "cos(pi*x)*sin(pi*y/2)";
  const Values values = solved_by("u_tt = laplace(u) - u^3 + (" + shape + "*cos(sqrt(5)*pi/2*t))^3",
                                  "u = " + shape + "*cos(sqrt(5)*pi/2*t)",
                                  {{"Dimension", "2"},
                                   {"Domain/Lower", "0"},
                                   {"Domain/Upper", "1, 2"},
                                   {"Domain/Boundary", "Neumann, Dirichlet"}});
  for (const Values &willing : integrators_for(on(GetParam(), values))) {
    const Variant scheme{willing.at("Time stepping/Name")};
    const bool is_second_order = make_plugin<Integrator>(scheme)->order() == 2;
    EXPECT_LT(error_with(on(GetParam(), stepping(scheme.name, 0.005, 0.5, values)), "16, 21"),
              is_second_order ? 5e-5 : 1e-6)
        << scheme;
  }
}

TEST_P(Space, MovesAKinkBetweenWalls) {
  for (const char *walls : {"Dirichlet", "Neumann"}) {
    const Values values{{"Problem/Name", "Phi-four"},
                        {"Initial data/Name", "Phi-four kink"},
                        {"Initial data/Phi-four kink/Velocity", "0.5"},
                        {"Domain/Lower", "-16"},
                        {"Domain/Upper", "20"},
                        {"Domain/Boundary", walls}};
    for (const char *integrator : {"Runge-Kutta", "Gautschi composition"})
      EXPECT_LT(error_with(on(GetParam(), stepping(integrator, 0.02, 4, values)), "401"), 1e-6)
          << walls << ' ' << integrator;
  }
}

// Odd reflection is of second order where u_xx is not zero on the wall. Elements keep their order.
TEST_P(Space, HoldsValuesThatVaryAlongTheWalls) {
  const std::string mode = " + sin(pi*x)*sin(pi*y)*cos(sqrt(2)*pi*t)";
  const Values box{{"Dimension", "2"}, {"Domain/Lower", "0"}, {"Domain/Upper", "1, 2"}};
  const std::vector<Values> cases{
      solved_by("u_tt = laplace(u)", "u = exp(x)*sin(y + 1)" + mode,
                with(box, {{"Domain/Boundary", "Dirichlet"}})),
      solved_by("u_tt = laplace(u)", "u = exp(pi*(x - 1))*cos(pi*y)" + mode,
                with(box, {{"Domain/Boundary", "Dirichlet, periodic"}}))};
  for (const Values &values : cases) {
    const Values run = on(GetParam(), stepping("Gautschi", 0.25, 1, values));
    const double coarse = error_with(run, "21, 31");
    const double fine = error_with(run, "41, 61");
    EXPECT_LT(fine, GetParam().name == "Finite element" ? 1e-9 : 1e-3);
    EXPECT_LT(fine, coarse / 3.5);
  }
}

TEST_P(Space, AbsorbsAPacketInALayerOfFourWavelengths) {
  const Values packet{{"Problem/Name", "Klein-Gordon"},
                      {"Problem/Klein-Gordon/Mass", "0"},
                      {"Initial data/Name", "Formulas"},
                      {"Initial data/Formulas/Values",
                       "u = exp(-x^2/4)*cos(2*pi*x);"
                       "u_t = exp(-x^2/4)*(x/2*cos(2*pi*x) + 2*pi*sin(2*pi*x))"},
                      {"Domain/Lower", "-12"},
                      {"Domain/Upper", "12"},
                      {"Domain/Absorbing width", "4"}};
  for (const Values &ends :
       {Values{{"Domain/Boundary", "periodic"}, {"Discretization/Points", "240"}},
        Values{{"Domain/Boundary", "Neumann"}, {"Discretization/Points", "241"}},
        Values{{"Domain/Boundary", "Dirichlet"}, {"Discretization/Points", "241"}}})
    for (const Values &willing : integrators_for(on(GetParam(), with(packet, ends)))) {
      const Variant scheme{willing.at("Time stepping/Name")};
      // At the end, what was reflected or came through is back in the middle.
      const auto run_with = [&](double step) {
        return on(GetParam(), stepping(scheme.name, step, 22, with(packet, ends)));
      };
      Experiment experiment(
          run_with(0.9 * std::min(0.025, Experiment(run_with(1e-3)).step_limit())));
      const double energy = experiment.simulation.observe().invariants[0];
      EXPECT_LT(experiment.finish().invariants[0], 1e-4 * energy)
          << ends.at("Domain/Boundary") << ' ' << scheme;
    }
}

} // namespace
} // namespace trigwave::testing
