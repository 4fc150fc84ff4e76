// Fields between the grid points: values on other grids, at single places, and derivatives.
// Each axis, or the mesh, says what the interpolant is. Everything here is collective.
#pragma once

#include "numerics/line_interpolation.h"

#include <trigwave/grid.h>
#include <trigwave/vector.h>

namespace trigwave {

class Sampling;

/// The values on `to`, of which only the points and the slabs matter. Both grids have the same
/// communicator. A periodic axis of `from` repeats; any other must cover the points of `to`.
Vector interpolate(const Grid &from, const Vector &values, const Grid &to);

/// The same for many fields.
class Interpolation {
public:
  Interpolation(const Grid &from, const Grid &to);

  Vector operator()(const Vector &values);

private:
  std::vector<Grid> stages; ///< from `from` to `to`, one direction at a time
  std::vector<LineInterpolation> along;
  std::shared_ptr<const Sampling> sampling; ///< after those, where a mesh takes part
};

/// The derivative of the interpolant along a direction, at the grid points.
Vector differentiate(const Grid &grid, const Vector &values, int direction);

/// Reads fields at one place, again and again.
class Probe {
public:
  /// Throws an InputError if the place is outside a mesh. Collective on a mesh alone.
  Probe(const Grid &grid, const Place &place);

  /// This rank's share of the value: the sum over the ranks is the value. Not collective.
  double local_share(const Vector &values) const;

  /// On a mesh, the factor of each of this rank's nodes in that share.
  Vector weights(std::size_t nodes) const;

private:
  struct Term {
    std::size_t offset;
    double weight;
  };
  void find_in_mesh(const Mesh &mesh, const Place &place);

  std::array<std::vector<Term>, 3> terms;
};

} // namespace trigwave
