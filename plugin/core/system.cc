#include "core/damping.h"
#include "core/domain/further_terms.h"
#include "core/driven_terms.h"
#include "core/evaluator.h"
#include "core/force_rate.h"
#include "core/linear/linear_part.h"

#include <trigwave/sides.h>
#include <trigwave/system.h>

#include <algorithm>
#include <utility>

namespace trigwave {

const Vector &State::operator[](std::size_t unknown) const {
  if (unknown < u.size())
    return u[unknown];
  unknown -= u.size();
  return unknown < r.size() ? r[unknown] : v[unknown - r.size()];
}

Vector &State::operator[](std::size_t unknown) {
  return const_cast<Vector &>(std::as_const(*this)[unknown]);
}

std::vector<Vector *> Forces::vectors() {
  std::vector<Vector *> all;
  for (Vectors *fields : {&wave, &transport})
    for (Vector &field : *fields)
      all.push_back(&field);
  return all;
}

const Vector &Forces::operator[](std::size_t field) const {
  return field < wave.size() ? wave[field] : transport[field - wave.size()];
}

Vector &Forces::operator[](std::size_t field) {
  return const_cast<Vector &>(std::as_const(*this)[field]);
}

namespace {

/// A number that is found when it is first asked for.
struct Measured {
  std::function<double()> find;
  double value = 0;

  /// Its evaluations are no part of a run.
  double operator()(std::int64_t &evaluations) {
    const std::int64_t before = evaluations;
    if (const auto once = std::exchange(find, nullptr))
      value = once();
    evaluations = before;
    return value;
  }
};

} // namespace

class System::Implementation {
public:
  Implementation(const Problem &equations, const Discretization &discretization, bool format_1)
      : problem(equations), space(discretization), stepped(stepped_form(problem, space)),
        form(solvable(stepped.at_nodes)), is_format_1(format_1),
        driven(driven_terms(form, unknown_names(form), space)),
        damping(problem, form, space, !format_1), evaluator(problem, form, space),
        further(problem, stepped, space, evaluator) {}

  double confined(double t) const { return std::clamp(t, earliest, latest); }

  void evaluate(double t, Evaluator::Unknowns unknowns, Forces &forces,
                FunctionRef<void()> advance_transport) {
    ++evaluations;
    t = confined(t);
    evaluator.evaluate(t, unknowns, forces, advance_transport);
    further.add(t, unknowns, forces);
    for (const auto &[field, operand, factor] : driven)
      space.sides(operand).add_feedback(t, unknowns(operand), evaluator.harmonic[operand], factor,
                                        forces[field]);
    if (!leaves_out_side_data)
      add_side_data(t, forces);
  }

  void add_side_data(double t, Forces &forces) const {
    for (const auto &[field, operand, factor] : driven)
      space.sides(operand).add_data(t, factor, forces[field]);
  }

  /// Of the wave fields, and of the transport fields.
  const std::array<Rates, 2> &linear_rates() {
    if (!rates) {
      rates.emplace();
      for (const LinearBlock &block : linear_blocks(form)) {
        const Rates own = largest_rates(block, space.of_field(block.fields[0]));
        for (const std::size_t field : block.fields) {
          Rates &all = (*rates)[field < form.waves.size() ? 0 : 1];
          all = {std::max(all.frequency, own.frequency), std::max(all.decay, own.decay),
                 std::max(all.growth, own.growth)};
        }
      }
    }
    return *rates;
  }

  const Problem &problem;
  const Discretization &space;
  const SteppedForm stepped;
  const Form &form;
  const bool is_format_1;
  const std::vector<DrivenTerm> driven;
  Damping damping;
  Evaluator evaluator;
  FurtherTerms further;
  double earliest = -HUGE_VAL, latest = HUGE_VAL;
  bool leaves_out_side_data = false;
  std::int64_t evaluations = 0;
  Measured force_rate, solution_rate;

private:
  const Form &solvable(const Form &equations) const {
    const Grid &grid = space.grid();
    require_solvable(equations, unknown_names(equations),
                     !grid.is_periodic() || !space.sides(0).region.fields.empty());
    return equations; // NOLINT(bugprone-return-const-ref-from-parameter): a member
  }

  std::optional<std::array<Rates, 2>> rates;
};

System::System(const Problem &problem, const Discretization &discretization, bool is_format_1)
    : implementation(std::make_unique<Implementation>(problem, discretization, is_format_1)) {}

System::~System() = default;

const Problem &System::problem() const { return implementation->problem; }
const Discretization &System::discretization() const { return implementation->space; }
const std::vector<WaveField> &System::waves() const { return implementation->form.waves; }
const std::vector<TransportField> &System::transports() const {
  return implementation->form.transports;
}

bool System::is_format_1() const { return implementation->is_format_1; }

const GeneralForm *System::general_form() const {
  const auto &of_all = implementation->further.general;
  return of_all ? &*of_all : problem().general_form();
}

Forces System::make_forces() const {
  Forces forces{Vectors(waves().size()), Vectors(transports().size())};
  for (Vector *field : forces.vectors())
    field->resize(discretization().size());
  return forces;
}

State System::make_state() const {
  Forces fields = make_forces();
  Vectors velocities = fields.wave;
  return {std::move(fields.wave), std::move(fields.transport), std::move(velocities)};
}

void System::evaluate(double t, const Vectors &u, const Vectors &r, Forces &forces,
                      FunctionRef<void()> advance_transport) {
  if (!is_triangular() || reads_velocities())
    throw Error("these forces need the whole state");
  implementation->evaluate(
      t, [&](std::size_t k) -> const Vector & { return k < u.size() ? u[k] : r[k - u.size()]; },
      forces, advance_transport);
}

void System::evaluate(double t, const Vectors &u, const Vectors &r, Forces &forces) {
  evaluate(t, u, r, forces, [] {});
}

void System::evaluate(double t, const State &state, Forces &forces,
                      FunctionRef<void()> advance_transport) {
  implementation->evaluate(
      t, [&](std::size_t k) -> const Vector & { return state[k]; }, forces, advance_transport);
}

void System::evaluate(double t, const State &state, Forces &forces) {
  evaluate(t, state, forces, [] {});
}

void System::add_linear_terms(const State &state, Forces &forces) {
  implementation->evaluator.add_linear_terms(state, forces);
}

bool System::turn_phases(double t, double duration, State &state, Forces &forces) {
  const bool has_turned =
      implementation->driven.empty() && !implementation->further.exist() &&
      implementation->evaluator.turn_phases(implementation->confined(t), duration, state, forces);
  implementation->evaluations += has_turned ? 1 : 0;
  return has_turned;
}

bool System::is_triangular() const { return implementation->form.leading_stages.has_value(); }
bool System::reads_velocities() const {
  return implementation->form.reads_velocities() || implementation->further.reads_velocities();
}
bool System::couples_velocities() const { return implementation->form.couples_velocities(); }

void System::linearize_about(double t, const State &solution) {
  implementation->further.start(t, solution);
  implementation->force_rate.find = [this, t, &solution] {
    return is_free() ? 0 : measure_force_rate(*this, t, solution);
  };
  implementation->solution_rate.find = [this, t, &solution] {
    return measure_solution_rate(*this, t, solution);
  };
}

double System::force_rate() const {
  return implementation->force_rate(implementation->evaluations);
}
double System::solution_rate() const {
  return implementation->solution_rate(implementation->evaluations);
}

void System::evaluate_side_data(double t, Forces &forces) const {
  for (std::size_t k = 0; k < implementation->form.fields(); ++k)
    std::ranges::fill(forces[k], 0.0);
  implementation->add_side_data(implementation->confined(t), forces);
}

bool System::leave_out_side_data(bool leaves_out) {
  implementation->leaves_out_side_data = leaves_out;
  return !implementation->driven.empty();
}

void System::confine_time(double earliest, double latest) {
  implementation->earliest = earliest;
  implementation->latest = std::max(earliest, latest);
}

std::optional<std::string> System::take_missing_value() {
  return implementation->evaluator.missing_value.take();
}

std::int64_t System::evaluations() const { return implementation->evaluations; }

bool System::is_free() const {
  return implementation->evaluator.is_free() && implementation->driven.empty() &&
         !implementation->further.exist();
}

// The power method falls short of the largest rate, by up to a fifth.
double System::largest_frequency() const {
  const bool counts_forces = !waves().empty() && implementation->further.are_stiff();
  return std::hypot(implementation->linear_rates()[0].frequency,
                    counts_forces ? 1.2 * force_rate() : 0);
}

double System::largest_transport_frequency() const {
  return implementation->linear_rates()[1].frequency;
}

// Upwind sides, layers and varying diffusion dissipate among the forces. Schemes that cannot bear
// that must know; the others have force_rate() in their limits already, and gain a margin.
double System::largest_dissipation() const {
  const bool counts_forces = !transports().empty() && implementation->further.are_stiff();
  return std::ranges::max(implementation->linear_rates(), {}, &Rates::decay).decay +
         (counts_forces ? force_rate() / 10 : 0);
}

double System::largest_growth() const {
  double growth = 0;
  for (std::size_t k = 0; k < implementation->form.fields(); ++k)
    growth = std::max(growth, -constant_damping(k));
  return growth + std::ranges::max(implementation->linear_rates(), {}, &Rates::growth).growth;
}

bool System::is_damped(std::size_t field) const { return implementation->damping.acts_on(field); }
bool System::is_damped() const { return largest_damping() > 0; }
double System::largest_damping() const { return implementation->damping.largest(); }

void System::damp(std::size_t field, double duration, Vector &damped) {
  implementation->damping.decay(field, duration, damped);
}

void System::add_damping(std::size_t field, const Vector &damped, Vector &force) {
  implementation->damping.add_force(field, damped, force);
}

double System::constant_damping(std::size_t field) const {
  return implementation->damping.constant_part(field);
}

double System::largest_varying_damping() const { return implementation->damping.largest_varying(); }

void System::damp_varying(std::size_t field, double duration, Vector &damped) {
  implementation->damping.decay(field, duration, damped, constant_damping(field));
}

void System::add_varying_damping(std::size_t field, const Vector &damped, Vector &force) {
  implementation->damping.add_force(field, damped, force, constant_damping(field));
}

void System::damp_varying(double duration, State &state) {
  for (std::size_t k = 0; k < implementation->form.fields(); ++k)
    damp_varying(k, duration, state[implementation->form.driven_unknown(k)]);
}

void System::add_varying_damping(const State &state, Forces &forces) {
  for (std::size_t k = 0; k < implementation->form.fields(); ++k)
    add_varying_damping(k, state[implementation->form.driven_unknown(k)], forces[k]);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): it was released so
void System::hold_walls(Vectors harmonic, Vectors harmonic_term) {
  implementation->evaluator.hold_walls(std::move(harmonic), harmonic_term);
}

const Vector &System::harmonic_part(std::size_t field) const {
  return implementation->evaluator.harmonic[field];
}

Vector &System::borrow_work_vector(std::size_t size) {
  return implementation->evaluator.borrow_work_vector(size);
}

} // namespace trigwave
