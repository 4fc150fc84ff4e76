// Δ = −M⁻¹K on a mesh, for one medium and one kind of condition on each side. It acts on vectors
// that are zero on the walls and on the constrained nodes.
#pragma once

#include "discretizations/elements/cell_operator.h"

#include <trigwave/weighted_sum.h>

#include <optional>

namespace trigwave {

/// All its functions are collective.
class ElementLaplacian {
public:
  /// What tells one field's from another's.
  struct Definition {
    Vector a, rho; ///< at each cell's quadrature points; empty for 1
    std::vector<std::pair<Mesh::Node, double>> springs; ///< what Robin's conditions add to K
    std::vector<Mesh::Node> walls;                      ///< among the own nodes

    bool operator==(const Definition &) const = default;
  };

  /// With the Gauss-Lobatto rule M is diagonal, and with Gauss's it is consistent. One with more
  /// points than nodes is for a radius, whose M is then factorized. The mesh must outlive the
  /// operator.
  ElementLaplacian(const Mesh &cells, const LineRule &rule, const Definition &definition);

  /// out = others + (shift + factor Δ) in. `out` may be the first of the others, but not `in`.
  /// Allocates nothing.
  void apply(Vector &out, const WeightedSum &others, double shift, double factor,
             const Vector &in) const;

  /// Δ⁻¹ in place, by conjugate gradients. Where Δ is singular it ignores and returns no mean.
  void invert(Vector &field) const;

  /// An upper bound, within a few per cent, on the eigenvalues of −Δ.
  double largest_eigenvalue() const;

  /// Sets the values on the walls and on the constrained nodes to zero.
  void clear_bound_nodes(Vector &values) const;

  /// Gives the constrained nodes their values.
  void fill_constrained_nodes(Vector &values) const;

  /// Like clear_bound_nodes(), after the L² projection that a consistent M needs of a term.
  void project(Vector &values) const;

  /// K times an extended vector that has values on all nodes, with this rank's cells. The result
  /// lasts until the next call of any function, and the caller may add to it.
  Vector &stiffness_times(const double *extended) const;

  /// out += factor M⁻¹ × integrals against the shape functions, which are overwritten.
  void add_divided_by_mass(Vector &out, double factor, Vector &integrals) const;

  /// The row sums of M.
  const Vector &masses() const { return lumped; }

private:
  const double *extended(const Vector &in) const;
  void gather(Vector &integrals) const;
  void solve_for_mass(Vector &integrals) const;
  void factorize_mass();
  void mass_times(const Vector &in, Vector &out) const;
  double product(const Vector &a, const Vector &b) const;

  using Work = std::array<Vector, 3>;
  template <typename Matrix> void solve(Vector &vector, Work &work, Matrix matrix) const;

  const Mesh &mesh;
  CellOperator stiffness;
  std::optional<CellOperator> consistent_mass;
  std::vector<std::pair<Mesh::Node, double>> springs;
  std::vector<Mesh::Node> walls, bound;
  Vector lumped, inverse_lumped; ///< the latter is zero on the bound nodes
  Vector mass_factor;            ///< Cholesky's, as LAPACK stores a band; or empty
  bool is_singular, has_constraints;
  mutable Vector input, output;
  mutable Work for_mass;
  mutable double eigenvalue_bound = 0;
};

} // namespace trigwave
