#include "equations/typed_fields.h"

#include "equations/algebra/algebra.h"
#include "equations/equation_roles.h"
#include "formulas/constants.h"
#include "formulas/vectors.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

/// All that may be called besides the functions.
std::vector<std::string> operators() {
  std::vector<std::string> all{"dx", "dy", "dz", "dt", "div", "grad", "laplace", "Δ", "delta"};
  for (const auto *more : {&complex_operators, &reductions, &nonlocal_operators})
    all.insert(all.end(), more->begin(), more->end());
  return all;
}

// solution.h5 keeps the fields beside the coordinates and "time".
void require_usable(const std::string &name) {
  if (is_reserved_name(name) || name == "time" || name == "pi")
    throw InputError(cited(name) + " cannot be the name of a field",
                     "choose one that is not x, y, z, t, time or pi");
}

/// Whether such a name stands in the formula, outside of abs(), real(), imag(), arg() and symbols.
bool shows(const Expression &formula, const std::function<bool(const std::string &)> &name) {
  const bool is_call = formula.kind == Expression::Kind::call;
  if (is_call && std::set<std::string>{"abs", "real", "imag", "arg"}.contains(formula.name))
    return false;
  return (formula.kind == Expression::Kind::name && name(formula.name)) ||
         std::any_of(formula.operands.begin() + (is_call && formula.name == "fourier" ? 1 : 0),
                     formula.operands.end(), [&](const auto &part) { return shows(part, name); });
}

} // namespace

TypedFields::TypedFields(std::string equations, Constants given_constants, Domain box)
    : text(std::move(equations)), constants(std::move(given_constants)), domain(std::move(box)),
      dimension(static_cast<int>(domain.size())) {
  std::vector<Equation> parsed = parse_equations(text);
  for (Equation &equation : parsed)
    for (Expression *side : {&equation.left, &equation.right})
      *side = with_scalar_products(std::move(*side), dimension);
  if (parsed.empty())
    throw InputError("there is no equation", "write one, such as u_tt = laplace(u) - sin(u)");
  if (parsed.size() > most_typed_fields)
    throw InputError(fmt::format("there are {} equations, and the limit is {}", parsed.size(),
                                 most_typed_fields),
                     "write so large a system as a plugin");

  EquationRoles roles = find_roles(parsed, text, constants);
  for (TypedField &field : roles.fields)
    add(std::move(field));
  definitions = std::move(roles.definitions);
  require_other_names("a field or a derivative of one");
  known = symbols().names();
  std::erase_if(known, [](const std::string &name) {
    return name.starts_with('|') || name.starts_with("Δ⁻¹");
  });
  for (const TypedDefinition &definition : definitions) {
    require_usable(definition.name);
    known.push_back(definition.name);
  }
  for (const TypedField &field : all) {
    check(field.equation.left);
    check(field.equation.right);
  }
  // A symbol may be given a name.
  const std::size_t count = known.size();
  if (std::ranges::any_of(parsed, [](auto &one) {
        return calls(one.right, {"fourier"}) || calls(one.left, {"fourier"});
      }))
    known.insert(known.end(), wavenumbers.begin(), wavenumbers.end());
  for (const TypedDefinition &definition : definitions) {
    check(definition.equation.left);
    check(definition.equation.right);
  }
  known.resize(count);
}

void TypedFields::require_other_names(const std::string &what) const {
  for (const std::string &name : Symbols{constants}.names())
    if (derivative_named(name))
      throw InputError(fmt::format("{} is a {}, and also {}", cited(name),
                                   constants.contains(name) ? "constant" : "coefficient", what),
                       constants.contains(name) ? "rename the constant" : "rename the coefficient");
}

bool TypedFields::is_complex(const Equation &equation, const std::set<std::string> &complex) const {
  using algebra::Complex;
  using algebra::from_formula;
  std::map<std::string, GiNaC::symbol> symbols;
  const auto meaning = [&](const std::string &name, std::span<const Complex> arguments) -> Complex {
    if (name == "convolve" && !arguments.empty())
      return arguments[0] * arguments[1];
    if (!arguments.empty()) // an operator is real, and that is all that matters here
      return (name == "fractional_laplace" ? arguments.front() : arguments.back()) *
             Complex{symbols[name + "()"]};
    if (is_imaginary_unit(name))
      return {0, 1};
    if (constants.contains(name))
      return algebra::exactly(constants.at(name));
    const auto named = derivative_named(name);
    const TypedDefinition *defined = definition_of(name);
    const bool has_parts = named ? complex.contains(all[named->field].name)
                                 : defined != nullptr && complex.contains(defined->name);
    return {symbols[name], has_parts ? symbols[name + "'"] : GiNaC::ex()};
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
  std::set<std::string> complex(listed.begin(), listed.end());
  for (const auto &[name, is_wave, index, equation, part, typed_name, is_number] : all)
    if (shows(equation.left, is_complex_number) || shows(equation.right, is_complex_number))
      complex.insert(name);
  const auto spread = [&](const auto &named) {
    for (const auto &one : named)
      if (!complex.contains(one.name) && is_complex(one.equation, complex))
        complex.insert(one.name);
  };
  spread(definitions);
  for (std::size_t before = 0; complex.size() > before;) {
    before = complex.size();
    spread(all);
    spread(definitions);
  }
  for (TypedDefinition &definition : definitions)
    definition.is_complex = complex.contains(definition.name);

  const std::vector<TypedField> typed = std::exchange(all, {});
  waves = 0;
  for (const TypedField &field : typed) {
    const auto &[name, is_wave, index, equation, part, typed_name, is_number] = field;
    if (!complex.contains(name)) {
      add(field);
      continue;
    }
    add({name + "_re", is_wave, 0, equation, TypedField::Part::real, name});
    add({name + "_im", is_wave, 0, equation, TypedField::Part::imaginary, name});
  }
  require_other_names("a part of a complex field");
}

const TypedDefinition *TypedFields::definition_of(const std::string &name) const {
  for (const std::string &wanted : {name, split_subscript(name).first})
    if (const auto found = std::ranges::find(definitions, wanted, &TypedDefinition::name);
        found != definitions.end() && !constants.contains(name))
      return &*found;
  return nullptr;
}

bool TypedFields::has_complex_field() const {
  return std::ranges::count(all, TypedField::Part::real, &TypedField::part) > 0;
}

bool TypedFields::is_imaginary_unit(const std::string &name) const {
  return name == "i" && !constants.contains(name) && !derivative_named(name);
}

void TypedFields::add(TypedField added) {
  const std::string &name = added.name;
  require_usable(name);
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
    if (derivative_named(name) || is_imaginary_unit(name) || definition_of(name) != nullptr ||
        constants.look_up(name))
      names.push_back(name);
    else if (name.starts_with("Δ") && derivative_named(name.substr(std::string_view("Δ").size())) &&
             !constants.contains(name))
      throw InputError("unknown name " + cited(name), "write the Laplacian as laplace(…)");
  std::sort(names.begin(), names.end());
  names.erase(std::unique(names.begin(), names.end()), names.end());
  check_names(formula, names, operators());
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
