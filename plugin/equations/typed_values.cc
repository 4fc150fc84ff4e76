#include "equations/typed_values.h"

#include "equations/algebra/algebra.h"
#include "formulas/vectors.h"
#include "text/complex_names.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;

class ValueReader {
public:
  ValueReader(const std::vector<std::string> &all, const Symbols &given)
      : unknowns(all), symbols(given) {}

  std::vector<std::size_t> parts_of(const std::string &name) const {
    return parts_named(name, unknowns);
  }

  /// The unknowns, with the complex ones under their own names too.
  std::vector<std::string> targets() const {
    std::vector<std::string> names = unknowns;
    for (const ComplexName &complex : complex_names(unknowns))
      names.push_back(complex.name);
    return names;
  }

  void assign(const std::string &name, Expression formula) {
    const std::vector<std::size_t> parts = parts_of(name);
    if (std::ranges::any_of(parts, [&](std::size_t k) { return formula_of(k) != nullptr; }))
      throw InputError(fmt::format("\"{}\" has two formulas", name), "keep one of them");
    check(formula);
    std::array<Expression, 2> split;
    if (!needs_algebra(formula))
      split[0] = std::move(formula);
    else if (!stays_finite([&] { split = written_out(name, formula); }))
      throw InputError(fmt::format("the formula for {} is not finite", name),
                       "check the constants");
    for (std::size_t part = 0; part < parts.size(); ++part)
      assignments.push_back({parts[part], std::move(split[part]), unknowns[parts[part]]});
  }

  void assign_helper(const std::string &name, const Expression &formula) {
    check(formula);
    if (!stays_finite([&] { helpers[name] = convert(formula); }))
      throw InputError(fmt::format("the formula for {} is not finite", name),
                       "check the constants");
    unused.insert(name);
  }

  std::vector<Assignment> assignments;
  std::set<std::string> unused; ///< helpers

private:
  /// Whether a name such as u_xx is a derivative in space of something that has a formula.
  bool is_derivative(const std::string &name) const {
    const auto [stem, letters] = split_subscript(name);
    const std::vector<std::size_t> parts = parts_of(stem);
    const auto is_direction = [&](char c) { return c != 't' && symbols.variables.contains({c}); };
    return !letters.empty() && std::ranges::all_of(letters, is_direction) &&
           parts_of(name).empty() && !symbols.constants.contains(name) &&
           (helpers.contains(stem) || (!parts.empty() && formula_of(parts[0]) != nullptr));
  }

  Complex differentiated(const Complex &value, char letter) {
    return {derivative(require_short(value.re), variable({letter})),
            derivative(require_short(value.im), variable({letter}))};
  }

  const Expression *formula_of(std::size_t unknown) const {
    const auto found = std::ranges::find(assignments, unknown, &Assignment::output);
    return found == assignments.end() ? nullptr : &found->formula;
  }

  bool is_unit(const std::string &name) const {
    return name == "i" && !symbols.constants.contains(name) && parts_of(name).empty();
  }

  static std::vector<std::string> operators() {
    std::vector<std::string> names = complex_operators;
    names.insert(names.end(), {"dt", "dx", "dy", "dz", "laplace", "div", "grad"});
    return names;
  }

  void check(const Expression &formula) const {
    std::vector<std::string> known = symbols.names();
    if (is_unit("i"))
      known.emplace_back("i");
    for (const std::string &name : targets())
      if (std::ranges::all_of(parts_of(name), [&](std::size_t k) { return formula_of(k); }))
        known.push_back(name);
    for (const std::string &name : names_in(formula))
      if (is_derivative(name) || helpers.contains(name))
        known.push_back(name);
    std::ranges::sort(known);
    check_names(formula, known, operators());
  }

  bool needs_algebra(const Expression &node) const {
    if (node.kind == Expression::Kind::name)
      return symbols.constants.contains(node.name)
                 ? symbols.constants.at(node.name).imag() != 0
                 : is_unit(node.name) || node.name == imaginary_unit ||
                       parts_of(node.name).size() == 2 || is_derivative(node.name) ||
                       helpers.contains(node.name);
    return (node.kind == Expression::Kind::call &&
            std::ranges::count(operators(), node.name) > 0) ||
           std::ranges::any_of(node.operands,
                               [&](const auto &part) { return needs_algebra(part); });
  }

  std::array<Expression, 2> written_out(const std::string &name, const Expression &formula) {
    const auto [re, im] = convert(formula);
    if (parts_of(name).size() == 1 && !cancels(im))
      throw InputError(fmt::format("{} is real, and its formula is complex", name),
                       "take real(…) of it or, in typed equations, list it in \"Complex fields\"");
    return {to_formula(require_short(re)), to_formula(require_short(im))};
  }

  Complex convert(const Expression &formula) {
    return from_formula(formula, [&](const std::string &name, auto arguments) -> Complex {
      if (!arguments.empty())
        return differentiated(arguments[0], name[1]);
      if (symbols.constants.contains(name))
        return exactly(symbols.constants.at(name));
      if (symbols.constants.look_up(name))
        return {tabulated(name)};
      if (is_derivative(name)) {
        const auto [stem, letters] = split_subscript(name);
        Complex value = convert({.kind = Expression::Kind::name, .name = stem});
        for (const char letter : letters)
          value = differentiated(value, letter);
        return value;
      }
      if (helpers.contains(name)) {
        unused.erase(name);
        return helpers.at(name);
      }
      const std::vector<std::size_t> parts = parts_of(name);
      if (parts.empty())
        return is_unit(name) ? Complex{0, 1} : Complex{variable(name)};
      return {earlier(parts[0]), parts.size() == 2 ? earlier(parts[1]) : 0};
    });
  }

  ex variable(const std::string &name) { return variables.emplace(name, name).first->second; }

  ex earlier(std::size_t unknown) {
    if (!converted.contains(unknown))
      converted.emplace(unknown, require_short(convert(*formula_of(unknown)).re));
    return converted.at(unknown);
  }

  const std::vector<std::string> &unknowns;
  const Symbols &symbols;
  std::map<std::string, GiNaC::symbol> variables;
  std::map<std::size_t, ex> converted;
  std::map<std::string, Complex> helpers;
};

} // namespace

std::vector<Assignment> read_values(const std::string &text,
                                    const std::vector<std::string> &unknowns,
                                    const Symbols &symbols, const std::string &problem_name,
                                    int radial_dimension, const std::vector<std::string> &helpers) {
  ValueReader reader(unknowns, symbols);
  const int dimension = 1 + symbols.variables.count("y") + symbols.variables.count("z");
  for (auto &[left, right] : parse_equations(text)) {
    const std::string name(left.text_in(text));
    right = by_components(std::move(right), dimension, radial_dimension, 0);
    if (!parts_named(name, helpers).empty()) {
      reader.assign_helper(name, right);
      continue;
    }
    if (reader.parts_of(name).empty())
      throw InputError(fmt::format("{} is not a field or a velocity of the problem \"{}\"",
                                   cited(name), problem_name),
                       suggest_name(name, reader.targets()));
    reader.assign(name, std::move(right));
  }
  if (!reader.unused.empty())
    throw InputError(fmt::format("{} follows from the fields, and takes no values of its own",
                                 cited(*reader.unused.begin())),
                     "give the fields in terms of it, as in u = sech(x); m = u - u_xx");
  return std::move(reader.assignments);
}

void require_all_fields(const std::vector<Assignment> &assignments,
                        const std::vector<std::string> &fields) {
  for (const std::string &field : fields)
    if (std::ranges::count(assignments, field, &Assignment::name) == 0)
      throw InputError(fmt::format("the solution has no formula for \"{}\"", field),
                       fmt::format("give one for every field, if only {} = 0", field));
}

} // namespace trigwave
