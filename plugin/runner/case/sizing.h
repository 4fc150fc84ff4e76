// How the size of a grid is stated and changed. A tensor grid has points along each direction. A
// mesh has refinements, and counts as the cube with as many nodes, before any local refinement.
#pragma once

#include "runner/case/numerics.h"

#include <trigwave/discretization.h>

namespace trigwave {

class Sizing {
public:
  static std::unique_ptr<const Sizing> of(const Domain &domain);

  virtual ~Sizing() = default;

  /// The path of the parameter that states a size.
  virtual std::string parameter() const = 0;

  /// The size that the user has given; nothing for auto.
  virtual std::optional<PointCounts> read(const Parameters &root,
                                          const Discretization &space) const = 0;

  /// That parameter's numbers for a size.
  virtual std::vector<std::size_t> numbers(const Discretization &space,
                                           const PointCounts &points) const = 0;

  /// Such as "64, 32 points", or "a mesh with 2 refinements".
  virtual std::string in_words(const Discretization &space, const PointCounts &points,
                               std::string_view separator) const = 0;

  /// The first size from `wanted` on that the discretization handles well.
  virtual PointCounts at_least(const Discretization &space,
                               const std::array<double, 3> &wanted) const = 0;

  /// A size with about so many times the cells along each direction. If it can be avoided, it does
  /// not contain the last grid: both could miss the same thing.
  virtual PointCounts grown(const Discretization &space, PointCounts points,
                            const std::array<double, 3> &ratios) const = 0;
};

/// Numbers of points, one for all directions or one for each; nothing for auto.
std::optional<PointCounts> read_points(const Parameters &parameters, const std::string &name,
                                       std::size_t dimension);

} // namespace trigwave
