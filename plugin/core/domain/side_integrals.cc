#include "core/domain/side_integrals.h"

#include "core/domain/stepped_form.h"
#include "numerics/batch_pointers.h"

#include <trigwave/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace trigwave {
namespace {

constexpr std::size_t slots = WeakForm::slots;

/// With seven digits, so that a matrix which is the same but for round-off is not analysed again.
double rounded(double value) {
  int exponent = 0;
  const auto digits = static_cast<float>(std::frexp(value, &exponent));
  return std::ldexp(static_cast<double>(digits), exponent);
}

} // namespace

SideIntegrals::SideIntegrals(const WeakForm &weak_form, const Region &whole, const Mesh &cells,
                             std::size_t part, std::vector<std::size_t> first_order,
                             std::vector<Form::LinearTerm> laplacians)
    : terms(weak_form), region(whole), mesh(cells), number(part),
      coupled(region.coupled ? region.coupled->parts[part] : CoupledConditions::Part()),
      hyperbolic(std::move(first_order)), outer_terms(std::move(laplacians)), normals(3) {
  const std::size_t n = mesh.degree + 1;
  CellQuadrature cell(mesh, LineRule::lobatto(mesh.degree + 1));
  const std::vector<double> slopes = LineMatrix::slopes(cell.rule.points, cell.rule.points).entries;
  const bool may_jump = region.has_rough_terms || has_medium(*region.problem);
  for (const Mesh::Face &face : mesh.faces) {
    if (face.part != part)
      continue;
    cell.move_to(face.cell);
    for (std::size_t q = 0; q < cell.size(); ++q) {
      if (q / power(n, face.direction) % n != face.end * (n - 1))
        continue;
      const auto &rows = cell.inverse[q].entries;
      const Place &normal = rows[face.direction];
      const double length = std::hypot(normal[0], normal[1], normal[2]);
      nodes.push_back(mesh.nodes_of(face.cell)[q]);
      weights.push_back(cell.weights[q] / cell.rule.weights[0] * length);
      for (int d = 0; d < 3; ++d) {
        places[d].push_back(may_jump ? cell.inner_place(q)[d] : cell.places[d][q]);
        normals[d].push_back((face.end == 0 ? -1 : 1) * normal[d] / length);
      }
      for (std::size_t k = 0; k < mesh.dimension * n; ++k) {
        const std::size_t stride = power(n, static_cast<int>(k / n)), own = q / stride % n;
        lines.push_back(mesh.nodes_of(face.cell)[q - own * stride + k % n * stride]);
        for (int d = 0; d < mesh.dimension; ++d)
          line_factors.push_back(rows[k / n][d] * slopes[own * n + k % n]);
      }
    }
  }
  const Vector array(nodes.size());
  const std::size_t count = terms.form.fields(), m = hyperbolic.size();
  coefficients = terms.coefficients_at(places);
  arrays = terms.make_arrays(array.size(), true);
  fields = first_fields = added_slopes = Vectors(count, array);
  media.assign(count, Vector(array.size(), 1));
  spare.assign(2 * m + 5, array);
  misses.assign(std::max(m, coupled.relations.size() * (m + 1)), array);
  exact.assign(region.coupled ? region.coupled->exact.size() : 0, Vectors(5, array));
  matrices.resize(m * m * array.size());
  waves.resize(m > 0 ? array.size() : 0);
  for (std::size_t k = 0; k < count; ++k)
    if (terms.form.has_medium(k))
      for_each_batch(places, region.start_time, [&](const Points &at) {
        region.problem->medium(at, k, &media[k][at.first], &spare[0][at.first]);
      });
  for (const auto &[field, multiplier] : terms.form.terms())
    varies = varies || std::ranges::count(hyperbolic, field) > 0;
}

template <typename Body>
void SideIntegrals::for_batches(double t, const Vectors &values, Body body) const {
  for_each_batch(places, t, [&](const Points &points) {
    const InputPointers all(values, points), outwards(normals, points);
    Batch at{points, {}, all};
    at.derivatives = outwards;
    body(at);
  });
}

void SideIntegrals::run(const FormulaProgram &formula, double t, const Vectors &values,
                        Vectors &results) const {
  for_batches(t, values, [&](const Batch &at) { formula.run(at, OutputPointers(results, at)); });
}

void SideIntegrals::run(const Condition::Kernel &kernel, double t, std::size_t field,
                        Vector &result) const {
  if (!kernel)
    return void(std::ranges::fill(result, 0.0));
  for_batches(t, fields, [&](Batch at) {
    at.u = at.r.subspan(field, 1);
    kernel(at, &result[at.first]);
  });
}

void SideIntegrals::load(double t, Inputs inputs) {
  const std::size_t dimension = mesh.dimension, length = dimension * (mesh.degree + 1);
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    const std::span<Vector> in = std::span(arrays.in).subspan(slots * input, slots);
    const auto read = terms.reads.begin() + slots * input;
    const bool has_gradient = std::count(read + 1, read + slots, true) > 0;
    for (std::size_t i = 0; i < nodes.size() && inputs[input] != nullptr; ++i) {
      in[0][i] = inputs[input][nodes[i]];
      Place gradient{};
      for (std::size_t k = i * length; k < (i + 1) * length && has_gradient; ++k)
        for (std::size_t d = 0; d < dimension; ++d)
          gradient[d] += line_factors[k * dimension + d] * inputs[input][lines[k]];
      for (std::size_t d = 0; d < dimension; ++d)
        in[1 + d][i] = gradient[d];
    }
    if (input < fields.size())
      fields[input] = in[0];
  }
  // The conditions hold for the difference from a manufactured solution.
  for (std::size_t k = 0; k < std::min(exact.size(), fields.size()); ++k) {
    run(region.coupled->exact[k], t, fields, exact[k]);
    first_fields[k] = exact[k][0];
  }
  for (const auto &[field, formula] : coupled.slopes) {
    run(formula, t, fields, spare);
    added_slopes[field] = spare[0];
    if (!exact.empty()) {
      run(formula, t, first_fields, spare);
      trigwave::add(added_slopes[field], -1, spare[0]);
    }
  }
  for (std::size_t unknown = 0; unknown < terms.form.unknowns(); ++unknown)
    impose_slope(t, unknown);
}

/// Gives an unknown's gradient the normal part that its condition asks for.
void SideIntegrals::impose_slope(double t, std::size_t unknown) {
  const std::size_t k = unknown % fields.size();
  const Condition &condition = region.conditions(k)[number];
  const std::span<Vector> gradient = std::span(arrays.in).subspan(slots * unknown + 1, 3);
  const auto read = terms.reads.begin() + slots * unknown;
  if (condition.is_wall() || std::ranges::count(hyperbolic, k) > 0 ||
      std::count(read + 1, read + slots, true) == 0)
    return;
  if (coupled.free_fields.contains(k)) {
    for (int d = 0; d < 3; ++d)
      assign(gradient[d], exact.empty() || unknown != k ? 0 : 1,
             exact.empty() ? weights : exact[k][1 + d]);
    return;
  }
  if (unknown != k && !condition.is_mirror()) // the slope of the velocity is not given
    return;
  run(condition.g, t, k, spare[0]);
  run(condition.alpha, t, k, spare[1]);
  run(condition.delta, t, k, spare[2]);
  const Vector &velocity = arrays.in[condition.damps() ? slots * (fields.size() + k) : 0];
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    double change = spare[0][i] + (unknown == k ? added_slopes[k][i] : 0) -
                    spare[1][i] * fields[k][i] - spare[2][i] * velocity[i];
    for (int d = 0; d < 3; ++d)
      change -= normals[d][i] * gradient[d][i];
    for (int d = 0; d < 3; ++d)
      gradient[d][i] += change * normals[d][i];
  }
}

void SideIntegrals::evaluate() { terms.evaluate(arrays, coefficients, 0, nodes.size()); }

double SideIntegrals::normal_flux(std::size_t field, std::size_t i) const {
  double sum = 0;
  for (int d = 0; d < mesh.dimension; ++d)
    if (const Vector &flux = arrays.out[slots * field + 1 + d]; !flux.empty())
      sum += normals[d][i] * flux[i];
  return sum;
}

// A is the slope of n·F by a field, plus that of S by its normal derivative. S is linear in that,
// so a huge step drowns its other terms.
void SideIntegrals::find_characteristics(Inputs inputs) {
  const std::size_t m = hyperbolic.size(), size = nodes.size();
  const auto part_of = [&](bool is_flux, std::size_t k, std::size_t i) {
    const Vector &source = arrays.out[slots * hyperbolic[k]];
    return is_flux ? normal_flux(hyperbolic[k], i) : source.empty() ? 0 : source[i];
  };
  std::ranges::fill(matrices, 0.0);
  for (std::size_t change = 0; change < 2 * m; ++change) {
    const std::size_t j = change / 2, value = slots * hyperbolic[j];
    const bool is_flux = change % 2 == 0;
    const double largest =
        is_flux ? mesh.ranks.max(largest_magnitude({inputs[hyperbolic[j]], mesh.own_nodes})) : 0;
    const double step = !is_flux ? 0x1p100 : largest > 0 ? 1e-6 * largest : 1e-12;
    const std::span<Vector> in = std::span(arrays.in).subspan(value, slots);
    std::ranges::copy(in, spare.begin());
    for (const double sign : {1, -1}) {
      for (std::size_t slot = is_flux ? 0 : 1; slot < (is_flux ? 1 : slots); ++slot)
        for (std::size_t i = 0; i < size; ++i)
          in[slot][i] = spare[slot][i] + sign * step * (is_flux ? 1 : normals[slot - 1][i]);
      evaluate();
      for (std::size_t i = 0; i < size * m; ++i)
        matrices[(i / m * m + j) * m + i % m] += sign * part_of(is_flux, i % m, i / m) / (2 * step);
    }
    std::copy_n(spare.begin(), slots, in.begin());
  }
  std::ranges::transform(matrices, matrices.begin(), rounded);
}

void SideIntegrals::add(double t, Inputs inputs, Vectors &integrals) {
  const std::size_t m = hyperbolic.size(), count = coupled.relations.size();
  load(t, inputs);
  if (varies)
    find_characteristics(inputs);
  evaluate();
  for (std::size_t k = 0; k < fields.size(); ++k)
    for (std::size_t i = 0; i < nodes.size() && !integrals[k].empty(); ++i)
      integrals[k][nodes[i]] += weights[i] * normal_flux(k, i);
  for (const auto &[field, operand] : outer_terms)
    for (std::size_t i = 0; i < nodes.size() && coupled.slopes.contains(operand.unknown); ++i)
      integrals[field][nodes[i]] += weights[i] * media[field][i] * *operand.multiplier.constant() *
                                    added_slopes[operand.unknown][i];

  for (std::size_t j = 0; j < count; ++j) {
    run(coupled.relations[j], t, fields, spare);
    std::copy_n(spare.begin(), m + 1, misses.begin() + j * (m + 1));
    if (!exact.empty()) {
      run(coupled.relations[j], t, first_fields, spare);
      trigwave::add(misses[j * (m + 1)], -1, spare[0]);
    }
  }
  boost::container::small_vector<double, 64> room(count * m + std::max(count, m) + m);
  const std::span slopes(room.data(), count * m), rates(room.data() + room.size() - m, m);
  const std::span missed(room.data() + slopes.size(), coupled.is_outgoing ? m : count);
  for (std::size_t i = 0; i < waves.size(); ++i) {
    for (std::size_t k = 0; k < slopes.size(); ++k)
      slopes[k] = misses[k / m * (m + 1) + 1 + k % m][i];
    for (std::size_t j = 0; j < missed.size(); ++j)
      missed[j] = coupled.is_outgoing ? fields[hyperbolic[j]][i] - first_fields[hyperbolic[j]][i]
                                      : misses[j * (m + 1)][i];
    waves[i].set(std::span(matrices).subspan(i * m * m, m * m), slopes, coupled.is_outgoing);
    std::ranges::fill(rates, 0.0);
    waves[i].add_penalty(missed, weights[i], rates);
    for (std::size_t j = 0; j < m; ++j)
      integrals[hyperbolic[j]][nodes[i]] += rates[j];
  }
}

void SideIntegrals::refuse(const std::string &cause, const std::string &remedy) const {
  throw InputError(fmt::format("on the side {}, {}", region.sides[region.parts[number][0]], cause),
                   remedy);
}

// The speed is that of waves along any axis, so that it does not vanish where none crosses a side.
double SideIntegrals::start(double t, Inputs inputs) {
  load(t, inputs);
  first_fields = fields;
  if (hyperbolic.empty())
    return 0;
  const std::size_t entries = hyperbolic.size() * hyperbolic.size();
  const Vectors outwards = normals;
  double fastest = 0;
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    for (int d = 0; d < 3; ++d)
      std::ranges::fill(normals[d], d == axis ? 1 : 0);
    find_characteristics(inputs);
    for (std::size_t first = 0; first < matrices.size(); first += entries)
      fastest = std::max(fastest, largest_magnitude(Characteristics::speeds(
                                      std::span(matrices).subspan(first, entries))));
  }
  normals = outwards;
  find_characteristics(inputs);
  Vectors unused(fields.size(), Vector(mesh.extended_size()));
  add(t, inputs, unused);
  return mesh.ranks.max(fastest);
}

// A face's mean A counts: a flow along a curved side crosses each face a little, in and out.
void SideIntegrals::require_right_count(double fastest) const {
  if (hyperbolic.empty() || coupled.is_outgoing)
    return;
  const std::size_t m = hyperbolic.size(), points = power(mesh.degree + 1, mesh.dimension - 1);
  std::vector<double> most(m + 1, -HUGE_VAL); // of each speed, and then of a flag
  for (std::size_t first = 0; first < nodes.size(); first += points) {
    std::vector<double> mean(m * m);
    const double area = std::reduce(&weights[first], &weights[first] + points);
    for (std::size_t k = 0; k < points * m * m; ++k)
      mean[k % (m * m)] += weights[first + k / (m * m)] / area * matrices[first * m * m + k];
    const std::vector<double> speeds = Characteristics::speeds(mean);
    std::ranges::transform(speeds, most, most.begin(),
                           [](double a, double b) { return std::max(a, b); });
    for (std::size_t i = first; i < first + points; ++i)
      most[m] = std::max(most[m], waves[i].is_determined ? 0.0 : 1.0);
  }
  mesh.ranks.max(most);
  if (most[m] < 0) // it has no face
    return;
  std::vector<std::string> names;
  for (const std::size_t k : hyperbolic)
    names.push_back(unknown_names(terms.form)[k]);
  const auto faster_than = [&](double share) -> std::size_t {
    return std::count_if(most.begin(), most.begin() + m,
                         [&](double speed) { return speed > share * (fastest + 1e-300); });
  };
  // A wave that stands still at the start may come in later.
  const std::size_t incoming = faster_than(1e-3), given = coupled.relations.size();
  const auto counts = fmt::format("{} of the waves of {} come{} in, and {} condition{} given",
                                  incoming, fmt::join(names, ", "), incoming == 1 ? "s" : "", given,
                                  given == 1 ? " is" : "s are");
  if (given < incoming)
    refuse("a condition is missing: " + counts,
           fmt::format("each such wave needs one; write one on the values, such as {} = 0, or "
                       "outgoing",
                       names.back()));
  if (given > (varies ? faster_than(-1e-3) : incoming))
    refuse("a condition is too many: " + counts,
           "a wave that leaves, or runs along the side, takes none; remove one");
  if (most[m] > 0)
    refuse(fmt::format("the conditions do not determine the waves of {} that come in",
                       fmt::join(names, ", ")),
           "they bear only on waves that leave or run along the side; choose others");
}

// If a derivative along the side drives a flux through it, u_n = g leaves waves free to grow there.
void SideIntegrals::require_no_oblique_flux() {
  for (std::size_t slot = 0; slot < arrays.in.size(); ++slot)
    std::ranges::fill(arrays.in[slot], slot % slots == 0 ? 0.37 : 0);
  const std::vector<std::string> names = unknown_names(terms.form);
  for (std::size_t j = 0; j < fields.size(); ++j) {
    if (region.conditions(j)[number].is_wall() || coupled.free_fields.contains(j) ||
        std::ranges::count(hyperbolic, j) > 0)
      continue;
    // With the gradient zero, along n, and along the parts of x, y and z that lie in the side.
    std::vector<Vectors> fluxes;
    std::vector<double> round_off(fields.size());
    for (int trial = -2; trial <= mesh.dimension; ++trial) {
      for (std::size_t i = 0; i < 3 * nodes.size(); ++i) {
        const int d = static_cast<int>(i % 3);
        const double n = normals[d][i / 3];
        arrays.in[slots * j + 1 + d][i / 3] = trial == -1 ? n
                                              : trial >= 0 && trial < mesh.dimension
                                                  ? (d == trial ? 1 : 0) - normals[trial][i / 3] * n
                                                  : 0;
      }
      evaluate();
      for (std::size_t slot = 0; slot < arrays.out.size(); ++slot)
        round_off[slot / slots] +=
            slot % slots > 0 ? 1e-10 * largest_magnitude(arrays.out[slot]) : 0;
      Vectors &own = fluxes.emplace_back(fields);
      for (std::size_t i = 0; i < own.size() * nodes.size(); ++i)
        own[i / nodes.size()][i % nodes.size()] = normal_flux(i / nodes.size(), i % nodes.size());
    }
    bool is_oblique = false;
    for (std::size_t k = 0; k < fields.size(); ++k)
      for (std::size_t i = 0; i < nodes.size() && !region.conditions(k)[number].is_wall(); ++i)
        for (int d = 0; d < mesh.dimension; ++d)
          is_oblique |= std::abs(fluxes[2 + d][k][i] - fluxes[0][k][i]) >
                        1e-6 * std::abs(fluxes[1][k][i] - fluxes[0][k][i]) + round_off[k];
    if (mesh.ranks.any(is_oblique))
      refuse(
          fmt::format("the second derivatives of {0} are askew to the normal, so {0}_n cannot "
                      "take a stable condition",
                      names[j]),
          fmt::format("write free, which lets no flux through, or give the value of {}", names[j]));
  }
}

} // namespace trigwave
