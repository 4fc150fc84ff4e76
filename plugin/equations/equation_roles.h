// What each typed equation is for, as far as its text shows that.
#pragma once

#include "equations/typed_fields.h"

namespace trigwave {

struct EquationRoles {
  std::vector<TypedField> fields; ///< the wave fields first
  std::vector<TypedDefinition> definitions;
};

/// Throws an InputError without a place. `text` is the one that was parsed.
EquationRoles find_roles(const std::vector<Equation> &equations, std::string_view text,
                         const Constants &constants);

/// The typed names of the fields that cannot vary in space, given the names whose data does. With
/// `only_if_reduced`, a field must also depend on an integral, a mean or an extreme.
std::set<std::string> uniform_fields(const TypedFields &fields, std::set<std::string> varying,
                                     bool only_if_reduced);

/// The stems of the names to which formulas such as `u = sin(x); u_t = u` give varying values.
std::set<std::string> varying_values(const std::string &text, const Constants &constants);

/// Whether a formula calls one of the operators.
bool calls(const Expression &formula, const std::vector<std::string> &operators);

} // namespace trigwave
