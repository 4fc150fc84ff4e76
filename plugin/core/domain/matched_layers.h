// Perfectly matched layers: each coordinate is stretched into the complex plane, ∂ → ∂/s, so that
// waves of any length and direction enter without reflection and then decay.
#pragma once

#include "core/form.h"

namespace trigwave {

bool has_matched_layers(const Domain &box);

/// Appends the layers' own fields to the form, and returns their terms as a form of the same
/// fields. The problem must outlive that. Throws an InputError for equations that they cannot take.
Form add_matched_layers(const Problem &problem, Form &form, const Domain &box);

/// The largest rate at which the layers of wave fields relax.
double largest_matched_rate(const Problem &problem, const Domain &box);

} // namespace trigwave
