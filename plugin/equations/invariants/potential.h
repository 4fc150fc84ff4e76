// Potentials of forces. Identities are tried at scattered points, which needs no simplification.
#pragma once

#include "equations/invariants/typed_invariants.h"

namespace trigwave {

class ScatteredPoints {
public:
  /// Values for the coordinates, t, the fields and the derivatives, the same in every run.
  ScatteredPoints(const TypedSymbols &symbols, const Domain &domain);

  /// Whether `found` is `wanted` wherever that is finite, which it is somewhere.
  bool agree(const GiNaC::ex &found, const GiNaC::ex &wanted) const;

  /// a/b at the first point where that is a number other than zero.
  std::optional<GiNaC::ex> ratio(const GiNaC::ex &a, const GiNaC::ex &b) const;

private:
  std::vector<Constants> points_for(const GiNaC::ex &a, const GiNaC::ex &b) const;

  std::vector<Constants> points;
};

/// V with ∂V/∂u_k = w_k P_k for all fields.
struct Potential {
  GiNaC::ex in_closed_form, by_quadrature;
  GiNaC::exvector weights;

  /// The energy that has this potential and the other terms.
  TypedInvariant energy(const GiNaC::ex &others) const;
};

/// What is asked of one field's weight w and slope P.
struct PotentialSlope {
  GiNaC::ex slope;
  GiNaC::ex first_weight = 1; ///< if no earlier field is coupled to it

  /// The weights of other fields, as multiples of this one's.
  std::map<std::size_t, GiNaC::ex> links;
};

/// Throws a Misfit that says why there is none.
Potential find_potential(const std::vector<PotentialSlope> &slopes, const TypedSymbols &symbols,
                         const Domain &domain);

TypedInvariant no_energy(const std::string &reason);

/// Without the summands that hold a velocity, and the sources in t.
GiNaC::ex without_driving(const GiNaC::ex &force, const TypedSymbols &symbols);

} // namespace trigwave
