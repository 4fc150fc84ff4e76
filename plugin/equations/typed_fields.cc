#include "equations/typed_fields.h"

#include "equations/algebra/algebra.h"
#include "formulas/constants.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

constexpr auto how_to_begin = "a wave field's equation holds u_tt, and a transport field's r_t";

const std::vector<std::string> linear_operators{
    "dx", "dy", "dz", "div", "grad", "laplace", "Δ", "fractional_laplace", "hilbert"};

/// The u of each name such as u_t or u_xxtt in the equation that has at least so many t.
std::set<std::string> stems(const Equation &equation, int order, const Constants &constants) {
  std::set<std::string> names = names_in(equation.left), result;
  names.merge(names_in(equation.right));
  for (const std::string &name : names) {
    const std::size_t bar = name.find_last_not_of("xyzt");
    if (bar != std::string::npos && bar > 0 && name[bar] == '_' && !constants.contains(name) &&
        std::ranges::count(name.substr(bar), 't') >= order && !names.contains(name + "_t") &&
        !names.contains(name + "_tt"))
      result.insert(name.substr(0, bar));
  }
  return result;
}

/// Whether a part of an equation is sure to hold no field, and not t.
bool is_steady(const Expression &formula, const Constants &constants) {
  return std::ranges::all_of(names_in(formula), [&](const std::string &name) {
    return constants.contains(name) || name == imaginary_unit ||
           (name.size() == 1 && std::string_view("ixyz").find(name) != std::string_view::npos);
  });
}

void differentiate_in_time(Expression &node, const Constants &constants) {
  using Kind = Expression::Kind;
  const auto varies = [&](const Expression &part) { return !is_steady(part, constants); };
  const auto varying = std::ranges::find_if(node.operands, varies);
  const bool is_linear =
      node.kind == Kind::product ||
      (node.kind == Kind::call && std::ranges::count(linear_operators, node.name) > 0);
  if (node.kind == Kind::name && varies(node) && node.name != "t") {
    const std::size_t bar = node.name.find_last_not_of("xyzt");
    node.name += bar != std::string::npos && node.name[bar] == '_' ? "t" : "_t";
  } else if (node.kind == Kind::sum) {
    for (Expression &operand : node.operands)
      differentiate_in_time(operand, constants);
  } else if (is_linear && std::ranges::count_if(node.operands, varies) == 1 &&
             !varying->is_inverted) {
    differentiate_in_time(*varying, constants);
  } else {
    throw InputError(
        "in an equation, a derivative in time acts on fields and on their sums and multiples only",
        "write it out, as 2*u*u_t for (u^2)_t");
  }
}

/// dt(u - u_xx) becomes u_t - u_xxt, since the fields are known by such names.
void write_out_rates(Expression &node, const Constants &constants) {
  for (Expression &operand : node.operands)
    write_out_rates(operand, constants);
  if (node.kind != Expression::Kind::call || node.name != "dt")
    return;
  if (node.operands.size() != 1)
    throw wrong_argument_count(node, 1);
  differentiate_in_time(node.operands[0], constants);
  node.kind = Expression::Kind::sum;
  node.name.clear();
}

/// check_names() knows operators of one argument only.
Expression with_one_argument_each(Expression formula) {
  if (formula.kind == Expression::Kind::call && formula.name == "fractional_laplace") {
    if (formula.operands.size() != 2)
      throw wrong_argument_count(formula, 2);
    formula.kind = Expression::Kind::sum;
  }
  for (Expression &operand : formula.operands)
    operand = with_one_argument_each(std::move(operand));
  return formula;
}

/// Whether such a name stands in the formula, outside of abs(), real(), imag() and arg().
bool shows(const Expression &formula, const std::function<bool(const std::string &)> &name) {
  if (formula.kind == Expression::Kind::call &&
      std::set<std::string>{"abs", "real", "imag", "arg"}.contains(formula.name))
    return false;
  return (formula.kind == Expression::Kind::name && name(formula.name)) ||
         std::ranges::any_of(formula.operands, [&](const auto &part) { return shows(part, name); });
}

/// The equation between the semicolons around it.
std::string quote(const Equation &equation, std::string_view text) {
  const std::size_t begin = text.rfind(';', equation.left.begin) + 1;
  return cited(trimmed(text.substr(begin, text.find(';', begin) - begin)));
}

} // namespace

TypedFields::TypedFields(std::string equations, Constants given_constants, int directions)
    : text(std::move(equations)), constants(std::move(given_constants)), dimension(directions) {
  std::vector<Equation> parsed = parse_equations(text);
  for (Equation &equation : parsed)
    for (Expression *side : {&equation.left, &equation.right})
      write_out_rates(*side, constants);
  if (parsed.empty())
    throw InputError("there is no equation", "write one, such as u_tt = laplace(u) - sin(u)");
  if (parsed.size() > most_typed_fields)
    throw InputError(fmt::format("there are {} equations, and the limit is {}", parsed.size(),
                                 most_typed_fields),
                     "write so large a system as a plugin");

  for (const bool is_wave : {true, false}) {
    for (const Equation &equation : parsed) {
      std::set<std::string> fields = stems(equation, 2, constants);
      if (fields.empty() == is_wave)
        continue;
      if (!is_wave)
        fields = stems(equation, 1, constants);
      for (std::size_t wave = 0; wave < waves && !is_wave; ++wave)
        fields.erase(all[wave].name);
      if (fields.empty())
        throw InputError(quote(equation, text) + " is not the equation of a field of its own",
                         how_to_begin);
      if (fields.size() > 1)
        throw InputError(fmt::format("{} has time derivatives of both {} and {}",
                                     quote(equation, text), cited(*fields.begin()),
                                     cited(*fields.rbegin())),
                         "solve the system for each field's highest time derivative, and check "
                         "the spelling of the fields");
      add({*fields.begin(), is_wave, 0, equation});
    }
  }

  for (const auto &[name, value] : constants)
    if (derivative_named(name))
      throw InputError(cited(name) + " is a constant, and also a field or a derivative of one",
                       "rename the constant");
  known = symbols().names();
  std::erase_if(known, [](const std::string &name) {
    return name.starts_with('|') || name.starts_with("Δ⁻¹");
  });
  for (const TypedField &field : all) {
    check(field.equation.left);
    check(field.equation.right);
  }
}

bool TypedFields::is_complex(const Equation &equation, const std::set<std::size_t> &complex) const {
  using algebra::Complex;
  using algebra::from_formula;
  std::map<std::string, GiNaC::symbol> symbols;
  const auto meaning = [&](const std::string &name, std::span<const Complex> arguments) -> Complex {
    if (!arguments.empty()) // an operator is real, and that is all that matters here
      return arguments[0] * Complex{symbols[name + "()"]};
    if (is_imaginary_unit(name))
      return {0, 1};
    if (constants.contains(name))
      return algebra::exactly(constants.at(name));
    const auto named = derivative_named(name);
    return {symbols[name],
            named && complex.contains(named->field) ? symbols[name + "'"] : GiNaC::ex()};
  };
  bool has_imaginary_part = false;
  algebra::stays_finite([&] {
    const GiNaC::ex part =
        from_formula(equation.left, meaning).im - from_formula(equation.right, meaning).im;
    has_imaginary_part = !algebra::cancels(part);
  });
  return has_imaginary_part;
}

void TypedFields::make_complex(const std::vector<std::string> &listed) {
  const auto is_complex_number = [&](const std::string &name) {
    return name == imaginary_unit || is_imaginary_unit(name) ||
           (constants.contains(name) && constants.at(name).imag() != 0);
  };
  std::set<std::size_t> complex;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const Equation &equation = all[k].equation;
    if (std::ranges::count(listed, all[k].name) > 0 || shows(equation.left, is_complex_number) ||
        shows(equation.right, is_complex_number))
      complex.insert(k);
  }
  for (std::size_t before = 0; complex.size() > before;) {
    before = complex.size();
    for (std::size_t k = 0; k < all.size(); ++k)
      if (!complex.contains(k) && is_complex(all[k].equation, complex))
        complex.insert(k);
  }

  const std::vector<TypedField> typed = std::exchange(all, {});
  waves = 0;
  for (std::size_t k = 0; k < typed.size(); ++k) {
    const auto &[name, is_wave, index, equation, part, typed_name] = typed[k];
    if (!complex.contains(k)) {
      add(typed[k]);
      continue;
    }
    add({name + "_re", is_wave, 0, equation, TypedField::Part::real, name});
    add({name + "_im", is_wave, 0, equation, TypedField::Part::imaginary, name});
  }
  for (const auto &[name, value] : constants)
    if (derivative_named(name))
      throw InputError(cited(name) + " is a constant, and also a part of a complex field",
                       "rename the constant");
}

bool TypedFields::has_complex_field() const {
  return std::ranges::count(all, TypedField::Part::real, &TypedField::part) > 0;
}

bool TypedFields::is_imaginary_unit(const std::string &name) const {
  return name == "i" && !constants.contains(name) && !derivative_named(name);
}

void TypedFields::add(TypedField added) {
  const std::string &name = added.name;
  // solution.h5 keeps the fields beside the coordinates and "time".
  if (is_reserved_name(name) || name == "time" || name == "pi")
    throw InputError(cited(name) + " cannot be the name of a field",
                     "choose one that is not x, y, z, t, time or pi");
  if (std::any_of(all.begin(), all.end(), [&](const auto &field) { return field.name == name; }))
    throw InputError(fmt::format("the field {} has two equations", cited(name)), "keep one");
  added.index = added.is_wave ? waves++ : all.size() - waves;
  all.push_back(std::move(added));
  for (std::size_t k = 0; k < all.size(); ++k)
    if (derivative_named(all[k].name)->field != k)
      throw InputError(
          fmt::format("the field {} reads as a derivative of another one", cited(all[k].name)),
          "rename it");
}

std::optional<FieldDerivative> TypedFields::derivative_named(const std::string &name) const {
  const auto field_named = [&](const std::string &stem) -> std::optional<FieldDerivative> {
    for (std::size_t k = 0; k < all.size(); ++k)
      if (all[k].name == stem || all[k].typed_name == stem)
        return FieldDerivative{.field = k, .is_complex = all[k].name != stem};
    return std::nullopt;
  };
  const std::size_t bar = name.find_last_not_of("xyzt");
  if (bar != std::string::npos && name[bar] == '_' && bar + 1 < name.size())
    if (auto result = field_named(name.substr(0, bar))) {
      for (const char letter : name.substr(bar + 1))
        ++(letter == 't' ? result->in_time : result->in_space[letter - 'x']);
      return result;
    }
  return field_named(name);
}

void TypedFields::check(const Expression &formula) const {
  std::vector<std::string> names = known;
  for (const std::string &name : names_in(formula))
    if (derivative_named(name) || is_imaginary_unit(name))
      names.push_back(name);
    else if (name.starts_with("Δ") && derivative_named(name.substr(std::string_view("Δ").size())) &&
             !constants.contains(name))
      throw InputError("unknown name " + cited(name), "write the Laplacian as laplace(…)");
  std::sort(names.begin(), names.end());
  names.erase(std::unique(names.begin(), names.end()), names.end());
  std::vector<std::string> operators = complex_operators;
  operators.insert(operators.end(), linear_operators.begin(), linear_operators.end());
  check_names(with_one_argument_each(formula), names, operators);
}

Symbols TypedFields::symbols() const {
  using Source = Operand::Source;
  constexpr std::array gradients{Source::gradient_x, Source::gradient_y, Source::gradient_z};
  Symbols result = Symbols::in_space(dimension, constants);
  auto &variables = result.variables;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const std::string &name = all[k].name;
    variables[name] = {all[k].is_wave ? Source::u : Source::r, all[k].index};
    for (int direction = 0; direction < dimension; ++direction)
      variables[name + '_' + "xyz"[direction]] = {gradients[direction], k};
    variables[gradient_squared(name)] = {Source::gradient_squared, k};
    if (all[k].is_wave) {
      variables[name + "_t"] = {Source::u_t, k};
      variables[inverse_laplacian(name)] = {Source::inverse_laplacian_u_t, k};
    }
  }
  return result;
}

} // namespace trigwave
