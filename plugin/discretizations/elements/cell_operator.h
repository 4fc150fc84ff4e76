// The stiffness or the mass matrix of spectral elements, applied cell by cell without being stored.
#pragma once

#include "numerics/mesh/mesh.h"

namespace trigwave {

/// Cells are worked off in groups, one in each lane of the vector registers: deal.II's MatrixFree
/// has a single lane unless deal.II was built for the processor at hand.
class CellOperator {
public:
  enum class Form {
    stiffness, ///< ∫ coefficient ∇φ·∇u
    mass       ///< ∫ coefficient φ u
  };

  /// The rule has a point for each node, or more on a line. `coefficient` holds a value for each
  /// point of each cell, or is empty for 1. The mesh must outlive the operator.
  CellOperator(const Mesh &mesh, Form form, const LineRule &rule, const Vector &coefficient);

  /// From one extended vector to another, with this rank's cells alone. On all threads, which do
  /// not change a bit; allocates nothing.
  void apply(const double *in, Vector &out) const;

  struct Groups {
    static constexpr std::size_t lanes = 4;

    /// Marks the entry that is the first to write its node, and so does not add to it.
    static constexpr Mesh::Node is_first = 1U << 31;

    Form form;
    std::vector<double> to_points; ///< empty if they are the nodes
    std::vector<double> slopes;    ///< at the points
    std::vector<Mesh::Node> nodes; ///< `[group][node][lane]`
    Vector factors;                ///< `[group][point][entry of a symmetric matrix][lane]`
  };

private:
  void colour_blocks(std::size_t nodes);
  void assemble_line(const Mesh &mesh, const LineRule &rule, const Vector &coefficient);

  std::vector<LineMatrix> of_cells; ///< for a rule with more points; the groups are then empty

  Groups groups;
  std::size_t group_size; ///< its nodes times the lanes
  void (*kernel)(const Groups &, std::size_t begin, std::size_t end, const double *in, double *out);

  // Blocks are runs of groups. Those of one colour share no node, so threads can work on them at
  // once.
  std::size_t groups_per_block;
  std::vector<std::vector<std::size_t>> colours;
  std::vector<Mesh::Node>
      untouched; ///< ghosts that only a constraint reads, and nodes of other ranks' cells
};

} // namespace trigwave
