// The equations as they are stepped on a domain. Elements know functions of Δ alone; any other
// operator of first or second order is taken out of the form, and integrated over the cells. A
// matched layer brings terms and fields of its own.
#pragma once

#include "core/form.h"

#include <trigwave/discretization.h>

namespace trigwave {

/// An operator as constant + drift·∇ + ∇·(matrix ∇), with a symmetric matrix.
struct LocalOperator {
  double constant = 0;
  Place drift{};
  std::array<Place, 3> matrix{};
  Multiplier rest; ///< all that is none of those

  LocalOperator(const Multiplier &multiplier, int dimension);

  bool is_of_second_order() const { return matrix != std::array<Place, 3>{}; }
  bool is_isotropic(int dimension) const;
};

/// 0, 1 or 2; and 3 for any operator with a rest.
int order_of(const Multiplier &multiplier, int dimension);

struct SteppedForm {
  Form at_nodes;
  std::optional<Form> on_cells, in_layers; ///< their linear terms are the further ones alone
};

/// The problem must outlive it. Throws an InputError for equations that a matched layer cannot
/// take.
SteppedForm stepped_form(const Problem &problem, const Discretization &space);

/// Whether the form has an operator of first order, or one of second order that is not Δ.
bool has_drift(const Form &form);
bool has_anisotropy(const Form &form);

/// Whether elements can take all of its operators.
bool suits_cells(const Form &form);

/// Whether a wave field has a linear term of fourth order or more, as a beam or a plate has.
bool is_plate(const Form &form);

/// The transport fields that are differentiated, but have no second derivative of a transport field
/// in their equations. Their waves run along characteristics.
std::vector<std::size_t> first_order_fields(const Form &form);

/// Those of the fields, then those of the velocities.
std::vector<std::string> unknown_names(const Form &form);

} // namespace trigwave
