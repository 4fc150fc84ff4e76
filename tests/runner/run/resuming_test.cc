// Whatever stops a run, resuming it gives the files of an unbroken one.
#include "platform/hdf5.h"
#include "platform/interruption.h"
#include "support/refusal.h"
#include "support/results.h"
#include "support/runs.h"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <csignal>
#include <ctime>
#include <fstream>
#include <random>

#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

namespace {

/// After so many writes the process is killed, or else every further write finds the disk full.
struct {
  long writes_left = std::numeric_limits<long>::max();
  bool kills = false;
  long fuse = 0; ///< nanoseconds, below a second, that the process lives on after those writes
} disaster;

void kill_self_after(long nanoseconds) {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGKILL;
  timer_t timer{};
  timer_create(CLOCK_MONOTONIC, &event, &timer);
  const itimerspec delay{{}, {0, nanoseconds}};
  timer_settime(timer, 0, &delay, nullptr);
}

} // namespace

// These take the place of the C library's, for trigwave and for HDF5.
extern "C" ssize_t pwrite(int file, const void *bytes, size_t count, off_t offset) {
  if (disaster.writes_left == 0 && disaster.fuse > 0)
    kill_self_after(disaster.fuse);
  if (--disaster.writes_left >= 0 || disaster.fuse > 0)
    return syscall(SYS_pwrite64, file, bytes, count, offset);
  if (disaster.kills)
    std::raise(SIGKILL);
  errno = ENOSPC;
  return -1;
}

extern "C" ssize_t pwrite64(int file, const void *bytes, size_t count, off_t offset) {
  return pwrite(file, bytes, count, offset);
}

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using Settings = std::vector<std::string>;

/// The exit code of `work` in a copy of this process, or minus the signal that ended it. An
/// Error gives 1.
int in_child(const std::function<int()> &work) {
  const pid_t child = fork();
  if (child == 0) {
    try {
      listen_for_interruption();
      _exit(work());
    } catch (const Error &) {
      _exit(1);
    }
  }
  int status = 0;
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

void flip_a_bit(const fs::path &file, std::size_t place) {
  std::string bytes = read_file(file);
  bytes.at(place) ^= 1;
  std::ofstream(file, std::ios::binary) << bytes;
}

/// The files that do not depend on the clock.
std::map<std::string, std::string> tables_and_snapshots(const fs::path &directory) {
  auto files = read_folder(directory);
  std::erase_if(files, [](const auto &file) {
    const std::string &name = file.first;
    return name.starts_with("previous-") ||
           !(name.ends_with(".csv") || name.ends_with(".vtu") || name.ends_with(".pvd"));
  });
  return files;
}

class Resuming : public ::testing::Test {
protected:
  void expect_same_results() const {
    EXPECT_TRUE(read_datasets(out / "solution.h5") == read_datasets(unbroken / "solution.h5"));
    EXPECT_TRUE(tables_and_snapshots(out) == tables_and_snapshots(unbroken));
  }

  ScratchFolder folder;
  fs::path file = write_small_case(folder);
  fs::path out = folder.path() / "out";
  fs::path unbroken = folder.path() / "unbroken";
};

class Killed : public Resuming, public ::testing::WithParamInterface<const char *> {};

TEST_P(Killed, TwentyTimesEndsWithTheSameBits) {
  const Settings settings{std::string("Time stepping/Name=") + GetParam(),
                          "Problem/Name=Coupled Klein-Gordon",
                          "Initial data/Name=Solitons",
                          "Time stepping/Step size=0.004",
                          "Time stepping/End time=120",
                          "Output/Interval=0.4",
                          "Output/Formats=hdf5, csv",
                          "Output/Probes=1",
                          "Output/Checkpoint interval=0.002"};
  const Result expected = run_file(file, unbroken, settings);
  const long before = disaster.writes_left;
  run_file(file, out, settings);
  const long writes = before - disaster.writes_left;
  expect_same_results();
  EXPECT_TRUE(read_file(out / "solution.h5") == read_file(unbroken / "solution.h5"));
  fs::remove_all(out);

  // Counting writes spreads the kills over the run on a machine of any speed; the fuse moves each
  // to some moment between them.
  const LoadedCase loaded = load_cases(file, settings).at(0);
  std::mt19937 random(6);
  for (int kill = 0; kill < 20; ++kill) {
    const long spared = std::uniform_int_distribution(0L, writes / 30)(random);
    const long fuse = std::uniform_int_distribution(1L, 2'000'000L)(random);
    ASSERT_EQ(in_child([&] {
                disaster = {spared, true, fuse};
                run_case(loaded, out, {.resume = true, .quiet = true});
                return 0;
              }),
              -SIGKILL);
  }
  EXPECT_TRUE(fs::exists(out / "checkpoint-previous.bin"));
  EXPECT_GT(fs::file_size(out / "probes.csv"), fs::file_size(unbroken / "probes.csv") / 20)
      << "the killed runs did little work";

  const Result outcome = resume_file(file, out, settings);
  expect_same_results();
  EXPECT_EQ(outcome.summary.steps, expected.summary.steps);
  EXPECT_EQ(outcome.summary.evaluations, expected.summary.evaluations);
  EXPECT_EQ(outcome.summary.invariants.at(0).largest_drift,
            expected.summary.invariants.at(0).largest_drift);
}

INSTANTIATE_TEST_SUITE_P(Schemes, Killed, ::testing::Values("Gautschi", "Exponential Adams"));

TEST_F(Resuming, EveryIntegratorGoesOnFromAnInterruptionBetweenSnapshots) {
  const Values breather{{"Problem/Name", "Sine-Gordon"}, {"Initial data/Name", "Breather"}};
  for (const std::string &space : discretizations_for(breather))
    for (const Values &time : integrators_for(with(breather, {{"Discretization/Name", space}}))) {
      SCOPED_TRACE(space + ", " + time.at("Time stepping/Name"));
      const Settings settings{"Discretization/Name=" + space,
                              "Discretization/Points=12288",
                              "Domain/Upper=6000",
                              "Time stepping/Name=" + time.at("Time stepping/Name"),
                              "Time stepping/End time=0.5",
                              "Output/Interval=0.5"};
      run_file(file, unbroken, settings, {.overwrite = true});
      ASSERT_EQ(in_child([&] {
                  std::raise(SIGTERM);
                  const Summary summary =
                      run_file(file, out, settings, {.overwrite = true}).summary;
                  return summary.status == Status::interrupted && summary.steps < 25 ? 0 : 2;
                }),
                0);
      EXPECT_EQ(resume_file(file, out, settings).summary.status, Status::completed);
      expect_same_results();
    }
}

TEST_F(Resuming, ExtendsAFinishedRunAndLeavesItAloneOtherwise) {
  const Settings formats{"Output/Formats=hdf5, csv, vtu", "Output/Probes=0"};
  Settings longer = formats;
  longer.emplace_back("Time stepping/End time=3");
  const Result first = resume_file(file, out, formats);
  const auto before = read_folder(out);
  const Result again = resume_file(file, out, formats);
  EXPECT_TRUE(read_folder(out) == before);
  EXPECT_EQ(again.solution.value().fields, first.solution.value().fields);
  EXPECT_EQ(again.last_probes, first.last_probes);
  EXPECT_EQ(again.stepping_seconds, first.stepping_seconds);

  EXPECT_EQ(resume_file(file, out, longer).summary.steps, 150);
  run_file(file, unbroken, longer);
  expect_same_results();
}

TEST_F(Resuming, AnExtensionKeepsTheChosenNumericsAndEstimatesAnew) {
  Settings settings{"Time stepping/Step size=auto", "Accuracy/Tolerance=1e-5"};
  const Result first = run_file(file, out, settings);
  ASSERT_EQ(first.summary.status, Status::completed);
  settings.emplace_back("Time stepping/End time=200");
  const Result longer = resume_file(file, out, settings);
  EXPECT_EQ(longer.summary.step_size, first.summary.step_size);
  EXPECT_GT(longer.summary.error.value(), 1e-5);
  EXPECT_GT(longer.summary.error_estimate.value(), *longer.summary.error / 2);
  EXPECT_EQ(longer.summary.status, Status::tolerance_not_met);
  EXPECT_EQ(resume_file(file, out, settings).summary.reason, longer.summary.reason);
}

TEST_F(Resuming, AddsAnEstimateToAFinishedRun) {
  run_file(file, out);
  const Summary summary = resume_file(file, out, {"Accuracy/Estimate error=true"}).summary;
  EXPECT_NEAR(summary.error_estimate.value() / summary.error.value(), 1.5, 1);
  EXPECT_EQ(read_datasets(out / "solution.h5").at("time").size(), 11);
}

TEST_F(Resuming, RefusesAnotherRunAndNamesTheParameter) {
  run_file(file, out);
  const auto before = read_folder(out);
  for (const std::string change :
       {"Initial data/Breather/Frequency=0.7", "Discretization/Points=128", "Domain/Upper=33",
        "Discretization/Name=Finite difference", "Time stepping/Step size=0.01",
        "Time stepping/End time=1", "Output/Probes=0"})
    EXPECT_THAT(refusal([&] { resume_file(file, out, {change}); }),
                HasSubstr(change.substr(0, change.find('='))));
  EXPECT_TRUE(read_folder(out) == before);
  EXPECT_EQ(
      refusal([&] {
        resume_file(file, out, {"Time stepping/Step size=1/50", "Output/Checkpoint interval=1"});
        resume_file(out / "parameters.prm", out);
      }),
      "");
}

TEST_F(Resuming, ADamagedCheckpointFallsBackToTheOneBefore) {
  const Settings settings{"Output/Formats=hdf5, csv, vtu", "Time stepping/End time=3"};
  run_file(file, unbroken, settings);
  const fs::path newest = out / "checkpoint.bin";
  for (const auto &damage : std::vector<std::function<void()>>{
           [&] { flip_a_bit(newest, 100); },
           [&] { flip_a_bit(newest, fs::file_size(newest) - 100); },
           [&] { flip_a_bit(newest, fs::file_size(newest) - 24); }, // the version
           [&] { fs::resize_file(newest, fs::file_size(newest) / 2); },
           [&] { fs::resize_file(newest, 0); }}) {
    run_file(file, out, {settings[0]}, {.overwrite = true});
    resume_file(file, out, settings);
    damage();
    ::testing::internal::CaptureStderr();
    resume_file(file, out, settings);
    EXPECT_THAT(::testing::internal::GetCapturedStderr(),
                HasSubstr("checkpoint.bin is damaged; going on from the previous"));
    expect_same_results();
    EXPECT_FALSE(fs::exists(out / "previous-1"));
  }
}

TEST_F(Resuming, MendsTornMetadata) {
  run_file(file, out);
  std::fstream(out / "solution.h5", std::ios::in | std::ios::out) << std::string(800, 'x');
  ASSERT_THROW(read_datasets(out / "solution.h5"), Error);
  resume_file(file, out, {"Time stepping/End time=3"});
  run_file(file, unbroken, {"Time stepping/End time=3"});
  expect_same_results();
}

TEST_F(Resuming, WithoutAUsableCheckpointKeepsTheResults) {
  for (const std::string victim : {"checkpoint.bin", "solution.h5", "diagnostics.csv"}) {
    fs::remove_all(out);
    run_file(file, out);
    fs::resize_file(out / victim, fs::file_size(out / victim) / 2);
    const auto before = read_folder(out);
    EXPECT_EQ(resume_file(file, out, {"Time stepping/End time=3"}).summary.steps, 150);
    EXPECT_TRUE(read_folder(out / "previous-1") == before) << victim;
  }
}

TEST_F(Resuming, AFailedWriteIsAnErrorAndLosesNothing) {
  const Settings settings{"Time stepping/End time=40", "Output/Probes=0",
                          "Output/Checkpoint interval=1e-9"};
  run_file(file, unbroken, settings);
  const Arrays whole = read_datasets(unbroken / "solution.h5");
  std::size_t kept = 0;
  for (rlim_t limit = 1000; limit < fs::file_size(unbroken / "solution.h5"); limit += limit / 2) {
    SCOPED_TRACE(limit);
    ASSERT_EQ(in_child([&] {
                const rlimit size{limit, limit};
                setrlimit(RLIMIT_FSIZE, &size);
                resume_file(file, out, settings);
                return 0;
              }),
              1);
    EXPECT_FALSE(fs::exists(out / "summary.json"));
    if (!fs::exists(out / "checkpoint.bin"))
      continue;
    const std::vector<double> u = read_datasets(out / "solution.h5").at("u");
    EXPECT_GT(u.size(), kept);
    EXPECT_TRUE(std::equal(u.begin(), u.end(), whole.at("u").begin()));
    kept = u.size();
  }
  EXPECT_GT(kept, whole.at("u").size() / 2);
  resume_file(file, out, settings);
  expect_same_results();
}

TEST_F(Resuming, AKillOrAFullDiskAtAnyWriteLosesNothing) {
  const Settings settings{"Time stepping/End time=0.8", "Output/Probes=0",
                          "Output/Checkpoint interval=1e-9"};
  const LoadedCase loaded = load_cases(file, settings).at(0);
  const SolveOptions options{.resume = true, .quiet = true};
  run_case(loaded, unbroken, options);
  const std::vector<double> whole = read_datasets(unbroken / "solution.h5").at("u");
  fs::remove_all(unbroken);
  const long before = disaster.writes_left;
  run_case(loaded, unbroken, options);
  const long writes = before - disaster.writes_left;
  ASSERT_GT(writes, 50) << "HDF5's writes go unseen";

  for (long spared = 0; spared < writes; ++spared)
    for (const bool kills : {true, false}) {
      SCOPED_TRACE(std::to_string(spared) + (kills ? " writes, then a kill" : " writes"));
      fs::remove_all(out);
      ASSERT_EQ(in_child([&] {
                  disaster = {spared, kills};
                  run_case(loaded, out, options);
                  return 0;
                }),
                kills ? -SIGKILL : 1);
      if (fs::exists(out / "checkpoint.bin")) {
        // Even before it is resumed, the file gives the two snapshots of the first checkpoint.
        std::vector<double> u(2 * 256);
        hdf5::read(hdf5::open_dataset(hdf5::open_for_reading(out / "solution.h5"), "u"),
                   std::array<hsize_t, 2>{}, std::array<hsize_t, 2>{2, 256}, u.data());
        EXPECT_TRUE(std::equal(u.begin(), u.end(), whole.begin()));
      }
      run_case(loaded, out, options);
      expect_same_results();
    }
}

// Release 1.0.0 wrote each folder's results/, and made resumed/ of them with this End time.
TEST_F(Resuming, EveryRunOfFormatOneGoesOnAsItDidInItsRelease) {
  int runs = 0;
  for (const fs::path &stored :
       fs::directory_iterator(source_directory() / "tests/runner/format_1")) {
    if (!fs::exists(stored / "resumed"))
      continue;
    SCOPED_TRACE(stored.filename());
    ++runs;
    fs::remove_all(out);
    fs::copy(stored / "results", out, fs::copy_options::recursive);
    const Summary summary =
        resume_file(stored / "case.prm", out, {"Time stepping/End time=1.8"}).summary;
    EXPECT_FALSE(fs::exists(out / "previous-1")) << "the run started again";
    const auto released = nlohmann::json::parse(read_file(stored / "resumed/summary.json"));
    EXPECT_EQ(to_string(summary.status), released["status"].get<std::string>());
    EXPECT_EQ(summary.steps, released["steps"]);
    EXPECT_LT(largest_difference(read_datasets(out / "solution.h5"),
                                 read_datasets(stored / "resumed/solution.h5")),
              1e-11);
  }
  EXPECT_EQ(runs, 18);
}

TEST_F(Resuming, ResultsOfFormatOneStillOpenAndGoOn) {
  const fs::path stored = source_directory() / "tests/runner/format_1";
  const Settings longer{"Time stepping/End time=2"};
  fs::copy(stored / "results", out, fs::copy_options::recursive);
  const Arrays before = read_datasets(out / "solution.h5");
  resume_file(stored / "case.prm", out, longer);
  EXPECT_FALSE(fs::exists(out / "previous-1")) << "the run started again";
  const Arrays after = read_datasets(out / "solution.h5");
  EXPECT_TRUE(std::equal(before.at("Q").begin(), before.at("Q").end(), after.at("Q").begin()));
  run_file(stored / "case.prm", unbroken, longer);
  EXPECT_LT(largest_difference(after, read_datasets(unbroken / "solution.h5")), 1e-12);
}

} // namespace
} // namespace trigwave::testing
