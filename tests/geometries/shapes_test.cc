// Radial domains and meshes: orders, tolerances, energy, output, ranks and checkpoints.
#include "geometries/coarse_mesh.h"
#include "numerics/interpolation.h"
#include "numerics/mesh/mesh.h"
#include "platform/hdf5.h"
#include "support/refusal.h"
#include "support/runner.h"
#include "typed_runs.h"

#include <csignal>
#include <numbers>
#include <random>
#include <thread>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using std::numbers::pi;

const std::string wave = "u_tt = laplace(u)", refinements = elements + "Refinements";
const Values disc{{"Dimension", "2"}, {geometry, "Ball"}};

const Values drum = manufactured(
    wave, "u = besselj(0, k*sqrt(x^2 + y^2))*cos(k*t)",
    with(disc, {{"Constants", "k = 5.5200781102863106"}, {"Domain/Boundary", "Dirichlet"}}));

/// A plane wave, which the walls follow.
Values plane_wave(int dimension, const Values &more) {
  const std::string formula =
      dimension == 2 ? "u = sin(1.8*x + 2.4*y - 3*t)" : "u = sin(x + 2*y + 2*z - 3*t)";
  return manufactured(
      wave, formula + "; u_t = dt(u)",
      with({{"Dimension", text(dimension)}, {conditions, "all: " + formula}}, more));
}

/// A pulse of the cubic equation on a disc with hanging nodes.
const Values pulse = typed("u_tt = laplace(u) - u^3", "u = 2*exp(-20*(x - 0.1)^2 - 25*y^2)",
                           with(disc, {{elements + "Refine where", "(x - 0.3)^2 + y^2 < 0.02"},
                                       {refinements, "1"},
                                       {elements + "Degree", "3"}}));

TEST(Refinement, ReadsTheFilesConstantsWhileTheDegreeIsChosen) {
  expect_tolerance(with(drum, {{elements + "Refine where", "x^2 + y^2 < 1/k"}}));
}

TEST(Radial, ConvergesAndMeetsTheTolerance) {
  const std::string in_space = "u = sinc(2*pi*x)*cos(2*pi*t)";
  const Values ball{{geometry, "Radial"}, {"Domain/Upper", "1"}, {"Domain/Boundary", "Dirichlet"}};
  for (const Values &values :
       {manufactured(wave, in_space, ball),
        manufactured(wave, in_space, with(ball, {{"Domain/Lower", "0.5"}})),
        manufactured(wave, "u = besselj(0, 5*x)*cos(5*t)",
                     with(ball, {{"Domain/Radial/Dimension", "2"},
                                 {conditions, "outer: u_n = -5*besselj(1, 5)*cos(5*t)"}}))}) {
    for (const int p : {1, 2, 3, 4})
      expect_orders(values, p, "Discretization/Points", {text(8 * p + 1), text(16 * p + 1)},
                    0.0005);
    expect_tolerance(values);
  }
}

TEST(Radial, IntegralsAreOverTheBall) {
  const Summary summary = expect_tolerance(typed(
      "u_tt = laplace(u) - u^3", "u = exp(-x^2)",
      {{geometry, "Radial"}, {"Domain/Upper", "6"}, {"Output/Quantities", "mass = integral(u)"}}));
  EXPECT_NEAR(summary.quantities.at(0).initial, std::pow(pi, 1.5), 1e-8);
  EXPECT_NEAR(summary.invariants.at(0).initial,
              1.5 * std::pow(pi / 2, 1.5) + std::pow(pi / 4, 1.5) / 4, 1e-8);
  EXPECT_LE(summary.invariants.at(0).largest_drift, 1e-7);
}

TEST(Meshes, ConvergeInThePlane) {
  for (const int p : {1, 2, 3, 4})
    expect_orders(drum, p, refinements, {p < 3 ? "2" : "1", p < 3 ? "3" : "2"}, 0.004);
  expect_orders(plane_wave(2, {{geometry, "Shell"}}), 3, refinements, {"1", "2"});
  expect_orders(plane_wave(2, {{geometry, "Ball"},
                               {elements + "Refine where", "x > 0.6"},
                               {elements + "Local refinements", "1"}}),
                3, refinements, {"1", "2"});
  expect_orders(plane_wave(2, between("0", "2, 1", {})), 2, refinements, {"2", "3"});
}

TEST(Meshes, ConvergeInSpace) {
  const Values briefly{{end_time, "0.05"}};
  expect_orders(plane_wave(3, with(briefly, {{geometry, "Shell"}})), 2, refinements, {"1", "2"},
                0.005);
  expect_orders(plane_wave(3, with(briefly, {{geometry, "Ball"},
                                             {elements + "Refine where", "x + y > 1.2"},
                                             {elements + "Local refinements", "1"}})),
                2, refinements, {"1", "2"}, 0.005);
}

TEST(Meshes, MeetTheTolerance) {
  EXPECT_TRUE(expect_tolerance(drum).refinements.has_value());
  expect_tolerance(
      plane_wave(2, {{geometry, "Shell"},
                     {conditions, "inner: u = sin(1.8*x + 2.4*y - 3*t); "
                                  "outer: u_n = (1.8*x + 2.4*y)*cos(1.8*x + 2.4*y - 3*t)"}}));
}

TEST(Meshes, HangingNodesKeepTheEnergyWithEveryIntegrator) {
  for (const Values &scheme : integrators_for(pulse)) {
    const std::string &name = scheme.at("Time stepping/Name");
    Experiment experiment(by_hand(with(pulse, {{end_time, "0.1"}}), name, 0.001));
    ASSERT_FALSE(experiment.simulation.layout().grid.mesh->constraints.empty());
    const double first = experiment.simulation.observe().invariants.at(0);
    EXPECT_NEAR(experiment.finish().invariants.at(0) / first, 1,
                experiment.simulation.integrator().order() > 2 ? 1e-7 : 1e-4)
        << name;
  }
}

TEST(Meshes, AFreeWaveKeepsItsEnergyInStepsOfAnyLength) {
  const Values values = with(pulse, {{"Problem/Equations/Equations", "u_tt = (2 + x)*laplace(u)"},
                                     {conditions, "outer: u_n + u = 0"}});
  const InvariantHistory energy = run(by_hand(values, "Gautschi", 0.25)).summary.invariants.at(0);
  EXPECT_LE(energy.largest_drift, 1e-11 * energy.initial);
}

TEST(Meshes, TheBoundOnTheEigenvaluesIsSharp) {
  const Values values = with(
      pulse, {{"Problem/Equations/Equations", wave}, {end_time, "3"}, {"Output/Interval", "3"}});
  const double limit =
      Experiment(by_hand(values, "Leapfrog", 1e-4)).simulation.system().largest_frequency();
  EXPECT_NO_THROW(solve(by_hand(values, "Leapfrog", 2 / limit)));
  EXPECT_ANY_THROW(solve(by_hand(values, "Leapfrog", 1.04 * 2 / limit)));
}

TEST(Meshes, ValuesAtRandomPlacesAndIntegralsAreThoseOfTheField) {
  const Values values = typed(wave, "u = sin(x + 2*y + z)",
                              {{"Dimension", "3"},
                               {geometry, "Shell"},
                               {elements + "Degree", "6"},
                               {refinements, "0"},
                               {"Output/Quantities", "volume = integral(1); slope = mean(u_y)"},
                               {end_time, "1e-6"}});
  Experiment experiment(by_hand(values, "Leapfrog", 1e-6));
  const Vector field = experiment.simulation.fields()[0];
  std::mt19937 random(13); // NOLINT(cert-msc32-c,cert-msc51-cpp): it is meant to repeat
  std::uniform_real_distribution<double> coordinate(-1, 1);
  for (int i = 0; i < 60; ++i) {
    const Place x{coordinate(random), coordinate(random), coordinate(random)};
    const auto read = [&] {
      return Probe(experiment.simulation.layout().grid, x).local_share(field);
    };
    if (const double r = std::hypot(x[0], x[1], x[2]); r >= 0.5 && r <= 1) {
      EXPECT_NEAR(read(), std::sin(x[0] + 2 * x[1] + x[2]), 1e-4);
    } else if (r < 0.499 || r > 1.001) {
      EXPECT_THROW(read(), InputError);
    }
  }
  const auto of_ball = [](double r) { // ∫ cos(k·x) for |k|² = 6
    const double k = std::sqrt(6.0);
    return 4 * pi * (std::sin(k * r) - k * r * std::cos(k * r)) / (k * k * k);
  };
  const Summary summary = run(by_hand(values, "Leapfrog", 1e-6)).summary;
  EXPECT_NEAR(summary.quantities.at(0).initial, 7 * pi / 6, 1e-7);
  EXPECT_NEAR(summary.quantities.at(1).initial, 2 * (of_ball(1) - of_ball(0.5)) / (7 * pi / 6),
              1e-5);
}

TEST(Meshes, ALayerAbsorbsOnItsOwnSide) {
  const auto energy_left = [](const std::string &side) {
    const InvariantHistory energy =
        run(by_hand(
                typed(wave,
                      "u = exp(-16*(sqrt(x^2 + y^2) - 2.5)^2); u_t = 32*(sqrt(x^2 + y^2) - 2.5)*u",
                      {{"Dimension", "2"},
                       {geometry, "Shell"},
                       {"Domain/Shell/Inner radius", "1"},
                       {"Domain/Shell/Outer radius", "4"},
                       {"Domain/Absorbing width", "1"},
                       {"Domain/Absorbing sides", side},
                       {elements + "Degree", "5"},
                       {refinements, "2"},
                       {end_time, "3"}}),
                "Leapfrog", 0.01))
            .summary.invariants.at(0);
    return energy.final / energy.initial;
  };
  EXPECT_LT(energy_left("outer"), 0.05);
  EXPECT_GT(energy_left("inner"), 0.95);
}

TEST(Meshes, TheFilesHoldTheTrueMesh) {
  const ScratchFolder folder;
  const fs::path out = folder.path() / "out";
  const Summary summary =
      run_file(
          write_case(folder, by_hand(with(drum, {{refinements, "1"},
                                                 {elements + "Degree", "4"},
                                                 {"Output/Formats", "hdf5, vtu, csv, report"}}),
                                     "Gautschi", 0.25)),
          out)
          .summary;
  EXPECT_EQ(hdf5::number_attribute(hdf5::open_for_reading(out / "solution.h5"), "format_version"),
            2);
  const Arrays data = read_datasets(out / "solution.h5");
  const std::vector<double> &x = data.at("x"), &y = data.at("y"), &cells = data.at("cells");
  ASSERT_EQ(x.size(), summary.points.at(0));
  ASSERT_EQ(data.at("u").size(), 3 * x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    EXPECT_NEAR(data.at("u")[i], std::cyl_bessel_j(0, 5.5200781102863106 * std::hypot(x[i], y[i])),
                1e-12);
  double area = 0; // of the quadrilaterals between neighbouring nodes
  for (std::size_t k = 0; k < cells.size(); ++k)
    if (k % 5 < 4 && k % 25 < 20) {
      const auto gap = [&](const std::vector<double> &z, int from, int to) {
        return z[std::lround(cells[k + to])] - z[std::lround(cells[k + from])];
      };
      area += (gap(x, 0, 6) * gap(y, 1, 5) - gap(y, 0, 6) * gap(x, 1, 5)) / 2;
    }
  EXPECT_NEAR(area, pi, 0.01);
  EXPECT_EQ(read_columns(out / "csv/snapshot-00000.csv").at("y"), y);
  EXPECT_TRUE(says(read_file(out / "vtu/snapshot-00002.vtu"), {"NumberOfCells=\"768\""}));
  EXPECT_TRUE(says(read_file(out / "report.html"), {"The last snapshot of u"}));
  // The parameters that it writes repeat the run.
  run_file(out / "parameters.prm", folder.path() / "again", {"Output/Formats=hdf5"});
  EXPECT_EQ(largest_difference(read_datasets(folder.path() / "again/solution.h5"), data), 0);
}

TEST(Meshes, AStudyShowsTheOrdersInAllNorms) {
  const ScratchFolder folder;
  write_case(folder, by_hand(with(drum, {{refinements, "{2|3}"}, {elements + "Degree", "2"}}),
                             "Gautschi", 0.25));
  const Ended ended = run_trigwave({"case.prm", "--output", "out"}, folder.path());
  EXPECT_TRUE(says(ended.out, {"L2 order", "H1 order", " 3.0", " 2.0"})) << ended.err;
  EXPECT_TRUE(
      says(read_file(folder.path() / "out/study.csv"), {"l2_error,l2_order,h1_error,h1_order"}));
}

// An error of a sin 3x on [0, 2π] has the norms a√π and a√(10π).
TEST(Norms, AreIntegralsOnEveryDiscretization) {
  for (const auto &[name, entry] : Discretization::Registry::entries()) {
    const Summary summary = run(by_hand(typed(wave, "u = 1",
                                              between("0", "2*pi",
                                                      {{exact_solution, "u = 1 + sin(3*x)/10"},
                                                       {"Discretization/Name", name},
                                                       {"Discretization/Points", "96"}})),
                                        "Leapfrog", 0.01))
                                .summary;
    EXPECT_NEAR(summary.l2_error.value(), std::sqrt(pi) / 10, 1e-9) << name;
    EXPECT_NEAR(summary.h1_error.value(), std::sqrt(10 * pi) / 10, 1e-3) << name;
  }
}

TEST(Ranks, TwoAndThreeAgreeWithOne) {
  // Each row is a case of its own problem: hanging nodes in two and three dimensions with walls
  // that move, and a box with a jump, a medium and an open side.
  const std::string moving = "u = exp(-9*(x - 0.5)^2)*cos(3*t)";
  const Values values =
      by_hand(typed("u_tt = div((2 + sin(pi*x))*grad(u)) - sin(u)",
                    "{{u = exp(-9*(x - 0.5)^2)|u = exp(-9*(x - 0.5)^2)|u = pi*x + sin(pi*x)*y}}",
                    {{"Dimension", "{{2|3|2}}"},
                     {geometry, "{{Ball|Shell|Box}}"},
                     {conditions, "{{outer: " + moving + "|inner: u_n + u = t; outer: " + moving +
                                      "|top: outgoing; bottom: u_n = t}}"},
                     {"Domain/Jump", "{{||u = 64*pi}}"},
                     {elements + "Refine where", "{{x + y > 0.9|x + y > 1.3|}}"},
                     {elements + "Local refinements", "{{2|1|0}}"},
                     {refinements, "{{1|0|auto}}"},
                     {"Discretization/Points", "{{auto|auto|25, 10}}"},
                     {"Output/Probes", "{{0.5, 0.4|0.5, 0.4, 0.3|0.5, 0.4}}"},
                     {"Output/Formats", "hdf5, vtu"},
                     {"Output/Interval", "0.05"},
                     {end_time, "0.05"}}),
              "Gautschi", 0.001);
  const ScratchFolder folder;
  write_case(folder, values);
  for (const int ranks : {0, 2, 3}) {
    const Ended ended = run_trigwave({"case.prm", "--output", text(ranks)}, folder.path(), ranks);
    ASSERT_EQ(ended.exit_code, 0) << ended.err;
    for (const char *one : {"case-001", "case-002", "case-003"}) {
      const fs::path serial = folder.path() / "0" / one, shared = folder.path() / text(ranks) / one;
      EXPECT_LE(largest_difference(read_datasets(serial / "solution.h5"),
                                   read_datasets(shared / "solution.h5")),
                1e-10)
          << one;
      EXPECT_LE(largest_difference(read_columns(serial / "probes.csv"),
                                   read_columns(shared / "probes.csv")),
                1e-10)
          << one;
    }
  }
}

TEST(Meshes, ThreadsChangeNoBit) {
  const auto solve_with = [](int threads) {
    const ScratchFolder folder;
    const Values values =
        by_hand(with(pulse, {{refinements, "4"}, {end_time, "0.001"}}), "Leapfrog", 1e-4);
    SolveOptions options;
    options.threads = threads;
    return run_file(write_case(folder, values), folder.path() / "out", {}, options)
        .solution.value()
        .fields;
  };
  EXPECT_TRUE(solve_with(1) == solve_with(3));
}

TEST(Ranks, FindTheNumericsOfOne) {
  const ScratchFolder folder;
  write_case(folder, with(drum, {{"Output/Formats", "hdf5, report"}}));
  for (const int ranks : {0, 3})
    ASSERT_EQ(run_trigwave({"case.prm", "--output", text(ranks)}, folder.path(), ranks).exit_code,
              0);
  EXPECT_LE(largest_difference(read_datasets(folder.path() / "0/solution.h5"),
                               read_datasets(folder.path() / "3/solution.h5")),
            1e-10);
}

TEST(Meshes, AKilledRunResumesToTheSameBits) {
  const ScratchFolder folder;
  const fs::path file = write_case(folder, by_hand(with(pulse, {{conditions, "outer: u = sin(t)^3"},
                                                                {"Output/Formats", "hdf5"},
                                                                {"Output/Interval", "0.05"},
                                                                {end_time, "1"}}),
                                                   "Exponential Adams", 0.001));
  const fs::path killed = folder.path() / "killed";
  Process process(
      runner_command({"case.prm", "--output", killed, "--set", "Output/Checkpoint interval=0.01"}),
      folder.path());
  while (process.is_running() && !fs::exists(killed / "checkpoint-previous.bin"))
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  process.signal(SIGKILL);
  ASSERT_EQ(process.wait().exit_code, 128 + SIGKILL);
  resume_file(file, killed);
  run_file(file, folder.path() / "whole");
  EXPECT_EQ(largest_difference(read_datasets(killed / "solution.h5"),
                               read_datasets(folder.path() / "whole/solution.h5")),
            0);
}

TEST(Meshes, WhatCannotWorkIsRefusedWithItsReason) {
  const std::vector<std::pair<Values, std::string>> refused{
      {{{"Discretization/Points", "32"}}, "Refinements\" in its place"},
      {{{"Discretization/Name", "Fourier"}}, "Fourier cannot take this geometry"},
      {{{"Domain/Boundary", "periodic"}}, "can be periodic"},
      {{{"Domain/Upper", "2"}}, "a size of its own"},
      {{{"Dimension", "1"}}, "use Radial"},
      {{{geometry, "Radial"}}, "one coordinate"},
      {{{conditions, "inner: u = 0"}}, "no side \"inner\""},
      {{{"Output/Probes", "0.9, 0.9"}}, "outside the domain"},
      {{{"Output/Formats", "spectra"}}, "no power spectrum"},
      {{{refinements, "20"}}, "of memory"},
      {{{elements + "Refine where", "r < 1"}}, "unknown name"},
      {{{"Problem/Equations/Equations", "u_t = u_xxx"}}, "no wall can reflect"},
      {{{"Dimension", "1"}, {geometry, "Radial"}, {"Problem/Equations/Equations", "u_tt = u_xx"}},
       "where x is a radius"}};
  for (const auto &entry : refused)
    EXPECT_TRUE(
        says(refusal([&] { run(typed(wave, "u = 1", with(disc, entry.first))); }), {entry.second}));
}

/// Two squares side by side.
struct TwoCells final : Geometry {
  std::vector<std::string> sides() const override { return {}; }
  CoarseMesh coarse_mesh() const override { return mesh; }
  CoarseMesh mesh{
      {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 0}, {2, 1}}, {{0, 1, 2, 3}, {4, 1, 5, 3}}, {}};
};

TEST(CoarseMeshes, MayTurnEitherWayButNotFoldOver) {
  const auto cells = std::make_shared<TwoCells>();
  const auto take = [&] {
    Region region{.geometry = cells, .dimension = 2};
    take_coarse_mesh(region);
    return region;
  };
  EXPECT_EQ(take().coarse.faces.size(), 6);
  EXPECT_NEAR(take().distance(0, {0.7, 0.6}), 0.4, 1e-15);
  cells->mesh.vertices[4][0] = cells->mesh.vertices[5][0] = 0.5;
  EXPECT_TRUE(says(refusal(take), {"is inverted"}));
  cells->mesh.vertices[5][0] = 2;
  EXPECT_TRUE(says(refusal(take), {"twisted"}));
}

} // namespace
} // namespace trigwave::testing
