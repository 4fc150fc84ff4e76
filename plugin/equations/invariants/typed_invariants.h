// What typed equations conserve: as the user gives it, or derived from their terms.
#pragma once

#include "equations/sorted_equations.h"

namespace trigwave {

struct TypedInvariant {
  std::string name;
  std::optional<GiNaC::ex> density;
  std::string description; ///< of the density, or of why there is none
};

/// Throws an InputError without a place.
TypedInvariant read_energy(const std::string &text, const TypedSymbols &symbols,
                           const Domain &domain, bool has_media);

/// The energy of the equations without their damping and their sources in t, and the momenta that
/// go with it.
std::vector<TypedInvariant> derive_energy_and_momenta(const std::vector<SortedEquation> &equations,
                                                      const TypedSymbols &symbols,
                                                      const Domain &domain);

/// ∫r of a real transport field, ∫|ψ|² of complex ones, and the charge of complex wave fields.
std::vector<TypedInvariant> derive_masses(const std::vector<SortedEquation> &equations,
                                          const TypedSymbols &symbols, const Domain &domain);

/// ∫ Σ r²/2, if all fields are transport fields and keep it, as Maxwell's do.
std::optional<TypedInvariant> derive_sum_of_squares(const std::vector<SortedEquation> &equations,
                                                    const TypedSymbols &symbols,
                                                    const Domain &domain);

/// GeneralForm::only_turns_phases.
bool only_turns_phases(const std::vector<SortedEquation> &equations, const TypedSymbols &symbols,
                       const Domain &domain);

} // namespace trigwave
