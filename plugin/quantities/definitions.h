// The typed quantities, derived fields and stopping condition, with their names resolved.
#pragma once

#include "quantities/field_formula.h"

#include <trigwave/quantity.h>

namespace trigwave {

/// One step in working out a snapshot's numbers.
struct NumberDefinition {
  enum class Kind { formula, integral, mean, at_maximum, anywhere, plugin };

  std::string name; ///< by which later formulas refer to it; no user can type it
  Kind kind = Kind::formula;
  std::vector<Expression> formulas;
  std::shared_ptr<const Quantity> plugin;
};

/// The formulas here hold only functions, coordinates, t, constants, invariants, `derivatives` and
/// earlier `numbers`.
struct Definitions {
  struct Named {
    std::string name;
    Expression formula;
  };

  /// An operator on a formula or, without one, the δ at a place.
  struct Operated {
    Multiplier multiplier;
    Expression argument;
    std::array<std::optional<double>, 3> place{};
  };

  /// Throws an InputError that names the parameter.
  Definitions(const Parameters &root, const Problem &problem, const Domain &domain);

  Constants constants;
  std::map<std::string, Derivative> derivatives; ///< of the unknowns, and of the next two
  std::size_t defined = 0;                       ///< as in a Snapshot
  std::vector<Operated> operated;
  std::vector<NumberDefinition> numbers;
  std::vector<Named> derived_fields, quantities;
  std::optional<Expression> stop_condition;
};

} // namespace trigwave
