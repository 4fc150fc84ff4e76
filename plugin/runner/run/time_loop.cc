#include "runner/run/time_loop.h"

#include "output/checkpoint/checkpoint_file.h"
#include "platform/interruption.h"
#include "runner/simulation/error_norms.h"
#include "runner/simulation/warnings.h"

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

bool are_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

} // namespace

Solution solution_of(const SnapshotLayout &layout, Vectors unknowns) {
  Solution solution{layout.grid};
  for (std::size_t k = 0; k < layout.unknowns.size(); ++k)
    (k < layout.fields ? solution.fields : solution.velocities).push_back(std::move(unknowns[k]));
  return solution;
}

TimeLoop::TimeLoop(const Case &described, Simulation &the_simulation, ResultFiles &the_files,
                   RunRecord &the_record, std::filesystem::path the_directory, Stopwatch &the_watch)
    : the_case(described), simulation(the_simulation), files(the_files), record(the_record),
      directory(std::move(the_directory)), watch(the_watch) {}

void TimeLoop::begin(Snapshot first) {
  enter(std::move(first), simulation.is_finished());
  record.first_unresolved_share = record.largest_unresolved_share;
  enter_probes();
  record.seconds.output += watch.lap();
}

std::optional<Solution> TimeLoop::step_on(Progress &progress) {
  const Communicator &communicator = simulation.layout().grid.communicator;
  const std::string activity = "solving";
  Stopwatch since_checkpoint;

  while (!record.is_at_end) {
    if (!advance() || (simulation.clock().at_snapshot && !take_snapshot())) {
      record.blow_up = explain_blow_up(the_case, simulation, record.largest_unresolved_share);
      break;
    }
    progress.show(activity, (simulation.time() - the_case.start_time) /
                                (the_case.end_time - the_case.start_time));

    // Signals and clocks differ from rank to rank.
    const bool is_due = since_checkpoint.seconds() >= the_case.output->checkpoint_interval;
    std::array<double, 2> votes{is_interruption_requested() ? 1.0 : 0.0, is_due ? 1.0 : 0.0};
    communicator.max(votes);
    if (votes[0] > 0)
      break;
    if (votes[1] > 0 && !record.is_at_end) {
      checkpoint();
      since_checkpoint.lap();
    }
  }

  return conclude();
}

std::optional<Solution> TimeLoop::play_back(const Trial &trial) {
  const TrialRecord &run = trial.record;
  const std::size_t width = 1 + record.probes.size();
  std::vector<double> rows;
  for (std::size_t done = width; done < run.probe_numbers; done += rows.size()) {
    rows.resize(std::min(1024 * width, run.probe_numbers - done));
    trial.recording->read_probes(done, rows);
    for (std::size_t row = 0; row < rows.size(); row += width) {
      record.probes.assign(&rows[row + 1], &rows[row] + width);
      if (are_finite(record.probes))
        files.add_probes(rows[row], record.probes);
    }
  }
  {
    State solution = simulation.system().make_state();
    for (std::size_t i = 1; i < run.times.size(); ++i) {
      trial.recording->read(i, solution);
      if (!enter_if_finite(simulation.observe(run.times[i], solution),
                           trial.has_finished() && i + 1 == run.times.size()))
        break;
    }
  }
  record.blow_up = run.blow_up;
  simulation.restore(run.clock);
  if (trial.has_finished())
    trial.recording->read_saved(simulation.stored_vectors());
  return conclude();
}

std::optional<Solution> TimeLoop::conclude() {
  checkpoint();
  if (!record.is_at_end)
    return std::nullopt;
  return solution_of(simulation.layout(), final_unknowns.empty() ? simulation.observe().unknowns
                                                                 : std::move(final_unknowns));
}

bool TimeLoop::advance() {
  const std::int64_t piece = simulation.steps_per_moment();
  if (the_case.output->probes.empty()) {
    simulation.advance(piece);
  } else {
    for (std::int64_t step = 0; step < piece; ++step) {
      simulation.advance(1);
      record.seconds.stepping += watch.lap();
      enter_probes();
      record.seconds.output += watch.lap();
      if (simulation.clock().at_snapshot || !are_finite(record.probes))
        break;
    }
  }
  const bool is_finite = simulation.is_finite() && are_finite(record.probes);
  record.seconds.stepping += watch.lap();
  return is_finite;
}

bool TimeLoop::take_snapshot() {
  return enter_if_finite(simulation.observe(), simulation.is_finished());
}

bool TimeLoop::enter_if_finite(Snapshot snapshot, bool is_last) {
  const bool is_finite = !simulation.layout().grid.communicator.any(
      !std::ranges::all_of(snapshot.unknowns, are_finite));
  if (is_finite)
    enter(std::move(snapshot), is_last);
  record.seconds.output += watch.lap();
  return is_finite;
}

void TimeLoop::enter(Snapshot snapshot, bool is_last) {
  record.is_at_end = is_last;
  if (recording != nullptr)
    recording->write(recorded++, snapshot.unknowns);
  files.add_snapshot(snapshot, record.is_at_end);
  record.error = snapshot.error;
  if (the_case.points)
    record.largest_unresolved_share =
        std::max(record.largest_unresolved_share, unresolved_share(simulation.layout(), snapshot));
  for (std::size_t i = 0; i < snapshot.invariants.size(); ++i) {
    if (i == record.invariants.size())
      record.invariants.push_back({files.invariants()[i], snapshot.invariants[i]});
    InvariantHistory &invariant = record.invariants[i];
    invariant.final = snapshot.invariants[i];
    const double drift = std::abs(invariant.final - invariant.initial);
    if (std::isnan(drift) || drift > invariant.largest_drift)
      invariant.largest_drift = drift;
  }
  if (record.is_at_end) {
    record.l2_error = record.h1_error = std::nullopt;
    if (record.error) {
      const ErrorNorms norms =
          error_norms(simulation.layout(), snapshot, *the_case.exact_solution(snapshot.time));
      record.l2_error = norms.l2;
      record.h1_error = norms.h1;
    }
    final_unknowns = std::move(snapshot.unknowns);
  }
}

void TimeLoop::enter_probes() {
  if (the_case.output->probes.empty())
    return;
  record.probes = simulation.probe();
  if (are_finite(record.probes))
    files.add_probes(simulation.time(), record.probes);
}

void TimeLoop::checkpoint() {
  const bool durable =
      !directory.empty() && simulation.layout().grid.communicator.any(record.deserves_durability());
  record.clock = simulation.clock();
  record.files = files.mark(durable);
  record.seconds.output += watch.lap();
  if (!directory.empty() && !record.is_provisional)
    write_checkpoint(directory, record.encode(), simulation.discretization(),
                     !record.has_blown_up() ? simulation.stored_vectors() : std::vector<Vector *>{},
                     durable);
  record.seconds.output += watch.lap();
}

} // namespace trigwave
