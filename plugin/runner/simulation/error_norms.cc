#include "runner/simulation/error_norms.h"

#include "numerics/batch_pointers.h"
#include "numerics/interpolation.h"
#include "numerics/mesh/cell_measures.h"
#include "numerics/mesh/tensor_mesh.h"
#include "numerics/norms.h"

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

using Squares = std::vector<std::array<double, 2>>;
using Exact = FunctionRef<void(const Points &, Outputs)>;

double squared_norm(const Grid &grid, const Vector &values) {
  return integral(grid, 0, [&](const Points &at, double *squares) {
    at.for_each([=, u = &values[at.first]](auto i) { squares[i] = u[i] * u[i]; });
  });
}

// One field at a time, so that a large run needs no more memory for this than for a snapshot.
Squares at_even_points(const Grid &grid, std::span<const Vector> fields, double time, Exact exact) {
  Squares squares;
  Vector error(grid.local_size());
  for (std::size_t k = 0; k < fields.size(); ++k) {
    grid.for_each_batch(time, [&](const Points &at) {
      std::vector values(fields.size(), std::vector<double>(at.size));
      exact(at, OutputPointers(values, Points{}));
      for (std::size_t i = 0; i < at.size; ++i)
        error[at.first + i] = fields[k][at.first + i] - values[k][i];
    });
    squares.push_back({squared_norm(grid, error), 0});
    for (int d = 0; d < grid.dimension(); ++d)
      squares[k][1] += squared_norm(grid, differentiate(grid, error, d));
  }
  return squares;
}

/// Of each field's error, and of its gradient.
Squares error_squares(const SnapshotLayout &layout, const Snapshot &snapshot,
                      const InitialData &exact) {
  const Grid &grid = layout.grid;
  const auto fields = std::span(snapshot.unknowns).first(layout.fields);
  const auto exact_fields = [&](const Points &at, Outputs results) {
    std::vector unknowns(layout.unknowns.size(), std::vector<double>(at.size));
    exact.exact(at, OutputPointers(unknowns, Points{}));
    for (std::size_t k = 0; k < results.size(); ++k)
      std::ranges::copy(unknowns[k], results[k]);
  };
  if (grid.mesh)
    return squared_errors(*grid.mesh, fields, snapshot.time, exact_fields);
  if (grid.axes[0].interpolant != Interpolant::elements)
    return at_even_points(grid, fields, snapshot.time, exact_fields);
  Mesh cells = tensor_mesh(grid);
  cells.complete();
  return squared_errors(cells, fields, snapshot.time, exact_fields);
}

/// It holds no array, and evaluates the solution once.
double largest_errors(const Measure &measure, const SnapshotLayout &layout,
                      const Snapshot &snapshot, const InitialData &exact) {
  std::vector of_thread(thread_count(), std::vector<double>(layout.fields));
  layout.grid.for_each_batch(snapshot.time, [&](const Points &at) {
    std::vector values(layout.unknowns.size(), std::vector<double>(at.size));
    exact.exact(at, OutputPointers(values, Points{}));
    for (const std::size_t k : measure.unknowns()) {
      double &largest = of_thread[thread_index()][k];
      largest =
          std::max(largest, largest_difference(values[k],
                                               std::span(snapshot.unknowns[k]).subspan(at.first)));
    }
  });
  double sum = 0;
  for (const std::size_t k : measure.unknowns())
    sum += layout.grid.communicator.max(
        std::ranges::max(of_thread, {}, [&](const auto &own) { return own[k]; })[k]);
  return sum;
}

double error_at_probes(const Case &the_case, const SnapshotLayout &layout, const Snapshot &snapshot,
                       const InitialData &exact, std::span<const Probe> probes) {
  double largest = 0;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const Place &x = the_case.output->probes[i];
    std::vector right(layout.unknowns.size(), std::vector<double>(1));
    exact.exact({0, 1, snapshot.time, {x.data(), &x[1], &x[2]}}, OutputPointers(right, Points{}));
    double sum = 0;
    for (std::size_t k = 0; k < layout.fields; ++k)
      sum += std::abs(layout.grid.communicator.sum(probes[i].local_share(snapshot.unknowns[k])) -
                      right[k][0]);
    largest = std::max(sum, largest);
  }
  return largest;
}

} // namespace

std::optional<double> measured_error(const Case &the_case, const SnapshotLayout &layout,
                                     const Snapshot &snapshot, const InitialData &exact,
                                     std::span<const Probe> probes) {
  const Measure &measure = *the_case.measure;
  const Grid &grid = layout.grid;
  const std::optional<double> order = measure.sobolev_order();
  const bool is_integrated = order == 0 || order == 1;
  Snapshot right{snapshot.time, {}, snapshot.invariants};
  if (measure.has_quantities() || (!measure.is_maximum() && !is_integrated)) {
    std::ranges::fill(right.invariants, std::numeric_limits<double>::quiet_NaN());
    right.unknowns.assign(layout.unknowns.size(), Vector(grid.local_size()));
    grid.for_each_batch(
        right.time, [&](const Points &at) { exact.exact(at, OutputPointers(right.unknowns, at)); });
  }

  double error = 0;
  if (measure.is_maximum()) {
    error = largest_errors(measure, layout, snapshot, exact);
  } else if (is_integrated) {
    const Squares squares = error_squares(layout, snapshot, exact);
    for (const std::size_t k : measure.unknowns())
      error += squares[k][0] + (order == 1 ? squares[k][1] : 0);
    error = std::sqrt(error);
  } else {
    error = measure.error(grid, [&](std::size_t k) {
      Vector difference = snapshot.unknowns[k];
      add(difference, -1, right.unknowns[k]);
      return difference;
    });
  }
  const std::vector<double> own = measure.quantities(grid, snapshot);
  const std::vector<double> others = measure.quantities(grid, right);
  for (std::size_t i = 0; i < own.size(); ++i)
    error += std::abs(own[i] - others[i]);
  if (measure.has_probes())
    error += error_at_probes(the_case, layout, snapshot, exact, probes);
  return std::isfinite(error) ? std::optional(error) : std::nullopt;
}

ErrorNorms error_norms(const SnapshotLayout &layout, const Snapshot &snapshot,
                       const InitialData &exact) {
  double l2 = 0, h1 = 0;
  for (const auto &[of_values, of_gradient] : error_squares(layout, snapshot, exact)) {
    l2 += std::sqrt(of_values);
    h1 += std::sqrt(of_values + of_gradient);
  }
  return std::isfinite(h1) ? ErrorNorms{l2, h1} : ErrorNorms{};
}

} // namespace trigwave
