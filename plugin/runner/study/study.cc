#include "runner/study/study.h"

#include "output/directory.h"
#include "output/report/typesetting.h"
#include "platform/interruption.h"
#include "platform/on_root.h"
#include "runner/run/disk_space.h"
#include "runner/run/run_directory.h"
#include "runner/run/verdict.h"
#include "runner/study/branch.h"
#include "runner/study/jobs.h"
#include "runner/study/orders.h"
#include "runner/study/reference.h"
#include "runner/study/reference_case.h"
#include "runner/study/report.h"
#include "runner/study/tables.h"
#include "runner/study/timing.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace trigwave {
namespace {

/// Final fields up to this many values in all wait in memory for their reference. The others are
/// read from their checkpoints again.
constexpr std::size_t most_values_kept = 1 << 20;

/// For timing a short case again. The seconds are the point of a comparison.
constexpr double spare_seconds = 0.06, spare_seconds_to_compare = 0.5;

struct Interrupted {};

class Study {
public:
  Study(const std::vector<LoadedCase> &loaded, std::filesystem::path path, SolveOptions run_options,
        int jobs, bool is_comparison)
      : folder(std::move(path)), options(std::move(run_options)), wanted_jobs(jobs),
        planned(plan_study(loaded, options)), overlay(planned) {
    validate_references(planned);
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
      look_for_other_errors();
    } catch (const Interrupted &) {
      results.is_interrupted = true;
    }
    find_orders();
    on_root(options.communicator, [&] { write_results(); });
    if (!results.is_interrupted &&
        std::ranges::none_of(results.cases, &std::string::empty, &StudyCase::refusal))
      throw InputError("every case was refused");
    return exit_code(status());
  }

private:
  void find_orders() {
    results.series = find_series(results.cases);
    for (const std::vector<std::size_t> &series : results.series)
      observe_orders(results.cases, series);
  }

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

  /// A sweep of physics alone has no two methods whose errors or seconds could be compared.
  bool has_rival(const StudyCase &one) const {
    return results.is_comparison || std::ranges::any_of(planned, [&](const StudyCase &other) {
             return other.problem == one.problem && other.method != one.method;
           });
  }

  /// Runs that "Stop when" ends may not end together.
  bool may_have_reference(const StudyCase &one) const {
    const std::string wanted = one.wanted_reference();
    return one.reached_end() && wanted != "none" && (wanted != "auto" || has_rival(one)) &&
           one.loaded.parameters.text("Time stepping/Stop when").empty();
  }

  bool needs_reference(const StudyCase &one) const {
    return may_have_reference(one) &&
           (one.wanted_reference() != "auto" || !one.outcome.summary.error);
  }

  void run_cases() {
    const int jobs = results.is_comparison || follows_branch(planned)
                         ? 1
                         : affordable_jobs(planned, options, wanted_jobs);
    if (jobs < std::min<std::ptrdiff_t>(wanted_jobs, std::ssize(planned)))
      tell(fmt::format("running {} at a time: {}", jobs,
                       results.is_comparison             ? "a comparison measures the seconds"
                       : follows_branch(planned)         ? "each state is found from the one before"
                       : options.communicator.size() > 1 ? "all ranks work on each case"
                                                         : "cores or memory allow no more"));
    results.ran_side_by_side = jobs > 1;
    for (const StudyCase &one : planned)
      if (options.resume && options.communicator.any(exists(folder / one.folder / "summary.json")))
        timed.insert(one.folder);
    const std::size_t started =
        jobs == 1 ? 0 : run_side_by_side(planned, folder, options, jobs, [&](std::size_t number) {
          announce(number, " has ended");
        });

    std::optional<Precedent> precedent;
    for (std::size_t number = 0; number < planned.size(); ++number) {
      StudyCase &one = planned[number];
      if (number >= started) {
        stop_if_asked();
        announce(number, "");
      }
      // Only a sweep of the physics: other studies compare what each case chooses by itself.
      if (results.is_comparison || number == 0 || one.method != planned[number - 1].method)
        precedent.reset();
      try {
        if (one.refusal.empty())
          take(one,
               number < started
                   ? recall(one)
                   : run_case(one.loaded, folder / one.folder, options, &precedent,
                              results.is_comparison ? nullptr
                                                    : neighbour_of(one.loaded, results.cases)));
      } catch (const InputError &error) {
        // What is wrong with resuming is wrong with the command.
        if (options.communicator.any(exists(folder / one.folder / checkpoint_names[0])))
          throw;
        one.refusal = error.what();
      }
      if (!one.refusal.empty())
        take_refusal(number);
      else if (number < started || options.quiet)
        name_case_of_warnings(number);
    }
  }

  /// Its folder gets a summary.json that says why, as that of any other failure does.
  void take_refusal(std::size_t number) {
    const StudyCase &one = results.cases.emplace_back(planned[number]);
    on_root(options.communicator, [&] {
      fmt::print(stderr, "{}\n{}\n", printable(line_about(number, " is refused")),
                 printable(one.refusal));
      auto summary =
          nlohmann::ordered_json::parse(to_json({.reason = one.refusal, .trusted = false}));
      summary["status"] = one.status();
      if (ResultsDirectory own(folder / one.folder); !own.find("summary.json"))
        write_file(own.claim("summary.json"), summary.dump(2) + '\n');
    });
  }

  void take(const StudyCase &plan, Result outcome) {
    std::optional<Solution> solution = std::exchange(outcome.solution, std::nullopt);
    StudyCase &one = results.cases.emplace_back(plan);
    one.outcome = std::move(outcome);
    const Summary &summary = one.outcome.summary;
    if (summary.status == Status::interrupted)
      throw Interrupted();
    if (!one.reached_end() || !solution)
      return;
    // A case that has run before knows its state only if that is its last snapshot.
    if (summary.stationary && summary.steps == 0 && !one.outcome.stationary_state)
      one.outcome.stationary_state = solution;
    // The labels name the steps that were taken.
    if (one.brief.contains(step_key) && one.brief[step_key] != "auto")
      one.brief[step_key] = step_in_words(one);
    if (one.brief.contains(steps_key) && one.brief[steps_key] != "auto")
      one.brief[steps_key] = std::to_string(summary.steps);
    if (has_rival(one) || may_have_reference(one))
      measure_cost(one, folder / one.folder, options,
                   timed.contains(one.folder) ? 0
                   : results.is_comparison    ? spare_seconds_to_compare
                                              : spare_seconds);
    one.error = needs_reference(one) ? std::nullopt : summary.error;
    overlay.add(one, *solution);
    if (may_have_reference(one) && values_kept + one.unknowns() <= most_values_kept) {
      values_kept += one.unknowns();
      kept.emplace(one.folder, std::move(*solution));
    }
  }

  Result run_reference(const LoadedCase &loaded, const std::string &name) {
    stop_if_asked();
    tell(name.empty() ? "telling the error in time from that in space" : "solving " + name);
    if (!name.empty())
      on_root(options.communicator, [&] { directory->claim_folder(name); });
    SolveOptions own = options;
    own.resume = own.resume && !name.empty();
    own.overwrite = own.overwrite && !name.empty();
    Result outcome = run_case(loaded, name.empty() ? "" : folder / name, own, nullptr,
                              neighbour_of(loaded, results.cases));
    if (outcome.summary.status == Status::interrupted)
      throw Interrupted();
    return outcome;
  }

  void discard(const std::string &name) const {
    on_root(options.communicator, [&] {
      ResultsDirectory(folder / name).remove_earlier();
      std::error_code holds_more;
      std::filesystem::remove(folder / name, holds_more);
    });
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

  ReferenceServices services() {
    return {resources_for(options), std::bind_front(&Study::run_reference, this),
            std::bind_front(&Study::distance_of, this), std::bind_front(&Study::discard, this)};
  }

  void measure_against_references() {
    CaseGroup unmeasured;
    for (StudyCase &one : results.cases)
      if (needs_reference(one))
        unmeasured.push_back(&one);
    for (const CaseGroup &cases : group_by_reference(unmeasured)) {
      std::optional<Solution> solution;
      results.references.push_back(
          measure_against_reference(cases, results.references.size() + 1, services(), solution));
      if (solution)
        overlay.add_reference(*cases[0], *solution);
    }
  }

  void look_for_other_errors() {
    find_orders();
    for (const std::vector<std::size_t> &series : results.series) {
      CaseGroup cases;
      for (const std::size_t i : series)
        if (may_have_reference(results.cases[i]))
          cases.push_back(&results.cases[i]);
      if (!cases.empty())
        mark_other_errors(cases, services());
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
        return one.refusal.empty() && one.outcome.summary.status == status;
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
  std::set<std::string> timed; ///< the folders of cases that ended before a resumption
};

} // namespace

int run_study(const std::vector<LoadedCase> &cases, const std::filesystem::path &directory,
              const SolveOptions &options, int jobs, bool is_comparison) {
  return Study(cases, directory, options, jobs, is_comparison).run();
}

} // namespace trigwave
