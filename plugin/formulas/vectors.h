// Formulas with grad(…), written out by components.
#pragma once

#include "formulas/expression.h"

#include <optional>

namespace trigwave {

/// Puts sums over the directions in the place of a vector's square, its length abs(…), and the
/// product of two. A vector is grad(…), or a sum of multiples of such.
Expression with_scalar_products(Expression formula, int dimension);

/// The same, and div(…) and laplace(…) become dx(…), dy(…) and dz(…) too. Where x is the radius in
/// a space of more dimensions than one, they are those of that space, with their limit within
/// `centre` of x = 0. Throws an InputError for a vector that is left over.
Expression by_components(Expression formula, int dimension, int radial_dimension, double centre);

} // namespace trigwave
