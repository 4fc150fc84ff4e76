#include "runner/accuracy/trial.h"

#include "core/linear/linear_part.h"
#include "parameters/parameter_tree.h"
#include "platform/archive.h"
#include "platform/stopwatch.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {

static void archive_members(Archive &archive, TrialPlan &plan) {
  archive("numerics", plan.numerics);
  archive("rule", plan.rule);
  archive("may_change_steps", plan.may_change_steps);
  archive("may_be_result", plan.may_be_result);
  archive("may_be_abandoned", plan.may_be_abandoned);
  archive("outgrown_above", plan.outgrown_above);
  archive("stop_time", plan.stop_time);
}

static void archive_members(Archive &archive, TrialRecord &record) {
  archive("subject", record.subject);
  archive("stage", record.stage);
  archive("numerics", record.numerics);
  archive("clock", record.clock);
  archive("tuning", record.tuning);
  archive("blow_up", record.blow_up.reason);
  archive("lacks_value", record.blow_up.lacks_value);
  archive("times", record.times);
  archive("probe_numbers", record.probe_numbers);
  archive("steps", record.steps);
  archive("resolution", record.resolution);
  archive("next_inspection", record.next_inspection);
  archive("size", record.size);
  archive("seconds", record.seconds);
}

namespace {

using Stage = TrialRecord::Stage;

/// Recording and comparing a snapshot, in evaluations of the forces.
constexpr double work_of_snapshot = 10;

/// A solution may be sharpest between two snapshots. A look at its spectrum costs a few steps.
constexpr std::int64_t fewest_steps_per_inspection = 16, inspections = 48;

/// Of a run: so much of it is given up for a finer grid.
constexpr double early_share = 0.3;

/// One trial on its way to the end time.
class Course {
public:
  Course(const Case &described, Trial &made, Simulation &running)
      : the_case(described), trial(made), record(trial.record), simulation(running),
        control(the_case, simulation, trial.plan.rule, trial.plan.may_change_steps, record.steps),
        order(space_order(the_case, trial.plan.numerics)) {}

  void begin() {
    enter_snapshot();
    enter_probes();
    record.steps.size = record.size;
  }

  /// For about a millisecond.
  void advance() {
    const Clock &clock = simulation.clock();
    const std::int64_t until =
        std::min(clock.steps + simulation.steps_per_moment(), record.next_inspection);
    do {
      control.advance(takes_probes() ? 1 : until - clock.steps);
      enter_probes();
    } while (takes_probes() && clock.steps < until && !clock.at_snapshot);

    if (!simulation.is_finite()) {
      record.stage = Stage::blown_up;
      record.blow_up = explain_blow_up(the_case, simulation, 0);
      return;
    }
    const bool is_inspected = clock.steps >= record.next_inspection;
    if (clock.at_snapshot)
      enter_snapshot();
    else if (is_inspected)
      inspect(simulation.fields());
    if (simulation.is_finished())
      record.stage = Stage::finished;
    else if (trial.plan.may_be_abandoned && control.is_order_too_high())
      record.stage = Stage::abandoned;
    else if (is_inspected && has_outgrown_grid())
      record.stage = Stage::outgrown;
  }

  void save() {
    write_probes();
    record.numerics = simulation.numerics();
    record.clock = simulation.clock();
    record.tuning = simulation.discretization().tuning();
    const bool needs_vectors =
        record.stage == Stage::running || (trial.has_finished() && trial.plan.may_be_result);
    trial.recording->save(Archive::encode(record),
                          needs_vectors ? simulation.stored_vectors() : std::vector<Vector *>{},
                          record.seconds > 2);
  }

  Signs signs() const {
    const Grid &grid = trial.recording->grid;
    const double duration = record.clock.time() - the_case.start_time;
    const double steps = static_cast<double>(record.clock.steps);
    Signs signs{.time_order = the_case.make_integrator(record.numerics)->order(),
                .knows_local_errors = record.steps.has_estimates,
                .size = record.size,
                .is_series = order == Discretization::spectral};
    signs.in_time = signs.knows_local_errors ? record.steps.error
                                             : record.size * std::pow(steps, -signs.time_order);
    for (int d = 0; d < grid.dimension(); ++d) {
      signs.in_space.push_back(record.resolution.decay(d, order, record.size));
      signs.cells[d] = record.numerics.points[d] - (the_case.domain[d].is_periodic() ? 0.0 : 1.0);
    }
    // Where operators are polynomials, a long step costs as much as many short ones.
    const double turn = simulation.discretization().coefficients_are_values()
                            ? duration / steps *
                                  std::max(simulation.system().largest_frequency(),
                                           simulation.system().largest_transport_frequency())
                            : 0;
    signs.work =
        total(record.numerics.points) * trial.recording->fields *
        (record.clock.evaluations * std::max(1.0, turn) + work_of_snapshot * record.times.size());
    return signs;
  }

private:
  bool takes_probes() const { return trial.plan.may_be_result && !the_case.output->probes.empty(); }

  bool has_outgrown_grid() const {
    const double share =
        (simulation.time() - the_case.start_time) / (the_case.end_time - the_case.start_time);
    if (share > early_share || trial.plan.outgrown_above == HUGE_VAL)
      return false;
    double sign = 0;
    for (int d = 0; d < the_case.dimension(); ++d)
      sign += record.resolution.decay(d, order, record.size).error;
    return sign > trial.plan.outgrown_above;
  }

  void enter_snapshot() {
    const Vectors fields = simulation.fields();
    trial.recording->write(record.times.size(), fields);
    trial.recording->write(record.times.size(), simulation);
    record.times.push_back(simulation.time());
    for (const Vector &field : fields)
      record.size =
          std::max(record.size, trial.recording->grid.communicator.max(largest_magnitude(field)));
    if (simulation.clock().steps >= record.next_inspection || simulation.is_finished())
      inspect(fields);
  }

  void inspect(const Vectors &fields) {
    record.resolution.add(trial.recording->grid, fields, order);
    const Clock &clock = simulation.clock();
    const double steps_at_this_pace =
        clock.steps == 0 ? 0 : (the_case.end_time - the_case.start_time) / clock.step_size;
    record.next_inspection =
        clock.steps +
        std::max<std::int64_t>(fewest_steps_per_inspection,
                               std::min(clock.steps / 4.0, steps_at_this_pace / inspections));
  }

  void enter_probes() {
    if (!takes_probes())
      return;
    probes.push_back(simulation.time());
    std::ranges::copy(simulation.probe(), std::back_inserter(probes));
    if (probes.size() > 8192)
      write_probes();
  }

  void write_probes() {
    trial.recording->write_probes(record.probe_numbers, probes);
    record.probe_numbers += probes.size();
    probes.clear();
  }

  const Case &the_case;
  Trial &trial;
  TrialRecord &record;
  Simulation &simulation;
  StepControl control;
  int order;
  std::vector<double> probes; ///< that wait to be written
};

} // namespace

Trials::Trials(const Case &described, const Resources &available, TrialObserver listener,
               std::shared_ptr<RecordingFolder> recordings)
    : the_case(described), resources(available),
      folder(recordings ? std::move(recordings)
                        : std::make_shared<RecordingFolder>("", false, resources.communicator)),
      observer(std::move(listener)) {
  for (const auto &[path, value] : the_case.parameters.tree().values_in_force())
    if (has_part_in_results(path))
      physics += fmt::format("{} = {}\n", path, value);
}

SharedTrial Trials::operator()(const TrialPlan &plan, const std::string &activity) {
  const Communicator &ranks = resources.communicator;
  const auto trial = std::make_shared<Trial>(Trial{plan, {physics + Archive::encode(plan)}});
  TrialRecord &record = trial->record;
  Stopwatch watch;
  auto simulation = std::make_unique<Simulation>(the_case, plan.numerics, resources, true);
  trial->recording = std::make_unique<Recording>(folder, fmt::format("trial-{}", ++count),
                                                 *simulation, plan.may_be_result);

  const std::optional<std::string> saved = trial->recording->saved_record();
  TrialRecord earlier = saved ? Archive::decode<TrialRecord>(*saved) : TrialRecord();
  const auto steps = static_cast<double>(earlier.clock.steps);
  const bool goes_on =
      !ranks.any(earlier.subject != record.subject) && ranks.max(steps) == -ranks.max(-steps);
  if (goes_on)
    record = std::move(earlier);
  if (goes_on && record.stage == Stage::running) {
    simulation.reset();
    simulation =
        std::make_unique<Simulation>(the_case, record.numerics, resources, true, record.tuning);
    simulation->restore(record.clock);
    trial->recording->read_saved(simulation->stored_vectors());
  }

  if (plan.stop_time)
    simulation->stop_at(*plan.stop_time);
  Course course(the_case, *trial, *simulation);
  if (!goes_on)
    course.begin();
  last = trial;
  const std::string description = fmt::format("{}: {}", activity, the_case.in_words(plan.numerics));
  const auto save = [&] {
    record.seconds += watch.lap();
    course.save();
  };
  while (record.stage == Stage::running) {
    try {
      observer(description, (simulation->time() - the_case.start_time) /
                                (the_case.end_time - the_case.start_time));
    } catch (...) {
      save();
      throw;
    }
    course.advance();
    if (record.stage != Stage::running ||
        ranks.any(watch.seconds() >= the_case.output->checkpoint_interval))
      save();
  }
  if (trial->has_finished() || record.stage == Stage::outgrown)
    trial->signs = course.signs();
  return trial;
}

int space_order(const Case &the_case, const Numerics &numerics) {
  const std::unique_ptr<Discretization> space = the_case.make_discretization(numerics);
  return has_odd_derivative(the_case.form) ? std::min(space->order(), space->transport_order())
                                           : space->order();
}

Numerics with_more_points(const Case &the_case, Numerics numerics,
                          const std::array<double, 3> &ratios) {
  numerics.points =
      the_case.sizing->grown(*the_case.make_discretization(numerics), numerics.points, ratios);
  return numerics;
}

Numerics with_shorter_steps(const Case &the_case, Numerics numerics, double ratio) {
  const Schedule before = the_case.schedule(numerics);
  numerics.step_size = before.step_size() / ratio;
  for (StepChange &change : numerics.step_changes)
    change.factor =
        std::stod(fmt::format("{:.4g}", before.step_size(change.factor) / before.step_size()));
  return numerics;
}

Pace pace_of(const Case &the_case, const Numerics &numerics, const Resources &resources) {
  const Simulation simulation(the_case, numerics, resources);
  const System &system = simulation.system();
  return {the_case.make_integrator(numerics)->step_limit(system), 1 / system.largest_damping(),
          system.is_free() && system.largest_varying_damping() == 0, longest_useful_step(system)};
}

} // namespace trigwave
