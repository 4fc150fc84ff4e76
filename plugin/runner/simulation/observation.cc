#include "runner/simulation/observation.h"

#include "numerics/batch_pointers.h"
#include "numerics/interpolation.h"
#include "numerics/mesh/mesh.h"
#include "numerics/norms.h"

#include <trigwave/sides.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace trigwave {
namespace {

double mean_gradient_squared(const Grid &grid, const Vector &values) {
  double sum = 0;
  double volume = 1;
  for (int d = 0; d < grid.dimension(); ++d) {
    const Vector slope = differentiate(grid, values, d);
    sum += integral(grid, 0, [&](const Points &at, double *result) {
      at.for_each([&](auto i) { result[i] = slope[at.first + i] * slope[at.first + i]; });
    });
    volume *= grid.axes[d].length();
  }
  return sum / volume;
}

} // namespace

Observation::Observation(System &observed, Reader reader)
    : system(observed), form(form_of(system.problem(), system.discretization().grid().dimension())),
      grid(system.discretization().grid()), read(std::move(reader)), waves(system.waves().size()),
      field_count(form.fields()), invariants(system.problem().invariants()),
      harmonic_gradients(field_count) {
  for (std::size_t k = 0; k < field_count; ++k)
    if (!grid.mesh && grid.communicator.any(!system.harmonic_part(k).empty()))
      harmonic_gradients[k] = mean_gradient_squared(grid, system.harmonic_part(k));
  if (!form.observed)
    return;
  definitions.emplace(system.problem(), *form.observed, system.discretization());
  for (std::size_t k = 0; k < field_count; ++k)
    definitions->harmonic[k] = system.harmonic_part(k);
}

Snapshot Observation::snapshot(double time) {
  Snapshot result{time, stepped_values(time, field_count + waves)};
  if (definitions) {
    State state = system.make_state();
    state.r.resize(field_count - waves); // without the fields of matched layers
    for (std::size_t k = 0; k < state.size(); ++k)
      read(k, state[k]);
    defined = definitions->results(time, state);
  }
  for (std::size_t invariant = 0; invariant < invariants.size(); ++invariant) {
    double &value = result.invariants.emplace_back(std::numeric_limits<double>::quiet_NaN());
    try {
      value = integrate(invariant, time, result.unknowns, grid);
      if (!std::isfinite(value))
        value = integrate_near_walls(invariant, time, result.unknowns);
    } catch (const InputError &) { // the discretization cannot apply one of its operators
    }
  }
  show(time, result.unknowns);
  defined.resize(form.definitions.size());
  result.defined = std::exchange(defined, {});
  return result;
}

Vectors Observation::fields(double time) {
  Vectors values = stepped_values(time, field_count);
  show(time, values);
  return values;
}

Vectors Observation::stepped_values(double time, std::size_t count) {
  Vectors unknowns;
  for (std::size_t k = 0; k < count; ++k) {
    unknowns.push_back(values_after(k, nullptr));
    if (form.is_number(k))
      continue;
    if (k < field_count && !system.harmonic_part(k).empty())
      add(unknowns[k], 1, system.harmonic_part(k));
    system.discretization().sides(k % field_count).add_motion(time, k >= field_count, unknowns[k]);
  }
  return unknowns;
}

Vector Observation::values_after(std::size_t unknown,
                                 void (Discretization::*operation)(Vector &) const) {
  const Discretization &space = system.discretization().of_field(unknown % field_count);
  Vector &coefficients = system.borrow_work_vector(space.size());
  read(unknown, coefficients);
  if (form.is_number(unknown)) {
    const NumberCode &code = codes.try_emplace(unknown, space).first->second;
    return Vector(grid.local_size(), operation == nullptr ? code.read(coefficients) : 0);
  }
  if (operation != nullptr)
    (space.*operation)(coefficients);
  Vector values(grid.local_size());
  space.to_values(coefficients, values, coefficients);
  return values;
}

// No polynomial gives Δ⁻¹, but every discretization has its own way to it.
Vector Observation::values_of(const FieldOperand &operand, const Vectors &unknowns) {
  for (int d = 0; d < grid.dimension() && grid.mesh; ++d)
    if (operand.multiplier == Multiplier::derivative(d))
      return differentiate(grid, unknowns[operand.unknown], d);
  const Discretization &space = system.discretization().of_field(operand.unknown % field_count);
  const Multiplier &multiplier = operand.multiplier;
  const Multiplier laplacian =
      grid.dimension() == 1 ? Multiplier::derivative(0, 2) : Multiplier::laplacian();
  const auto &[monomial, factor] = *multiplier.denominator().begin();
  const bool inverts =
      multiplier.denominator().size() == 1 && laplacian.numerator().contains(monomial);
  Multiplier rest = inverts ? 0 : multiplier;
  for (const auto &[term, coefficient] :
       inverts ? multiplier.numerator() : Multiplier::Polynomial())
    rest = rest + coefficient * laplacian.numerator().at(monomial) / factor * Multiplier(term);

  Vector &coefficients = system.borrow_work_vector(space.size());
  read(operand.unknown, coefficients);
  space.matrix_of(rest)->apply(std::array<const double *, 1>{coefficients.data()},
                               std::array{coefficients.data()});
  if (inverts)
    space.apply_inverse_laplacian(coefficients);
  Vector values(grid.local_size());
  space.to_values(coefficients, values, coefficients);
  if (operand.unknown < field_count && !system.harmonic_part(operand.unknown).empty())
    add(values, multiplier({}).real(), system.harmonic_part(operand.unknown));
  return values;
}

// With u = ℓ + w, where ℓ is harmonic and w vanishes on the walls, ∫|∇u|² = ∫|∇ℓ|² − ∫wΔw.
Vector Observation::gradient_squared(std::size_t field, const Vector &values, bool is_per_mass) {
  const Sides &sides = system.discretization().sides(field);
  if (const std::optional<double> energy = sides.stiffness_energy(values)) {
    const Vector *masses = is_per_mass ? sides.masses() : nullptr;
    const double whole =
        masses != nullptr
            ? grid.communicator.sum(std::accumulate(masses->begin(), masses->end(), 0.0))
            : integral(grid, 0,
                       [](const Points &at, double *one) { std::fill_n(one, at.size, 1); });
    return Vector(values.size(), *energy / whole);
  }
  Vector density = values_after(field, &Discretization::apply_laplacian);
  const Vector &harmonic = system.harmonic_part(field);
  for (std::size_t i = 0; i < density.size(); ++i)
    density[i] =
        harmonic_gradients[field] - (values[i] - (harmonic.empty() ? 0 : harmonic[i])) * density[i];
  return density;
}

double Observation::integrate(std::size_t invariant, double time, const Vectors &unknowns,
                              const Grid &places) {
  const Invariant &needs = invariants[invariant];
  Vectors squares;
  Vectors potentials;
  std::array<Vectors, 3> gradients;
  for (std::size_t k = 0; k < field_count; ++k) {
    if (needs.needs_gradient_squared)
      squares.push_back(gradient_squared(k, unknowns[k], needs.is_per_mass));
    if (k < waves && needs.needs_inverse_laplacian)
      potentials.push_back(values_after(field_count + k, &Discretization::apply_inverse_laplacian));
    for (int d = 0; d < 3; ++d)
      if (needs.needs_gradient[d])
        gradients[d].push_back(d < grid.dimension() ? differentiate(grid, unknowns[k], d)
                                                    : Vector(grid.local_size()));
  }
  Vectors derivatives;
  for (const FieldOperand &operand : needs.derivatives)
    derivatives.push_back(values_of(operand, unknowns));
  derivatives.insert(derivatives.end(), defined.begin(), defined.end());

  const auto density = [&](const Points &at, double *result) {
    const InputPointers pointers(unknowns, at);
    const Inputs all = pointers;
    system.problem().density(invariant,
                             {at,
                              all.first(waves),
                              all.subspan(waves, field_count - waves),
                              all.subspan(field_count),
                              InputPointers(squares, at),
                              {InputPointers(gradients[0], at), InputPointers(gradients[1], at),
                               InputPointers(gradients[2], at)},
                              InputPointers(potentials, at),
                              InputPointers(derivatives, at)},
                             result);
  };
  const Sides &sides = system.discretization().sides(0);
  if (!needs.is_per_mass || sides.masses() == nullptr)
    return integral(places, time, density);
  Vector values(grid.local_size());
  grid.for_each_batch(time, [&](const Points &at) { density(at, &values[at.first]); });
  sides.average_on_interfaces(time, values, [&](const Points &at) {
    double value = 0;
    density(at, &value);
    return value;
  });
  return grid.communicator.sum(
      std::inner_product(values.begin(), values.end(), sides.masses()->begin(), 0.0));
}

// A density such as u³/x is 0/0 on a Dirichlet wall, and has its limit a hair inside.
double Observation::integrate_near_walls(std::size_t invariant, double time,
                                         const Vectors &unknowns) {
  Grid places = grid;
  Vectors moved = unknowns;
  for (int d = 0; d < grid.dimension(); ++d) {
    Axis &axis = places.axes[d];
    if (axis.boundary != Boundary::dirichlet)
      continue;
    const double hair = 1e-7 * (axis.points[1] - axis.points[0]);
    axis.points.front() += hair;
    axis.points.back() -= hair;
    for (Vector &values : moved) {
      const Vector slope = differentiate(grid, values, d);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const std::size_t index = grid.indices(i)[d];
        values[i] += (axis.points[index] - grid.axes[d].points[index]) * slope[i];
      }
    }
  }
  return integrate(invariant, time, moved, places);
}

void Observation::show(double time, Vectors &unknowns) const {
  grid.for_each_batch(time, [&](const Points &at) {
    system.problem().to_shown_fields(at,
                                     OutputPointers(std::span(unknowns).first(field_count), at));
  });
}

} // namespace trigwave
