// ∫ φS − ∇φ·F over the cells of a mesh, by sum factorization.
#pragma once

#include "core/domain/weak_form.h"
#include "numerics/mesh/mesh.h"

#include <trigwave/discretization.h>

namespace trigwave {

/// The cells are worked off in blocks, and a block's arrays are `[point][cell]`.
class CellIntegrals {
public:
  /// Both must outlive it. In a medium, a field's S is weighted with ρ, and its F is not.
  CellIntegrals(const WeakForm &weak_form, const Discretization &space);

  /// From the extended vectors of the inputs, adds to those of the fields. On all threads, which do
  /// not change a bit; allocates nothing.
  void add(Inputs inputs, Vectors &integrals) const;

private:
  struct Work {
    WeakForm::Arrays arrays;
    Vector at_nodes, at_points, along_cell, spare;
  };

  void measure_cells(const LineRule &rule, const Region &region);
  void load(std::size_t block, std::size_t input, const double *values, Work &work) const;
  void integrate(std::size_t block, std::size_t field, Work &work, double *result) const;
  void change_basis(const LineMatrix &matrix, Vector &values, Vector &spare) const;

  const WeakForm &terms;
  const Mesh &mesh;
  std::size_t lanes, blocks;
  std::size_t node_entries, point_entries; ///< of a block
  LineMatrix to_points, from_points;       ///< empty if they are the nodes
  LineMatrix slopes, transposed_slopes;
  std::vector<Mesh::Node> nodes;
  std::vector<std::size_t> written; ///< fields
  Vector weights;
  Vectors masses;                               ///< the weights times ρ, for a field in a medium
  std::array<std::array<Vector, 3>, 3> inverse; ///< of the Jacobian; empty where it is zero
  Vectors coefficients;
  mutable std::vector<Work> of_threads;
  mutable Vector of_blocks; ///< their integrals, until one thread adds them up
};

} // namespace trigwave
