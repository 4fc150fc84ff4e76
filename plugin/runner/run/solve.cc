#include "runner/run/solve.h"

#include "initial_data/coefficients.h"
#include "numerics/norms.h"
#include "output/checkpoint/checkpoint_file.h"
#include "output/mode_files.h"
#include "output/report/mode_pictures.h"
#include "parameters/parameter_tree.h"
#include "platform/interruption.h"
#include "platform/on_root.h"
#include "platform/threads.h"
#include "runner/case/initial_values.h"
#include "runner/run/disk_space.h"
#include "runner/run/resumption.h"
#include "runner/run/run_directory.h"
#include "runner/run/time_loop.h"
#include "runner/run/verdict.h"
#include "runner/simulation/state_on_grid.h"
#include "runner/simulation/warnings.h"
#include "runner/stationary/start.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <utility>

namespace trigwave {
namespace {

/// Ends trial runs. It is no Error, which they might take for a failure of their own.
struct Interruption {};

/// Why numerics that were chosen for an earlier end time no longer do; empty if they do. The
/// margin is the one that the search keeps.
std::string shortfall_of_extension(const ErrorEstimate &estimate, double tolerance) {
  if (estimate.largest && *estimate.largest <= ErrorModel::accepted_share * tolerance)
    return "";
  return fmt::format("the numerics were chosen for an earlier end time, and do not assure the "
                     "tolerance of {:g} any more: {}\n  run again without --resume to choose anew",
                     tolerance,
                     estimate.largest
                         ? fmt::format("the estimated error is {:.2e}", *estimate.largest)
                         : estimate.failure);
}

class Run {
public:
  Run(const Parameters &given, const SolveOptions &the_options)
      : options(the_options), path(options.output.value_or("")),
        the_case(options.resume ? with_stored_coefficients(given, path) : given),
        resources(resources_for(options)), directory(the_case, path, options.communicator),
        progress(options.communicator, options.quiet) {
    if (!path.empty())
      return;
    if (options.resume || options.overwrite)
      throw InputError("there are no earlier results without an output folder", "name one");
    the_case.output->keep_in_memory();
  }

  std::optional<Precedent> precedent;
  const Solution *neighbour = nullptr;

  Result carry_out() {
    std::optional<Resumption> resumption;
    if (options.resume)
      resumption =
          find_resumption(the_case, path, directory.has_summary(), options.communicator, progress);
    if (resumption && resumption->is_over)
      return recall(*resumption);

    if (resumption)
      resume(*resumption);
    else
      start();
    simulation.reset();
    if (solution && record.lacks_estimate(the_case) && !record.is_provisional)
      estimate();
    return conclude();
  }

private:
  const Numerics &numerics() const { return record.choice.numerics; }

  void require_room() const {
    require_memory(the_case, numerics(), resources);
    require_disk_space(disk_needed(the_case, numerics()), path, options);
  }

  const std::shared_ptr<RecordingFolder> &open_recordings() {
    if (!recordings)
      recordings = std::make_shared<RecordingFolder>(path.empty() ? path : path / trials_folder,
                                                     options.resume, options.communicator);
    return recordings;
  }

  /// Returns false if the trials were interrupted.
  template <typename Work> bool run_trials(Work work) {
    record.seconds.setup += watch.lap();
    Trials trials(
        the_case, resources,
        [&](const std::string &activity, double fraction) {
          progress.show(activity, fraction);
          if (options.communicator.any(is_interruption_requested()))
            throw Interruption();
        },
        open_recordings());
    bool is_complete = true;
    recordings->is_kept = !path.empty(); // also if the disk runs full
    try {
      work(trials);
    } catch (const Interruption &) {
      is_complete = false;
      if (!files)
        interrupted_trial = trials.latest();
    } catch (const InputError &) {
      recordings->is_kept = false;
      throw;
    }
    record.seconds.trials += watch.lap();
    record.other_evaluations += trials.evaluations;
    record.other_point_evaluations += trials.point_evaluations;
    return is_complete;
  }

  /// After an interruption, the choice is the best so far.
  void search(const FirstRun &first) {
    record.tolerance = first.tolerance;
    progress.say(the_case.tolerance.absolute && !the_case.tolerance.relative
                     ? fmt::format("choosing numerics for a tolerance of {:g}", *record.tolerance)
                     : "choosing numerics for a tolerance that follows the solution's size");
    Stopwatch silence;
    const SearchObserver observer = [&](const Choice &best, std::optional<double> seconds) {
      record.choice = best;
      if (seconds.value_or(0) < 2 && silence.seconds() < 1)
        return;
      silence.lap();
      progress.say(fmt::format("so far: {}, {}{}", the_case.in_words(best.numerics, " × "),
                               best.estimate ? fmt::format("with an error of about {:.1e}",
                                                           best.estimate->largest.value_or(0))
                                             : "not yet checked",
                               seconds >= 2 ? fmt::format("; the tolerance needs about {} more",
                                                          duration_in_words(*seconds))
                                            : ""));
    };
    const bool is_complete = run_trials(
        [&](Trials &trials) { record.choice = choose_numerics(trials, first, observer); });
    precedent = record.choice.precedent;
    const SharedTrial &run = record.choice.run;
    if (!run)
      return;
    record.is_provisional = !is_complete;
    interrupted_trial = nullptr;
    record.tolerance = record.choice.tolerance;
    record.seconds.stepping = run->record.seconds;
    record.seconds.trials = std::max(0.0, record.seconds.trials - record.seconds.stepping);
    const auto own = static_cast<double>(run->record.clock.evaluations);
    record.other_evaluations += first.evaluations - own;
    record.other_point_evaluations += first.evaluations * total(first.numerics().points) -
                                      own * static_cast<double>(run->recording->grid.global_size());
  }

  /// What an interrupted search has left is no earlier result, when that search goes on.
  void make_room() {
    const std::filesystem::path mark = recordings ? recordings->file("room-was-made") : "";
    directory.make_room(options.overwrite || std::filesystem::exists(mark), progress);
    if (recordings)
      write_file(mark, "");
  }

  /// Nothing after an interruption.
  std::optional<Start> find_start() {
    std::optional<Start> found;
    const auto stop_if_asked = [&] {
      if (options.communicator.any(is_interruption_requested()))
        throw Interruption();
    };
    record.seconds.setup += watch.lap();
    try {
      Start prepared =
          prepare_start(the_case, resources, neighbour, [&](const std::string &activity) {
            stop_if_asked();
            progress.show(activity, 0);
          });
      stop_if_asked();
      found = std::move(prepared);
    } catch (const Interruption &) {
    }
    record.seconds.trials += watch.lap();
    return found;
  }

  /// Returns whether there is a run to make or to play back.
  bool choose() {
    const std::optional<FirstRun> known =
        precedent ? first_run_after(*precedent, the_case, resources) : std::nullopt;
    const FirstRun guess =
        known ? *known : first_run(the_case, resources, the_case.discretizations.front());
    record.choice.numerics = guess.numerics();
    require_room();
    warn(warnings_about_data(the_case, numerics().points, options.communicator));
    if (the_case.has_auto_values())
      search(guess);
    return record.choice.run || !the_case.has_auto_values();
  }

  void take_modes(ModeChoice &found) {
    record.modes = found.modes;
    if (the_case.output->report)
      record.mode_shapes = sample_mode_shapes(found.shapes, the_case.form.fields());
    if (path.empty())
      mode_shapes = std::move(found.shapes);
    else
      write_modes(path, found.modes, found.shapes, the_case.output->hdf5, parameters);
  }

  void start() {
    directory.refuse_results_as_input();
    warn(options.warnings);
    record.end_time = the_case.end_time;
    std::optional<Start> prepared = find_start();
    if (!prepared || !prepared->is_found) {
      record.choice.shortfall = prepared ? prepared->choice.shortfall : "";
      return make_room();
    }
    if (const Stationary *data = stationary_data(the_case))
      record.stationary = data->best->summary;
    if (prepared->modes)
      warn(prepared->modes->warnings);
    if (the_case.end_time == the_case.start_time) {
      record.choice = prepared->choice;
      record.tolerance = record.choice.tolerance;
      require_room();
      warn(warnings_about_data(the_case, numerics().points, options.communicator));
    } else if (!choose()) {
      return make_room();
    } else if (record.choice.shortfall.empty()) {
      record.choice.shortfall = prepared->choice.shortfall;
    }

    const SharedTrial run = std::exchange(record.choice.run, nullptr);
    simulation = std::make_unique<Simulation>(the_case, numerics(), resources, true,
                                              run ? run->record.tuning : "");
    record.choice.numerics.mesh_nodes = simulation->numerics().mesh_nodes;
    Snapshot first = simulation->observe();
    show_data_as_given(first);
    warn(warnings_about_numerics(the_case, *simulation, first));
    record.files.has_error_column = the_case.exact_solution(the_case.start_time) != nullptr ||
                                    the_case.exact_solution(the_case.end_time) != nullptr;

    // The input has passed every test: only now do earlier results make room.
    make_room();
    TimeLoop loop = open_files();
    if (prepared->modes)
      take_modes(*prepared->modes);
    if (!run && the_case.estimate_error && !record.choice.estimate &&
        !the_case.measure->has_quantities() && !the_case.measure->has_probes()) {
      own_recording = std::make_unique<Recording>(open_recordings(), "run", *simulation,
                                                  *the_case.measure, false);
      loop.recording = own_recording.get();
    }
    if (!numerics().integrator.empty())
      announce(run ? "solved" : "solving");
    loop.begin(std::move(first));
    solution = run ? loop.play_back(*run) : loop.step_on(progress);
  }

  /// Without the round-off of the transforms, where that is all the difference.
  void show_data_as_given(Snapshot &first) const {
    const Grid &grid = simulation->layout().grid;
    if (simulation->discretization().coefficients_are_values() || grid.global_size() > 1 << 16)
      return;
    Vectors given = finite_values(the_case, grid);
    for (std::size_t k = 0; k < given.size(); ++k)
      if (grid.communicator.max(largest_difference(given[k], first.unknowns[k])) <
          1e-14 * grid.communicator.max(largest_magnitude(given[k])))
        first.unknowns[k].swap(given[k]);
  }

  void resume(Resumption &from) {
    restore(from);
    require_disk_space(disk_needed(the_case, numerics()), path, options);
    if (from.checkpoint.filename() != checkpoint_names[0])
      directory.discard_newest_checkpoint();
    TimeLoop loop = open_files();
    if (record.has_blown_up())
      return;
    announce(fmt::format("resuming from t = {:g}:", simulation->time()));
    solution = loop.step_on(progress);
  }

  Result recall(Resumption &from) {
    restore(from);
    if (record.is_at_end)
      solution = solution_of(simulation->layout(), simulation->observe().unknowns);
    progress.say(fmt::format("the run in {} has ended already", path.string()));
    Summary summary = summarize_and_warn();
    if (the_case.output->report && !record.files.report.empty() && !options.defer_report &&
        !options.communicator.any(directory.report().has_value()))
      directory.write_report(
          *ResultFiles::report_at(record.files, *the_case.output, layout()), options.title,
          the_case.resolved_parameters(numerics()).tree().print_values_in_force(), record, summary,
          progress);
    return outcome(std::move(summary));
  }

  void restore(Resumption &from) {
    record = std::move(from.record);
    for (const std::string &warning : record.first_warnings)
      progress.warn(warning);

    // The same threads and the same transforms give the same bits.
    Resources alike = resources;
    const bool has_same_ranks = record.ranks == options.communicator.size();
    if (has_same_ranks && !alike.threads && record.threads <= alike.cores)
      alike.threads = record.threads;
    const bool is_alike = has_same_ranks && alike.threads == record.threads;
    simulation = std::make_unique<Simulation>(the_case, numerics(), alike, !from.is_over,
                                              is_alike ? record.tuning : "");
    if (record.has_blown_up())
      return;
    simulation->restore(record.clock);
    read_checkpoint_vectors(from.checkpoint, simulation->discretization(),
                            simulation->stored_vectors());
  }

  SnapshotLayout layout() const {
    SnapshotLayout shape = simulation->layout();
    if (record.files.snapshots > 0) { // the files keep the columns that they began with
      shape.invariants.resize(record.invariants.size());
      std::ranges::transform(record.invariants, shape.invariants.begin(), &InvariantHistory::name);
    }
    return shape;
  }

  TimeLoop open_files() {
    const Parameters resolved = the_case.resolved_parameters(numerics());
    parameters = resolved.tree().print_values_in_force();
    if (record.given.empty()) {
      record.given = the_case.parameters.tree().values_in_force();
      record.resolved = resolved.tree().values_in_force();
    }
    record.ranks = options.communicator.size();
    record.threads = thread_count();
    record.tuning = simulation->discretization().tuning();
    record.seconds.setup += watch.lap();

    directory.open_for_writing(parameters);
    files = std::make_unique<ResultFiles>(path, *the_case.output, layout(), parameters,
                                          simulation->schedule().snapshots(), record.files);
    record.seconds.output += watch.lap();
    return {the_case, *simulation, *files, record, path, watch};
  }

  void announce(const std::string &action) {
    progress.say(fmt::format("{} {} to t = {:g} on {} with {}", action, the_case.problem_name,
                             the_case.end_time, the_case.in_words(numerics(), " × "),
                             numerics().integrator));
  }

  void estimate() {
    // A resumed run has the state only as its steps have left it.
    if (const Stationary *data = stationary_data(the_case); data != nullptr && !data->best)
      if (const std::optional<Start> prepared = find_start(); !prepared || !prepared->is_found) {
        if (prepared)
          record.choice.estimate = ErrorEstimate{.failure = prepared->choice.shortfall};
        return;
      }
    progress.say("estimating the error");
    const bool is_complete = run_trials([&](Trials &trials) {
      const ErrorEstimate found =
          estimate_error(trials, numerics(), std::move(own_recording), record.clock.time());
      record.choice.estimate = found;
      if (record.tolerance)
        record.choice.shortfall = shortfall_of_extension(found, *record.tolerance);
    });
    if (is_complete && !path.empty())
      on_root(options.communicator,
              [&] { amend_checkpoint(path, record.encode(), record.deserves_durability()); });
  }

  Result conclude() {
    Summary summary = summarize_and_warn();
    if (recordings)
      recordings->is_kept = summary.status == Status::interrupted && !path.empty();
    else if (summary.status != Status::interrupted && options.resume)
      RecordingFolder(path / trials_folder, true, options.communicator); // what a kill has left
    if (interrupted_trial && the_case.output->report)
      directory.write_report(*pictures_of(*interrupted_trial), options.title,
                             the_case.parameters.tree().print_values_in_force(), record, summary,
                             progress);
    the_case.last_set_up = {};
    if (files) {
      files->close();
      if (files->report() != nullptr && !options.defer_report)
        directory.write_report(*files->report(), options.title, parameters, record, summary,
                               progress);
    }
    summary.seconds.output += watch.lap();
    directory.write_summary(summary);
    return outcome(std::move(summary));
  }

  std::unique_ptr<Report> pictures_of(const Trial &trial) const {
    const Recording &recording = *trial.recording;
    std::vector<std::size_t> shown(the_case.form.fields());
    std::iota(shown.begin(), shown.end(), 0);
    auto report = std::make_unique<Report>(
        SnapshotLayout{recording.grid, the_case.problem->field_names(), shown.size()}, shown);
    const std::vector<double> &times = trial.record.times;
    for (std::size_t i = 0; i < times.size(); ++i) {
      Snapshot snapshot{times[i]};
      for (const std::size_t k : shown)
        snapshot.unknowns.push_back(recording.field(i, k));
      report->add(snapshot, i + 1 == times.size());
    }
    return report;
  }

  void warn(const std::vector<std::string> &warnings) {
    for (const std::string &warning : warnings) {
      progress.warn(warning);
      record.first_warnings.push_back(warning);
    }
  }

  Summary summarize_and_warn() {
    Summary summary = summarize(the_case, record);
    for (const std::string &warning : summary.warnings)
      if (std::ranges::count(record.first_warnings, warning) == 0)
        progress.warn(warning);
    return summary;
  }

  Result outcome(Summary summary) {
    Result result;
    result.summary = std::move(summary);
    result.points = numerics().points;
    if (files)
      result.history = std::move(files->history);
    result.stepping_seconds = record.seconds.stepping;
    result.solution = std::move(solution);
    const std::vector<std::string> columns = probe_columns(
        the_case.problem->field_names(), the_case.output->probes, the_case.dimension());
    for (std::size_t i = 0; i < record.probes.size(); ++i)
      result.last_probes.emplace_back(columns.at(i), record.probes[i]);
    result.report = directory.report();
    result.mode_shapes = std::move(mode_shapes);
    if (const Stationary *data = stationary_data(the_case);
        data != nullptr && data->best && record.stationary)
      result.stationary_state = data->best->solution;
    return result;
  }

  Stopwatch watch;
  const SolveOptions &options;
  const std::filesystem::path path; ///< empty if the results stay in memory
  const Case the_case;
  const Resources resources;
  RunDirectory directory;
  Progress progress;

  RunRecord record;
  std::string parameters; ///< the text of parameters.prm
  std::unique_ptr<Simulation> simulation;
  std::unique_ptr<ResultFiles> files;
  std::optional<Solution> solution;
  History mode_shapes;
  std::shared_ptr<RecordingFolder> recordings;
  std::unique_ptr<Recording> own_recording; ///< for the estimate of given values
  SharedTrial interrupted_trial;
};

} // namespace

Resources resources_for(const SolveOptions &options) {
  const int cores = available_cores(options.communicator);
  return {options.communicator, std::min(cores, options.cores.value_or(cores)), options.threads};
}

std::filesystem::path results_directory(const LoadedCase &loaded, const SolveOptions &options) {
  if (options.output)
    return *options.output;
  const std::string given = loaded.parameters.text("Output/Directory");
  if (const char *home = std::getenv("HOME"); home != nullptr && given.starts_with("~/"))
    return home + given.substr(1);
  return given.empty() ? "output" / loaded.file.stem() : std::filesystem::path(given);
}

Result solve(const Parameters &parameters, const SolveOptions &options) {
  return Run(parameters, options).carry_out();
}

Result run_case(const LoadedCase &loaded, const std::filesystem::path &directory,
                SolveOptions options, std::optional<Precedent> *precedent,
                const Solution *neighbour) {
  options.output = directory;
  options.title = loaded.file.filename();
  options.warnings = loaded.warnings;
  Run run(loaded.parameters, options);
  run.neighbour = neighbour;
  if (precedent != nullptr)
    run.precedent = std::exchange(*precedent, std::nullopt);
  Result result = run.carry_out();
  if (precedent != nullptr)
    *precedent = std::move(run.precedent);
  return result;
}

} // namespace trigwave
