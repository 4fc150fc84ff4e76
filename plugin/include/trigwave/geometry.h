// The shape of the domain: a few straight cells, and the map that bends them.
#pragma once

#include "grid.h"
#include "registry.h"

#include <optional>
#include <string>

namespace trigwave {

/// Lines, quadrilaterals or hexahedra, from which all finer meshes are made.
struct CoarseMesh {
  /// A face on the boundary. It may be listed for several sides, or for none.
  struct Face {
    std::array<unsigned, 4> vertices{}; ///< the first 2^(dimension − 1), in any order
    std::size_t side = 0;               ///< in Geometry::sides()
  };

  /// Two faces that are one, as the sides of a periodic domain are.
  struct Tie {
    std::array<std::array<unsigned, 4>, 2> faces{};
    std::array<double, 12> map{}; ///< from the first to the second: the rows of (A b) in Ax + b

    Place image(const Place &x) const {
      Place y{};
      for (std::size_t d = 0; d < 3; ++d)
        y[d] = map[4 * d] * x[0] + map[4 * d + 1] * x[1] + map[4 * d + 2] * x[2] + map[4 * d + 3];
      return y;
    }
  };

  std::vector<Place> vertices;
  /// The first 2^dimension vertices count, with x running fastest. Either orientation will do.
  std::vector<std::array<unsigned, 8>> cells;
  std::vector<Face> faces;
  std::vector<Tie> ties{};
};

/// The constructor takes `(const Parameters &, const Domain &)`, `(const Parameters &)` or nothing.
/// That domain is the box from "Lower" to "Upper", and tells the dimension.
class Geometry {
public:
  using Registry = trigwave::Registry<Geometry, const Domain &>;

  virtual ~Geometry() = default;

  /// The names by which boundary conditions know the parts of the boundary.
  virtual std::vector<std::string> sides() const = 0;

  virtual CoarseMesh coarse_mesh() const = 0;

  /// Where a place in the coarse mesh lies in the domain. The map is continuous, and smooth on
  /// each coarse cell.
  virtual Place curved(const Place &straight) const { return straight; }

  /// How far a place in the domain is from a side, for absorbing layers. By default the distance
  /// from the side's straight faces is taken.
  virtual std::optional<double> distance(std::size_t /*side*/, const Place & /*place*/) const {
    return std::nullopt;
  }

  /// The box, if the domain is one: a tensor grid can then cover it. Its sides are the lower and
  /// the upper end of each direction in turn, and an end without a name is no side.
  virtual std::optional<Domain> box() const { return std::nullopt; }

  /// If x is a radius, the dimension of the space around it.
  virtual int radial_dimension() const { return 1; }

  /// curved(), for a geometry that gains from knowing which coarse cell holds the place.
  virtual Place curved_in(std::size_t /*cell*/, const Place &straight) const {
    return curved(straight);
  }
};

} // namespace trigwave
