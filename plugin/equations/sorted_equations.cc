#include "equations/sorted_equations.h"

#include "core/form.h"

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using GiNaC::ex_to;
using GiNaC::is_a;
using GiNaC::numeric;
using Monomial = Multiplier::Monomial;
using Groups = std::map<Monomial, ex>;

/// Writes uⁿ u_x as ∂(uⁿ⁺¹)/(n + 1), which needs no u_x and keeps ∫u to round-off.
void move_into_fluxes(Groups &groups, const TypedSymbols &symbols) {
  GiNaC::exvector kept;
  bool has_moved = false;
  for (const ex &term : terms_of(distributed(groups[{}]))) {
    kept.push_back(term);
    for (const ex &symbol : symbols_in(term)) {
      const TypedSymbols::Derivative *slope = symbols.derivative_of(symbol);
      const auto is_along = [&](int d) { return slope->in_space == along(d); };
      if (slope == nullptr || slope->in_time > 0 ||
          !std::ranges::any_of(std::array{0, 1, 2}, is_along))
        continue;
      const ex &u = slope->argument, factor = term / symbol;
      const int degree = factor.is_polynomial(u) ? factor.degree(u) : 0;
      if (degree > 0 && is_a<numeric>(factor / pow(u, degree))) {
        groups[slope->in_space] += factor * u / (degree + 1);
        kept.pop_back();
        has_moved = true;
      }
    }
  }
  if (has_moved)
    groups[{}] = GiNaC::add(kept);
}

/// The number by which `value` is a multiple of `other`, or zero.
double ratio(const ex &value, const ex &other) {
  for (const ex &term : terms_of(other))
    if (const ex factor = terms_of(value)[0] / term;
        is_a<numeric>(factor) && (value - factor * other).is_zero())
      return ex_to<numeric>(factor).to_double();
  return 0;
}

/// Takes −γ(x) × the symbol out of a sum, if that is all that the symbol does there, and returns γ.
ex take_damping(ex &sum, const ex &damped, const TypedSymbols &symbols) {
  auto form = split_linear(sum, [&](const ex &other) { return other.is_equal(damped); });
  if (!form)
    return 0;
  ex gamma = -form->coefficients[damped];
  if (const auto of_gamma = symbols.dependence_of(gamma); of_gamma.on_fields() || of_gamma.on_time)
    return 0;
  sum = form->rest;
  return gamma;
}

/// With `is_uncoupled`, the linear part has no other field than that of the equation.
SortedEquation sorted(const GatheredEquation &equation, std::size_t field,
                      const TypedSymbols &symbols, bool is_uncoupled) {
  SortedEquation result{equation.leading};
  Groups groups = equation.right;
  const ex &own = symbols.field(field);
  if (is_uncoupled)
    result.damping = take_damping(
        groups[{}], symbols.symbol({own, symbols.fields.all[field].order_in_time() - 1}), symbols);
  else if (!symbols.fields.is_radial()) // there ∂ of a term is its divergence
    move_into_fluxes(groups, symbols);
  for (const auto &[monomial, expression] : groups) {
    std::map<std::string, ex> by_name; // the sums of coefficients must not depend on GiNaC's order
    for (const ex &symbol : symbols_in(expression))
      by_name[to_text(symbol)] = symbol;
    ex rest = expression;
    for (const auto &[name, symbol] : by_name) {
      const std::optional<FieldOperand> operand = symbols.operand_of(symbol);
      const bool is_linear = is_uncoupled
                                 ? symbol.is_equal(own)
                                 : operand && symbols.is_number(symbol) == symbols.is_number(own);
      const numeric slope = is_linear ? slope_at_rest(expression, symbol, symbols) : 0;
      if (slope.is_zero())
        continue;
      rest -= slope * symbol;
      Multiplier &sum = result.linear[operand->unknown];
      sum = sum + slope.to_double() * Multiplier(monomial) * operand->multiplier;
    }
    rest = shortest_form(rest);
    if (rest.is_zero() || (is_a<numeric>(rest) && Multiplier(monomial).at_rest().is_zero()))
      continue;
    const auto alike = std::ranges::find_if(
        result.terms, [&](const auto &term) { return ratio(rest, term.value) != 0; });
    if (alike == result.terms.end())
      result.terms.push_back({Multiplier(monomial), rest});
    else
      alike->multiplier = alike->multiplier + ratio(rest, alike->value) * Multiplier(monomial);
  }
  std::erase_if(result.linear, [](const auto &entry) { return entry.second.is_zero(); });
  return result;
}

bool fits_plain_form(const SortedEquation &equation, std::size_t field,
                     const TypedSymbols &symbols) {
  const bool is_wave = symbols.fields.all[field].is_wave;
  const auto parts_of = [&](const Multiplier &multiplier) {
    return SecondOrder(multiplier, symbols.fields.dimension);
  };
  const auto fits = [&](const SecondOrder &parts) {
    return parts.rest.is_zero() && (is_wave ? parts.drift == Place{} : parts.laplacian == 0);
  };
  const SecondOrder own = parts_of(equation.linear.empty() ? 0 : equation.linear.at(field));
  return equation.leading == 1 && fits(own) && (is_wave ? own.laplacian >= 0 : own.constant == 0) &&
         std::ranges::all_of(equation.terms, [&](const SortedEquation::Term &term) {
           const auto reads = symbols.dependence_of(term.value);
           const bool is_pointwise = term.multiplier.constant().has_value();
           return fits(parts_of(term.multiplier)) && !reads.on_derivatives && !reads.on_results &&
                  (!reads.on_transports || (is_wave && is_pointwise)) &&
                  (is_pointwise || !(reads.on_space || reads.on_time));
         });
}

} // namespace

SortedEquations sort_equations(const std::vector<GatheredEquation> &equations,
                               const TypedSymbols &symbols, bool has_walls) {
  SortedEquations result{.is_plain =
                             (!has_walls || symbols.fields.waves == equations.size()) &&
                             std::ranges::none_of(symbols.fields.all, &TypedField::is_number)};
  for (std::size_t k = 0; k < equations.size() && result.is_plain; ++k)
    result.is_plain = fits_plain_form(
        result.all.emplace_back(sorted(equations[k], k, symbols, true)), k, symbols);
  result.all.resize(equations.size());
  for (std::size_t k = 0; k < equations.size() && !result.is_plain; ++k)
    result.all[k] = sorted(equations[k], k, symbols, false);
  return result;
}

} // namespace trigwave
