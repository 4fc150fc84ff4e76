// What the files of a run hold, against the exact solution and against each other.
#include "platform/hdf5.h"
#include "support/refusal.h"
#include "support/results.h"
#include "support/runner.h"

#include <gmock/gmock.h>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Key;

class Results : public ::testing::Test {
protected:
  ScratchFolder folder;
  fs::path file = write_small_case(folder);
  fs::path out = folder.path() / "out";
};

double breather_magnitude(double x, double t) {
  const double frequency = std::sqrt(3) / 2;
  return std::abs(4 * std::atan(std::sin(frequency * t) / (2 * frequency * std::cosh(x / 2))));
}

TEST_F(Results, HoldTheSolutionAtItsTimesAndPlaces) {
  const Result outcome =
      run_file(file, out, {"Output/Formats=hdf5, csv", "Output/Probes=0; 1.2345"});
  const Arrays solution = read_datasets(out / "solution.h5");
  ASSERT_THAT(solution, ElementsAre(Key("time"), Key("u"), Key("u_t"), Key("x")));
  const std::vector<double> &time = solution.at("time");
  const std::vector<double> &x = solution.at("x");
  ASSERT_EQ(time.size(), 11);
  EXPECT_EQ(time.back(), 2);

  const Arrays diagnostics = read_columns(out / "diagnostics.csv");
  EXPECT_EQ(diagnostics.at("time"), time);
  EXPECT_EQ(diagnostics.at("energy").back(), outcome.summary.invariants.at(0).final);
  EXPECT_EQ(diagnostics.at("error").back(), outcome.summary.error);
  for (std::size_t k = 0; k < time.size(); ++k) {
    double error = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
      error = std::max(error, std::abs(std::abs(solution.at("u")[k * x.size() + i]) -
                                       breather_magnitude(x[i], time[k])));
    EXPECT_LT(error, 1e-3);
    EXPECT_NEAR(error, diagnostics.at("error")[k], 1e-6);
  }

  const Arrays last = read_columns(out / "csv/snapshot-00010.csv");
  EXPECT_EQ(last.at("x"), x);
  for (const char *name : {"u", "u_t"})
    EXPECT_EQ(last.at(name), std::vector(solution.at(name).end() - 256, solution.at(name).end()));
  EXPECT_TRUE(std::ranges::equal(outcome.solution.value().fields.at(0), last.at("u")));

  const Arrays probes = read_columns(out / "probes.csv");
  ASSERT_EQ(probes.at("time").size(), 101);
  for (std::size_t step = 0; step <= 100; ++step)
    EXPECT_NEAR(std::abs(probes.at("u(x=1.2345)")[step]), breather_magnitude(1.2345, 0.02 * step),
                1e-3);
  EXPECT_EQ(outcome.last_probes.at(0),
            std::pair(std::string("u(x=0)"), probes.at("u(x=0)").back()));
}

TEST_F(Results, OpenInPythonAsTheyAre) {
  run_file(file, out,
           {"Dimension=3", "Discretization/Points=8, 6, 5", "Initial data/Name=Formulas",
            "Initial data/Formulas/Values=u = (x + 2*y + 4*z)/100", "Domain/Lower=0",
            "Domain/Upper=8, 10, 12", "Domain/Boundary=periodic, Neumann, Dirichlet",
            "Output/Formats=hdf5, csv"});
  const fs::path script = folder.write("load.py", R"(
import json, h5py, numpy, xarray
with h5py.File("out/solution.h5") as file:
    assert file.attrs["format_version"] == 1
    assert file.attrs["parameters"] == open("out/parameters.prm").read()
    assert file["u_t"].shape == (11, 8, 6, 5)
    assert [dimension[0].name for dimension in file["u"].dims] == ["/time", "/x", "/y", "/z"]
    y = file["y"].attrs
    assert (y["lower"], y["upper"], y["boundary"]) == (0, 10, "Neumann")
    assert (y["interpolant"], y["degree"]) == ("trigonometric", 0)
data = xarray.open_dataset("out/solution.h5", engine="h5netcdf")
assert data.u.dims == ("time", "x", "y", "z")
assert abs(data.u.sel(time=0) - (data.x + 2 * data.y + 4 * data.z) / 100).max() < 1e-14
table = numpy.genfromtxt("out/csv/snapshot-00000.csv", delimiter=",", names=True)
assert abs(table["u"] - (table["x"] + 2 * table["y"] + 4 * table["z"]) / 100).max() < 1e-14
summary = json.load(open("out/summary.json"))
assert (summary["format_version"], summary["status"], summary["time"]) == (1, "completed", 2)
assert (summary["points"], summary["steps"], summary["evaluations"]) == ([8, 6, 5], 100, 101)
assert set(summary["seconds"]) == {"setup", "solve", "output"}
assert set(summary["invariants"]["energy"]) == {"initial", "final", "largest_drift"}
assert summary["error"] is None and summary["error_estimate"] is None
assert isinstance(summary["warnings"], list)
)");
  const Ended python = Process({"/usr/bin/python3", script}, folder.path()).wait();
  EXPECT_EQ(python.exit_code, 0) << python.err;
}

TEST_F(Results, HoldOnlyWhatIsAskedFor) {
  const auto saved = [&](const std::string &fields) {
    run_file(file, out,
             {"Problem/Name=Coupled Klein-Gordon", "Initial data/Name=Solitons",
              "Output/Fields=" + fields});
    return read_datasets(out / "solution.h5");
  };
  EXPECT_THAT(saved("PSI_1"), ElementsAre(Key("psi_1"), Key("psi_1_t"), Key("time"), Key("x")));
  EXPECT_THAT(saved("psi_1_t, Q"), ElementsAre(Key("Q"), Key("psi_1_t"), Key("time"), Key("x")));

  run_file(file, out, {"Output/Formats=none"});
  EXPECT_FALSE(fs::exists(out / "solution.h5") || fs::exists(out / "report.html"));
  EXPECT_TRUE(fs::exists(out / "diagnostics.csv") && fs::exists(out / "summary.json"));
}

TEST_F(Results, BadSettingsAreRefusedAndWriteNothing) {
  for (const auto &[setting, cause] :
       std::map<std::string, std::string>{{"Output/Fields=w", "no field \"w\""},
                                          {"Output/Probes=40", "outside the domain"},
                                          {"Output/Probes=1, 2", "the dimension is 1"},
                                          {"Output/Formats=none, csv", "beside a format"},
                                          {"Output/Interval=1e-12", "of disk space"},
                                          {"Discretization/Points=2^30", "of memory"},
                                          {"Accuracy/Exact solution=u = 1/x", "finite"}}) {
    const std::string &value = setting;
    EXPECT_THAT(refusal([&] { run_file(file, out / "deep", {value}); }), HasSubstr(cause));
    EXPECT_FALSE(fs::exists(out)) << setting;
  }
}

TEST_F(Results, OnAMeshRefuseADerivedFieldWithTheNameOfItsTables) {
  EXPECT_THAT(refusal([&] {
                run_file(file, out,
                         {"Dimension=2", "Domain/Geometry=Ball", "Discretization/Points=auto",
                          "Initial data/Name=Formulas", "Output/Derived fields=node = u^2"});
              }),
              HasSubstr("needs the name \"node\""));
}

TEST_F(Results, SayWhenDampingChangesTheEnergyOfABeam) {
  const auto notes = [&](const std::string &damping) {
    return run_file(file, out,
                    {"Problem/Name=Equations",
                     "Problem/Equations/Equations=u_tt = -u_xxxx" + damping,
                     "Initial data/Name=Formulas", "Initial data/Formulas/Values=u = exp(-x^2/4)"})
        .summary.notes;
  };
  const auto has_note = ::testing::Contains(HasSubstr("its drift is no error"));
  EXPECT_THAT(notes(" - 0.1*u_t"), has_note);
  EXPECT_THAT(notes(""), ::testing::Not(has_note));
}

TEST_F(Results, TheirParametersRepeatTheRun) {
  const Result first = run_file(file, out,
                                {"Discretization/Points=auto", "Time stepping/Step size=auto",
                                 "Time stepping/Name=auto", "Output/Interval=auto"});
  EXPECT_LE(first.summary.error.value(), 1e-6);
  const Result second = run_file(out / "parameters.prm", out);
  EXPECT_FALSE(second.summary.tolerance) << "nothing is left on auto";
  EXPECT_EQ(read_datasets(out / "solution.h5"), read_datasets(out / "previous-1/solution.h5"));
}

TEST_F(Results, NeverTakeThePlaceOfTheInput) {
  const fs::path own = folder.write("out/parameters.prm", read_file(file));
  run_file(own, out);
  run_file(own, out, {}, {.overwrite = true});
  EXPECT_EQ(read_file(own), read_file(file));
  EXPECT_TRUE(fs::exists(out / "parameters-1.prm"));
  EXPECT_FALSE(fs::exists(out / "previous-1"));

  const auto before = read_folder(out);
  EXPECT_THAT(refusal([&] {
                run_file(file, out,
                         {"Initial data/Name=File",
                          "Initial data/File/Path=" + (out / "solution.h5").string()});
              }),
              HasSubstr("one of the results"));
  EXPECT_EQ(read_folder(out), before);
}

TEST_F(Results, OfABlowUpEndWithTheLastFiniteSnapshot) {
  // u'' = u³ with u(0) = √2 and u'(0) = √2 is √2 / (1 − t).
  const std::vector<std::string> focusing{"Problem/Name=Klein-Gordon",
                                          "Problem/Klein-Gordon/Mass=0",
                                          "Problem/Klein-Gordon/Coupling=-1",
                                          "Initial data/Name=Formulas",
                                          "Initial data/Formulas/Values=u = sqrt(2); u_t = sqrt(2)",
                                          "Time stepping/Step size=0.001",
                                          "Output/Interval=0.3",
                                          "Output/Probes=0"};
  const Result outcome = run_file(file, out, focusing);
  EXPECT_EQ(outcome.summary.status, Status::blow_up);
  EXPECT_NEAR(outcome.summary.time, 1, 0.02);
  EXPECT_FALSE(outcome.solution);
  const Arrays solution = read_datasets(out / "solution.h5");
  EXPECT_EQ(solution.at("time").size(), 4);
  EXPECT_NEAR(solution.at("u").back(), std::sqrt(2) / 0.1, 0.01);
  const Arrays probes = read_columns(out / "probes.csv");
  EXPECT_GT(probes.at("time").back(), 0.99);
  EXPECT_TRUE(std::isfinite(probes.at("u(x=0)").back()));

  fs::remove(out / "summary.json");
  EXPECT_EQ(resume_file(file, out, focusing).summary.reason, outcome.summary.reason);
  EXPECT_EQ(read_datasets(out / "solution.h5"), solution);
  EXPECT_THAT(read_file(out / "summary.json"), HasSubstr("\"blow-up\""));
}

TEST_F(Results, SayWhereTheStepWasShortened) {
  const auto notes = [&](const std::string &setting) {
    return run_file(file, out, {setting}).summary.notes;
  };
  EXPECT_THAT(notes("Time stepping/Step size=0.02"), ElementsAre(HasSubstr("Estimate error")));
  EXPECT_THAT(notes("Time stepping/Step size=0.03").at(0), HasSubstr("from 0.03 to 0.0285714"));
  EXPECT_THAT(notes("Time stepping/End time=2.03").at(0), HasSubstr("to 0.015 after t = 2,"));
  EXPECT_EQ(read_datasets(out / "solution.h5").at("time").back(), 2.03);
}

} // namespace
} // namespace trigwave::testing
