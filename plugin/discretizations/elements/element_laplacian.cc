#include "discretizations/elements/element_laplacian.h"

#include <trigwave/error.h>

#include <algorithm>
#include <cmath>
#include <numeric>

// LAPACK comes with deal.II.
extern "C" void dpbtrf_(const char *triangle, const int *n, const int *bands, double *a, // NOLINT
                        const int *lda, int *info, std::size_t length);

namespace trigwave {
namespace {

/// The largest eigenvalue of a symmetric tridiagonal matrix, by bisection on Sylvester's inertia.
double largest_of_tridiagonal(const std::vector<double> &diagonal,
                              const std::vector<double> &beside) {
  double lower = 0, upper = 3 * std::ranges::max(diagonal);
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (lower + upper) / 2;
    double pivot = 1;
    for (std::size_t i = 0; i < diagonal.size() && pivot > 0; ++i)
      pivot = middle - diagonal[i] - (i == 0 ? 0 : beside[i - 1] * beside[i - 1] / pivot);
    (pivot > 0 ? upper : lower) = middle;
  }
  return upper;
}

/// Between −1/2 and 1/2, and without a pattern.
double scattered(std::uint64_t number) {
  for (int round = 0; round < 2; ++round)
    number = ((number + 1) ^ number >> 29) * 0x9e3779b97f4a7c15;
  return std::ldexp(static_cast<double>(number >> 11), -53) - 0.5;
}

} // namespace

ElementLaplacian::ElementLaplacian(const Mesh &cells, const LineRule &rule,
                                   const Definition &definition)
    : mesh(cells), stiffness(mesh, CellOperator::Form::stiffness, rule, definition.a),
      springs(definition.springs), walls(definition.walls), bound(walls), lumped(mesh.weights),
      is_singular(!mesh.ranks.any(!walls.empty() || !springs.empty())),
      has_constraints(mesh.ranks.any(!mesh.constraints.empty())), input(mesh.extended_size(), 1),
      output(mesh.extended_size()) {
  for (const Mesh::Constraint &constraint : mesh.constraints)
    if (constraint.node < mesh.own_nodes)
      bound.push_back(constraint.node);
  const bool is_consistent = rule.points.front() > 0;
  if (is_consistent || mesh.ranks.any(!definition.rho.empty())) {
    consistent_mass.emplace(mesh, CellOperator::Form::mass, rule, definition.rho);
    consistent_mass->apply(input.data(), output);
    gather(output);
    lumped.assign(output.begin(), output.begin() + mesh.own_nodes);
  }
  if (is_consistent)
    for_mass.fill(Vector(mesh.extended_size()));
  else
    consistent_mass.reset();
  inverse_lumped.resize(lumped.size());
  std::ranges::transform(lumped, inverse_lumped.begin(),
                         [](double m) { return m > 0 ? 1 / m : 0; });
  if (std::ssize(rule.points) > mesh.degree + 1)
    factorize_mass();
  clear_bound_nodes(inverse_lumped);
}

// Columns that are more than two cells apart share one product. Near the centre a row's sum may be
// negative, so the diagonal stands in for it.
void ElementLaplacian::factorize_mass() {
  const int size = static_cast<int>(mesh.own_nodes), p = mesh.degree, rows = p + 1;
  mass_factor.resize(rows * mesh.own_nodes);
  for (int first = 0; first <= 2 * p; ++first) {
    Vector columns(size);
    for (int j = first; j < size; j += 2 * p + 1)
      columns[j] = 1;
    clear_bound_nodes(columns);
    mass_times(columns, output);
    clear_bound_nodes(output);
    for (int j = first; j < size; j += 2 * p + 1) {
      std::copy_n(&output[j], std::min(rows, size - j), &mass_factor[j * rows]);
      mass_factor[j * rows] = columns[j] == 0 ? 1 : output[j];
      inverse_lumped[j] = 1 / mass_factor[j * rows];
    }
  }
  int info = 0;
  dpbtrf_("L", &size, &p, mass_factor.data(), &rows, &info, 1);
  if (info != 0)
    throw InputError("the mass matrix is not positive", "use more points");
}

void ElementLaplacian::clear_bound_nodes(Vector &values) const {
  for (const Mesh::Node node : bound)
    values[node] = 0;
}

const double *ElementLaplacian::extended(const Vector &in) const {
  if (mesh.ranks.size() == 1 && mesh.constraints.empty())
    return in.data();
  parallel_vectorized_for(mesh.own_nodes,
                          [to = input.data(), from = in.data()](auto i) { to[i] = from[i]; });
  mesh.fetch_ghosts(input);
  mesh.distribute(input);
  return input.data();
}

void ElementLaplacian::fill_constrained_nodes(Vector &values) const {
  if (!has_constraints)
    return;
  const double *all = extended(values);
  for (const Mesh::Node node : std::span(bound).subspan(walls.size()))
    values[node] = all[node];
}

void ElementLaplacian::gather(Vector &integrals) const {
  mesh.condense(integrals);
  mesh.send_ghosts(integrals);
}

Vector &ElementLaplacian::stiffness_times(const double *values) const {
  stiffness.apply(values, output);
  for (const auto &[node, constant] : springs)
    output[node] += constant * values[node];
  return output;
}

void ElementLaplacian::mass_times(const Vector &in, Vector &out) const {
  consistent_mass->apply(extended(in), out);
  gather(out);
}

double ElementLaplacian::product(const Vector &a, const Vector &b) const {
  return mesh.ranks.sum(
      std::transform_reduce(a.begin(), a.begin() + mesh.own_nodes, b.begin(), 0.0));
}

// Conjugate gradients to round-off, with the lumped mass as their preconditioner.
template <typename Matrix>
void ElementLaplacian::solve(Vector &vector, Work &work, Matrix matrix) const {
  auto &[residual, direction, image] = work;
  const std::size_t size = mesh.own_nodes;
  std::copy_n(vector.begin(), size, residual.begin());
  std::fill_n(vector.begin(), size, 0.0);
  std::ranges::fill(direction, 0.0);
  double goal = 0, last_remainder = 1;
  for (std::size_t iteration = 0; iteration < 1000 + 100 * mesh.all_nodes; ++iteration) {
    vectorized_for(0, size,
                   [to = image.data(), r = residual.data(), m = inverse_lumped.data()](auto i) {
                     to[i] = m[i] * r[i];
                   });
    const double remainder = product(residual, image);
    if (!std::isfinite(remainder)) // a blow-up must stay visible
      std::fill_n(vector.begin(), size, remainder);
    goal = iteration == 0 ? 1e-30 * remainder : goal;
    if (!(remainder > goal))
      return;
    vectorized_for(0, size,
                   [to = direction.data(), z = image.data(),
                    kept = remainder / last_remainder](auto i) { to[i] = z[i] + kept * to[i]; });
    last_remainder = remainder;
    matrix(direction, image);
    const double length = remainder / product(direction, image);
    vectorized_for(0, size,
                   [x = vector.data(), r = residual.data(), p = direction.data(), q = image.data(),
                    length](auto i) {
                     x[i] += length * p[i];
                     r[i] -= length * q[i];
                   });
  }
  throw Error("conjugate gradients did not converge on the mesh");
}

// The result is what the lumped mass has yet to divide.
void ElementLaplacian::solve_for_mass(Vector &integrals) const {
  gather(integrals);
  if (!mass_factor.empty()) {
    const std::size_t size = mesh.own_nodes, rows = mesh.degree + 1;
    clear_bound_nodes(integrals);
    for (std::size_t j = 0; j < size; ++j) {
      integrals[j] /= mass_factor[j * rows];
      for (std::size_t i = 1; i < std::min(rows, size - j); ++i)
        integrals[j + i] -= mass_factor[j * rows + i] * integrals[j];
    }
    for (std::size_t j = size; j-- > 0;) {
      for (std::size_t i = 1; i < std::min(rows, size - j); ++i)
        integrals[j] -= mass_factor[j * rows + i] * integrals[j + i];
      integrals[j] /= mass_factor[j * rows];
    }
    for (std::size_t j = 0; j < size; ++j)
      integrals[j] = inverse_lumped[j] > 0 ? integrals[j] / inverse_lumped[j] : 0;
  }
  if (!consistent_mass || !mass_factor.empty())
    return;
  solve(integrals, for_mass, [&](const Vector &in, Vector &out) { mass_times(in, out); });
  vectorized_for(0, mesh.own_nodes,
                 [to = integrals.data(), m = lumped.data()](auto i) { to[i] *= m[i]; });
}

void ElementLaplacian::add_divided_by_mass(Vector &out, double factor, Vector &integrals) const {
  solve_for_mass(integrals);
  parallel_vectorized_for(mesh.own_nodes,
                          [to = out.data(), from = integrals.data(), m = inverse_lumped.data(),
                           factor](auto i) { to[i] += factor * m[i] * from[i]; });
}

void ElementLaplacian::apply(Vector &out, const WeightedSum &others, double shift, double factor,
                             const Vector &in) const {
  if (factor == 0) // `in` may hold anything
    return others.write(out);
  solve_for_mass(stiffness_times(extended(in)));
  parallel_for(mesh.own_nodes, 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t first = begin; first < end; first += 1024) {
      const std::size_t last = std::min(first + 1024, end);
      others.write(out.data(), first, last);
      vectorized_for(first, last,
                     [to = out.data(), u = in.data(), k = output.data(), m = inverse_lumped.data(),
                      shift, factor](auto i) { to[i] += shift * u[i] - factor * m[i] * k[i]; });
    }
  });
}

void ElementLaplacian::project(Vector &values) const {
  if (!consistent_mass)
    return clear_bound_nodes(values);
  Vector &on_walls = for_mass[0];
  std::ranges::fill(on_walls, 0.0);
  for (const Mesh::Node node : walls)
    on_walls[node] = std::isfinite(values[node]) ? values[node] : 0;
  clear_bound_nodes(values);
  consistent_mass->apply(extended(on_walls), output);
  add_divided_by_mass(values, 1, output);
}

void ElementLaplacian::invert(Vector &field) const {
  const auto total = [&](const Vector &values) {
    return mesh.ranks.sum(std::reduce(values.begin(), values.begin() + mesh.own_nodes));
  };
  const double whole_mass = total(lumped);
  const auto remove_mean = [&] {
    const double mean = is_singular ? product(field, lumped) / whole_mass : 0;
    for (double &value : field)
      value -= mean;
    clear_bound_nodes(field);
  };
  remove_mean();
  if (consistent_mass)
    mass_times(field, output);
  for (std::size_t i = 0; i < field.size(); ++i)
    field[i] = consistent_mass ? -output[i] : -lumped[i] * field[i];
  Work work;
  work.fill(Vector(mesh.own_nodes));
  solve(field, work, [&](const Vector &in, Vector &out) {
    gather(stiffness_times(extended(in)));
    std::copy_n(output.begin(), out.size(), out.begin());
    if (is_singular) // round-off must not gather where nothing can reduce it
      add(work[0], -total(work[0]) / whole_mass, lumped);
  });
  remove_mean();
}

// After so many of Lanczos's steps from a random start, the chance that the largest Ritz value is
// 2 % too small is below 1e-7 times the root of the nodes (Kuczyński and Woźniakowski, 1992).
double ElementLaplacian::largest_eigenvalue() const {
  if (eigenvalue_bound > 0)
    return eigenvalue_bound;
  constexpr int steps = 60;
  Vector now(mesh.own_nodes), before(now.size()), weighted(mesh.extended_size());
  const auto mass_product = [&](const Vector &a, const Vector &b) {
    if (consistent_mass)
      mass_times(a, weighted);
    else
      std::ranges::transform(a, lumped, weighted.begin(), std::multiplies());
    return product(weighted, b);
  };
  for (std::size_t i = 0; i < now.size(); ++i)
    now[i] = scattered(mesh.first_node + i) * std::sqrt(inverse_lumped[i]);
  std::vector<double> diagonal, beside;
  double norm = std::sqrt(mass_product(now, now));
  for (int step = 0; step < steps && norm > (step == 0 ? 0 : 1e-10 * diagonal[0]); ++step) {
    assign(now, 1 / norm, now);
    WeightedSum earlier;
    earlier.add(-norm, before.data());
    apply(before, earlier, 0, -1, now);
    diagonal.push_back(mass_product(before, now));
    add(before, -diagonal.back(), now);
    norm = beside.emplace_back(std::sqrt(mass_product(before, before)));
    now.swap(before);
  }
  // Its few digits are the same on any number of ranks.
  const double found = diagonal.empty() ? 1 : 1.02 * largest_of_tridiagonal(diagonal, beside);
  const double unit = std::exp2(std::floor(std::log2(found)) - 7);
  return eigenvalue_bound = unit * std::ceil(found / unit);
}

} // namespace trigwave
