// The symbols in which typed equations are written: one for each name, and one for each derivative.
#pragma once

#include "equations/algebra/algebra.h"
#include "equations/typed_fields.h"

#include <trigwave/problem.h>

namespace trigwave {

/// Why a term is outside the form; whoever catches it names the term.
struct Misfit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class TypedSymbols {
public:
  using ex = GiNaC::ex;
  using Monomial = Multiplier::Monomial;

  /// Of a field, or of any expression in the fields and their derivatives.
  struct Derivative {
    ex argument;
    int in_time = 0;
    Monomial in_space;
  };

  struct Dependence {
    bool on_waves = false, on_transports = false, on_derivatives = false, on_velocities = false;
    bool on_space = false, on_time = false;

    bool on_fields() const { return on_waves || on_transports || on_derivatives; }
  };

  explicit TypedSymbols(const TypedFields &typed_fields);

  /// The one symbol of a name.
  const ex &symbol(const std::string &name) const;
  const ex &field(std::size_t k) const { return symbol(fields.all[k].name); }

  /// The symbol of a derivative, or the argument itself if nothing is differentiated.
  ex symbol(const Derivative &derivative) const;

  /// A symbol for an operator on an unknown, or the unknown times a number.
  ex symbol(const FieldOperand &operand) const;

  /// Throws a Misfit, or an InputError without a place.
  algebra::Complex read(const Expression &formula, bool for_manufactured = false) const;

  /// Null for any other symbol.
  const Derivative *derivative_of(const ex &symbol) const;

  /// Empty for any other expression.
  std::optional<std::size_t> field_of(const ex &symbol) const;

  /// What a symbol is made from, if that is one unknown.
  std::optional<FieldOperand> operand_of(const ex &symbol) const;

  /// With derivatives of the fields only, by the chain rule. Throws a Misfit.
  ex by_chain_rule(const ex &expression) const;

  Dependence dependence_of(const ex &expression) const;

  /// Makes the symbols in an expression known to a kernel. Those that `names` lacks, and that are
  /// made from an unknown, become the next of the `derivatives`.
  void declare(const ex &expression, Symbols &names, std::vector<FieldOperand> &derivatives) const;

  const TypedFields &fields;
  GiNaC::exvector manufactured; ///< that solution, for each field; or empty

private:
  const ex &unit_vector(int direction) const;
  ex gradient(const ex &argument) const;
  ex divergence(const ex &argument) const;
  Monomial operator_named(const std::string &name, std::span<const algebra::Complex> given) const;
  ex apply(const Monomial &monomial, const ex &argument) const;
  ex raised(const ex &symbol, const Monomial &monomial) const;
  ex written_out(const Monomial &monomial, ex argument) const;
  ex radial_part(const ex &flux) const;
  ex total_derivative(const ex &expression, int direction) const;

  mutable std::map<std::string, ex> symbols;
  mutable std::map<ex, Derivative, GiNaC::ex_is_less> derivatives;
  mutable std::map<ex, FieldOperand, GiNaC::ex_is_less> operands;
  std::map<ex, std::size_t, GiNaC::ex_is_less> field_numbers;
};

/// ∂ⁿ along a direction.
Multiplier::Monomial along(int direction, int order = 1);

} // namespace trigwave
