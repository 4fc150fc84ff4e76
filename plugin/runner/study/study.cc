#include "runner/study/study.h"

#include "output/directory.h"
#include "output/report/typesetting.h"
#include "platform/interruption.h"
#include "platform/on_root.h"
#include "runner/run/disk_space.h"
#include "runner/run/run_directory.h"
#include "runner/run/verdict.h"
#include "runner/study/jobs.h"
#include "runner/study/orders.h"
#include "runner/study/reference.h"
#include "runner/study/report.h"
#include "runner/study/tables.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// Final fields up to this many values in all wait in memory for their reference. The others are
/// read from their checkpoints again.
constexpr std::size_t most_values_kept = 1 << 20;

struct Interrupted {};

class Study {
public:
  Study(const std::vector<LoadedCase> &loaded, std::filesystem::path path, SolveOptions run_options,
        int jobs, bool is_comparison)
      : folder(std::move(path)), options(std::move(run_options)), wanted_jobs(jobs),
        planned(plan_study(loaded, options)), overlay(planned) {
    results.planned = planned.size();
    results.is_comparison = is_comparison;
    double bytes = 0;
    for (const StudyCase &one : planned)
      bytes += one.disk_bytes;
    require_disk_space(bytes, folder, options);
    on_root(options.communicator, [&] { open_directory(); });
  }

  int run() {
    try {
      run_cases();
      measure_against_references();
    } catch (const Interrupted &) {
      results.is_interrupted = true;
    }
    results.series = find_series(results.cases);
    for (const std::vector<std::size_t> &series : results.series)
      observe_orders(results.cases, series);
    on_root(options.communicator, [&] { write_results(); });
    return exit_code(status());
  }

private:
  void open_directory() {
    directory.emplace(folder);
    directory->require_free("study.csv");
    if (!options.resume)
      for (const StudyCase &one : planned)
        refuse_results_as_input(one.loaded.parameters, *directory);
    if (options.overwrite && !options.resume)
      directory->remove_earlier();
    else if (!options.resume)
      if (const auto moved = directory->set_aside_earlier())
        tell("earlier results were moved to " + moved->string());
    for (const StudyCase &one : planned)
      directory->claim_folder(one.folder);
  }

  void tell(const std::string &line) const {
    if (options.communicator.is_root() && !options.quiet)
      fmt::print(stderr, "{}\n", printable(line));
  }

  std::string line_about(std::size_t number, const std::string &event) const {
    const std::string label = curve_label(results, planned[number], {});
    return fmt::format("case {} of {}{}: {}", number + 1, planned.size(), event, label);
  }

  void announce(std::size_t number, const std::string &event) const {
    tell(line_about(number, event));
  }

  /// For a case that was not announced right before its warnings.
  void name_case_of_warnings(std::size_t number) const {
    if (options.communicator.is_root() && !results.cases.back().outcome.summary.warnings.empty())
      fmt::print(stderr, "{}\n", printable(line_about(number, " gave the warnings above")));
  }

  void stop_if_asked() const {
    if (options.communicator.any(is_interruption_requested()))
      throw Interrupted();
  }

  /// The outcome of a case that has run before.
  Result recall(const StudyCase &one) const {
    SolveOptions again = options;
    again.resume = again.quiet = true;
    again.overwrite = false;
    return run_case(one.loaded, folder / one.folder, again);
  }

  /// A sweep of physics alone has no two methods whose errors could be compared, and runs that
  /// "Stop when" ends may not end together.
  bool needs_reference(const StudyCase &one) const {
    return one.reached_end() && !one.outcome.summary.error &&
           one.loaded.parameters.text("Time stepping/Stop when").empty() &&
           (results.is_comparison || std::ranges::any_of(planned, [&](const StudyCase &other) {
              return other.problem == one.problem && other.method != one.method;
            }));
  }

  void run_cases() {
    const int jobs = results.is_comparison ? 1 : affordable_jobs(planned, options, wanted_jobs);
    if (jobs < std::min<std::ptrdiff_t>(wanted_jobs, std::ssize(planned)))
      tell(fmt::format("running {} at a time: {}", jobs,
                       results.is_comparison             ? "a comparison measures the seconds"
                       : options.communicator.size() > 1 ? "all ranks work on each case"
                                                         : "cores or memory allow no more"));
    results.ran_side_by_side = jobs > 1;
    const std::size_t started =
        jobs == 1 ? 0 : run_side_by_side(planned, folder, options, jobs, [&](std::size_t number) {
          announce(number, " has ended");
        });

    std::optional<Precedent> precedent;
    for (std::size_t number = 0; number < planned.size(); ++number) {
      const StudyCase &one = planned[number];
      if (number < started) {
        take(one, recall(one));
        name_case_of_warnings(number);
        continue;
      }
      stop_if_asked();
      announce(number, "");
      // Only a sweep of the physics: other studies compare what each case chooses by itself.
      if (results.is_comparison || number == 0 || one.method != planned[number - 1].method)
        precedent.reset();
      take(one, run_case(one.loaded, folder / one.folder, options, &precedent));
      if (options.quiet)
        name_case_of_warnings(number);
    }
  }

  void take(const StudyCase &plan, Result outcome) {
    std::optional<Solution> solution = std::exchange(outcome.solution, std::nullopt);
    StudyCase &one = results.cases.emplace_back(plan);
    one.outcome = std::move(outcome);
    if (one.outcome.summary.status == Status::interrupted)
      throw Interrupted();
    if (!one.reached_end() || !solution)
      return;
    one.error = one.outcome.summary.error;
    overlay.add(one, *solution);
    if (needs_reference(one) && values_kept + one.unknowns() <= most_values_kept) {
      values_kept += one.unknowns();
      kept.emplace(one.folder, std::move(*solution));
    }
  }

  Result run_reference(const LoadedCase &loaded, const std::string &name) {
    stop_if_asked();
    tell("no exact solution is known: solving " + name);
    on_root(options.communicator, [&] { directory->claim_folder(name); });
    Result outcome = run_case(loaded, folder / name, options);
    if (outcome.summary.status == Status::interrupted)
      throw Interrupted();
    return outcome;
  }

  double distance_of(const StudyCase &one, const Result &reference) const {
    const Case the_case(one.loaded.parameters);
    if (const auto solution = kept.find(one.folder); solution != kept.end())
      return the_case.measure->distance(one.outcome, solution->second, reference);
    const Result outcome = recall(one);
    if (!outcome.solution)
      throw Interrupted();
    return the_case.measure->distance(outcome, *outcome.solution, reference);
  }

  void measure_against_references() {
    std::map<std::size_t, std::vector<StudyCase *>> by_problem;
    for (StudyCase &one : results.cases)
      if (needs_reference(one))
        by_problem[one.problem].push_back(&one);
    const ReferenceServices services{std::bind_front(&Study::run_reference, this),
                                     std::bind_front(&Study::distance_of, this)};
    for (const auto &[problem, cases] : by_problem) {
      std::optional<Solution> solution;
      try {
        results.references.push_back(measure_against_reference(cases, services, solution));
      } catch (const Interrupted &) {
        // Errors against a reference that is not yet good enough would mislead.
        for (StudyCase *one : cases) {
          one->error.reset();
          one->is_beyond_reference = false;
        }
        throw;
      }
      if (solution)
        overlay.add_reference(*cases[0], *solution);
    }
  }

  void write_results() {
    if (results.cases.empty()) {
      tell("the study was interrupted before its first case");
      return;
    }
    const std::filesystem::path table = directory->claim("study.csv");
    write_file(table, table_as_csv(results));
    const std::filesystem::path latex = directory->claim_document("study.tex");
    write_file(latex, table_as_latex(results));
    directory->seal(latex);
    std::filesystem::path report = "deferred";
    if (!options.defer_report) {
      report = directory->claim_document("report.html");
      if (const auto missing = write_study_report(report, results, overlay))
        fmt::print(stderr, "note: {}\n", *missing);
      directory->seal(report);
    }
    fmt::print("{}table   {}\n        {}\nreport  {}\n{}", table_as_text(results), table.string(),
               latex.string(), report.string(), failures_in_words(results));
  }

  /// A case that fails is a row of the table. The study itself fails only if they all do.
  Status status() const {
    const auto has = [&](Status status) {
      return std::ranges::any_of(results.cases, [&](const StudyCase &one) {
        return one.outcome.summary.status == status;
      });
    };
    if (results.is_interrupted)
      return Status::interrupted;
    for (const Status best : {Status::completed, Status::tolerance_not_met, Status::blow_up})
      if (has(best))
        return best;
    return Status::no_value;
  }

  std::filesystem::path folder;
  SolveOptions options;
  int wanted_jobs;
  std::vector<StudyCase> planned;
  Overlay overlay;
  StudyResults results;
  std::optional<ResultsDirectory> directory; ///< on the root
  std::map<std::string, Solution> kept;      ///< by the case's folder
  std::size_t values_kept = 0;
};

} // namespace

int run_study(const std::vector<LoadedCase> &cases, const std::filesystem::path &directory,
              const SolveOptions &options, int jobs, bool is_comparison) {
  return Study(cases, directory, options, jobs, is_comparison).run();
}

} // namespace trigwave
