#include "equations/algebra/algebra.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace trigwave::algebra {
namespace {

using GiNaC::ex_to;
using GiNaC::is_a;
using GiNaC::numeric;
using Kind = Expression::Kind;

constexpr int highest_power = 32; ///< higher ones are calls of pow
constexpr int highest_degree = 256;
constexpr double most_terms = 1000;

const FormulaFunction &function_at(const ex &index) {
  return formula_functions()[ex_to<numeric>(index).to_int()];
}

unsigned call_serial();

ex evaluate_call(const ex &index, const ex &a, const ex &b) {
  const std::string_view name = function_at(index).name;
  if (name == "when" && is_a<numeric>(a))
    return a.is_zero() ? 0 : b;
  if (is_a<numeric>(a) && is_a<numeric>(b) && name != "undefined")
    return rational(
        function_at(index)(ex_to<numeric>(a).to_double(), ex_to<numeric>(b).to_double()));
  return GiNaC::function(call_serial(), index, a, b).hold();
}

// A branch that is not taken stays zero, whatever its derivative would be.
ex differentiate_call(const ex &index, const ex &a, const ex &b, const GiNaC::symbol &by) {
  const FormulaFunction &function = function_at(index);
  const ex of_a = a.diff(by), of_b = b.diff(by);
  if (function.name == "when")
    return of_b.is_zero() ? 0 : call(function, a, of_b);
  return (of_a.is_zero() ? 0 : from_rule(function.derivative_by_a, a, b) * of_a) +
         (of_b.is_zero() ? 0 : from_rule(function.derivative_by_b, a, b) * of_b);
}

unsigned call_serial() {
  static const unsigned serial =
      GiNaC::function::register_new(GiNaC::function_options("call", 3)
                                        .eval_func(evaluate_call)
                                        .expl_derivative_func(differentiate_call));
  return serial;
}

/// An expression, and a bound on the number of factors that its powers and products stand for.
struct Converted {
  Complex value;
  int degree = 1;
  std::optional<ex> square; ///< of the modulus of a complex number, which then needs no root
};

void check_degree(int degree) {
  if (degree > highest_degree)
    throw InputError(fmt::format("its powers and products have a degree above {}", highest_degree),
                     "write pow(a, b) for high powers");
}

Complex whole_power(const Complex &base, int n) {
  if (base.is_real())
    return {pow(base.re, n)};
  if (n < 0)
    return inverse(whole_power(base, -n));
  if (n <= 1)
    return n == 1 ? base : Complex{1};
  const Complex half = whole_power(base, n / 2);
  return n % 2 == 0 ? half * half : half * half * base;
}

Converted raise(const Converted &base, const Complex &exponent) {
  if (base.square && exponent.is_real())
    return raise({{*base.square}, base.degree}, {exponent.re / 2});
  if (!exponent.is_real() || !exponent.re.info(GiNaC::info_flags::integer) ||
      abs(ex_to<numeric>(exponent.re)) > highest_power)
    return {complex_call(*find_formula_function("pow"), base.value, exponent)};
  const int n = ex_to<numeric>(exponent.re).to_int();
  check_degree(base.degree * std::abs(n));
  return {whole_power(base.value, n), base.degree * std::abs(n)};
}

Converted convert_call(const std::string &name, std::span<const Complex> arguments, int degree,
                       const Meaning &meaning) {
  const Complex &z = arguments[0];
  if (name == "conj" || name == "real" || name == "imag")
    return {{name == "imag" ? z.im : z.re, name == "conj" ? -z.im : 0}, degree};
  if (name == "arg")
    return {{call("atan2", z.im, z.re)}};
  const FormulaFunction *function = find_formula_function(name);
  if (function == nullptr)
    return {meaning(name, arguments), degree};
  if (function->name == "abs" && !z.is_real()) {
    const ex square = pow(z.re, 2) + pow(z.im, 2);
    return {{call("sqrt", square)}, 2 * degree, square};
  }
  return {complex_call(*function, z, arguments.size() > 1 ? arguments[1] : Complex{})};
}

Converted convert(const Expression &node, const Meaning &meaning) {
  if (node.kind == Kind::number)
    return {{rational(node.value)}};
  if (node.kind == Kind::name)
    return {node.name == imaginary_unit ? Complex{0, 1} : meaning(node.name, {})};
  if (node.kind == Kind::power)
    return raise(convert(node.operands[0], meaning), convert(node.operands[1], meaning).value);

  std::vector<Complex> operands;
  int degree = 0;
  for (const Expression &operand : node.operands) {
    // The first operand of these decides whether the second counts, which may be undefined if not.
    const bool is_branch =
        !operands.empty() && (node.name == "when" || node.name.starts_with("logical_"));
    Converted converted{{call("undefined", 0)}};
    if (!is_branch ||
        (is_a<numeric>(operands[0].re) && operands[0].re.is_zero() == (node.name == "logical_or")))
      converted = convert(operand, meaning);
    else if (is_a<numeric>(operands[0].re))
      converted = {{0}};
    else
      stays_finite([&] { converted = convert(operand, meaning); });
    const auto &[value, own_degree, square] = converted;
    degree = node.kind == Kind::product ? degree + own_degree : std::max(degree, own_degree);
    check_degree(degree);
    require_short(value.im);
    operands.push_back(!operand.is_inverted     ? value
                       : node.kind == Kind::sum ? Complex{-value.re, -value.im}
                                                : inverse(value));
  }
  if (node.kind == Kind::call)
    return convert_call(node.name, operands, degree, meaning);

  GiNaC::exvector real, imaginary;
  Complex others{1};
  for (const Complex &operand : operands) {
    if (node.kind == Kind::product && !operand.is_real()) {
      others = others * operand;
      require_short(others.im);
      continue;
    }
    real.push_back(operand.re);
    imaginary.push_back(operand.im);
  }
  if (node.kind == Kind::sum)
    return {{GiNaC::add(real), GiNaC::add(imaginary)}, degree};
  return {others * Complex{GiNaC::mul(real)}, degree};
}

/// How many terms multiplying out makes, here or in a denominator.
double expanded_size(const ex &expression) {
  if (is_a<GiNaC::power>(expression)) {
    const double base = expanded_size(expression.op(0));
    double size = 1;
    for (int k = 1; k <= std::abs(ex_to<GiNaC::numeric>(expression.op(1)).to_int()); ++k)
      size *= (base + k - 1) / k;
    return size;
  }
  const bool is_sum = is_a<GiNaC::add>(expression);
  double size = is_sum ? 0 : 1;
  if (is_sum || is_a<GiNaC::mul>(expression))
    for (const ex &operand : expression)
      size = is_sum ? size + expanded_size(operand) : size * expanded_size(operand);
  return size;
}

ex expanded_if_small(const ex &expression) {
  return expanded_size(expression) <= most_terms ? expression.expand() : expression;
}

} // namespace

numeric rational(double value, double tolerance) {
  if (!std::isfinite(value))
    throw std::domain_error("not finite");
  // The convergents p/q of its continued fraction.
  double p = 1, q = 0, earlier_p = 0, earlier_q = 1;
  for (double rest = value; std::abs(p) < 1e9 && q < 1e6;) {
    if (q > 0 && std::abs(p / q - value) <= tolerance * std::abs(value))
      return {static_cast<long>(p), static_cast<long>(q)};
    const double whole = std::floor(rest);
    earlier_p = std::exchange(p, whole * p + earlier_p);
    earlier_q = std::exchange(q, whole * q + earlier_q);
    rest = 1 / (rest - whole);
  }
  int exponent = 0;
  const auto mantissa = static_cast<long>(std::ldexp(std::frexp(value, &exponent), 53));
  return numeric(mantissa) * numeric(2).power(exponent - 53);
}

ex call(const FormulaFunction &function, const ex &a, const ex &b) {
  return GiNaC::function(call_serial(), &function - formula_functions().data(), a, b);
}

ex call(std::string_view function, const ex &a, const ex &b) {
  return call(*find_formula_function(function), a, b);
}

const FormulaFunction *called_function(const ex &expression) {
  return is_a<GiNaC::function>(expression) ? &function_at(expression.op(0)) : nullptr;
}

Complex from_formula(const Expression &formula, const Meaning &meaning) {
  return convert(formula, meaning).value;
}

ex require_short(const ex &expression) {
  constexpr int most_nodes = 200000;
  int nodes = 0;
  for (auto part = expression.preorder_begin(); part != expression.preorder_end(); ++part)
    if (++nodes > most_nodes)
      throw InputError("it is too long once its complex parts and derivatives are written out",
                       "simplify it, or write a plugin");
  return expression;
}

ex from_rule(std::string_view rule, const ex &a, const ex &b) {
  const auto meaning = [&](const std::string &name, auto /*none*/) {
    return Complex{name == "a" ? a : b};
  };
  return from_formula(parse_expression(rule), meaning).re;
}

ex tabulated(const std::string &name) {
  static std::map<std::string, GiNaC::realsymbol> symbols;
  return symbols.try_emplace(name, name).first->second;
}

bool is_tabulated(const ex &symbol) { return is_a<GiNaC::realsymbol>(symbol); }

ex derivative(const ex &expression, const ex &symbol) {
  ex sum = expression.diff(ex_to<GiNaC::symbol>(symbol));
  const std::string direction = ex_to<GiNaC::symbol>(symbol).get_name();
  if (direction != "x" && direction != "y" && direction != "z")
    return sum;
  for (const ex &table : symbols_in(expression)) {
    if (!is_tabulated(table))
      continue;
    auto [stem, letters] = split_subscript(ex_to<GiNaC::symbol>(table).get_name());
    letters.insert(std::ranges::upper_bound(letters, direction[0]), direction[0]);
    sum += expression.diff(ex_to<GiNaC::symbol>(table)) * tabulated(stem + "_" + letters);
  }
  return sum;
}

bool cancels(const ex &expression) { return expanded_if_small(expression).is_zero(); }

ex distributed(const ex &expression) {
  GiNaC::exvector terms;
  for (const ex &term : terms_of(expression)) {
    const GiNaC::exvector factors = factors_of(term);
    const auto is_sum = [](const ex &factor) { return is_a<GiNaC::add>(factor); };
    const auto sum = std::ranges::find_if(factors, is_sum);
    if (std::ranges::count_if(factors, is_sum) != 1) {
      terms.push_back(term);
      continue;
    }
    for (const ex &summand : *sum)
      terms.push_back(distributed(term / *sum * summand));
  }
  return GiNaC::add(terms);
}

ex multiplied_out(const ex &expression, const ex &u) {
  struct Hiding : GiNaC::map_function {
    ex operator()(const ex &part) override {
      const bool is_open = is_a<GiNaC::add>(part) || is_a<GiNaC::mul>(part) ||
                           (is_a<GiNaC::power>(part) && part.op(1) > 0 && part.op(1) <= 4);
      if (part.nops() == 0 || (is_a<GiNaC::power>(part) && part.op(0).nops() == 0))
        return part;
      if (is_open && part.has(variable))
        return part.map(*this);
      const ex stand_in = stand_ins.emplace(part, GiNaC::symbol()).first->second;
      hidden[stand_in] = part;
      return stand_in;
    }
    ex variable;
    GiNaC::exmap stand_ins, hidden;
  } hide;
  hide.variable = u;
  const ex sum = expanded_if_small(hide(expression));
  return sum.subs(hide.hidden, GiNaC::subs_options::no_pattern);
}

GiNaC::exvector terms_of(const ex &sum) {
  return is_a<GiNaC::add>(sum) ? GiNaC::exvector(sum.begin(), sum.end()) : GiNaC::exvector{sum};
}

GiNaC::exvector factors_of(const ex &product) {
  return is_a<GiNaC::mul>(product) ? GiNaC::exvector(product.begin(), product.end())
                                   : GiNaC::exvector{product};
}

GiNaC::exset symbols_in(const ex &expression) {
  GiNaC::exset symbols;
  for (auto part = expression.preorder_begin(); part != expression.preorder_end(); ++part)
    if (is_a<GiNaC::symbol>(*part))
      symbols.insert(*part);
  return symbols;
}

std::optional<LinearForm> split_linear(const ex &expression,
                                       const std::function<bool(const ex &)> &is_chosen) {
  const auto has_chosen = [&](const ex &part) {
    const GiNaC::exset symbols = symbols_in(part);
    return std::any_of(symbols.begin(), symbols.end(), is_chosen);
  };
  if (!has_chosen(expression))
    return LinearForm{{}, expression};
  if (is_a<GiNaC::symbol>(expression))
    return LinearForm{{{expression, 1}}, 0};
  if (!is_a<GiNaC::add>(expression) && !is_a<GiNaC::mul>(expression))
    return std::nullopt;

  LinearForm result;
  GiNaC::exvector rests;
  for (const ex &term : terms_of(expression)) {
    GiNaC::exvector factors = factors_of(term);
    const auto chosen = std::partition(factors.begin(), factors.end(), std::not_fn(has_chosen));
    if (chosen == factors.end()) {
      rests.push_back(term);
      continue;
    }
    const auto inner =
        chosen + 1 == factors.end() ? split_linear(*chosen, is_chosen) : std::nullopt;
    if (!inner)
      return std::nullopt;
    factors.pop_back();
    const ex cofactor = GiNaC::mul(factors);
    for (const auto &[symbol, coefficient] : inner->coefficients)
      result.coefficients[symbol] += cofactor * coefficient;
    rests.push_back(cofactor * inner->rest);
  }
  result.rest = GiNaC::add(rests);
  return result;
}

} // namespace trigwave::algebra
