// The boundary conditions that a Condition on one field cannot state.
#pragma once

#include "formulas/program.h"

#include <set>

namespace trigwave {

/// The formulas find all fields in Batch::r, and the outward unit normal in Batch::derivatives.
struct CoupledConditions {
  struct Part {
    /// On the values of first-order fields. Each writes what is to vanish, and then its derivative
    /// by each of those fields.
    std::vector<FormulaProgram> relations;
    bool is_outgoing = false; ///< no wave of those fields comes in

    std::map<std::size_t, FormulaProgram> slopes; ///< what other fields add to a field's u_n
    std::set<std::size_t> free_fields;            ///< whose gradients drive no flux through it
  };

  std::vector<Part> parts; ///< of the boundary

  /// For each field of a manufactured solution its value, gradient and velocity; or empty.
  std::vector<FormulaProgram> exact;
};

} // namespace trigwave
