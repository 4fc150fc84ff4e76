#include "runner/accuracy/trial.h"

#include "core/linear/linear_part.h"
#include "parameters/parameter_tree.h"
#include "platform/archive.h"
#include "platform/stopwatch.h"
#include "runner/accuracy/methods.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {

static void archive_members(Archive &archive, TrialPlan &plan) {
  archive("numerics", plan.numerics);
  archive("rule", plan.rule);
  archive("may_change_steps", plan.may_change_steps);
  archive("may_be_result", plan.may_be_result);
  archive("may_be_abandoned", plan.may_be_abandoned);
  archive("is_disturbed", plan.is_disturbed);
  archive("stable_from", plan.stable_from);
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
  archive("sizes", record.sizes);
  archive("quantities", record.quantities);
  archive("measured_size", record.measured_size);
  archive("rate", record.rate);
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

/// A solution may be sharpest between two snapshots. A look at its spectrum costs a few
/// evaluations.
constexpr double evaluations_per_inspection = 48, inspections = 48;

/// Of a run: so much of it is given up for a finer grid.
constexpr double early_share = 0.5;

/// One trial on its way to the end time.
class Course {
public:
  Course(const Case &described, Trial &made, Simulation &running)
      : the_case(described), trial(made), record(trial.record), simulation(running),
        control(simulation, trial.plan.rule, trial.plan.may_change_steps, record.steps),
        order(space_order(the_case, trial.plan.numerics)),
        evaluations(the_case.make_integrator(trial.plan.numerics)->cost().evaluations) {}

  void begin() {
    enter_snapshot();
    enter_probes();
    record.steps.size = record.size;
    record.rate = simulation.system().solution_rate();
  }

  /// For about a millisecond.
  void advance() {
    const Clock &clock = simulation.clock();
    const std::int64_t until =
        std::min(clock.steps + simulation.steps_per_moment(), next_inspection());
    do {
      control.advance(takes_probes() ? 1 : until - clock.steps);
      enter_probes();
    } while (takes_probes() && clock.steps < until && !clock.at_snapshot);

    if (!simulation.is_finite()) {
      record.stage = Stage::blown_up;
      record.blow_up = explain_blow_up(the_case, simulation, 0);
      return;
    }
    const std::int64_t due = record.next_inspection;
    if (clock.at_snapshot)
      enter_snapshot();
    else if (clock.steps >= next_inspection())
      inspect(simulation.fields());
    if (simulation.is_finished())
      record.stage = Stage::finished;
    else if (trial.plan.may_be_abandoned && control.is_order_too_high())
      record.stage = Stage::abandoned;
    else if (record.next_inspection != due && has_outgrown_grid())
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

  Indicators indicators() const {
    const std::unique_ptr<Integrator> integrator = the_case.make_integrator(record.numerics);
    const System &system = simulation.system();
    const double steps = static_cast<double>(record.clock.steps);
    Indicators shown =
        indicators_in_space(the_case, record.numerics, record.resolution, record.size);
    shown.time_order = integrator->order();
    shown.steps = steps;
    if (!is_exact(the_case, *integrator, system))
      shown.in_time = record.steps.error > 0 ? record.steps.error
                                             : record.size * std::pow(steps, -shown.time_order);
    const double scale = record.size > 0 ? record.measured_size / record.size : 1;
    shown.size = record.measured_size;
    shown.in_time *= scale;
    for (Decay &along : shown.in_space)
      along.error *= scale;
    shown.work =
        (steps + integrator->cost().start) *
            work_of_step(*integrator, system, (record.clock.time() - the_case.start_time) / steps) +
        work_of_snapshot * static_cast<double>(record.times.size()) *
            total(record.numerics.points) * static_cast<double>(the_case.form.fields());
    return shown;
  }

private:
  bool takes_probes() const {
    return the_case.measure->has_probes() ||
           (trial.plan.may_be_result && !the_case.output->probes.empty());
  }

  /// Snapshots have the fields at hand, and fall alike in all runs: so it waits a while for one.
  std::int64_t next_inspection() const { return record.next_inspection + patience(); }
  std::int64_t patience() const { return std::llround(evaluations_per_inspection / evaluations); }

  bool has_outgrown_grid() const {
    const double share =
        (simulation.time() - the_case.start_time) / (the_case.end_time - the_case.start_time);
    if (share > early_share || trial.plan.outgrown_above == HUGE_VAL)
      return false;
    return indicators_in_space(the_case, simulation.numerics(), record.resolution, record.size)
               .sum_in_space() > trial.plan.outgrown_above;
  }

  void enter_snapshot() {
    const Measure &measure = *the_case.measure;
    const Grid &grid = trial.recording->grid;
    const std::size_t fields = the_case.form.fields();
    const bool needs_all = measure.has_quantities() || trial.recording->values > fields;
    const Snapshot now =
        needs_all ? simulation.observe() : Snapshot{simulation.time(), simulation.fields()};
    trial.recording->write(record.times.size(), now.unknowns);
    trial.recording->write(record.times.size(), simulation);
    record.times.push_back(now.time);
    double size = 0;
    for (std::size_t k = 0; k < fields; ++k)
      size = std::max(size, largest_magnitude(now.unknowns[k]));
    record.size = std::max(record.size, record.sizes.emplace_back(grid.communicator.max(size)));
    enter_size(measure.is_default() ? record.size
                                    : measure.size(grid, [&](auto k) { return now.unknowns[k]; }));
    for (const double quantity : measure.quantities(grid, now))
      enter_size(record.quantities.emplace_back(quantity));
    if (simulation.clock().steps >= record.next_inspection || simulation.is_finished())
      inspect(std::span(now.unknowns).first(fields));
  }

  void enter_size(double value) {
    if (std::isfinite(value))
      record.measured_size = std::max(record.measured_size, std::abs(value));
  }

  void inspect(std::span<const Vector> fields) {
    record.resolution.add(trial.recording->grid, fields, order);
    const Clock &clock = simulation.clock();
    const double steps_at_this_pace =
        clock.steps == 0 ? 0 : (the_case.end_time - the_case.start_time) / clock.step_size;
    record.next_inspection =
        clock.steps +
        std::max<std::int64_t>(std::max<std::int64_t>(1, patience() / 2),
                               std::min(clock.steps / 4.0, steps_at_this_pace / inspections));
  }

  void enter_probes() {
    if (!takes_probes())
      return;
    probes.push_back(simulation.time());
    for (const double reading : simulation.probe()) {
      probes.push_back(reading);
      enter_size(the_case.measure->has_probes() ? reading : 0);
    }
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
  double evaluations;         ///< of a step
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
  trial->recording = std::make_unique<Recording>(
      folder, fmt::format("trial-{}", ++count), *simulation, *the_case.measure, plan.may_be_result);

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

  if (!goes_on && plan.stable_from < plan.numerics.step_size && plan.numerics.step_changes.empty())
    simulation->limit_step(
        std::max(plan.stable_from, longest_stable_step(*the_case.make_integrator(plan.numerics),
                                                       simulation->system())));
  if (!goes_on && plan.is_disturbed)
    simulation->disturb();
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
    trial->indicators = course.indicators();
  evaluations += static_cast<double>(record.clock.evaluations);
  point_evaluations += static_cast<double>(record.clock.evaluations) *
                       static_cast<double>(trial->recording->grid.global_size());
  return trial;
}

int space_order(const Case &the_case, const Numerics &numerics) {
  const std::unique_ptr<Discretization> space = the_case.make_discretization(numerics);
  return has_odd_derivative(the_case.form) ? std::min(space->order(), space->transport_order())
                                           : space->order();
}

static bool may_raise_degree(const Case &the_case, const Numerics &numerics) {
  return the_case.region().is_mesh && numerics.settings.contains(repertoire::degree_of_elements);
}

// The next degree costs far less than halved cells, and gains more on a smooth solution. After the
// highest, the cells are halved with the degree below.
Numerics with_more_points(const Case &the_case, Numerics numerics,
                          const std::array<double, 3> &ratios) {
  const double ratio = std::ranges::max(std::span(ratios).first(the_case.dimension()));
  if (!may_raise_degree(the_case, numerics) || ratio <= 1) {
    numerics.points =
        the_case.sizing->grown(*the_case.make_discretization(numerics), numerics.points, ratios);
    return numerics;
  }
  std::string &setting = numerics.settings[repertoire::degree_of_elements];
  int degree = std::stoi(setting), halvings = static_cast<int>(the_case.stated_size(numerics)[0]);
  for (const double wanted = 0.93 * ratio * std::ldexp(degree, halvings);;) {
    const bool is_highest = degree == repertoire::highest_degree;
    halvings += is_highest ? 1 : 0;
    degree += is_highest ? -1 : 1;
    if (std::ldexp(degree, halvings) >= wanted)
      break;
  }
  setting = std::to_string(degree);
  const std::size_t gaps = the_case.make_discretization(numerics)->usable_points(0, 0) - 1;
  std::fill_n(numerics.points.begin(), the_case.dimension(), (gaps << halvings) + 1);
  return numerics;
}

Numerics with_shorter_steps(const Case &the_case, Numerics numerics, double ratio) {
  const Schedule before = the_case.schedule(numerics);
  numerics.step_size = before.step_size() / ratio;
  if (std::string_view(repertoire::phases)
          .starts_with("Time stepping/" + numerics.integrator + "/")) {
    std::string &phases =
        numerics.settings
            .try_emplace(repertoire::phases, the_case.parameters.text(repertoire::phases))
            .first->second;
    phases = std::to_string(std::stoi(phases) + 2 * std::lround(std::ceil(std::log2(ratio))));
  }
  for (StepChange &change : numerics.step_changes)
    change.factor =
        std::stod(fmt::format("{:.4g}", before.step_size(change.factor) / before.step_size()));
  return numerics;
}

Indicators indicators_in_space(const Case &the_case, const Numerics &numerics,
                               const Resolution &resolution, double size) {
  const int order = space_order(the_case, numerics);
  Indicators shown{.size = size};
  for (int d = 0; d < the_case.dimension(); ++d) {
    Decay &along = shown.in_space.emplace_back(resolution.decay(d, order, size));
    // Each degree gains about a factor of 6.
    if (may_raise_degree(the_case, numerics) && order <= repertoire::highest_degree)
      along.order *= 1.6;
    shown.cells[d] = numerics.points[d] - (the_case.domain[d].is_periodic() ? 0.0 : 1.0);
  }
  return shown;
}

} // namespace trigwave
