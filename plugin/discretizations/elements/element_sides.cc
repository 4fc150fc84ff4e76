#include "discretizations/elements/element_sides.h"

#include "numerics/batch_pointers.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace trigwave {

const Vector &ElementSides::Part::evaluate(const Condition::Kernel &formula, double t) const {
  for_each_batch(places, t, [&](const Points &at) {
    const std::array<const double *, 1> own{&inputs[at.first]};
    const InputPointers outwards(normals, at);
    Batch batch{at, own};
    batch.derivatives = outwards;
    formula(batch, &values[at.first]);
  });
  return values;
}

ElementSides::ElementSides(const Region &whole, std::size_t number, const Mesh &cells)
    : Sides(whole), field(number), mesh(cells), lifted(mesh.extended_size()) {
  const std::vector<WaveField> waves = region.problem->wave_fields();
  has_medium = field < waves.size() && waves[field].has_medium;
  for (const Condition &condition : region.fields[field].conditions) {
    parts.emplace_back().condition = &condition;
    has_moving_wall = has_moving_wall || (condition.is_wall() && condition.drives());
    has_data = has_data || (condition.drives() && !condition.reads_field);
    has_feedback = has_feedback || condition.reads_field;
  }
  find_faces();
  find_walls();
  if (has_medium)
    find_interfaces();
  for (Part &part : parts) {
    part.values = part.inputs = part.first_values = Vector(part.nodes.size());
    if (part.condition->is_wall() && part.condition->g)
      part.first_values = finite(part, part.condition->g);
  }
}

void ElementSides::find_faces() {
  const std::size_t n = mesh.degree + 1;
  CellQuadrature cell(mesh, LineRule::lobatto(mesh.degree + 1));
  std::vector<Places> inside(parts.size());
  for (const Mesh::Face &face : mesh.faces) {
    Part &part = parts[face.part];
    cell.move_to(face.cell);
    for (std::size_t q = 0; q < cell.size(); ++q) {
      if (q / power(n, face.direction) % n != face.end * (n - 1))
        continue;
      const auto &normal = cell.inverse[q].entries[face.direction];
      part.nodes.push_back(mesh.nodes_of(face.cell)[q]);
      const double length = std::hypot(normal[0], normal[1], normal[2]);
      part.weights.push_back(cell.weights[q] / cell.rule.weights[0] * length);
      for (int d = 0; d < 3; ++d) {
        part.places[d].push_back(cell.places[d][q]);
        part.normals[d].push_back((face.end == 0 ? -1 : 1) * normal[d] / length);
      }
      cell.append_inner_place(q, inside[face.part]);
    }
  }
  for (std::size_t number = 0; number < parts.size(); ++number) {
    Part &part = parts[number];
    Vector a(part.nodes.size(), 1), rho = a;
    if (has_medium)
      evaluate_medium(inside[number], a, rho);
    for (std::size_t i = 0; i < a.size(); ++i)
      part.weights[i] *= a[i];
    if (part.condition->damps()) // δ may follow the medium
      part.deltas =
          finite({.places = inside[number], .values = a, .inputs = a}, part.condition->delta);
  }
}

// Where walls meet, one with given values has the node, and of two such the later.
void ElementSides::find_walls() {
  Vector owners(mesh.extended_size(), -1);
  for (std::size_t number = 0; number < parts.size(); ++number) {
    Part &part = parts[number];
    if (!part.condition->is_wall())
      continue;
    const std::size_t rank =
        number + (part.condition->kind == Condition::Kind::value ? parts.size() : 0);
    for (const Mesh::Node node : part.nodes)
      owners[node] = std::max(owners[node], static_cast<double>(rank));
    part = {part.condition};
  }
  mesh.send_ghosts(owners, true);
  for (const Mesh::Constraint &constraint : mesh.constraints)
    owners[constraint.node] = -1;
  for (Mesh::Node node = 0; node < mesh.own_nodes; ++node)
    if (owners[node] >= 0) {
      Part &part = parts[static_cast<std::size_t>(owners[node]) % parts.size()];
      part.nodes.push_back(node);
      for (int d = 0; d < 3; ++d)
        part.places[d].push_back(mesh.places[d][node]);
    }
}

auto ElementSides::inner_places(const LineRule &rule, Vector *weights) const -> Places {
  Places places;
  CellQuadrature cell(mesh, rule);
  for (std::size_t number = 0; number < mesh.cells(); ++number) {
    cell.move_to(number);
    for (std::size_t q = 0; q < cell.size(); ++q)
      cell.append_inner_place(q, places);
    if (weights != nullptr)
      weights->insert(weights->end(), cell.weights.begin(), cell.weights.end());
  }
  return places;
}

// The cells around a node are split into two media by a number that mixes log a and log ρ: those
// with its largest value, and the rest. Each medium is sampled at its centre of mass.
void ElementSides::find_interfaces() {
  Vector weights, a, rho;
  const Places places = inner_places(LineRule::lobatto(mesh.degree + 1), &weights);
  evaluate_medium(places, a, rho);
  const auto mark = [&](std::size_t i) {
    return std::log(a[i]) + std::numbers::sqrt2 * std::log(rho[i]);
  };
  Vector largest(mesh.extended_size(), -HUGE_VAL);
  for (std::size_t i = 0; i < a.size(); ++i)
    largest[mesh.cell_nodes[i]] = std::max(largest[mesh.cell_nodes[i]], mark(i));
  mesh.send_ghosts(largest, true);
  mesh.fetch_ghosts(largest);

  Vectors sums(8, Vector(largest.size())); // for each kind the moments, and the mass
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Mesh::Node node = mesh.cell_nodes[i];
    const std::size_t first = mark(i) > largest[node] - 1e-6 ? 0 : 4;
    for (std::size_t d = 0; d < 4; ++d)
      sums[first + d][node] += weights[i] * rho[i] * (d < 3 ? places[d][i] : 1);
  }
  for (Vector &sum : sums)
    mesh.send_ghosts(sum);
  for (std::size_t node = 0; node < mesh.own_nodes; ++node) {
    const double first = sums[3][node], second = sums[7][node];
    if (first <= 0 || second <= 0)
      continue;
    Interface &found = interfaces.emplace_back(Interface{node, {}, first / (first + second)});
    for (std::size_t d = 0; d < 3; ++d) {
      found.places[0][d] = sums[d][node] / first;
      found.places[1][d] = sums[4 + d][node] / second;
    }
  }
}

void ElementSides::evaluate_medium(const Places &places, Vector &a, Vector &rho) const {
  a.resize(places[0].size());
  rho.resize(a.size());
  for_each_batch(places, region.start_time, [&](const Points &at) {
    region.problem->medium(at, field, &a[at.first], &rho[at.first]);
  });
  const auto is_bad = [](double value) { return !(value > 0) || std::isinf(value); };
  if (mesh.ranks.any(std::ranges::any_of(a, is_bad) || std::ranges::any_of(rho, is_bad)))
    throw InputError(fmt::format("the medium of {} is not positive and finite all over the domain",
                                 region.problem->field_names()[field]),
                     "check the factors of its second derivatives");
}

const Vector &ElementSides::finite(const Part &part, const Condition::Kernel &formula) const {
  if (mesh.ranks.any(std::isinf(largest_magnitude(part.evaluate(formula, region.start_time)))))
    throw InputError(fmt::format("a boundary condition on {} is not finite at the start",
                                 region.problem->field_names()[field]),
                     "write it so that it has a value all over its side");
  return part.values;
}

ElementLaplacian::Definition ElementSides::definition(const LineRule &rule) const {
  ElementLaplacian::Definition result;
  if (has_medium)
    evaluate_medium(inner_places(rule), result.a, result.rho);
  for (const Part &part : parts) {
    if (part.condition->is_wall())
      result.walls.insert(result.walls.end(), part.nodes.begin(), part.nodes.end());
    if (!part.condition->alpha)
      continue;
    const Vector &alpha = finite(part, part.condition->alpha);
    for (std::size_t i = 0; i < alpha.size(); ++i)
      if (alpha[i] > 0)
        result.springs.emplace_back(part.nodes[i], alpha[i] * part.weights[i]);
  }
  std::ranges::sort(result.walls);
  return result;
}

void ElementSides::set_walls(Vector &values) const {
  // A formula that is meant to vanish on a wall does so only to round-off.
  const double negligible = 1e-14 * mesh.ranks.max(largest_magnitude(values));
  for (const Part &part : parts)
    for (std::size_t i = 0; i < part.nodes.size() && part.condition->is_wall(); ++i)
      if (double &value = values[part.nodes[i]];
          part.condition->kind == Condition::Kind::value || std::abs(value) <= negligible)
        value = part.first_values[i];
}

// Any function ℓ₀ with those values will do for a start: the harmonic one is ℓ₀ − Δ⁻¹Δℓ₀.
std::optional<Vector> ElementSides::harmonic_extension(const Vector &values) const {
  Vector first(mesh.extended_size());
  for (const Part &part : parts)
    if (part.condition->is_wall())
      for (const Mesh::Node node : part.nodes)
        first[node] = values[node];
  mesh.fetch_ghosts(first);
  mesh.distribute(first);
  for (const Mesh::Constraint &constraint : mesh.constraints)
    first[constraint.node] += region.fields[field].jump;

  Vector rest(mesh.own_nodes);
  laplacian->add_divided_by_mass(rest, 1, laplacian->stiffness_times(first.data()));
  laplacian->invert(rest);
  rest = mesh.extend(rest);
  mesh.distribute(rest);
  add(first, 1, rest);
  first.resize(mesh.own_nodes);
  return first;
}

void ElementSides::lift_motion(double t, bool is_velocity) const {
  std::ranges::fill(lifted, 0.0);
  for (const Part &part : parts) {
    if (!part.condition->is_wall() || !part.condition->drives())
      continue;
    const Vector &now = part.evaluate(is_velocity ? part.condition->g_t : part.condition->g, t);
    for (std::size_t i = 0; i < now.size(); ++i)
      lifted[part.nodes[i]] = now[i] - (is_velocity ? 0 : part.first_values[i]);
  }
  mesh.fetch_ghosts(lifted);
  mesh.distribute(lifted);
}

void ElementSides::add_motion(double t, bool is_velocity, Vector &values) const {
  if (!has_moving_wall)
    return;
  lift_motion(t, is_velocity);
  std::ranges::transform(values, lifted, values.begin(), std::plus());
}

void ElementSides::subtract_fluxes(double t, bool of_field, Vector &integrals) const {
  for (const Part &part : parts) {
    const Condition &condition = *part.condition;
    if (condition.is_wall() || !condition.drives() || condition.reads_field != of_field)
      continue;
    const Vector &flux = part.evaluate(condition.g, t);
    for (std::size_t i = 0; i < flux.size(); ++i)
      integrals[part.nodes[i]] -= part.weights[i] * flux[i];
  }
}

void ElementSides::add_data(double t, double factor, Vector &out) const {
  if (!has_data)
    return;
  lift_motion(t, false);
  Vector &integrals = has_moving_wall ? laplacian->stiffness_times(lifted.data()) : lifted;
  subtract_fluxes(t, false, integrals);
  laplacian->add_divided_by_mass(out, -factor, integrals);
}

void ElementSides::add_feedback(double t, const Vector &coefficients, const Vector &harmonic,
                                double factor, Vector &out) const {
  if (!has_feedback)
    return;
  for (std::size_t i = 0; i < mesh.own_nodes; ++i)
    lifted[i] = coefficients[i] + (harmonic.empty() ? 0 : harmonic[i]);
  mesh.fetch_ghosts(lifted);
  mesh.distribute(lifted);
  for (const Part &part : parts)
    std::ranges::transform(part.nodes, part.inputs.begin(),
                           [&](auto node) { return lifted[node]; });
  std::ranges::fill(lifted, 0.0);
  subtract_fluxes(t, true, lifted);
  laplacian->add_divided_by_mass(out, -factor, lifted);
}

void ElementSides::add_damping(double speed_squared, Vector &gamma) const {
  if (std::ranges::none_of(region.conditions(field), &Condition::damps))
    return;
  Vector integrals(mesh.extended_size());
  for (const Part &part : parts)
    for (std::size_t i = 0; i < part.deltas.size(); ++i)
      integrals[part.nodes[i]] += part.weights[i] * part.deltas[i];
  laplacian->add_divided_by_mass(gamma, speed_squared, integrals);
}

std::optional<double> ElementSides::stiffness_energy(const Vector &values) const {
  const Vector extended = mesh.extend(values);
  const Vector &forces = laplacian->stiffness_times(extended.data());
  return mesh.ranks.sum(std::inner_product(extended.begin(), extended.end(), forces.begin(), 0.0));
}

} // namespace trigwave
