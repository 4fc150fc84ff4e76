// The algebra that a quantity's formula may need: complex numbers, and the chain rule.
#pragma once

#include "formulas/expression.h"

#include <functional>
#include <optional>

namespace trigwave {

/// Two formulas without complex numbers.
struct ComplexFormula {
  Expression re;
  std::optional<Expression> im;

  /// re + i im, with a name for i that no user can type or hide.
  Expression joined() const;
};

// All names but joined()'s are real. These throw an InputError without a place.

ComplexFormula parts_of(const Expression &formula);

/// `of_name` gives the derivative of a name, or nothing for a constant.
Expression
total_derivative(const Expression &formula,
                 const std::function<std::optional<Expression>(const std::string &)> &of_name);

} // namespace trigwave
