#include "core/walls.h"

#include "core/domain/stepped_form.h"
#include "numerics/batch_pointers.h"
#include "numerics/mesh/mesh.h"

#include <trigwave/sides.h>

#include <algorithm>

namespace trigwave {
namespace {

/// The place of a grid point within the walls that close one direction.
std::size_t place_in_wall(const Grid &grid, const std::array<std::size_t, 3> &index,
                          int direction) {
  std::size_t place = 0;
  for (int d = 0; d < grid.dimension(); ++d)
    if (d != direction)
      place = place * grid.axes[d].size() + index[d];
  return place;
}

/// The values on a direction's two walls, in pairs, on every rank.
std::vector<double> wall_values(const Grid &grid, const Vector &values, int direction) {
  const std::size_t size = grid.axes[direction].size();
  std::vector<double> walls(2 * grid.global_size() / size);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto index = grid.indices(i);
    if (index[direction] == 0 || index[direction] == size - 1)
      walls[2 * place_in_wall(grid, index, direction) + (index[direction] == 0 ? 0 : 1)] =
          values[i];
  }
  grid.communicator.sum(walls);
  return walls;
}

/// The linear function that is 0 on the lower wall and 1 on the upper.
Vector ramp(const Axis &axis) {
  Vector values(axis.size());
  for (std::size_t i = 0; i < axis.size(); ++i)
    values[i] = (axis.points[i] - axis.lower) / axis.length();
  return values;
}

template <typename Operation>
void operate(const Discretization &space, Vector &values, Operation op) {
  Vector coefficients(space.size());
  space.to_coefficients(values, coefficients);
  (space.*op)(coefficients);
  space.to_values(coefficients, values, coefficients);
}

/// In 1D the harmonic function is the ramp between the two wall values. In more dimensions, let
/// Δ₀ be the Laplacian that takes the walls as zero. The true one annihilates each grid line's
/// ramp, so the harmonic function solves Δ₀ℓ = Σ over the directions of Δ₀(that direction's ramps).
Vector harmonic_extension(const Discretization &space, const Vector &values,
                          const LineFactory &make_line) {
  const Grid &grid = space.grid();
  Vector result(values.size());
  for (int d = 0; d < grid.dimension(); ++d) {
    if (grid.axes[d].boundary != Boundary::dirichlet)
      continue;
    Vector rising = ramp(grid.axes[d]);
    if (grid.dimension() > 1)
      operate(*make_line(grid.axes[d]), rising, &Discretization::apply_laplacian);
    const std::vector<double> walls = wall_values(grid, values, d);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const auto index = grid.indices(i);
      const double *wall = &walls[2 * place_in_wall(grid, index, d)];
      result[i] += wall[0] * rising[rising.size() - 1 - index[d]] + wall[1] * rising[index[d]];
    }
  }
  if (grid.dimension() > 1)
    operate(space, result, &Discretization::apply_inverse_laplacian);
  for (std::size_t i = 0; i < result.size(); ++i)
    if (is_on_dirichlet_wall(grid, i))
      result[i] = values[i];
  return result;
}

/// The values of each term on which an operator acts. Only those on the walls matter, where the
/// derivatives that a term may read are zero.
Vectors differentiated_terms(const Form &form, const Grid &grid, std::span<const Vector> fields) {
  Vectors terms;
  for (const auto &[field, multiplier] : form.terms())
    terms.emplace_back(multiplier != multiplier.at_rest() ? grid.local_size() : 0);
  if (std::ranges::all_of(terms, &Vector::empty))
    return terms;
  const std::array<double, Points::capacity> zeros{};
  const std::vector derivatives(form.derivatives.size(), zeros.data());
  grid.for_each_batch(0, [&](const Points &points) {
    const InputPointers u(fields.first(form.waves.size()), points);
    const InputPointers r(fields.subspan(form.waves.size()), points);
    Batch at{points, u, r};
    at.derivatives = derivatives;
    auto term = terms.begin();
    form.visit_terms(at, [&](const Form::Term & /*term*/, const double *values) {
      if (Vector &kept = *term++; !kept.empty())
        std::copy_n(values, at.size, &kept[at.first]);
    });
  });
  return terms;
}

} // namespace

bool is_on_dirichlet_wall(const Grid &grid, std::size_t point) {
  if (grid.mesh)
    return grid.mesh->is_bound[point];
  const auto index = grid.indices(point);
  for (int d = 0; d < grid.dimension(); ++d)
    if (grid.axes[d].boundary == Boundary::dirichlet &&
        (index[d] == 0 || index[d] == grid.axes[d].size() - 1))
      return true;
  return false;
}

bool has_one_laplacian(std::size_t fields, const Discretization &space) {
  while (fields > 1)
    if (&space.of_field(--fields) != &space)
      return false;
  return true;
}

void hold_initial_walls(System &system, std::span<Vector> u, const LineFactory &make_line) {
  const Discretization &space = system.discretization();
  const Grid &grid = space.grid();
  const Region &region = space.sides(0).region;
  if (region.fields.empty()
          ? std::ranges::count(grid.axes, Boundary::dirichlet, &Axis::boundary) == 0
          : !region.has_condition(&Condition::is_wall) && !region.has_jump())
    return;

  const auto extension = [&](std::size_t field, const Vector &values) {
    std::optional<Vector> own = space.sides(field).harmonic_extension(values);
    return own ? std::move(*own) : harmonic_extension(space, values, make_line);
  };
  for (std::size_t k = 0; k < u.size(); ++k)
    space.sides(k).set_walls(u[k]);
  const Form form = stepped_form(system.problem(), space).at_nodes;
  Vectors terms = differentiated_terms(form, grid, u);
  for (std::size_t j = 0; j < terms.size(); ++j)
    if (grid.communicator.any(!terms[j].empty()))
      terms[j] = extension(form.terms()[j].field, terms[j]);
  Vectors harmonic;
  for (Vector &field : u) {
    const std::size_t k = harmonic.size();
    harmonic.push_back(form.is_number(k) ? Vector(field.size()) : extension(k, field));
    add(field, -1, harmonic.back());
  }
  const auto is_zero = [](const Vector &values) { return largest_magnitude(values) == 0; };
  if (grid.communicator.any(!std::ranges::all_of(harmonic, is_zero) ||
                            !std::ranges::all_of(terms, is_zero)))
    system.hold_walls(std::move(harmonic), std::move(terms));
}

} // namespace trigwave
