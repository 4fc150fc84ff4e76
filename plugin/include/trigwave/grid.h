// The domain on which a problem is solved, and the points that a discretization puts into it.
#pragma once

#include "batch.h"
#include "communicator.h"

#include <array>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace trigwave {

class Mesh;
struct Region;

/// x, y and z; zero beyond the dimension.
using Place = std::array<double, 3>;

enum class Boundary { periodic, neumann, dirichlet };

/// The domain along one direction.
struct Extent {
  double lower = 0;
  double upper = 1;
  Boundary boundary = Boundary::periodic;
  double absorbing_width = 0;
  std::array<bool, 2> absorbs{true, true}; ///< whether the lower and the upper end have that layer
  bool is_matched = false;                 ///< it is a perfectly matched layer, and does not damp
  double absorbed_wavenumber = 0;          ///< one that damps must stop waves up to this, too

  double length() const { return upper - lower; }
  bool is_periodic() const { return boundary == Boundary::periodic; }
};

/// One extent for each direction: the box, or the one around a domain of another shape.
struct Domain : std::vector<Extent> {
  using vector::vector;
  Domain() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): in release 1.0 the two were one
  Domain(std::vector<Extent> extents) : vector(std::move(extents)) {}

  /// Whether the extents say all: there is no other shape, no medium, no jump, and no condition
  /// for a single side.
  bool is_plain() const { return region == nullptr; }

  std::shared_ptr<const Region> region; ///< those, as sides.h describes them
};

/// What a field is between the points of an axis.
enum class Interpolant {
  trigonometric, ///< a Fourier, cosine or sine series on evenly spaced points
  stencil,       ///< the polynomial through the degree + 1 nearest of evenly spaced points
  elements       ///< a polynomial on each run of degree + 1 points; runs share their ends
};

/// The points along one direction. A periodic axis leaves out the upper end; walls are points.
struct Axis : Extent {
  std::vector<double> points;  ///< ascending
  std::vector<double> weights; ///< of the quadrature rule
  Interpolant interpolant = Interpolant::trigonometric;
  int degree = 0;

  /// Evenly spaced points with the trapezoidal rule.
  static Axis uniform(const Extent &extent, std::size_t size);

  std::size_t size() const { return points.size(); }
};

/// A tensor product of axes. Point values are stored with the last direction running fastest.
/// Each rank holds a slab, possibly empty: the planes [first_plane, first_plane + planes) of the
/// first direction. The slabs follow each other in the order of the ranks.
///
/// Or else the nodes of a mesh. The axes then have no points and only bound it, and each node
/// counts as a plane.
struct Grid {
  std::vector<Axis> axes;
  Communicator communicator;
  std::size_t first_plane = 0;
  std::size_t planes = 0;
  std::shared_ptr<const Mesh> mesh{}; ///< the cells, which a tensor grid may have too

  /// The grid with slabs of nearly equal thickness.
  static Grid shared_evenly(std::vector<Axis> axes, const Communicator &communicator = {});

  int dimension() const { return static_cast<int>(axes.size()); }
  bool is_tensor() const { return !axes[0].points.empty(); }
  bool is_periodic() const;
  std::size_t plane_size() const;
  std::size_t local_size() const { return planes * plane_size(); }
  std::size_t global_size() const;

  /// The number of this rank's first point among all.
  std::size_t first_point() const { return first_plane * plane_size(); }

  /// Where this rank's point number `local` is; and where all of them are.
  Place place(std::size_t local) const;
  std::vector<Place> places() const;

  /// That point's number along each axis of a tensor grid.
  std::array<std::size_t, 3> indices(std::size_t local) const;

  /// Visits this rank's points in batches, on all threads. The body must not throw.
  void for_each_batch(double time, FunctionRef<void(const Points &)> body) const;

  /// Writes the quadrature weights of a batch's points.
  void weights(const Points &at, double *result) const;
};

} // namespace trigwave
