// Spectral elements: cells that share the Gauss-Lobatto nodes on their faces.
#pragma once

#include "numerics/mesh/reference_cell.h"

#include <trigwave/grid.h>
#include <trigwave/vector.h>

#include <cstdint>

namespace trigwave {

/// One rank's cells. It owns a run of the nodes, whose numbers do not depend on the ranks; the
/// others that it reads are its ghosts. An extended vector holds the own nodes and then the ghosts.
/// The functions that take or return one are collective.
class Mesh {
public:
  using Node = std::uint32_t;

  /// A cell's face on the boundary.
  struct Face {
    std::size_t cell;
    int direction, end; ///< in the cell
    std::size_t part;   ///< of the boundary
  };

  /// A node whose value follows from others, which are free: one that hangs, the centre of a radial
  /// domain, or the upper end of a direction that closes on itself.
  struct Constraint {
    Node node;
    std::vector<std::pair<Node, double>> sum;
  };

  static constexpr int max_degree = 15;

  int dimension = 1, degree = 1;
  int radial_dimension = 1; ///< see Geometry
  Communicator ranks;
  std::size_t first_node = 0, own_nodes = 0, all_nodes = 0;

  std::vector<Node> cell_nodes;      ///< cell by cell, with the first direction running fastest
  std::array<Vector, 3> cell_places; ///< likewise
  std::vector<Face> faces;
  std::vector<Constraint> constraints; ///< on own nodes and on the cells' ghosts

  /// Takes the above with the nodes' global numbers, makes those local, and works out the rest.
  /// Throws an InputError if a cell is inside out. Collective.
  void complete();

  std::array<Vector, 3> places; ///< of the own nodes
  Vector weights;               ///< of their quadrature rule; zero on constrained ones
  std::vector<bool> is_bound;   ///< whether a constraint or a wall gives some field's value there

  std::size_t nodes_per_cell() const { return power(degree + 1, dimension); }
  std::size_t cells() const { return cell_nodes.size() / nodes_per_cell(); }
  std::size_t extended_size() const { return own_nodes + ghosts.size(); }
  std::size_t global_number(Node node) const {
    return node < own_nodes ? first_node + node : ghosts[node - own_nodes];
  }

  std::span<const Node> nodes_of(std::size_t cell) const {
    return std::span(cell_nodes).subspan(cell * nodes_per_cell(), nodes_per_cell());
  }
  std::span<const double> places_of(std::size_t cell, int direction) const {
    return std::span(cell_places[direction]).subspan(cell * nodes_per_cell(), nodes_per_cell());
  }
  std::vector<double> values_on(std::size_t cell, const Vector &extended) const;

  /// The values with those of the ghosts.
  Vector extend(const Vector &own) const;
  void fetch_ghosts(Vector &extended) const;

  /// Adds the ghosts' entries to their owners', or takes the larger of the two.
  void send_ghosts(Vector &extended, bool takes_larger = false) const;

  /// Gives the constrained nodes their values; and the transpose of that, for integrals against
  /// the shape functions. Not collective.
  void distribute(Vector &extended) const;
  void condense(Vector &extended) const;

private:
  void number_locally();

  std::vector<Node> ghosts;                                ///< ascending global numbers
  std::vector<Node> lent;                                  ///< own nodes that others read
  std::vector<std::size_t> ghosts_per_rank, lent_per_rank; ///< of the two
  mutable std::vector<double> messages;
};

/// A product rule on one cell after another, like deal.II's FEValues.
class CellQuadrature {
public:
  /// The rule has at least as many points as a cell has nodes along a line.
  CellQuadrature(const Mesh &cells, LineRule line_rule);

  void move_to(std::size_t cell);

  std::size_t size() const { return weights.size(); }

  /// From the values at a cell's nodes to those at the points.
  std::vector<double> values(std::span<const double> at_nodes) const;

  /// A component of the gradient of the polynomial with these values at the points.
  std::vector<double> derivative(std::span<const double> at_points, int direction) const;

  /// A point's place, a hair inside the cell: a coefficient may jump from one cell to the next.
  Place inner_place(std::size_t q) const;
  void append_inner_place(std::size_t q, std::array<Vector, 3> &to) const;

  const LineRule rule;
  std::array<std::vector<double>, 3> places;
  std::vector<double> weights;   ///< with the Jacobian determinant, and a radius's shell
  std::vector<Jacobian> inverse; ///< `[direction in the cell][coordinate]`

private:
  const Mesh &mesh;
  LineMatrix to_points, slopes;
};

} // namespace trigwave
