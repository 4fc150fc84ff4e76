// The sparse matrix of an operator on point values, and its factors by UMFPACK. The matrix is read
// off products with sums of unit vectors that share no row (Curtis, Powell and Reid), so a
// discretization need not offer one.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <cstdint>

namespace trigwave {

/// For each of this rank's points, those of them that an operator there may read.
using Neighbours = std::vector<std::vector<std::uint32_t>>;

/// Those in the same cells or, without a mesh, within `reach` along each line; and theirs, for a
/// product of several such operators.
Neighbours neighbours_on(const Grid &grid, int reach, int factors = 1);

/// Visits sets of points with no neighbour in common, until each point has been in one. Only one
/// rank's set is not empty at a time. Collective.
void for_each_colour(const Neighbours &neighbours, const Communicator &ranks,
                     FunctionRef<void(std::span<const std::size_t>)> visit);

/// Entries for the same place add up.
struct Triplets {
  std::vector<std::int64_t> rows, columns;
  std::vector<double> values;

  void add(std::size_t row, std::size_t column, double value);
};

class SparseFactors {
public:
  /// Throws an Error if they do not fit into the memory.
  SparseFactors(const Triplets &matrix, std::size_t size);

  Vector solve(const Vector &right_side) const;

private:
  std::vector<double> control;
  std::shared_ptr<void> factors;
};

} // namespace trigwave
