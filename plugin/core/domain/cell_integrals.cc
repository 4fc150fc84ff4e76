#include "core/domain/cell_integrals.h"

#include "numerics/batch_pointers.h"

#include <trigwave/sides.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace trigwave {
namespace {

constexpr std::size_t slots = WeakForm::slots;

/// A block has a multiple of so many cells, and a thread takes so many blocks at a time.
constexpr std::size_t pack_size = 8, blocks_at_once = 16;

/// out = matrix × in along a direction, or out += that. `stride` is a multiple of the pack's size.
template <std::size_t columns>
TRIGWAVE_VECTORIZED void along_with(const LineMatrix &matrix, std::size_t stride, std::size_t size,
                                    const double *in, double *out, bool adds) {
  using Half = double __attribute__((vector_size(pack_size / 2 * sizeof(double))));
  const auto *from = reinterpret_cast<const Half *>(in);
  auto *to = reinterpret_cast<Half *>(out);
  const std::size_t step = stride / (pack_size / 2), rows = matrix.rows;
  const double *entries = matrix.entries.data();
  for (std::size_t done = 0; done < size;
       done += columns * stride, from += columns * step, to += rows * step)
    for (std::size_t k = 0; k < step; k += 2) {
      std::array<std::array<Half, 2>, columns> line;
      for (std::size_t j = 0; j < columns; ++j)
        line[j] = {from[j * step + k], from[j * step + k + 1]};
      for (std::size_t i = 0; i < rows; ++i) {
        Half first = adds ? to[i * step + k] : Half{},
             second = adds ? to[i * step + k + 1] : Half{};
        for (std::size_t j = 0; j < columns; ++j) {
          first += entries[i * columns + j] * line[j][0];
          second += entries[i * columns + j] * line[j][1];
        }
        to[i * step + k] = first;
        to[i * step + k + 1] = second;
      }
    }
}

void along(const LineMatrix &matrix, std::size_t stride, std::size_t size, const Vector &in,
           Vector &out, bool adds = false) {
  constexpr std::array kernels{along_with<2>,  along_with<3>, along_with<4>, along_with<5>,
                               along_with<6>,  along_with<7>, along_with<8>, along_with<9>,
                               along_with<10>, along_with<11>};
  kernels.at(matrix.columns - 2)(matrix, stride, size, in.data(), out.data(), adds);
}

LineMatrix transposed(const LineMatrix &matrix) {
  LineMatrix result{matrix.columns, matrix.rows, matrix.entries};
  for (std::size_t k = 0; k < matrix.entries.size(); ++k)
    result.entries[k % matrix.columns * matrix.rows + k / matrix.columns] = matrix.entries[k];
  return result;
}

/// to = a b, or to += that.
void multiply(std::size_t size, double *to, const double *a, const double *b, bool adds) {
  if (adds)
    vectorized_for(0, size, [=](auto i) { to[i] += a[i] * b[i]; });
  else
    vectorized_for(0, size, [=](auto i) { to[i] = a[i] * b[i]; });
}

} // namespace

CellIntegrals::CellIntegrals(const WeakForm &weak_form, const Discretization &space)
    : terms(weak_form), mesh(*space.grid().mesh), masses(terms.form.fields()) {
  const LineRule of_nodes = LineRule::lobatto(mesh.degree + 1);
  const int gauss_points = space.sides(0).gauss_points();
  const LineRule rule = gauss_points > 0 ? LineRule::gauss(gauss_points) : of_nodes;
  if (gauss_points > 0)
    from_points = transposed(to_points = LineMatrix::values(of_nodes.points, rule.points));
  transposed_slopes = transposed(slopes = LineMatrix::slopes(rule.points, rule.points));
  const std::size_t points = power(rule.points.size(), mesh.dimension);
  lanes = pack_size * std::clamp<std::size_t>(Points::capacity / points / pack_size, 1,
                                              1 + mesh.cells() / pack_size);
  blocks = (mesh.cells() + lanes - 1) / lanes;
  node_entries = lanes * mesh.nodes_per_cell();
  point_entries = lanes * points;
  measure_cells(rule, space.sides(0).region);

  for (std::size_t k = 0; k < terms.form.fields(); ++k)
    if (std::ranges::count(terms.writes.begin() + slots * k, terms.writes.begin() + slots * (k + 1),
                           true) > 0)
      written.push_back(k);
  const Vector array(point_entries);
  of_threads.assign(thread_count(), {terms.make_arrays(point_entries), array, array, array, array});
  of_blocks.resize(thread_count() * blocks_at_once * written.size() * node_entries);
}

// Lanes without a cell repeat the last one, with no weight.
void CellIntegrals::measure_cells(const LineRule &rule, const Region &region) {
  const std::size_t size = blocks * point_entries;
  const bool may_jump = region.has_rough_terms || has_medium(*region.problem);
  nodes.resize(blocks * node_entries);
  weights.resize(size);
  std::array<Vector, 3> places;
  places.fill(weights);
  CellQuadrature cell(mesh, rule);
  for (std::size_t lane = 0; lane < blocks * lanes; ++lane) {
    const std::size_t number = std::min(lane, mesh.cells() - 1);
    cell.move_to(number);
    for (std::size_t k = 0; k < mesh.nodes_per_cell(); ++k)
      nodes[lane / lanes * node_entries + k * lanes + lane % lanes] = mesh.nodes_of(number)[k];
    for (std::size_t q = 0; q < cell.size(); ++q) {
      const std::size_t i = lane / lanes * point_entries + q * lanes + lane % lanes;
      weights[i] = lane == number ? cell.weights[q] : 0;
      for (int d = 0; d < mesh.dimension; ++d) {
        places[d][i] = may_jump ? cell.inner_place(q)[d] : cell.places[d][q];
        const Place &row = cell.inverse[q].entries[d];
        for (int e = 0; e < mesh.dimension; ++e)
          if (std::abs(row[e]) >
              1e-13 * std::hypot(row[0], row[1], mesh.dimension > 2 ? row[2] : 0)) {
            inverse[d][e].resize(size);
            inverse[d][e][i] = row[e];
          }
      }
    }
  }
  coefficients = terms.coefficients_at(places);
  for (std::size_t k = 0; k < masses.size(); ++k) {
    if (!terms.form.has_medium(k))
      continue;
    masses[k].resize(size);
    for_each_batch(places, region.start_time, [&](const Points &at) {
      region.problem->medium(at, k, batch_arrays(1)[0], &masses[k][at.first]);
    });
    multiply(size, masses[k].data(), masses[k].data(), weights.data(), false);
  }
}

void CellIntegrals::change_basis(const LineMatrix &matrix, Vector &values, Vector &spare) const {
  for (int d = 0; d < mesh.dimension && matrix.rows > 0; ++d) {
    const std::size_t stride = lanes * power(matrix.rows, d);
    along(matrix, stride, stride * power(matrix.columns, mesh.dimension - d), values, spare);
    values.swap(spare);
  }
}

void CellIntegrals::load(std::size_t block, std::size_t input, const double *values,
                         Work &work) const {
  const std::span<Vector> in = std::span(work.arrays.in).subspan(slots * input, slots);
  if (std::ranges::all_of(in, &Vector::empty))
    return;
  Vector &u = in[0].empty() ? work.at_nodes : in[0];
  const Mesh::Node *own = &nodes[block * node_entries];
  for (std::size_t i = 0; i < node_entries; ++i)
    u[i] = values[own[i]];
  change_basis(to_points, u, work.spare);
  std::array<bool, 3> has_begun{};
  for (int e = 0; e < mesh.dimension; ++e) {
    bool has_slope = false;
    for (int d = 0; d < mesh.dimension; ++d) {
      if (in[1 + d].empty() || inverse[e][d].empty())
        continue;
      if (!std::exchange(has_slope, true))
        along(slopes, lanes * power(slopes.rows, e), point_entries, u, work.along_cell);
      multiply(point_entries, in[1 + d].data(), &inverse[e][d][block * point_entries],
               work.along_cell.data(), std::exchange(has_begun[d], true));
    }
  }
}

void CellIntegrals::integrate(std::size_t block, std::size_t field, Work &work,
                              double *result) const {
  const std::span<const Vector> out = std::span(work.arrays.out).subspan(slots * field, slots);
  const std::size_t first = block * point_entries;
  Vector &sum = work.at_points;
  bool has_begun = !out[0].empty();
  if (has_begun) // a term need have no value where it has no weight, as at a radius of zero
    vectorized_for(0, point_entries,
                   [to = sum.data(), source = out[0].data(),
                    w = &(masses[field].empty() ? weights : masses[field])[first]](auto i) {
                     const double product = w[i] * source[i];
                     to[i] = w[i] == 0 ? 0 : product;
                   });
  for (int e = 0; e < mesh.dimension; ++e) {
    bool has_flux = false;
    for (int d = 0; d < mesh.dimension; ++d)
      if (!out[1 + d].empty() && !inverse[e][d].empty())
        vectorized_for(0, point_entries,
                       [to = work.along_cell.data(), flux = out[1 + d].data(), w = &weights[first],
                        slope = &inverse[e][d][first],
                        adds = std::exchange(has_flux, true)](auto i) {
                         const double before = to[i];
                         to[i] = (adds ? before : 0) - w[i] * slope[i] * flux[i];
                       });
    if (has_flux)
      along(transposed_slopes, lanes * power(slopes.rows, e), point_entries, work.along_cell, sum,
            std::exchange(has_begun, true));
  }
  change_basis(from_points, sum, work.spare);
  std::copy_n(sum.begin(), node_entries, result);
}

void CellIntegrals::add(Inputs inputs, Vectors &integrals) const {
  const std::size_t threads = std::min<std::size_t>(thread_count(), of_threads.size());
  const std::size_t at_once = threads == 1 ? 1 : threads * blocks_at_once;
  const auto result = [&](std::size_t block, std::size_t j) {
    return &of_blocks[(block % at_once * written.size() + j) * node_entries];
  };
  for (std::size_t first = 0; first < blocks; first += at_once) {
    const std::size_t last = std::min(first + at_once, blocks);
    const auto work_off = [&](std::size_t begin, std::size_t end) {
      for (std::size_t block = first + begin * blocks_at_once;
           block < std::min(first + end * blocks_at_once, last); ++block) {
        Work &work = of_threads[begin];
        for (std::size_t input = 0; input < inputs.size(); ++input)
          load(block, input, inputs[input], work);
        terms.evaluate(work.arrays, coefficients, block * point_entries, point_entries);
        for (std::size_t j = 0; j < written.size(); ++j)
          integrate(block, written[j], work, result(block, j));
      }
    };
    threads == 1 ? work_off(0, 1) : parallel_for(threads, 1, work_off);
    for (std::size_t block = first; block < last; ++block)
      for (std::size_t j = 0; j < written.size(); ++j) {
        double *to = integrals[written[j]].data();
        const double *from = result(block, j);
        const Mesh::Node *own = &nodes[block * node_entries];
        for (std::size_t i = 0; i < node_entries; ++i)
          to[own[i]] += from[i];
      }
  }
}

} // namespace trigwave
