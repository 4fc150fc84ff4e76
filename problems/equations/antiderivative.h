// Integrals of forces, from which potentials are made.
#pragma once

#include "algebra.h"

namespace trigwave::algebra {

/// An integral is the sum of the two.
struct Integral {
  ex in_closed_form, by_quadrature;
};

/// The integral over u from 0 to u. A closed form that is singular at 0 has no lower limit.
Integral integrate_from_zero(const ex &integrand, const ex &u);

/// With its products of sums multiplied out, unless that would give very many terms.
ex expanded_if_small(const ex &expression);

} // namespace trigwave::algebra
