// How well a grid resolves a solution, direction by direction, over the course of a run.
#pragma once

#include "runner/accuracy/decay.h"
#include "runner/case/numerics.h"

#include <trigwave/grid.h>
#include <trigwave/vector.h>

namespace trigwave {

/// For each direction, the largest that has been seen of a series' amplitudes. On other grids, what
/// polynomials through every second and every fourth point miss of the fields.
struct Resolution {
  std::array<std::vector<double>, 3> largest;

  /// `order` is that of the discretization. Collective.
  void add(const Grid &grid, std::span<const Vector> fields, int order);

  Decay decay(int direction, int order, double size) const;

private:
  void add_cells(const Grid &grid, std::span<const Vector> fields, int order);
};

void archive_members(Archive &archive, Resolution &resolution);

} // namespace trigwave
