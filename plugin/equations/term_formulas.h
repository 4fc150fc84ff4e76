// The terms of typed equations as the stages of a form. What depends on x alone or on t alone is
// taken out of them, to be computed once.
#pragma once

#include "core/form.h"
#include "formulas/program.h"

namespace trigwave {

class TermFormulas {
public:
  struct Term {
    Form::Term route;
    Expression formula;
  };

  /// Gives the form a stage for each list that is not empty, and its profiles and signals.
  void compile(const std::vector<std::vector<Term>> &stages, Form &form);

  /// Whether any formula holds t, or a coordinate.
  bool read(Operand::Source source) const;

  /// Problem::explain_missing_value(): names the innermost part that is not finite.
  std::string explain_missing_value(const Batch &at) const;

  std::vector<Expression> formulas; ///< those terms as they were typed, and any others
  Symbols symbols;                  ///< all that they name
};

} // namespace trigwave
