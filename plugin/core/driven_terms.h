// How the data of the sides enters a form's equations.
#pragma once

#include "core/form.h"

#include <trigwave/discretization.h>

namespace trigwave {

/// A term factor × Δ(operand) in the equation of a field, through which sides drive it.
struct DrivenTerm {
  std::size_t field, operand;
  double factor;
};

/// Throws an InputError if the equations cannot have the sides and the media of the discretization.
std::vector<DrivenTerm> driven_terms(const Form &form, const std::vector<std::string> &names,
                                     const Discretization &space);

} // namespace trigwave
