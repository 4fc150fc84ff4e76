#include "stationary/rest_frame.h"

#include "core/domain/stepped_form.h"
#include "numerics/interpolation.h"
#include "stationary/krylov.h"
#include "text/complex_names.h"

#include <algorithm>
#include <numeric>

namespace trigwave {
namespace {

using Matrix = std::map<std::pair<std::size_t, std::size_t>, Multiplier>;

/// A central difference with this share of the state errs by about 1e-11, in truncation and in
/// round-off alike. About zero, only a term such as exp(u) − 1 has any round-off.
constexpr double difference_share = 3e-6, difference_about_zero = 1e-6;

TRIGWAVE_VECTORIZED double sum_of_products(const Vector &weights, const double *a,
                                           const double *b) {
  double sum = 0;
  const double *weight = weights.data();
  const std::size_t size = weights.size();
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < size; ++i)
    sum += weight[i] * a[i] * b[i];
  return sum;
}

/// G, on all unknowns.
Matrix generator(const Problem &problem, const Motion &motion) {
  const std::vector<std::string> names = problem.unknown_names();
  Matrix matrix;
  for (std::size_t k = 0; k < names.size(); ++k)
    for (int d = 0; d < 3; ++d)
      matrix[{k, k}] = matrix[{k, k}] - motion.velocity[d] * Multiplier::derivative(d);
  for (const auto &[name, re, im] : complex_names(names)) {
    matrix[{re, im}] = motion.frequency;
    matrix[{im, re}] = -motion.frequency;
  }
  std::erase_if(matrix, [](const auto &entry) { return entry.second.is_zero(); });
  return matrix;
}

} // namespace

RestFrame::RestFrame(System &equations, const Motion &motion, double at_time, double velocity_unit)
    : system(equations), form(stepped_form(system.problem(), system.discretization()).at_nodes),
      grid(system.discretization().grid()),
      parts(velocity_unit > 0 ? form.unknowns() : form.fields()), points(grid.local_size()),
      weights(points), time(at_time), unit(velocity_unit), wall_drift(form.fields()),
      base(system.make_state()), loaded(base), shifted(base), forces(system.make_forces()),
      rows(parts, base[0]), values(points), scratch(base[0]) {
  if (form.fields() > system.problem().field_names().size())
    throw InputError("stationary states and modes cannot take the matched layers of wave fields",
                     "use Absorbing layer = damping");
  grid.for_each_batch(time, [&](const Points &at) { grid.weights(at, &weights[at.first]); });
  volume = grid.communicator.sum(std::reduce(weights.begin(), weights.end()));

  const std::size_t fields = form.fields(), waves = form.waves.size();
  Matrix sum;
  const auto add = [&](std::size_t row, std::size_t unknown, const Multiplier &multiplier) {
    sum[{row, unknown}] = sum[{row, unknown}] + multiplier;
  };
  for (const auto &[field, operand] : form.linear_terms())
    add(is_first_order() ? form.driven_unknown(field) : field, operand.unknown, operand.multiplier);
  for (std::size_t k = 0; k < fields; ++k)
    add(is_first_order() ? form.driven_unknown(k) : k, form.driven_unknown(k),
        -system.constant_damping(k));
  for (std::size_t k = 0; k < waves && is_first_order(); ++k)
    add(k, fields + k, 1);

  // Point values know no second derivative but Δ: in more than one dimension they apply G twice.
  const bool has_square = grid.dimension() == 1 || !space(0).coefficients_are_values();
  const Matrix g = generator(system.problem(), motion);
  for (const auto &[place, multiplier] : g) {
    const auto [row, column] = place;
    if (row < parts && (is_first_order() || row >= waves))
      add(row, column, -multiplier);
    if (is_first_order() || row >= waves)
      continue;
    velocities.push_back(entry(fields + row, column, multiplier));
    if (!has_square)
      add(row, fields + column, -multiplier);
    for (const auto &[next, factor] : g)
      if (has_square && next.first == column)
        add(row, next.second, -multiplier * factor);
  }
  for (const auto &[place, multiplier] : sum)
    if (!multiplier.is_zero())
      entries.push_back(entry(place.first, place.second, multiplier));

  for (std::size_t k = 0; k < fields; ++k)
    for (int d = 0; d < grid.dimension(); ++d)
      if (motion.velocity[d] != 0 && grid.communicator.any(!system.harmonic_part(k).empty())) {
        wall_drift[k].resize(scratch.size());
        space(k).to_coefficients(differentiate(grid, system.harmonic_part(k), d), scratch);
        trigwave::add(wall_drift[k], -motion.velocity[d], scratch);
      }
  linearize_about(Vector(parts * points));
}

const Discretization &RestFrame::space(std::size_t part) const {
  return system.discretization().of_field(part % form.fields());
}

RestFrame::Entry RestFrame::entry(std::size_t row, std::size_t unknown,
                                  const Multiplier &multiplier) const {
  Entry made{row, unknown, multiplier, SecondOrder(multiplier, grid.dimension()), nullptr};
  if (!made.terms.rest.is_zero())
    made.rest = space(row).matrix_of(made.terms.rest);
  return made;
}

// Walls cannot reflect a first derivative, so there it is that of the interpolant.
void RestFrame::apply(const Entry &entry, const Vector &in, Vector &out) {
  const Discretization &own = space(entry.row);
  if (entry.terms.constant != 0)
    add(out, entry.terms.constant, in);
  if (entry.terms.laplacian != 0)
    own.add_laplacian(out, entry.terms.laplacian, in);
  for (int d = 0; d < grid.dimension(); ++d) {
    if (entry.terms.drift[d] == 0)
      continue;
    if (grid.is_periodic() && !grid.mesh) {
      own.add_derivative(out, entry.terms.drift[d], d, in);
      continue;
    }
    space(entry.unknown).to_values(in, values, scratch);
    own.to_coefficients(differentiate(grid, values, d), scratch);
    add(out, entry.terms.drift[d], scratch);
  }
  if (!entry.rest)
    return;
  entry.rest->apply(std::array{in.data()}, std::array{scratch.data()});
  add(out, 1, scratch);
}

void RestFrame::load(const Vector &x, bool is_change, State &state) {
  for (std::size_t k = 0; k < parts; ++k) {
    std::copy_n(x.begin() + k * points, points, values.begin());
    level_number(k, values);
    space(k).to_coefficients(values, state[k]);
    if (unit_of(k) != 1)
      assign(state[k], unit, state[k]);
  }
  for (std::size_t k = parts; k < state.size(); ++k) {
    std::ranges::fill(state[k], 0.0);
    if (const Vector &drift = wall_drift[k - parts]; !is_change && !drift.empty())
      add(state[k], 1, drift);
  }
  for (const Entry &velocity : velocities)
    apply(velocity, state[velocity.unknown], state[velocity.row]);
}

void RestFrame::add_forces(const State &state, double factor) {
  system.evaluate(time, state, forces);
  if (is_first_order() || form.has_damping())
    system.add_varying_damping(state, forces);
  for (std::size_t k = 0; k < form.fields(); ++k)
    add(rows[is_first_order() ? form.driven_unknown(k) : k], factor, forces[k]);
}

/// Adds the linear part of the loaded x, and leaves the rows zero for the next use.
Vector RestFrame::finish(bool is_change, bool with_linear_part) {
  for (std::size_t j = 0; j < entries.size() && with_linear_part; ++j)
    apply(entries[j], loaded[entries[j].unknown], rows[entries[j].row]);
  for (std::size_t k = is_first_order() ? 0 : form.waves.size(); k < form.fields(); ++k)
    if (!is_change && !wall_drift[k].empty())
      add(rows[k], -1, wall_drift[k]);
  Vector result(parts * points);
  for (std::size_t k = 0; k < parts; ++k) {
    space(k).to_values(rows[k], values, rows[k]);
    std::ranges::fill(rows[k], 0.0);
    parallel_vectorized_for(points,
                            [=, to = result.data() + k * points, from = values.data(),
                             factor = 1 / unit_of(k)](auto i) { to[i] = factor * from[i]; });
  }
  return result;
}

Vector RestFrame::residual(const Vector &x) {
  load(x, false, loaded);
  add_forces(loaded, 1);
  Vector result = finish(false, true);
  add_pins(x, false, result);
  return result;
}

void RestFrame::linearize_about(const Vector &x) {
  load(x, false, base);
  base_size = size(x);
}

Vector RestFrame::derivative(const Vector &dx, bool with_linear_part, bool with_forces) {
  load(dx, true, loaded);
  const double change = with_forces && (!system.is_free() || system.is_damped()) ? largest(dx) : 0;
  const double step =
      (base_size > 0 ? difference_share * base_size : difference_about_zero) / change;
  for (const double sign : {1, -1}) {
    if (change == 0)
      break;
    for (std::size_t k = 0; k < base.size(); ++k) {
      assign(shifted[k], 1, base[k]);
      add(shifted[k], sign * step, loaded[k]);
    }
    add_forces(shifted, sign / (2 * step));
  }
  Vector result = finish(true, with_linear_part);
  if (with_linear_part && with_forces)
    add_pins(dx, true, result);
  return result;
}

double RestFrame::reading(const Vector &reads, const Vector &x) const {
  return product(reads, x, false, grid.communicator).real();
}

void RestFrame::add_pins(const Vector &x, bool is_change, Vector &result) const {
  for (const std::vector<Pin> *list : {&pins, &anchors})
    for (const auto &[reads, push, level] : *list)
      add(result, reading(reads, x) - (is_change ? 0 : level), push);
}

// A background is what the guess stays near to on a third of the domain.
void RestFrame::hold_backgrounds(const Vector &guess) {
  Vector tried = guess;
  for (std::size_t k = 0; k < parts; ++k)
    add(tried, size(guess) / static_cast<double>(7 + k), admissible(constant(k)));
  const Vector change = residual(tried);
  const double pull = rate(guess);
  for (std::size_t k = 0; k < parts; ++k) {
    if (!(std::abs(mean(change, k)) < 1e-12 * largest(part_of(change, k))))
      continue;
    Vector reads(guess.size()), push(guess.size()), near = part_of(guess, k);
    if (grid.first_point() == 0 && points > 0)
      reads[k * points] = 1;
    add(near, -reading(reads, guess), Vector(points, 1));
    const double range = largest(near);
    for (double &value : near)
      value = std::abs(value) <= range / 50 ? 1 : 0;
    if (mean(near, 0) < 1.0 / 3)
      assign(reads, 1 / volume, scaled(constant(k), weights));
    assign(push, -pull, constant(k));
    pins.push_back({reads, push, reading(reads, guess)});
  }
}

// The spring pushes along the null vector of the adjoint: that is the slope, times i in
// Schrödinger's equation, and the field itself where a derivative acts on the whole row, as in
// Korteweg–de Vries.
void RestFrame::hold_place(const Vector &x, const Vector &guess,
                           const std::vector<int> &directions) {
  const std::vector<Multiplier> linear = symbols();
  for (const int d : directions) {
    Vector tangent = slope(x, d), push = tangent, reads = slope(guess, d);
    const double overlap = inner_product(reads, tangent);
    if (largest(tangent) * grid.axes[d].length() <= 0.01 * size(x) ||
        overlap * overlap <= 0.01 * inner_product(reads, reads) * inner_product(tangent, tangent))
      continue;
    if (const double sign = turning_sign(); sign != 0) {
      const Vector turned = times_i(tangent);
      add(push, 1, times_i(turned));
      add(push, sign, turned);
    }
    for (std::size_t k = form.waves.size(); k < parts; ++k)
      if (!linear[k * parts + k].is_even() && turning_sign() == 0)
        add(push, largest(tangent) / size(x), scaled(x, constant(k)));
    assign(push, -rate(x), push);
    assign(reads, 1 / overlap, scaled(reads, weights));
    anchors.push_back({reads, push, reading(reads, guess)});
  }
}

double RestFrame::holding_force(const Vector &x) const {
  double sum = 0;
  for (const auto &[reads, push, level] : anchors)
    sum += std::abs(reading(reads, x) - level) * largest(push);
  return sum;
}

double RestFrame::turning_sign() const {
  const Wavevector short_wave = Wavevector::of({std::sqrt(space(0).largest_eigenvalue())});
  for (const auto &[name, re, im] : complex_names(system.problem().field_names()))
    if (re >= form.waves.size())
      return symbols()[im * parts + re](short_wave).real() <= 0 ? 1 : -1;
  return 0;
}

std::vector<Multiplier> RestFrame::symbols() const {
  std::vector<Multiplier> matrix(parts * parts);
  for (const Entry &one : entries) {
    Multiplier *row = &matrix[one.row * parts];
    if (one.unknown < parts)
      row[one.unknown] =
          row[one.unknown] + unit_of(one.unknown) / unit_of(one.row) * one.multiplier;
    for (const Entry &velocity : velocities)
      if (velocity.row == one.unknown)
        row[velocity.unknown] = row[velocity.unknown] + one.multiplier * velocity.multiplier;
  }
  return matrix;
}

double RestFrame::rate(Vector shape) {
  if (largest(shape) == 0) {
    const std::vector<Place> places = grid.places();
    for (std::size_t i = 0; i < shape.size(); ++i) {
      shape[i] = 1;
      for (int d = 0; d < grid.dimension(); ++d)
        shape[i] *= std::pow(
            std::sin(M_PI * (places[i % points][d] - grid.axes[d].lower) / grid.axes[d].length()),
            2);
    }
    shape = admissible(shape);
  }
  // The mean of a magnitude weighs a corner of the shape far less than its root mean square does.
  Vector magnitude(points);
  for (std::size_t first = 0; first < shape.size(); first += points)
    for (std::size_t i = 0; i < points; ++i)
      magnitude[i] += std::abs(shape[first + i]);
  const auto on_shape = [&](Vector image) {
    for (double &value : image)
      value = std::isfinite(value) ? std::abs(value) : 0;
    return inner_product(scaled(std::move(image), magnitude), Vector(shape.size(), 1)) /
           inner_product(shape, shape);
  };
  const double sum = on_shape(linear_part(shape)) + on_shape(force_derivative(shape));
  return sum > 0 ? sum : 1;
}

Vector RestFrame::pack(const Vectors &unknowns) const {
  Vector x(parts * points);
  for (std::size_t k = 0; k < parts; ++k)
    std::ranges::transform(unknowns[k], x.begin() + k * points,
                           [factor = 1 / unit_of(k)](double u) { return factor * u; });
  return admissible(x);
}

Vectors RestFrame::unpack(const Vector &x) {
  load(x, false, loaded);
  Vectors unknowns(loaded.size(), values);
  for (std::size_t k = 0; k < loaded.size(); ++k) {
    space(k).to_values(loaded[k], unknowns[k], scratch);
    if (form.is_number(k))
      unknowns[k].assign(points, level_number(k, unknowns[k]));
  }
  return unknowns;
}

Vector RestFrame::part_of(const Vector &x, std::size_t part) const {
  return {x.begin() + part * points, x.begin() + (part + 1) * points};
}

Vector RestFrame::constant(std::size_t part) const {
  Vector x(parts * points);
  std::fill_n(x.begin() + part * points, points, 1);
  return x;
}

Vector RestFrame::admissible(Vector x) const {
  Vector coefficients(scratch.size());
  for (std::size_t k = 0; k < parts; ++k) {
    Vector own = part_of(x, k);
    level_number(k, own);
    space(k).to_coefficients(own, coefficients);
    space(k).to_values(coefficients, own, coefficients);
    std::ranges::copy(own, x.begin() + k * points);
  }
  return x;
}

double RestFrame::level_number(std::size_t part, Vector &part_values) const {
  if (!form.is_number(part))
    return 0;
  Vector is_free(points, 1), coefficients(scratch.size());
  space(part).to_coefficients(is_free, coefficients);
  space(part).to_values(coefficients, is_free, coefficients);
  const double number = inner_product(part_values, is_free) / inner_product(is_free, is_free);
  assign(part_values, number, is_free);
  return number;
}

Vector RestFrame::times_i(const Vector &x) const {
  Vector turned(x.size());
  for (const auto &[name, re, im] : complex_names(system.problem().unknown_names()))
    if (im < parts) {
      std::ranges::transform(std::span(x).subspan(im * points, points),
                             turned.begin() + re * points, std::negate());
      std::copy_n(x.begin() + re * points, points, turned.begin() + im * points);
    }
  return turned;
}

Vector RestFrame::slope(const Vector &x, int direction) const {
  Vector all;
  for (std::size_t k = 0; k < parts; ++k) {
    Vector own = part_of(x, k);
    if (k < form.fields() && !system.harmonic_part(k).empty())
      add(own, 1, system.harmonic_part(k));
    std::ranges::copy(differentiate(grid, own, direction), std::back_inserter(all));
  }
  return admissible(all);
}

double RestFrame::inner_product(const Vector &a, const Vector &b) const {
  double sum = 0;
  for (std::size_t first = 0; first < a.size(); first += points)
    sum += sum_of_products(weights, &a[first], &b[first]);
  return grid.communicator.sum(sum);
}

double RestFrame::mean(const Vector &x, std::size_t part) const {
  const double sum =
      std::transform_reduce(weights.begin(), weights.end(), x.begin() + part * points, 0.0);
  return grid.communicator.sum(sum) / volume;
}

double RestFrame::size(const Vector &x) const {
  double found = largest_magnitude(x);
  for (std::size_t k = 0; k < form.fields(); ++k)
    found = std::max(found, largest_magnitude(system.harmonic_part(k)));
  return grid.communicator.max(found);
}

} // namespace trigwave
