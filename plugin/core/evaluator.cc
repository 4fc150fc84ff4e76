#include "core/evaluator.h"

#include "core/walls.h"
#include "numerics/batch_pointers.h"

#include <trigwave/sides.h>

#include <algorithm>
#include <bit>
#include <numbers>

namespace trigwave {
namespace {

using InputRoom = boost::container::small_vector<const double *, 32>;

void set_to_zero(Vector &vector) {
  parallel_vectorized_for(vector.size(), [to = vector.data()](auto i) { to[i] = 0; });
}

/// The cosine and the sine, by their series within a quarter turn of a multiple of π. The library's
/// vector functions take three times as long.
std::pair<double, double> turned_by(double angle) {
  constexpr double whole = 0x1.8p52; // a sum with it is rounded to a whole number
  const double shifted = angle * std::numbers::inv_pi + whole, turns = shifted - whole;
  const double rest = (angle - turns * 0x1.921fb54p1) - turns * 0x1.10b4611a62633p-29;
  const double squared = rest * rest;
  static constexpr auto factors = [] {
    std::array<double, 22> all{1, 1};
    for (std::size_t n = 2; n < all.size(); ++n)
      all[n] = -all[n - 2] / static_cast<double>(n * (n - 1));
    return all;
  }();
  double cosine = factors[20], sine = factors[21];
#pragma GCC unroll 10
  for (std::size_t n = 20; n > 0; n -= 2) {
    cosine = cosine * squared + factors[n - 2];
    sine = sine * squared + factors[n - 1];
  }
  const auto sign = std::bit_cast<double>(std::bit_cast<std::uint64_t>(shifted) << 63 |
                                          std::bit_cast<std::uint64_t>(1.0));
  return {sign * cosine, sign * rest * sine};
}

} // namespace

Evaluator::Evaluator(const Problem &problem, const Form &equations,
                     const Discretization &discretization)
    : harmonic(equations.fields()), missing_value(problem, discretization.grid()), form(equations),
      space(discretization), has_one_laplacian(trigwave::has_one_laplacian(form.fields(), space)),
      has_term(form.fields()), arrays(form.fields() + form.derivatives.size()),
      inputs(arrays.size()), numbers(arrays.size()),
      signals(form.signals.count, Vector(Points::capacity)) {
  const Grid &grid = space.grid();
  arrays[0].reserve(std::max(grid.local_size(), space.size()));
  for (const auto &[unknown, multiplier] : form.derivatives)
    derivatives.emplace_back(space.of_field(unknown % form.fields()), multiplier, false);
  for (std::size_t stage = 0; stage < form.stages.size(); ++stage)
    plan_stage(stage);
  for (std::size_t i = 0; i < inputs.size(); ++i)
    strides.push_back(
        form.is_number(i < form.fields() ? i : form.derivatives[i - form.fields()].unknown) ? 0
                                                                                            : 1);
  for (const std::size_t field : form.numbers)
    codes.emplace(field, space.of_field(field));
  if (form.stages.empty())
    return;
  for (Vector &array : arrays)
    array.resize(grid.local_size());
  if (arrays.size() > 1 || routes.size() > 1 || routes[0].size() != 1 || routes[0][0].multiplier)
    spare.resize(space.size());

  intermediates.reserve(form.intermediates.size());
  for (const Form::Intermediate &stage : form.intermediates)
    for (const Vector &result : intermediates.emplace_back(stage, space).results) {
      inputs.push_back(result.data());
      strides.push_back(stage.is_number() ? 0 : 1);
    }
  profiles.assign(form.profiles.count, Vector(grid.local_size()));
  if (!profiles.empty())
    grid.for_each_batch(
        0, [&](const Points &at) { form.profiles.kernel({at}, OutputPointers(profiles, at)); });
  for (const Vector &profile : profiles)
    inputs.push_back(profile.data());
  strides.resize(inputs.size(), 1);
}

// Results take the arrays that no stage will read any more, or that are not loaded yet.
void Evaluator::plan_stage(std::size_t stage) {
  std::size_t array = stage < form.leading_stages.value_or(0) ? form.waves.size()
                      : stage + 1 < form.stages.size()        ? inputs.size()
                                                              : 0;
  std::vector<Route> &own = routes.emplace_back();
  const std::vector<Form::Term> &terms = form.stages[stage].terms;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    const auto &[field, multiplier] = terms[j];
    if (multiplier.is_zero())
      continue;
    if (form.stages[stage].is_for_numbers) {
      has_term[field] = true;
      continue;
    }
    Route &route =
        own.emplace_back(Route{j, field, array++, !has_term.at(field), space.term_scale()});
    if (route.is_first && multiplier.constant())
      route.scale *= *multiplier.constant();
    else
      route.multiplier.emplace(space.of_field(field), multiplier, !route.is_first);
    has_term[field] = true;
    interface_means.resize(interface_means.size() + space.sides(field).interfaces.size());
  }
  arrays.resize(std::max(arrays.size(), array));
}

// A single field needs no spare vector: its force is yet to be computed.
void Evaluator::prepare(double t, Vector &free) {
  scratch = spare.empty() ? &free : &spare;
  if (!form.stages.empty())
    arrays[0].resize(space.grid().local_size());
  if (signals.empty())
    return;
  const Points one{0, 1, t};
  form.signals.kernel({one}, OutputPointers(signals, one));
  for (Vector &signal : signals)
    std::ranges::fill(signal, signal[0]);
}

/// Makes some of the fields and derivatives known at the points.
void Evaluator::load(double t, Unknowns unknowns, std::size_t begin, std::size_t end) {
  const std::size_t fields = form.fields();
  for (std::size_t i = begin; i < end; ++i) {
    const FieldOperand *operand = i < fields ? nullptr : &form.derivatives[i - fields];
    const std::size_t unknown = operand != nullptr ? operand->unknown : i, field = unknown % fields;
    const bool has_harmonic_part = unknown < fields && !harmonic[field].empty();
    const Vector *coefficients = &unknowns(unknown);
    inputs[i] = coefficients->data();
    if (strides[i] == 0) {
      numbers[i] = codes.at(field).read(*coefficients);
      inputs[i] = &numbers[i];
      continue;
    }
    if (operand == nullptr && space.coefficients_are_values() && !has_harmonic_part &&
        has_one_laplacian)
      continue;
    if (!form.only_turns_phases && std::ranges::count(form.unread_fields, i) > 0) {
      inputs[i] = arrays[i].data();
      continue;
    }
    if (operand != nullptr && operand->multiplier.constant() != 1) {
      derivatives[i - fields].apply(*coefficients, spare);
      coefficients = &spare;
    }
    space.of_field(field).to_values(*coefficients, arrays[i], *scratch);
    // Where all fields have the same walls, the terms there are dropped. Else they see them move.
    if (!has_one_laplacian && coefficients != &spare)
      space.sides(field).add_motion(t, unknown >= fields, arrays[i]);
    if (has_harmonic_part)
      add(arrays[i], operand != nullptr ? operand->multiplier({}).real() : 1, harmonic[field]);
    inputs[i] = arrays[i].data();
  }
}

/// `room` is as long as the inputs and the signals.
Batch Evaluator::batch_at(const Points &points, std::span<const double *> room) const {
  for (std::size_t i = 0; i < inputs.size(); ++i)
    room[i] = inputs[i] != nullptr ? inputs[i] + strides[i] * points.first : nullptr;
  for (std::size_t i = 0; i < signals.size(); ++i)
    room[inputs.size() + i] = signals[i].data();
  Batch at{points, room.first(form.waves.size()),
           room.subspan(form.waves.size(), form.transports.size())};
  at.derivatives = room.subspan(form.fields());
  return at;
}

void Evaluator::run_kernel(const Form::Kernel &kernel, const Points &points,
                           Outputs results) const {
  InputRoom room(inputs.size() + signals.size(), boost::container::default_init);
  kernel(batch_at(points, {room.data(), room.size()}), results);
}

void Evaluator::run_intermediates(double t) {
  for (std::size_t k = 0; k < intermediates.size(); ++k)
    intermediates[k].run(t, [&](const Points &points, Outputs results) {
      run_kernel(form.intermediates[k].kernel, points, results);
    });
}

void Evaluator::run_for_numbers(std::size_t stage, double t, Forces &forces) {
  const std::vector<Form::Term> &terms = form.stages[stage].terms;
  const Outputs results = batch_arrays(terms.size());
  run_kernel(form.stages[stage].kernel, {0, 1, t}, results);
  for (std::size_t j = 0; j < terms.size(); ++j)
    codes.at(terms[j].field)
        .write(terms[j].multiplier({}).real() * results[j][0], forces[terms[j].field]);
}

Vectors Evaluator::results(double t, const State &state) {
  Vector free(space.size());
  prepare(t, free);
  load(
      t, [&](std::size_t k) -> const Vector & { return state[k]; }, 0, numbers.size());
  run_intermediates(t);
  const Form::Stage &last = form.stages.back();
  Vectors values(last.terms.size(), Vector(space.grid().local_size()));
  space.grid().for_each_batch(
      t, [&](const Points &at) { run_kernel(last.kernel, at, OutputPointers(values, at)); });
  return values;
}

Vector &Evaluator::values_of(const Route &route, Forces &forces) {
  return space.coefficients_are_values() && !route.multiplier ? forces[route.field]
                                                              : arrays[route.array];
}

/// Runs a stage over the grid. Its results pass through the batch arrays, where `use` may change
/// them, if they must be scaled, will overwrite its inputs, or are partly unwanted.
template <typename Use>
void Evaluator::compute(std::size_t stage, double t, Forces &forces, Use use) {
  const auto &[kernel, terms, is_for_numbers] = form.stages[stage];
  const std::vector<Route> &own = routes[stage];
  boost::container::small_vector<double *, 32> targets;
  bool is_direct = own.size() == terms.size() && std::is_null_pointer_v<Use>;
  for (const Route &route : own) {
    targets.push_back(values_of(route, forces).data());
    is_direct = is_direct && route.scale == 1 && !std::ranges::count(inputs, targets.back());
  }
  space.grid().for_each_batch(t, [&, &run = kernel, count = terms.size()](const Points &points) {
    InputRoom room(inputs.size() + signals.size(), boost::container::default_init);
    const Batch at = batch_at(points, {room.data(), room.size()});
    auto direct = targets;
    for (double *&target : direct)
      target += at.first;
    const Outputs results = is_direct ? Outputs(direct.data(), count) : batch_arrays(count);
    run(at, results.first(count));
    if (MissingValue::is_suspected())
      for (const Route &route : own)
        missing_value.look_at(at, route.field, results[route.result]);
    if constexpr (!std::is_null_pointer_v<Use>)
      use(at, results);
    for (std::size_t j = 0; j < own.size() && !is_direct; ++j)
      at.for_each([to = direct[j], from = results[own[j].result], scale = own[j].scale](auto i) {
        to[i] = scale * from[i];
      });
  });
}

/// The means of a stage's terms on the nodes where their field's medium jumps.
void Evaluator::sample_interfaces(std::size_t stage, double t) {
  auto mean = interface_means.begin();
  InputRoom room(inputs.size() + signals.size());
  const std::size_t count = form.stages[stage].terms.size();
  const Outputs results = batch_arrays(count + profiles.size());
  for (const Route &route : routes[stage])
    for (const Sides::Interface &node : space.sides(route.field).interfaces) {
      std::array<double, 2> values{};
      for (const int side : {0, 1}) {
        const Batch at = batch_at(node.seen_from(side, t), {room.data(), room.size()});
        if (!profiles.empty())
          form.profiles.kernel(at, results.subspan(count));
        std::ranges::copy(results.subspan(count), &room[0] + inputs.size() - profiles.size());
        form.stages[stage].kernel(at, results.first(count));
        values[side] = route.scale * results[route.result][0];
      }
      *mean++ = std::lerp(values[1], values[0], node.first_share);
    }
}

/// From a term's values to the force.
void Evaluator::gather(const Route &route, Forces &forces) {
  Vector &values = values_of(route, forces), &force = forces[route.field];
  Vector &coefficients = !route.multiplier || route.multiplier->works_in_place() ? force
                         : space.coefficients_are_values()                       ? values
                                                                                 : spare;
  space.of_field(route.field).term_to_coefficients(values, coefficients);
  if (route.multiplier)
    route.multiplier->apply(coefficients, force);
}

void Evaluator::finish(Forces &forces, std::size_t begin, std::size_t end) const {
  for (std::size_t k = begin; k < end; ++k) {
    if (!has_term[k])
      set_to_zero(forces[k]);
    if (!wall_forces.empty())
      add(forces[k], 1, wall_forces[k]);
  }
}

void Evaluator::evaluate(double t, Unknowns unknowns, Forces &forces,
                         FunctionRef<void()> after_transports) {
  const std::size_t waves = form.waves.size(), fields = form.fields();
  const std::size_t leading = form.leading_stages.value_or(0);
  const auto run_stages = [&](std::size_t begin, std::size_t end) {
    for (std::size_t stage = begin; stage < end; ++stage) {
      if (form.stages[stage].is_for_numbers) {
        run_for_numbers(stage, t, forces);
        continue;
      }
      if (!interface_means.empty())
        sample_interfaces(stage, t);
      compute(stage, t, forces, nullptr);
      auto mean = interface_means.begin();
      for (const Route &route : routes[stage]) {
        for (const Sides::Interface &at : space.sides(route.field).interfaces)
          values_of(route, forces)[at.node] = *mean++;
        gather(route, forces);
      }
    }
  };

  prepare(t, forces[0]);
  if (!form.stages.empty())
    load(t, unknowns, 0, waves);
  run_stages(0, leading);
  if (form.leading_stages) {
    finish(forces, waves, fields);
    after_transports();
  }
  if (leading < form.stages.size())
    load(t, unknowns, waves, fields + derivatives.size());
  run_intermediates(t);
  run_stages(leading, form.stages.size());
  finish(forces, 0, form.leading_stages ? waves : fields);
}

void Evaluator::add_linear_terms(const State &state, Forces &forces) {
  for (std::size_t j = 0; j < form.further_linear_terms.size(); ++j) {
    const auto &[field, operand] = form.further_linear_terms[j];
    if (j == linear_terms.size())
      linear_terms.emplace_back(space.of_field(field), operand.multiplier, true);
    linear_terms[j].apply(state[operand.unknown], forces[field]);
  }
}

// With the term N = iVψ, V = Im(ψ̄ N)/|ψ|².
bool Evaluator::turn_phases(double t, double duration, State &state, Forces &forces) {
  if (!form.only_turns_phases || routes.size() != 1 || !wall_forces.empty() ||
      !interface_means.empty())
    return false;
  const std::size_t waves = form.waves.size();
  const std::vector<Route> &own = routes[0];
  prepare(t, forces[0]);
  load(
      t, [&](std::size_t k) -> const Vector & { return state[k]; }, 0, form.fields());
  run_intermediates(t);
  // The turned fields take the place of their terms, and a field without terms stays as it is.
  compute(0, t, forces, [&](const Batch &at, Outputs results) {
    for (std::size_t j = 0; j < own.size(); ++j) {
      if (own[j].field < waves)
        continue;
      const double *re = at.r[own[j].field - waves], *im = at.r[own[j].field - waves + 1];
      double *to_re = results[j], *to_im = results[++j];
      at.for_each([=](auto i) {
        const auto [cosine, sine] = turned_by(duration * (re[i] * to_im[i] - im[i] * to_re[i]) /
                                              (re[i] * re[i] + im[i] * im[i] + 1e-300));
        const double real = cosine * re[i] - sine * im[i];
        to_im[i] = cosine * im[i] + sine * re[i];
        to_re[i] = real;
      });
    }
  });
  for (const Route &route : own)
    if (route.field < waves)
      gather(route, forces);
    else
      space.of_field(route.field)
          .term_to_coefficients(values_of(route, forces), state[route.field]);
  for (std::size_t k = 0; k < waves; ++k)
    if (has_term[k])
      add(state.v[k], duration, forces.wave[k]);
  return true;
}

// On a harmonic function ℓ an operator is its value at rest. The coefficients of ℓ are those of a
// function that drops to zero on the walls, so what the operator does to them is taken back.
void Evaluator::hold_walls(Vectors harmonic_parts, const Vectors &harmonic_terms) {
  harmonic = std::move(harmonic_parts);
  harmonic.resize(form.fields());
  const auto add_force = [&](std::size_t field, const Multiplier &multiplier, Vector part) {
    if (multiplier.is_zero() || !space.grid().communicator.any(largest_magnitude(part) > 0))
      return;
    wall_forces.resize(form.fields(), Vector(space.size()));
    Vector coefficients(space.size());
    assign(part, space.term_scale(), part);
    space.of_field(field).term_to_coefficients(part, coefficients);
    FieldOperator(space.of_field(field), multiplier, true).apply(coefficients, wall_forces[field]);
  };
  for (const auto &[field, operand] : form.linear_terms())
    if (operand.unknown < form.fields())
      add_force(field, operand.multiplier.at_rest(), harmonic[operand.unknown]);
  const std::vector<Form::Term> terms = form.terms();
  for (std::size_t j = 0; j < terms.size(); ++j)
    add_force(terms[j].field, terms[j].multiplier.at_rest() - terms[j].multiplier,
              harmonic_terms.at(j));
}

Vector &Evaluator::borrow_work_vector(std::size_t size) {
  arrays[0].resize(size);
  return arrays[0];
}

} // namespace trigwave
