#include "quantities/calculus.h"

#include "equations/algebra/algebra.h"

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using Kind = Expression::Kind;

bool is_complex(const Expression &node) {
  return (node.kind == Kind::name && node.name == imaginary_unit) ||
         (node.kind == Kind::call && std::ranges::count(complex_operators, node.name) > 0) ||
         std::ranges::any_of(node.operands, is_complex);
}

/// Keeps one symbol for each name.
class Converter {
public:
  Complex operator()(const Expression &formula) {
    return from_formula(
        formula, [&](const std::string &name, auto /*none*/) { return Complex{symbol(name)}; });
  }

  ex symbol(const std::string &name) { return symbols.emplace(name, name).first->second; }

private:
  std::map<std::string, GiNaC::symbol> symbols;
};

ComplexFormula worked_out(const std::function<Complex()> &work) {
  ComplexFormula result;
  if (!stays_finite([&] {
        const auto [re, im] = work();
        result.re = to_formula(require_short(re));
        if (!cancels(require_short(im)))
          result.im = to_formula(im);
      }))
    throw InputError("a part of the formula is not finite", "check its numbers");
  return result;
}

} // namespace

Expression ComplexFormula::joined() const {
  if (!im)
    return re;
  const Expression unit{.kind = Kind::name, .name = imaginary_unit};
  return {.kind = Kind::sum, .operands = {re, {.kind = Kind::product, .operands = {unit, *im}}}};
}

ComplexFormula parts_of(const Expression &formula) {
  return is_complex(formula) ? worked_out([&] { return Converter()(formula); })
                             : ComplexFormula{formula, {}};
}

Expression
total_derivative(const Expression &formula,
                 const std::function<std::optional<Expression>(const std::string &)> &of_name) {
  const auto by_chain_rule = [&] {
    Converter convert;
    const Complex whole = convert(formula);
    Complex result{0};
    for (const std::string &name : names_in(formula))
      if (const std::optional<Expression> inner = of_name(name)) {
        const ex factor = convert(*inner).re;
        result.re += derivative(require_short(whole.re), convert.symbol(name)) * factor;
        result.im += derivative(require_short(whole.im), convert.symbol(name)) * factor;
      }
    return result;
  };
  return worked_out(by_chain_rule).joined();
}

} // namespace trigwave
