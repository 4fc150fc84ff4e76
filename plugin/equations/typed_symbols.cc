#include "equations/typed_symbols.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;
using GiNaC::ex_to;
using GiNaC::is_a;
using GiNaC::numeric;
using Monomial = Multiplier::Monomial;

constexpr int highest_order = 16;
constexpr auto vector_remedy = "grad is a vector, and stands inside div, as in div(a*grad(u)), or "
                               "in a square or a product of two";
constexpr auto radial_remedy =
    "where x is a radius, the derivatives are laplace(u) and div(a*grad(u)), of the fields";

std::string name_of(const ex &symbol) { return ex_to<GiNaC::symbol>(symbol).get_name(); }

} // namespace

Monomial along(int direction, int order) {
  Monomial monomial;
  monomial.orders.at(direction) = order;
  return monomial;
}

TypedSymbols::TypedSymbols(const TypedFields &typed_fields) : fields(typed_fields) {
  for (std::size_t k = 0; k < fields.all.size(); ++k)
    field_numbers[field(k)] = k;
}

const ex &TypedSymbols::symbol(const std::string &name) const {
  const auto found = symbols.find(name);
  return (found != symbols.end() ? found : symbols.emplace(name, GiNaC::symbol(name)).first)
      ->second;
}

ex TypedSymbols::symbol(const Derivative &derivative) const {
  const auto &[argument, in_time, in_space] = derivative;
  if (in_time == 0 && in_space == Monomial{})
    return argument;
  std::string suffix;
  for (int d = 0; d < 3; ++d) {
    if (in_space.orders[d] > 0 && d >= fields.dimension)
      throw InputError(fmt::format("the domain has no direction {}", "xyz"[d]),
                       "raise \"Dimension\"");
    suffix.append(in_space.orders[d], "xyz"[d]);
  }
  if (suffix.size() + 2 * in_space.power + in_space.hilberts > highest_order)
    throw Misfit(fmt::format("derivatives go up to the order {}", highest_order));
  suffix.append(in_time, 't');

  std::string name =
      field_of(argument) ? name_of(argument) : fmt::format("({})", to_text(argument, 17));
  name += suffix.empty() ? "" : fmt::format("_{}", suffix);
  if (in_space.power != 0)
    name = fmt::format("[(-Δ)^{}]{}", in_space.power, name);
  for (int done = 0; done < in_space.hilberts; ++done)
    name = fmt::format("hilbert({})", name);
  for (const Multiplier::Function &function : in_space.functions)
    name = fmt::format("[{}]{}", function.name, name);
  return derivatives.emplace(symbol(name), derivative).first->first;
}

ex TypedSymbols::symbol(const FieldOperand &operand) const {
  const std::size_t count = fields.all.size();
  const ex unknown = symbol({field(operand.unknown % count), operand.unknown < count ? 0 : 1});
  if (const auto factor = operand.multiplier.constant())
    return rational(*factor, 1e-15) * unknown;
  const std::string name = fmt::format("[{}]{}", operand.multiplier.text(), name_of(unknown));
  return operands.emplace(symbol(name), operand).first->first;
}

const TypedSymbols::Derivative *TypedSymbols::derivative_of(const ex &symbol) const {
  const auto found = derivatives.find(symbol);
  return found == derivatives.end() ? nullptr : &found->second;
}

std::optional<std::size_t> TypedSymbols::field_of(const ex &symbol) const {
  const auto found = field_numbers.find(symbol);
  return found == field_numbers.end() ? std::nullopt : std::optional(found->second);
}

std::optional<FieldOperand> TypedSymbols::operand_of(const ex &symbol) const {
  if (const auto found = operands.find(symbol); found != operands.end())
    return found->second;
  const Derivative *known = derivative_of(symbol);
  const Derivative derivative = known != nullptr ? *known : Derivative{symbol};
  const auto k = field_of(derivative.argument);
  if (!k || derivative.in_time >= fields.all[*k].order_in_time())
    return std::nullopt;
  return FieldOperand{*k + derivative.in_time * fields.all.size(), Multiplier(derivative.in_space)};
}

Complex TypedSymbols::read(const Expression &formula, bool for_manufactured) const {
  Complex value = from_formula(formula, [&](const std::string &name, Arguments arguments) {
    return arguments.empty() ? value_of(name, for_manufactured) : call(name, arguments);
  });
  for (int d = 0; d < fields.dimension; ++d)
    if (value.re.has(unit_vector(d)) || value.im.has(unit_vector(d)))
      throw Misfit(vector_remedy);
  return value;
}

Complex TypedSymbols::value_of(const std::string &name, bool for_manufactured) const {
  if (const auto constant = fields.constants.find(name); constant != fields.constants.end())
    return exactly(constant->second);
  if (fields.constants.look_up(name))
    return {tabulated(name)};
  const auto named = fields.derivative_named(name);
  if (const TypedDefinition *definition = named ? nullptr : fields.definition_of(name)) {
    Complex value = defined(*definition, for_manufactured);
    for (const char letter : name == definition->name ? "" : split_subscript(name).second)
      value = letter == 't' ? call("dt", {&value, 1})
                            : Complex{apply(along(letter - 'x'), value.re),
                                      apply(along(letter - 'x'), value.im)};
    return value;
  }
  if (!named)
    return fields.is_imaginary_unit(name) ? Complex{0, 1} : Complex{symbol(name)};
  if (fields.is_radial() && named->in_space[0] > 1)
    throw Misfit(radial_remedy);
  const auto part = [&](std::size_t k) {
    if (!for_manufactured)
      return raised(symbol({field(k), named->in_time}), {named->in_space});
    ex value = manufactured[k];
    for (int done = 0; done < named->in_time; ++done)
      value = derivative(value, symbol("t"));
    return written_out({named->in_space}, value);
  };
  return {part(named->field), named->is_complex ? part(named->field + 1) : 0};
}

Complex TypedSymbols::call(const std::string &name, Arguments arguments) const {
  const auto &[re, im] = arguments[0];
  if (name == "grad")
    return {gradient(re), gradient(im)};
  if (name == "div")
    return {divergence(re), divergence(im)};
  if (name == "dt")
    return {rate(re), rate(im)};
  if (name == "laplace" || name == "Δ") {
    const Monomial monomial = fields.dimension == 1 ? along(0, 2) : Monomial{.power = 1};
    const int sign = fields.dimension == 1 ? 1 : -1;
    return {sign * apply(monomial, re), sign * apply(monomial, im)};
  }
  if (name.size() > 2)
    return nonlocal_call(name, arguments);
  const auto is_second = [&](const ex &inner) {
    return derivatives.contains(inner) && derivatives.at(inner).in_space != Monomial{};
  };
  if (fields.is_radial() && (!is_a<GiNaC::symbol>(re) || is_second(re)))
    throw Misfit(radial_remedy);
  return {apply(along(name[1] - 'x'), re), apply(along(name[1] - 'x'), im)};
}

/// The total derivative in time.
ex TypedSymbols::rate(const ex &expression) const {
  using Kind = Form::Intermediate::Kind;
  ex sum = derivative(expression, symbol("t"));
  for (const ex &inner : symbols_in(expression)) {
    const Derivative *known = derivative_of(inner);
    const Result *found = result_of(inner);
    const Kind kind = found != nullptr ? found->source->stage.kind : Kind::point;
    ex own;
    if (field_of(inner))
      own = symbol({inner, 1});
    else if (known != nullptr && field_of(known->argument))
      own = symbol({known->argument, known->in_time + 1, known->in_space});
    else if (known != nullptr)
      own = apply(known->in_space, rate(known->argument));
    else if (kind == Kind::integral || kind == Kind::mean)
      own = result(kind, {rate(found->source->arguments[0])});
    else if (kind != Kind::point)
      throw Misfit("no derivative in time is known for " + name_of(inner));
    sum += own.is_zero() ? 0 : derivative(expression, inner) * own;
  }
  return require_short(sum);
}

const ex &TypedSymbols::unit_vector(int direction) const {
  return symbol(fmt::format("[e_{}]", "xyz"[direction]));
}

ex TypedSymbols::gradient(const ex &argument) const {
  ex sum;
  for (int d = 0; d < fields.dimension; ++d)
    sum += unit_vector(d) * apply(along(d), argument);
  return sum;
}

ex TypedSymbols::divergence(const ex &argument) const {
  auto form =
      split_linear(argument, [](const ex &other) { return name_of(other).starts_with("[e_"); });
  if (!form || !form->rest.is_zero())
    throw Misfit(vector_remedy);
  ex sum;
  for (int d = 0; d < fields.dimension; ++d)
    sum += apply(along(d), form->coefficients[unit_vector(d)]);
  for (const ex &term : terms_of(form->coefficients[unit_vector(0)]))
    sum += dependence_of(term).on_fields() ? 0 : radial_part(term);
  return sum;
}

/// What a divergence has beyond ∂/∂x where x is a radius. For the fields, the medium brings that.
ex TypedSymbols::radial_part(const ex &flux) const {
  return (fields.radial_dimension - 1) * flux / symbol("x");
}

ex TypedSymbols::raised(const ex &symbol_to_raise, const Monomial &monomial) const {
  if (is_number(symbol_to_raise))
    return rational(Multiplier(monomial)({}).real()) * symbol_to_raise;
  if (const Result *found = result_of(symbol_to_raise))
    return found->source->stage.kind == Form::Intermediate::Kind::solution
               ? result(*found->source, found->in_space * monomial)
               : result(Form::Intermediate::Kind::solution, {symbol_to_raise}, monomial);
  const Derivative *known = derivative_of(symbol_to_raise);
  Derivative derivative = known != nullptr ? *known : Derivative{symbol_to_raise};
  derivative.in_space = derivative.in_space * monomial;
  return symbol(derivative);
}

// Derivatives with a constant factor are raised, what holds no field is differentiated on the spot,
// and the rest becomes the argument of a new symbol.
ex TypedSymbols::apply(const Monomial &monomial, const ex &argument) const {
  const auto is_derivative = [&](const ex &symbol) {
    return derivatives.contains(symbol) || results.contains(symbol);
  };
  GiNaC::exvector sums, rests;
  for (const ex &term : terms_of(argument)) {
    const auto form = split_linear(term, is_derivative);
    if (is_number(term)) {
      sums.push_back(rational(Multiplier(monomial)({}).real()) * term);
    } else if (form && form->rest.is_zero() && std::ranges::all_of(form->coefficients, [](auto &c) {
                 return is_a<numeric>(c.second);
               })) {
      for (const auto &[symbol, coefficient] : form->coefficients)
        sums.push_back(coefficient * raised(symbol, monomial));
    } else if (!dependence_of(term).on_fields() && monomial.is_local()) {
      sums.push_back(written_out(monomial, term));
      if (fields.is_radial() && monomial == along(0, 2))
        sums.push_back(radial_part(written_out(along(0), term)));
    } else {
      rests.push_back(by_chain_rule(term));
    }
  }
  const ex rest = GiNaC::add(rests);
  sums.push_back(is_number(rest) ? raised(rest, monomial) : symbol({rest, 0, monomial}));
  return GiNaC::add(sums);
}

ex TypedSymbols::total_derivative(const ex &expression, int direction) const {
  ex sum = derivative(expression, symbol(std::string{"xyz"[direction]}));
  for (const ex &inner : symbols_in(expression))
    if (field_of(inner) || derivatives.contains(inner) || results.contains(inner))
      sum += derivative(expression, inner) * raised(inner, along(direction));
  return require_short(sum);
}

ex TypedSymbols::written_out(const Monomial &monomial, ex argument) const {
  if (const auto form = split_linear(argument, [&](const ex &s) { return !!operand_of(s); });
      form && is_a<numeric>(form->rest) &&
      std::ranges::all_of(form->coefficients, [](auto &c) { return is_a<numeric>(c.second); })) {
    ex sum = raised(form->rest, monomial);
    for (const auto &[inner, coefficient] : form->coefficients)
      sum += coefficient * raised(inner, monomial);
    return sum;
  }
  if (!monomial.is_local())
    return result(Form::Intermediate::Kind::solution, {argument}, monomial);
  for (int d = 0; d < 3; ++d)
    for (int done = 0; done < monomial.orders[d]; ++done)
      argument = total_derivative(argument, d);
  for (int done = 0; done < monomial.power; ++done) {
    ex sum;
    for (int d = 0; d < fields.dimension; ++d)
      sum -= total_derivative(total_derivative(argument, d), d);
    argument = sum;
  }
  return argument;
}

ex TypedSymbols::by_chain_rule(const ex &expression) const {
  GiNaC::exmap replacements;
  for (const ex &inner : symbols_in(expression))
    if (const Derivative *known = derivative_of(inner); known && !field_of(known->argument))
      replacements[inner] = written_out(known->in_space, known->argument);
  return replacements.empty() ? expression
                              : expression.subs(replacements, GiNaC::subs_options::no_pattern);
}

TypedSymbols::Dependence TypedSymbols::dependence_of(const ex &expression) const {
  Dependence result;
  for (const ex &inner : symbols_in(expression)) {
    result.on_numbers = result.on_numbers || (name_of(inner) != "t" && is_number(inner));
    if (results.contains(inner)) {
      result.on_results = true;
    } else if (const auto k = field_of(inner)) {
      (fields.all[*k].is_wave ? result.on_waves : result.on_transports) = true;
    } else if (const Derivative *known = derivative_of(inner)) {
      result.on_derivatives = true;
      result.on_velocities = result.on_velocities || known->in_time > 0;
    } else {
      (name_of(inner) == "t" ? result.on_time : result.on_space) = true;
    }
  }
  return result;
}

void TypedSymbols::declare(const ex &expression, Symbols &names,
                           std::vector<FieldOperand> &listed) const {
  std::map<std::string, ex> sorted;
  for (const ex &inner : symbols_in(expression))
    sorted[name_of(inner)] = inner;
  for (const auto &[name, inner] : sorted)
    if (const auto operand = operand_of(inner); operand && !names.variables.contains(name)) {
      names.variables[name] = {
          is_number(inner) ? Operand::Source::number : Operand::Source::derivative, listed.size()};
      listed.push_back(*operand);
    }
}

} // namespace trigwave
