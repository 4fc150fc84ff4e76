// The part of TypedSymbols for what needs a whole field: symbols, integrals, points, definitions.
#include "equations/algebra/printing.h"
#include "equations/typed_symbols.h"
#include "formulas/tabulated.h"
#include "text/spelling.h"

#include <trigwave/sides.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using GiNaC::ex_to;
using GiNaC::is_a;
using GiNaC::numeric;
using Kind = Form::Intermediate::Kind;
using Monomial = Multiplier::Monomial;

constexpr int all_digits = 17;

std::string name_of(const ex &symbol) { return ex_to<GiNaC::symbol>(symbol).get_name(); }

} // namespace

const TypedSymbols::Result *TypedSymbols::result_of(const ex &symbol) const {
  const auto found = results.find(symbol);
  return found == results.end() ? nullptr : &found->second;
}

GiNaC::exvector TypedSymbols::arguments_behind(const ex &expression) const {
  GiNaC::exvector all{expression};
  std::set<const Source *> seen;
  for (std::size_t i = 0; i < all.size(); ++i)
    for (const ex &inner : symbols_in(all[i]))
      if (const Result *found = result_of(inner);
          found != nullptr && seen.insert(found->source).second)
        all.insert(all.end(), found->source->arguments.begin(), found->source->arguments.end());
  return {all.begin() + 1, all.end()};
}

bool TypedSymbols::is_number(const ex &expression) const {
  return std::ranges::all_of(symbols_in(expression), [&](const ex &inner) {
    if (const Result *found = result_of(inner))
      return found->source->stage.is_number();
    const Derivative *known = derivative_of(inner);
    const auto k = field_of(known != nullptr ? known->argument : inner);
    return k ? fields.all[*k].is_number : name_of(inner) == "t";
  });
}

bool TypedSymbols::holds_wavenumber(const ex &expression) const {
  return std::ranges::any_of(symbols_in(expression), [&](const ex &inner) {
    const std::string name = name_of(inner);
    if (const auto found = fields.constants.look_up(name))
      return !found->table->is_in_space();
    return std::ranges::count(wavenumbers, name) > 0 && !operand_of(inner) &&
           !results.contains(inner);
  });
}

ex TypedSymbols::computable(const ex &expression) const {
  const ex written = by_chain_rule(expression);
  if (holds_wavenumber(written))
    throw Misfit("what holds the wavenumber can only be the symbol in fourier(symbol, f)");
  for (const ex &inner : symbols_in(written)) {
    const Result *found = result_of(inner);
    if (found != nullptr && found->source->stage.kind == Kind::point &&
        !split_linear(written, [&](const ex &other) { return other.is_equal(inner); }))
      throw Misfit("delta(…) can only be a factor of a term");
    const Derivative *known = derivative_of(inner);
    if (known == nullptr || operand_of(inner))
      continue;
    const TypedField &field = fields.all[field_of(known->argument).value()];
    if (known->in_time > 2)
      throw Misfit("derivatives in time go up to the second order");
    throw Misfit(fmt::format(
        "{0}_{1} may stand only in the equation for {0}, which is linear in it, and its "
        "derivatives "
        "only with constant factors; elsewhere put the right side of that equation in its place",
        field.typed_name, std::string(field.order_in_time(), 't')));
  }
  return written;
}

ex TypedSymbols::result(const Source &source, const Monomial &monomial) const {
  if (std::any_of(monomial.orders.begin() + fields.dimension, monomial.orders.end(),
                  [](int order) { return order > 0; }))
    throw InputError("the domain has no such direction", "raise \"Dimension\"");
  const std::string name = monomial == Monomial{}
                               ? source.name
                               : fmt::format("[{}]{}", Multiplier(monomial).text(), source.name);
  return results.emplace(symbol(name), Result{&source, monomial}).first->first;
}

ex TypedSymbols::result(Kind kind, GiNaC::exvector arguments, const Monomial &monomial) const {
  if (arguments.back().is_zero())
    return 0;
  std::vector<std::string> texts;
  for (ex &argument : arguments)
    texts.push_back(to_text(argument = computable(argument), all_digits));
  constexpr std::array names{"field", "delta", "integral", "mean", "at_maximum"};
  const std::string name =
      fmt::format("{}({})", names.at(static_cast<int>(kind)), fmt::join(texts, ", "));
  return result(sources.try_emplace(name, Source{name, {kind}, arguments}).first->second, monomial);
}

ex TypedSymbols::point(Arguments arguments) const {
  std::vector<Expression> formulas;
  for (const auto &[re, im] : arguments)
    formulas.push_back(to_formula(re + im * symbol("i")));
  const auto [place, scale] = typed_point(formulas, {}, fields.domain);
  std::vector<std::string> texts;
  for (int d = 0; d < 3; ++d)
    if (const std::optional<double> at = place[d])
      texts.push_back(fmt::format("{} {} {}", "xyz"[d], *at < 0 ? '+' : '-', std::abs(*at)));
  const std::string name = fmt::format("delta({})", fmt::join(texts, ", "));
  const Source source{name, {.kind = Kind::point, .place = place}};
  return result(sources.try_emplace(name, source).first->second) / rational(scale, 1e-14);
}

Complex TypedSymbols::apply(const ComplexOperator &multiplier, const Complex &argument) const {
  const auto product = [&](const Multiplier &part, const ex &operand) {
    ex sum;
    for (const auto &[monomial, coefficient] : part.numerator())
      sum += rational(coefficient) * apply(monomial, operand);
    return sum;
  };
  return {product(multiplier.re, argument.re) - product(multiplier.im, argument.im),
          product(multiplier.re, argument.im) + product(multiplier.im, argument.re)};
}

Complex TypedSymbols::nonlocal_call(const std::string &name, Arguments arguments) const {
  const Complex &first = arguments.front(), &last = arguments.back();
  if (name == "delta")
    return {point(arguments)};
  if (name == "integral" || name == "mean") {
    const Kind kind = name == "mean" ? Kind::mean : Kind::integral;
    return {result(kind, {last.re}), cancels(last.im) ? 0 : result(kind, {last.im})};
  }
  if (name.ends_with("imum")) {
    if (!cancels(first.im))
      throw Misfit(name + "(…) takes no complex value: apply it to real(…), imag(…) or abs(…)");
    const ex height = name.ends_with("minimum") ? -first.re : first.re;
    return {result(Kind::at_maximum, {height, last.re}),
            cancels(last.im) ? 0 : result(Kind::at_maximum, {height, last.im})};
  }
  const std::array<Expression, 2> parts{
      to_formula(name == "fractional_laplace" ? last.re : first.re),
      to_formula(name == "fractional_laplace" ? last.im : first.im)};
  const std::string key =
      name == "hilbert" ? name
                        : fmt::format("{} {} {}", name, trigwave::to_text(parts[0], all_digits),
                                      trigwave::to_text(parts[1], all_digits));
  if (!typed_operators.contains(key))
    notes.insert(
        typed_operators.emplace(key, typed_operator(name, parts, fields.constants, fields.domain))
            .first->second.note);
  return apply(typed_operators.at(key), name == "fractional_laplace" ? first : last);
}

Complex TypedSymbols::defined(const TypedDefinition &definition, bool for_manufactured) const {
  const std::string &name = definition.name;
  if (const auto open = std::ranges::find(unfinished, name); open != unfinished.end()) {
    if (name != unfinished.back())
      throw InputError(fmt::format("the definitions go in a circle: {} needs {}",
                                   fmt::join(open, unfinished.end(), " needs "), name),
                       "solve them for one name after the other");
  } else if (!meanings.contains({name, for_manufactured})) {
    unfinished.push_back(name);
    const Complex value = solved(definition, for_manufactured);
    meanings[{name, for_manufactured}] = {require_short(value.re), require_short(value.im)};
    unfinished.pop_back();
  }
  return meanings.at({name, for_manufactured});
}

// The name first stands for the results of two sources that have no argument yet. That gives the
// equation as (A + iB)V + f = 0. Then V = (A − iB)W, where (A² + B²)W = −f.
Complex TypedSymbols::solved(const TypedDefinition &definition, bool for_manufactured) const {
  const std::string &name = definition.name;
  std::array<Source *, 2> parts{};
  for (const int part : {0, 1}) {
    const std::string own =
        name + (definition.is_complex || part == 1 ? std::array{"_re", "_im"}[part] : "") +
        (for_manufactured ? "'" : "");
    parts[part] = &sources.try_emplace(own, Source{own}).first->second;
  }
  const Complex unknown = meanings[{name, for_manufactured}] = {
      result(*parts[0]), definition.is_complex ? result(*parts[1]) : 0};
  const Complex left = read(definition.equation.left, for_manufactured);
  Complex right = read(definition.equation.right, for_manufactured);

  const auto is_own = [&](const ex &inner) {
    return results.contains(inner) && std::ranges::count(parts, results.at(inner).source) > 0;
  };
  const auto holds_own = [&](const ex &part) {
    return std::ranges::any_of(symbols_in(part), is_own);
  };
  const auto refuse = [&](const std::string &cause) {
    throw InputError(
        fmt::format("the equation for {} cannot be solved for it: {}", name, cause),
        fmt::format("write {0} = …, or a linear operator with constant coefficients on "
                    "{0}, as in {0} - laplace({0}) = …; a field's own equation may "
                    "begin as in (E + E^3)_tt",
                    name));
  };
  const auto is_behind = [&](const ex &part) {
    const ex written = by_chain_rule(part);
    return holds_own(written) || std::ranges::any_of(arguments_behind(written), holds_own);
  };
  if (left.re.is_equal(unknown.re) && left.im.is_equal(unknown.im) && !is_behind(right.re) &&
      !is_behind(right.im))
    return right;

  std::array<LinearForm, 2> sides;
  std::array<Multiplier, 2> operators; // A and B
  bool is_constant = true, has_derivative = false;
  for (const int part : {0, 1}) {
    auto form =
        split_linear(by_chain_rule(part == 0 ? left.re - right.re : left.im - right.im), is_own);
    if (!form || is_behind(form->rest))
      refuse("it is not linear in " + name);
    sides[part] = std::move(form).value_or(LinearForm());
    for (const auto &[inner, factor] : sides[part].coefficients) {
      is_constant = is_constant && is_a<numeric>(factor);
      has_derivative = has_derivative || results.at(inner).in_space != Monomial{};
      if (is_a<numeric>(factor) && results.at(inner).source == parts[0])
        operators[part] = operators[part] + ex_to<numeric>(factor).to_double() *
                                                Multiplier(results.at(inner).in_space);
    }
  }
  const Complex source{-sides[0].rest, -sides[1].rest};
  const Complex factor{sides[0].coefficients[unknown.re], sides[1].coefficients[unknown.re]};
  const ComplexOperator whole{operators[0], operators[1]};
  const Complex again = has_derivative ? apply(whole, unknown) : factor * unknown;
  if (has_derivative && !is_constant)
    refuse("the coefficients of its operator vary");
  if (again.re.is_zero() && again.im.is_zero())
    refuse(name + " drops out of it");
  if (!has_derivative && cancels(left.re - right.re + source.re - again.re))
    return source * inverse(factor);
  if (std::ranges::any_of(
          sides[0].coefficients,
          [&](const auto &term) { return !term.second.is_zero() && !again.re.has(term.first); }) ||
      !has_derivative)
    refuse("it holds the conjugate of " + name);
  if (!definition.is_complex && !cancels(source.im))
    throw Misfit("a symbol makes it complex");

  const auto &[a, b] = operators;
  for (const int part : {0, 1}) {
    if (part == 1 && !definition.is_complex)
      break;
    const std::string column = parts[part]->name.substr(0, parts[part]->name.find('\''));
    if (std::ranges::count(constrained, column) == 0)
      constrained.push_back(column);
    parts[part]->stage.inverted = b.is_zero() ? a : a * a + b * b;
    parts[part]->stage.field =
        fields.all.size() + (std::ranges::find(constrained, column) - constrained.begin());
    parts[part]->arguments = {computable(part == 0 ? source.re : source.im)};
  }
  return b.is_zero() ? unknown : apply({a, -b}, unknown);
}

} // namespace trigwave
