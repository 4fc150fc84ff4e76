// From a geometry's coarse cells to a mesh of spectral elements, by deal.II.
#pragma once

#include "formulas/program.h"
#include "numerics/mesh/mesh.h"

#include <trigwave/sides.h>

namespace trigwave {

struct MeshRefinement {
  int everywhere = 0;
  int locally = 0; ///< so many times more, of the cells in which `is_wanted` holds somewhere
  std::optional<FormulaProgram> is_wanted;
  double most_cells = 0; ///< over all ranks
};

/// The mesh is yet to be completed. Under MPI, p4est shares it among the ranks. Throws an
/// InputError if deal.II cannot take the cells, or they become too many. Collective.
Mesh refined_mesh(const Region &region, const MeshRefinement &refinement, int degree,
                  const Communicator &ranks);

} // namespace trigwave
