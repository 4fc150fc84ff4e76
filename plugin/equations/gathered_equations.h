// Typed equations as real ones, with their terms gathered by the operator that acts on them.
#pragma once

#include "equations/typed_media.h"

namespace trigwave {

/// M(∇) u_tt = Σ operator(expression), or the same with r_t. A constant M is 1.
struct GatheredEquation {
  Multiplier leading; ///< M

  /// The expressions hold x, t, the fields and their derivatives, and none is zero.
  std::map<Multiplier::Monomial, GiNaC::ex> right;
  std::optional<TypedMedium> medium; ///< for which its Δ stands
};

/// One for each real field. Throws an InputError, without a place, that names the first term that
/// does not fit.
std::vector<GatheredEquation> gather_equations(const TypedSymbols &symbols);

/// The constant part of the derivative by a symbol, where all fields are zero. Whatever it is, an
/// equation stays the same if it is taken out of the terms and put into the linear part.
GiNaC::numeric slope_at_rest(const GiNaC::ex &sum, const GiNaC::ex &by,
                             const TypedSymbols &symbols);

/// Distributed if terms cancel then, as in u(1 − u²) − u.
GiNaC::ex shortest_form(const GiNaC::ex &sum);

} // namespace trigwave
