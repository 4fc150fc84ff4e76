// The terms of typed equations as the stages of a form. What depends on x alone or on t alone is
// taken out of them, to be computed once.
#pragma once

#include "equations/typed_symbols.h"

namespace trigwave {

class TermFormulas {
public:
  struct Term {
    Form::Term route;
    GiNaC::ex value;
  };

  /// Gives the form a stage for each list that is not empty, the intermediate ones and the
  /// derivatives that they need, and its profiles and signals.
  void compile(const std::vector<std::vector<Term>> &stages, const TypedSymbols &typed, Form &form);

  /// Whether any formula holds t, or a coordinate.
  bool read(Operand::Source source) const;

  /// Problem::explain_missing_value(): names the innermost part that is not finite.
  std::string explain_missing_value(const Batch &at) const;

  std::vector<Expression> formulas; ///< those terms as they were typed, and any others
  Symbols symbols;                  ///< all that they name

private:
  std::vector<const TypedSymbols::Source *> declare(const GiNaC::exvector &values,
                                                    const TypedSymbols &typed, Form &form);
};

} // namespace trigwave
