// What was written for a release, or by it, works unchanged. The archives beside this hold its
// files.
#include "runner/run/check.h"
#include "runner/run/solve.h"
#include "support/refusal.h"
#include "support/results.h"
#include "support/runner.h"

#include <nlohmann/json.hpp>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;

fs::path release(const std::string &version = "1.0") {
  return build_directory() / ("tests/release_" + version);
}

int checked_files(const fs::path &folder) {
  int files = 0;
  for (const fs::path &file : fs::recursive_directory_iterator(folder)) {
    if (file.extension() != ".prm")
      continue;
    SCOPED_TRACE(file);
    ++files;
    EXPECT_EQ(refusal([&] {
                for (const LoadedCase &loaded : load_cases(file, {})) {
                  EXPECT_EQ(loaded.warnings, std::vector<std::string>());
                  validate_case(Case(loaded.parameters), {});
                }
              }),
              "");
  }
  return files;
}

TEST(Release, ItsParameterFilesPassTheCheck) {
  EXPECT_EQ(checked_files(release("1.0") / "parameter_files"), 33);
  EXPECT_EQ(checked_files(release("1.1") / "parameter_files"), 59);
}

// Release 1.1 wrote each folder's results/, and made resumed/ of them with this End time.
TEST(Release, EveryRunOfFormatTwoGoesOnAsItDidInItsRelease) {
  int runs = 0;
  for (const fs::path &stored : fs::directory_iterator(release("1.1") / "stored")) {
    SCOPED_TRACE(stored.filename());
    ++runs;
    const ScratchFolder folder;
    const fs::path out = folder.path() / "out";
    fs::copy(stored / "results", out, fs::copy_options::recursive);
    const Summary summary =
        resume_file(stored / "case.prm", out, {"Time stepping/End time=1.8"}).summary;
    EXPECT_FALSE(fs::exists(out / "previous-1")) << "the run started again";
    const auto released = nlohmann::json::parse(read_file(stored / "resumed/summary.json"));
    EXPECT_EQ(summary.steps, released["steps"]);
    for (const InvariantHistory &invariant : summary.invariants)
      EXPECT_NEAR(invariant.final, released["invariants"].at(invariant.name).at("final"), 1e-10);
    EXPECT_EQ(summary.invariants.size(), released["invariants"].size());
    EXPECT_LT(largest_difference(read_datasets(out / "solution.h5"),
                                 read_datasets(stored / "resumed/solution.h5")),
              1e-11);
  }
  EXPECT_EQ(runs, 25);
}

// Its plugins take the place of today's, which must make no difference.
TEST(Release, ItsOwnIntegratorsAndProblemsStillGiveItsResults) {
  const std::string library = build_directory() / "tests/libplugins_of_1_1.so";
  for (const fs::path &stored : fs::directory_iterator(release("1.1") / "stored")) {
    if (stored.filename().string().starts_with("auto"))
      continue;
    SCOPED_TRACE(stored.filename());
    const ScratchFolder folder;
    const Ended ended = run_trigwave(
        {stored / "case.prm", "--set", "Plugins=" + library, "--output", "out"}, folder.path());
    ASSERT_EQ(ended.exit_code, 0) << ended.err;
    EXPECT_LT(largest_difference(read_datasets(folder.path() / "out/solution.h5"),
                                 read_datasets(stored / "results/solution.h5")),
              1e-11);
  }
}

class ReleasedPlugins : public ::testing::Test {
protected:
  ReleasedPlugins() {
    folder.write("build/libphi_six.so",
                 read_file(build_directory() / "tests/libreleased_plugins.so"));
  }

  /// Runs a file with the plugins, and returns the error against the exact solution.
  double error_of(const std::string &text) {
    folder.write("a.prm", "set Plugins = build/libphi_six.so\nset Output/Formats = none\n" + text);
    ended = run_trigwave({"a.prm", "--overwrite"}, folder.path());
    EXPECT_EQ(ended.exit_code, 0) << ended.err;
    return nlohmann::json::parse(read_file(folder.path() / "output/a/summary.json")).at("error");
  }

  ScratchFolder folder;
  Ended ended;
};

TEST_F(ReleasedPlugins, TheExampleMeetsItsTolerance) {
  EXPECT_LT(error_of(read_file(release() / "examples/plugin/kink.prm")), 1e-6);
}

TEST_F(ReleasedPlugins, AnIntegratorAndDataOfOnesOwnConvergeAndAreHeard) {
  const std::string wave = R"(set Problem/Name = Klein-Gordon
    set Initial data/Name = Standing wave of one's own
    set Discretization/Points = 32
    set Output/Interval = 10
    set Time stepping/Name = Verlet
    set Time stepping/Step size = )";
  EXPECT_NEAR(error_of(wave + "0.02") / error_of(wave + "0.01"), 4, 0.05);
  EXPECT_FALSE(says(ended.err, {"warning"}));
  error_of(wave + "0.5");
  EXPECT_TRUE(says(ended.err, {"warning: Verlet doubts this step"}));
}

TEST_F(ReleasedPlugins, TakeThePlaceOfBuiltInOnesOfTheirNames) {
  const double error = error_of(R"(set Problem/Name = Sine-Gordon
    set Initial data/Name = Breather
    set Discretization/Points = 256
    set Time stepping/Name = Leapfrog
    set Time stepping/Step size = 0.01)");
  EXPECT_NEAR(error, 9.5851850094e-05, 1e-11) << "this is what release 1.0 gave";
  for (const char *name : {"\"Leapfrog\"", "\"Klein-Gordon\""})
    EXPECT_TRUE(says(ended.err, {"note: the plugin", name, "takes the place of the built-in"}));

  ended = run_trigwave({"a.prm", "--set", "Problem/Name=Klein-Gordon", "--set",
                        "Initial data/Name=Klein-Gordon plane wave"},
                       folder.path());
  EXPECT_EQ(ended.exit_code, 2);
  EXPECT_TRUE(says(ended.err, {"is no data for the problem"}));
}

} // namespace
} // namespace trigwave::testing
