#include "runner/simulation/simulation.h"

#include "core/walls.h"
#include "numerics/batch_pointers.h"
#include "numerics/interpolation.h"
#include "numerics/normal_numbers.h"
#include "numerics/norms.h"
#include "parameters/with_place.h"
#include "platform/archive.h"
#include "platform/memory.h"
#include "platform/threads.h"
#include "runner/case/initial_values.h"
#include "runner/simulation/error_norms.h"
#include "runner/simulation/layer_watch.h"
#include "runner/simulation/observation.h"
#include "runner/simulation/state_on_grid.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// A thread gains only with about this many points of its own.
constexpr double points_per_thread = 1 << 15;

/// In points × fields × steps. Measured FFTW plans save a tenth of the time. Measuring takes some
/// tenths of a second for a line, and up to seconds otherwise. A grid that is set by hand is likely
/// to come again, and then finds its plans in the cache; one that auto chose may serve only once.
constexpr double worth_tuning = 2.5e7, worth_tuning_once = 5e8;

/// A solution this large has blown up; its fourth power, in the energy, is still finite.
constexpr double blown_up = 1e60;

/// The number with the fewest digits that is above `lower`, and at most `upper`.
double round_number(double lower, double upper) {
  for (int digits = 0; digits < 17; ++digits)
    for (const double near : {upper, (lower + upper) / 2})
      if (const double round = std::stod(fmt::format("{:.{}e}", near, digits));
          round > lower && round <= upper)
        return round;
  return upper;
}

} // namespace

std::shared_ptr<const Discretization> set_up_space(const Case &the_case, const Numerics &numerics,
                                                   const Resources &resources, bool may_tune,
                                                   const std::string &tuning) {
  const double useful_threads =
      total(numerics.points) / resources.communicator.size() / points_per_thread;
  use_threads(resources.threads.value_or(
      static_cast<int>(std::clamp<double>(useful_threads, 1, resources.cores))));
  const double work = total(numerics.points) * the_case.problem->field_names().size() *
                      (the_case.end_time - the_case.start_time) / numerics.step_size;
  const bool tunes =
      may_tune &&
      work > (the_case.dimension() == 1 || the_case.points ? worth_tuning : worth_tuning_once);

  std::string purpose =
      fmt::format("{} {} {} {}", numerics.discretization, the_case.to_text(numerics.points),
                  thread_count(), resources.communicator.size());
  for (const auto &[path, value] : numerics.settings)
    purpose += path.starts_with("Discretization/") ? ", " + value : "";
  Case::SetUp &last = the_case.last_set_up;
  if (last.purpose == purpose &&
      (tuning.empty() ? last.is_tuned == tunes || last.space->coefficients_are_values()
                      : last.space->tuning() == tuning))
    return last.space;
  last = {};
  require_memory(the_case, numerics, resources);
  std::unique_ptr<Discretization> space = the_case.make_discretization(numerics);
  space->set_up({numerics.points, resources.communicator, tunes, tuning});
  last = {purpose, tunes, std::move(space)};
  return last.space;
}

void archive_members(Archive &archive, Clock &clock) {
  archive("origin", clock.origin);
  archive("steps_since_origin", clock.steps_since_origin);
  archive("step_size", clock.step_size);
  archive("steps", clock.steps);
  archive("evaluations", clock.evaluations);
  archive("at_snapshot", clock.at_snapshot);
  archive("has_stopped", clock.has_stopped);
  archive("changes_made", clock.changes_made);
  archive("in_layers", clock.in_layers);
}

bool fits_in_memory(const Case &the_case, const Numerics &numerics, const Resources &resources) {
  const Communicator &ranks = resources.communicator;
  return !ranks.any(the_case.memory_needed(numerics) / ranks.size() > available_memory(ranks));
}

void require_memory(const Case &the_case, const Numerics &numerics, const Resources &resources) {
  const double ranks = resources.communicator.size();
  if (!fits_in_memory(the_case, numerics, resources))
    the_case.parameters.refuse(
        the_case.sizing->parameter(),
        fmt::format("a run on {} needs about {} of memory{}, and there are {}",
                    the_case.in_words(numerics),
                    describe_bytes(the_case.memory_needed(numerics) / ranks),
                    ranks > 1 ? " on each rank" : "",
                    describe_bytes(available_memory(resources.communicator))),
        "use fewer points, or more machines through MPI");
}

class Simulation::Implementation {
public:
  Implementation(const Case &described, Numerics chosen, const Resources &resources, bool tune,
                 const std::string &tuning)
      : the_case(described), numerics(std::move(chosen)), schedule(the_case.schedule(numerics)),
        space(set_up_space(the_case, numerics, resources, tune, tuning)),
        system(*the_case.problem, *space, numerics.is_format_1),
        layout{space->grid(), the_case.problem->unknown_names(),
               the_case.problem->field_names().size()} {
    for (const Invariant &invariant : the_case.problem->invariants())
      layout.invariants.push_back(invariant.name);
    with_place(the_case.parameters, "Output/Probes", [&](const std::string &) {
      for (const Place &place : the_case.output->probes)
        probes.emplace_back(layout.grid, place);
    });
    numerics.mesh_nodes = layout.grid.is_tensor() ? 0 : layout.grid.global_size();
    clock.origin = the_case.start_time;
    settle_state(the_case, numerics, *space);
    load_initial_data();
    system.linearize_about(the_case.just_after_start(), state);
    // A step that cannot be taken is refused before anything is written. Steps that change were
    // chosen by their errors, which says more than a limit does.
    if (the_case.step_size && !numerics.integrator.empty()) {
      const double first_step = schedule.step_range(schedule.start, schedule.start).first;
      warning = the_case.make_integrator(numerics)->step_warning(system, first_step);
      if (!schedule.changes.empty())
        warning.reset();
      attach_integrator(first_step);
    }
    observation.emplace(
        system, [this](std::size_t unknown, Vector &coefficients) { read(unknown, coefficients); });
  }

  bool has_started() const { return clock.step_size != 0; }

  bool starts_afresh() const {
    return steps_left == 0 &&
           (!has_started() || (clock.steps_since_origin == 0 && schedule.is_jump(clock.origin)));
  }

  /// The state may have more fields than the problem: those of matched layers.
  std::size_t in_state(std::size_t unknown) const {
    return unknown < layout.fields ? unknown : unknown + state.size() - layout.unknowns.size();
  }

  std::size_t field_of(std::size_t entry) const {
    return entry % (state.u.size() + state.r.size());
  }

  void read_entry(std::size_t entry, Vector &coefficients) const {
    if (has_started())
      integrator->read(entry, coefficients);
    else
      assign(coefficients, 1, state[entry]);
  }

  /// A solution that is shown holds the problem's unknowns first.
  void read(std::size_t unknown, Vector &coefficients) const {
    if (shown != nullptr)
      assign(coefficients, 1, (*shown)[unknown]);
    else
      read_entry(in_state(unknown), coefficients);
  }

  void attach_integrator(double step_size) {
    if (step_size == unused_step_size)
      return;
    integrator.reset();
    integrator = the_case.make_integrator(numerics);
    integrator->attach(system, state, step_size);
    unused_step_size = step_size;
  }

  bool is_change_due() const {
    return clock.changes_made < schedule.changes.size() &&
           schedule.changes[clock.changes_made].time <= clock.time() + schedule.round_off();
  }

  /// Two digits of the factor are enough, and so is any time during the step that has just ended.
  void add_change(double step_size, double last_step) {
    const double factor = step_size / schedule.longest_step;
    const double time = clock.time();
    std::erase_if(schedule.changes, [&](const StepChange &planned) {
      return planned.time > time + schedule.round_off();
    });
    schedule.changes.push_back(
        {round_number(time - last_step / 2, time), round_number(0.96 * factor, factor)});
    numerics.step_changes = schedule.changes;
  }

  /// A leg is the stretch to the next snapshot or jump, taken in equal steps. Counts them, and
  /// returns their size: the present one if that fits.
  double divide_leg() {
    bool is_under_way = clock.steps_since_origin > 0;
    for (; is_change_due(); is_under_way = false)
      ++clock.changes_made;
    const double factor =
        clock.changes_made == 0 ? 1 : schedule.changes[clock.changes_made - 1].factor;
    const double time = clock.time();
    leg_end = schedule.next_stop(time);
    ends_on_snapshot = leg_end == schedule.next_snapshot(time);
    const auto [earliest, latest] = schedule.smooth_stretch(time);
    system.confine_time(earliest, latest);

    const double gap = leg_end - time;
    const auto fits = [&](double step) {
      return std::abs(step * steps_left - gap) <= schedule.round_off();
    };
    if (is_under_way) {
      steps_left = std::llround(gap / clock.step_size);
      if (fits(clock.step_size))
        return clock.step_size;
    }
    steps_left = schedule.steps_over(gap, factor);
    for (const double step : {clock.step_size, schedule.step_size(factor)})
      if (step != 0 && fits(step))
        return step;
    return gap / steps_left;
  }

  void set_clock(double step_size) {
    clock.origin = clock.time();
    clock.steps_since_origin = 0;
    clock.step_size = step_size;
  }

  State solution() const {
    State present = system.make_state();
    for (std::size_t k = 0; k < present.size(); ++k)
      read_entry(k, present[k]);
    return present;
  }

  /// The state holds the solution.
  void start_integrator(double step_size) {
    set_clock(step_size);
    attach_integrator(step_size);
    unused_step_size = 0;
    integrator->start(clock.steps == 0 ? the_case.just_after_start() : clock.time());
  }

  void plan_leg() {
    const bool is_fresh = starts_afresh();
    const double step = divide_leg();
    if (!is_fresh && step == clock.step_size)
      return;
    // A scheme with one step size starts again for a short last gap; near a jump that would look
    // past it.
    const bool is_uneven = clock.changes_made > 0 || !schedule.jumps.empty();
    if (!is_fresh && is_uneven && step < 2.1 * clock.step_size && integrator->change_step(step)) {
      set_clock(step);
      return;
    }
    if (has_started())
      state = solution();
    start_integrator(step);
  }

  void start(FunctionRef<std::optional<double>()> better) {
    const State first = solution();
    const double last_step = clock.step_size;
    const std::size_t changes =
        std::ranges::count_if(schedule.changes, [&](const StepChange &change) {
          return change.time <= clock.time() + schedule.round_off();
        });
    for (;;) {
      state = first;
      start_integrator(divide_leg());
      const std::optional<double> step = better();
      if (!step)
        return;
      system.take_missing_value();
      schedule.changes.resize(clock.changes_made = changes);
      clock.step_size = last_step;
      add_change(*step, last_step);
    }
  }

  /// In more than one dimension, some modes are kept together with their conjugates. The forces do
  /// not see round-off between the two, so nothing would stop an unstable linear part from
  /// amplifying it.
  void keep_real() {
    if (space->coefficients_are_values() || layout.grid.dimension() == 1)
      return;
    const double period = 8 / system.largest_growth(), time = clock.time() - schedule.start;
    if (std::floor(time / period) == std::floor((time - clock.step_size) / period))
      return;
    std::vector<Vector *> vectors = integrator->history();
    for (std::size_t k = 0; k < state.size(); ++k)
      vectors.push_back(&state[k]);
    Vector values(layout.grid.local_size());
    for (Vector *vector : vectors) {
      space->to_values(*vector, values, *vector);
      space->to_coefficients(values, *vector);
    }
  }

  void step() {
    if (steps_left == 0 || is_change_due())
      plan_leg();
    integrator->step(clock.steps == 0 ? the_case.just_after_start() : clock.time());
    ++clock.steps;
    ++clock.steps_since_origin;
    keep_real();
    watch.look(clock.steps, std::bind_front(&Implementation::read, this), clock.in_layers);
    clock.at_snapshot = --steps_left == 0 && ends_on_snapshot;
    if (steps_left == 0) {
      clock.origin = leg_end;
      clock.steps_since_origin = 0;
    }
    clock.has_stopped = clock.at_snapshot && clock.time() < schedule.end && is_to_stop();
  }

  Snapshot observe(double time) {
    Snapshot now = observation->snapshot(time);
    if (const InitialData *exact = the_case.exact_solution(time))
      now.error = measured_error(the_case, layout, now, *exact, probes);
    return now;
  }

  bool is_to_stop() {
    const Quantities &quantities = the_case.output->quantities;
    if (stop_time)
      return clock.time() >= *stop_time - schedule.round_off();
    if (!quantities.may_stop() || !is_finite(layout.fields))
      return false;
    const Snapshot now = observation->snapshot(clock.time());
    return quantities.says_stop(layout.grid, now);
  }

  bool is_finite(std::size_t fields) const {
    double largest = 0;
    for (std::size_t k = 0; k < fields; ++k)
      largest = std::max(largest, space->largest_coefficient(state[k]));
    return layout.grid.communicator.max(largest) < blown_up;
  }

  const Case &the_case;
  Numerics numerics;
  Schedule schedule;
  const std::shared_ptr<const Discretization> space;
  System system;
  SnapshotLayout layout;
  std::optional<std::string> warning;
  State state;
  std::unique_ptr<Integrator> integrator;
  double unused_step_size = 0;  ///< of an integrator that is attached but has not started
  const State *shown = nullptr; ///< in place of the present solution
  std::optional<Observation> observation;
  LayerWatch watch{the_case, *space};
  std::vector<Probe> probes;
  Clock clock;
  std::optional<double> stop_time;
  double leg_end = 0;
  bool ends_on_snapshot = true;
  std::int64_t steps_left = 0;

private:
  void load_initial_data() {
    const Grid &grid = layout.grid;
    require_finite_solution(the_case, grid);
    Vectors values = finite_values(the_case, grid);
    add_noise(the_case, numerics.noise_points, grid, values);
    grid.for_each_batch(the_case.start_time, [&](const Points &at) {
      the_case.problem->to_stepped_fields(
          at, OutputPointers(std::span(values).first(layout.fields), at));
    });
    require_finite_terms(the_case, grid, std::span(values).first(layout.fields));
    hold_initial_walls(system, std::span(values).first(layout.fields), [&](const Axis &axis) {
      std::unique_ptr<Discretization> line = the_case.make_discretization(numerics, {axis});
      line->set_up({{axis.size(), 1, 1}});
      return line;
    });
    state = system.make_state();
    for (std::size_t k = 0; k < values.size(); ++k)
      space->of_field(k % layout.fields).to_coefficients(values[k], state[in_state(k)]);
  }
};

Simulation::Simulation(const Case &the_case, const Numerics &numerics, const Resources &resources,
                       bool may_tune, const std::string &tuning)
    : implementation(
          std::make_unique<Implementation>(the_case, numerics, resources, may_tune, tuning)) {}

Simulation::~Simulation() = default;

const Numerics &Simulation::numerics() const { return implementation->numerics; }
const Schedule &Simulation::schedule() const { return implementation->schedule; }
const SnapshotLayout &Simulation::layout() const { return implementation->layout; }
const Discretization &Simulation::discretization() const { return *implementation->space; }
const System &Simulation::system() const { return implementation->system; }
const Clock &Simulation::clock() const { return implementation->clock; }
bool Simulation::is_finished() const {
  return clock().has_stopped || (clock().at_snapshot && time() >= schedule().end);
}
void Simulation::stop_at(double time) { implementation->stop_time = time; }

void Simulation::limit_step(double step_size) {
  double &own = implementation->numerics.step_size;
  implementation->schedule.longest_step = own = std::min(own, step_size);
}

void Simulation::disturb() {
  constexpr double share = 1e-14;
  const Grid &grid = layout().grid;
  Vector values(grid.local_size()), coefficients(discretization().size());
  for (std::size_t k = 0; k < implementation->state.size(); ++k) {
    const Discretization &space = discretization().of_field(implementation->field_of(k));
    space.to_values(implementation->state[k], values, coefficients);
    const double size = grid.communicator.max(largest_magnitude(values));
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = share * size * normal_number(0, k, grid.first_point() + i);
    space.to_coefficients(values, coefficients);
    add(implementation->state[k], 1, coefficients);
  }
}

double Simulation::pilot(const Numerics &method) {
  const double start = implementation->the_case.just_after_start();
  std::array<Vectors, 2> fields;
  for (const int steps : {1, 2}) {
    State state = implementation->state;
    const std::unique_ptr<Integrator> scheme = implementation->the_case.make_integrator(method);
    scheme->attach(implementation->system, state, method.step_size / steps);
    scheme->start(start);
    for (int step = 0; step < steps; ++step)
      scheme->step(start + step * method.step_size / steps);
    fields[steps - 1] =
        Observation(implementation->system, std::bind_front(&Integrator::read, scheme.get()))
            .fields(start + method.step_size);
  }
  take_missing_value();
  double gap = 0, size = 1e-300;
  for (std::size_t k = 0; k < layout().fields; ++k) {
    gap += largest_difference(fields[0][k], fields[1][k]);
    size = std::max(size, largest_magnitude(fields[1][k]));
  }
  const Communicator &ranks = layout().grid.communicator;
  return ranks.max(gap) / ranks.max(size);
}

void Simulation::advance(std::int64_t steps) {
  // One field is watched on the way, so that the time of a blow-up is known to a few steps.
  constexpr std::int64_t steps_per_look = 8;
  const std::int64_t evaluations_before = system().evaluations();
  for (std::int64_t taken = 1; taken <= steps && !is_finished(); ++taken) {
    implementation->step();
    if (implementation->steps_left == 0 ||
        (taken % steps_per_look == 0 && !implementation->is_finite(1)))
      break;
  }
  implementation->clock.evaluations += system().evaluations() - evaluations_before;
}

bool Simulation::starts_afresh() const { return implementation->starts_afresh(); }

void Simulation::start(FunctionRef<std::optional<double>()> better) {
  const std::int64_t evaluations_before = system().evaluations();
  implementation->start(better);
  implementation->clock.evaluations += system().evaluations() - evaluations_before;
}

void Simulation::change_step(double step_size) {
  implementation->add_change(step_size, clock().step_size);
}

Integrator &Simulation::integrator() { return *implementation->integrator; }

std::int64_t Simulation::steps_per_moment() const {
  const double numbers = total(implementation->numerics.points) * layout().fields;
  return static_cast<std::int64_t>(
      std::max(1.0, 2e5 * layout().grid.communicator.size() / numbers));
}

bool Simulation::is_finite() const { return implementation->is_finite(layout().fields); }

Snapshot Simulation::observe() { return implementation->observe(time()); }

void Simulation::read(std::size_t unknown, Vector &coefficients) {
  implementation->read(unknown, coefficients);
}

Snapshot Simulation::observe(double time, const State &solution) {
  implementation->shown = &solution;
  Snapshot snapshot = implementation->observe(time);
  implementation->shown = nullptr;
  return snapshot;
}

Vectors Simulation::fields() { return implementation->observation->fields(time()); }

std::vector<double> Simulation::probe() {
  const Vectors values = fields();
  std::vector<double> readings;
  for (const Probe &probe : implementation->probes)
    for (const Vector &field : values)
      readings.push_back(probe.local_share(field));
  layout().grid.communicator.sum(readings);
  return readings;
}

std::vector<Vector *> Simulation::stored_vectors() {
  std::vector<Vector *> vectors;
  for (std::size_t k = 0; k < implementation->state.size(); ++k)
    vectors.push_back(&implementation->state[k]);
  if (implementation->has_started())
    std::ranges::copy(implementation->integrator->history(), std::back_inserter(vectors));
  return vectors;
}

void Simulation::restore(const Clock &clock) {
  implementation->clock = clock;
  if (implementation->has_started()) {
    implementation->attach_integrator(clock.step_size);
    implementation->unused_step_size = 0;
  }
}

std::optional<std::string> Simulation::warning_about_step() const {
  return implementation->warning;
}

std::optional<std::string> Simulation::take_missing_value() {
  return implementation->system.take_missing_value();
}

} // namespace trigwave
