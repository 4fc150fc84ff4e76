// The constraints that make the periodic sides of a mesh one.
#pragma once

#include "numerics/mesh/mesh.h"

namespace trigwave {

struct TiedNode {
  std::size_t face; ///< twice its tie's number, plus one on the second face
  Mesh::Node node;
  Place place; ///< on the second face
  double cell_size;
};

/// Takes the nodes of this rank's cells, in a mesh that is yet to be completed. Throws an
/// InputError if the two sides are not refined alike. Collective.
void tie_nodes(const std::vector<TiedNode> &own, Mesh &mesh);

} // namespace trigwave
