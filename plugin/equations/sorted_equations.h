// Typed equations with their terms sorted into those of the library's form.
#pragma once

#include "equations/gathered_equations.h"

namespace trigwave {

/// M(∇) u_tt + γ(x) u_t = Σ linear[j](∇) unknown_j + Σ multiplier(∇) value, or the same with r_t.
struct SortedEquation {
  struct Term {
    Multiplier multiplier;
    GiNaC::ex value;
  };

  Multiplier leading; ///< M
  GiNaC::ex damping;
  std::map<std::size_t, Multiplier> linear;
  std::vector<Term> terms;
};

struct SortedEquations {
  std::vector<SortedEquation> all; ///< one for each real field
  bool is_plain = false;           ///< whether they fit the plain form of trigwave/problem.h
};

/// The linear part takes all linear terms with constant coefficients. But where the paper's scheme
/// applies, it stays what that scheme means by it: each field's own terms, with all of its damping.
/// Checkpoints hold forces, so an equation must always be sorted alike.
SortedEquations sort_equations(const std::vector<GatheredEquation> &equations,
                               const TypedSymbols &symbols, bool has_walls);

} // namespace trigwave
