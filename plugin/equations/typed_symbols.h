// The symbols in which typed equations are written: one for each name, and one for each derivative.
#pragma once

#include "core/form.h"
#include "equations/algebra/algebra.h"
#include "equations/nonlocal/typed_operators.h"
#include "equations/typed_fields.h"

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

  /// An intermediate stage, as yet without its kernel and its operators.
  struct Source {
    std::string name;
    Form::Intermediate stage;
    GiNaC::exvector arguments;
  };

  /// An operator on what such a stage gives.
  struct Result {
    const Source *source;
    Monomial in_space;
  };

  /// That of an expression's own symbols, and not of what is behind its results.
  struct Dependence {
    bool on_waves = false, on_transports = false, on_derivatives = false, on_velocities = false;
    bool on_space = false, on_time = false;
    bool on_results = false, on_numbers = false;

    bool on_fields() const { return on_waves || on_transports || on_derivatives || on_results; }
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

  /// That of one of TypedFields::definitions, likewise.
  algebra::Complex defined(const TypedDefinition &definition, bool for_manufactured = false) const;

  /// Null for any other symbol.
  const Derivative *derivative_of(const ex &symbol) const;
  const Result *result_of(const ex &symbol) const;

  /// The arguments of the sources of an expression's results, and those of theirs.
  GiNaC::exvector arguments_behind(const ex &expression) const;

  /// Whether it has one value for all points.
  bool is_number(const ex &expression) const;

  /// Whether it holds k, and so can only be a symbol.
  bool holds_wavenumber(const ex &expression) const;

  /// by_chain_rule(), for what a kernel is to compute. Throws a Misfit if it cannot.
  ex computable(const ex &expression) const;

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
  GiNaC::exvector manufactured;                 ///< that solution, for each field; or empty
  mutable std::vector<std::string> constrained; ///< see Form
  mutable std::set<std::string> notes;

private:
  using Complex = algebra::Complex;
  using Arguments = std::span<const Complex>;

  Complex value_of(const std::string &name, bool for_manufactured) const;
  Complex call(const std::string &name, Arguments arguments) const;
  ex rate(const ex &expression) const;

  // These are in nonlocal/typed_sources.cc.
  Complex nonlocal_call(const std::string &name, Arguments arguments) const;
  Complex apply(const ComplexOperator &multiplier, const Complex &argument) const;
  ex point(Arguments arguments) const;
  ex result(Form::Intermediate::Kind kind, GiNaC::exvector arguments,
            const Monomial &monomial = {}) const;
  ex result(const Source &source, const Monomial &monomial = {}) const;
  Complex solved(const TypedDefinition &definition, bool for_manufactured) const;

  const ex &unit_vector(int direction) const;
  ex gradient(const ex &argument) const;
  ex divergence(const ex &argument) const;
  ex apply(const Monomial &monomial, const ex &argument) const;
  ex raised(const ex &symbol, const Monomial &monomial) const;
  ex written_out(const Monomial &monomial, ex argument) const;
  ex radial_part(const ex &flux) const;
  ex total_derivative(const ex &expression, int direction) const;

  mutable std::map<std::string, ex> symbols;
  mutable std::map<ex, Derivative, GiNaC::ex_is_less> derivatives;
  mutable std::map<ex, FieldOperand, GiNaC::ex_is_less> operands;
  std::map<ex, std::size_t, GiNaC::ex_is_less> field_numbers;
  mutable std::map<std::string, Source> sources;
  mutable std::map<ex, Result, GiNaC::ex_is_less> results;
  mutable std::map<std::string, ComplexOperator> typed_operators;

  /// By the name, and whether it is for the manufactured solution.
  mutable std::map<std::pair<std::string, bool>, Complex> meanings;
  mutable std::vector<std::string> unfinished; ///< definitions that are being read
};

/// ∂ⁿ along a direction.
Multiplier::Monomial along(int direction, int order = 1);

} // namespace trigwave
