#include "quantities/definitions.h"

#include "formulas/constants.h"
#include "formulas/functions.h"
#include "formulas/shorthands.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"
#include "quantities/calculus.h"
#include "text/spelling.h"
#include <trigwave/sides.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

using Kind = Expression::Kind;
using NumberKind = NumberDefinition::Kind;

const std::vector<std::string> reductions{"integral", "mean",       "maximum",
                                          "minimum",  "at_maximum", "at_minimum"};
const std::vector<std::string> operators{"dx", "dy", "dz", "laplace", "Δ"};

constexpr std::size_t most_numbers = 1000;
constexpr int highest_derivative = 8;

bool contains(const std::vector<std::string> &names, const std::string &name) {
  return std::ranges::find(names, name) != names.end();
}

Expression named(std::string name) { return {.kind = Kind::name, .name = std::move(name)}; }

Expression of_value(double value) { return {.kind = Kind::number, .value = value}; }

Expression call_of(std::string function, Expression argument) {
  return {.kind = Kind::call, .name = std::move(function), .operands = {std::move(argument)}};
}

bool is_call(const Expression &node, std::string_view function) {
  return node.kind == Kind::call && node.name == function && node.operands.size() == 1;
}

/// psi_xt with "_re" becomes psi_re_xt.
std::string part_name(std::string name, const char *part) {
  const std::size_t bar = name.find_last_not_of("xyzt");
  return name.insert(bar < name.size() - 1 && name[bar] == '_' ? bar : name.size(), part);
}

Expression real_only(const Expression &formula, const std::string &user) {
  ComplexFormula parts = parts_of(formula);
  if (parts.im)
    throw InputError(user + " takes no complex value",
                     "apply it to real(…), imag(…), abs(…) or arg(…)");
  return std::move(parts.re);
}

Expression negated(Expression formula) {
  formula.is_inverted = true;
  return {.kind = Kind::sum, .operands = {std::move(formula)}};
}

class Resolver {
public:
  Resolver(Definitions &made, const Parameters &parameters, const Problem &described,
           const Domain &extents)
      : result(made), root(parameters), problem(described), domain(extents),
        dimension(static_cast<int>(domain.size())), unknowns(problem.unknown_names()) {
    for (const Invariant &invariant : problem.invariants())
      invariants.push_back(invariant.name);
  }

  void read_derived_fields(const std::string &text) {
    for (auto &[left, right] : parse_equations(text)) {
      require_new_name(left, text, false);
      define(result.derived_fields, left.name, parts_of(resolved(std::move(right))));
    }
  }

  void read_quantities(const std::string &text) {
    for (auto &[left, right] : parse_equations(text)) {
      require_new_name(left, text, true);
      define(result.quantities, left.name,
             numbers(NumberKind::formula, one_number(std::move(right))));
    }
  }

  /// Refuses a formula that varies over the domain.
  Expression one_number(Expression formula) {
    formula = resolved(std::move(formula));
    for (const std::string &name : names_in(formula))
      if (result.derivatives.contains(name) || (is_reserved_name(name) && name != "t"))
        throw InputError(
            fmt::format("{} has a value at each point, but one number is wanted", cited(name)),
            "put it inside integral(…), mean(…), maximum(…) or minimum(…)");
    return formula;
  }

private:
  /// A complex result is written as its two parts.
  void define(std::vector<Definitions::Named> &list, const std::string &name,
              const ComplexFormula &formula) {
    const auto add = [&](const std::string &column, const Expression &part) {
      meanings[column] = part;
      list.push_back({column, part});
    };
    if (!formula.im)
      return add(name, formula.re);
    for (const auto &[ending, part] : {std::pair{"_re", formula.re}, {"_im", *formula.im}}) {
      require_new_name(named(name + ending), "", false);
      add(name + ending, part);
    }
    meanings[name] = formula.joined();
  }

  void require_new_name(const Expression &left, std::string_view text, bool is_quantity) const {
    const std::string &name = left.name;
    if (left.kind != Kind::name || is_reserved_name(name) || name == "time" || name == "error")
      throw InputError(
          cited(left.text_in(text)) + " cannot be the name of a result",
          "write name = formula, with a name that is not x, y, z, t, time, error or pi");
    const char *taken = meanings.contains(name) ? "defined already"
                        : derivative_named(name) || is_complex_field(name)
                            ? "a field or a derivative"
                        : result.constants.contains(name)            ? "a constant"
                        : !is_quantity && contains(invariants, name) ? "an invariant"
                                                                     : nullptr;
    if (taken != nullptr)
      throw InputError(fmt::format("{} is {}", cited(name), taken), "choose another name");
  }

  std::optional<Derivative> derivative_named(const std::string &name) const {
    Derivative derivative;
    std::string unknown = name;
    if (const std::size_t bar = name.find_last_not_of("xyzt");
        !contains(unknowns, name) && bar < name.size() - 1 && name[bar] == '_') {
      unknown.resize(bar);
      for (const char letter : name.substr(bar + 1))
        if (letter == 't')
          unknown += "_t";
        else if (letter - 'x' >= dimension ||
                 ++derivative.orders[letter - 'x'] > highest_derivative)
          return std::nullopt;
    }
    derivative.unknown = std::ranges::find(unknowns, unknown) - unknowns.begin();
    return derivative.unknown < unknowns.size() ? std::optional(derivative) : std::nullopt;
  }

  bool is_complex_field(const std::string &name) const {
    return derivative_named(part_name(name, "_re")) && derivative_named(part_name(name, "_im"));
  }

  /// Writes out abs(grad(f)) and grad(f)^2.
  Expression without_gradient(Expression node) {
    if (node.operands.empty() || !is_call(node.operands[0], "grad"))
      return node;
    const bool is_length = is_call(node, "abs");
    if (!is_length && (node.kind != Kind::power || node.operands[1].kind != Kind::number ||
                       node.operands[1].value != 2))
      return node;
    Expression sum{.kind = Kind::sum};
    for (int d = 0; d < dimension; ++d) {
      const Expression slope = call_of(operators[d], copies.copy_of(node.operands[0].operands[0]));
      sum.operands.push_back(
          {.kind = Kind::power,
           .operands = {is_length ? call_of("abs", slope) : slope, of_value(2)}});
    }
    return is_length ? call_of("sqrt", sum) : sum;
  }

  Expression resolved(Expression node) {
    const bool is_inverted = std::exchange(node.is_inverted, false);
    node = without_gradient(std::move(node));
    for (Expression &operand : node.operands)
      operand = resolved(std::move(operand));
    if (node.kind == Kind::name)
      node = meaning_of(node);
    else if (node.kind == Kind::call && contains(reductions, node.name))
      node = reduced(std::move(node));
    else if (node.kind == Kind::call)
      node = checked_call(std::move(node));
    node.is_inverted = is_inverted;
    return node;
  }

  Expression meaning_of(const Expression &node) {
    const std::string &name = node.name;
    if (meanings.contains(name))
      return copies.copy_of(meanings.at(name));
    if (const auto derivative = derivative_named(name)) {
      result.derivatives[name] = *derivative;
      return node;
    }
    if (const auto constant = result.constants.find(name);
        constant != result.constants.end() && constant->second.imag() != 0)
      return ComplexFormula{of_value(constant->second.real()), of_value(constant->second.imag())}
          .joined();
    std::vector<std::string> known = Symbols::in_space(dimension, result.constants).names();
    known.insert(known.end(), invariants.begin(), invariants.end());
    if (contains(known, name))
      return node;
    if (is_complex_field(name))
      return ComplexFormula{meaning_of(named(part_name(name, "_re"))),
                            meaning_of(named(part_name(name, "_im")))}
          .joined();
    if (name == "i")
      return ComplexFormula{of_value(0), of_value(1)}.joined();
    if (Quantity::Registry::entries().contains(name))
      return number(NumberKind::plugin, {},
                    Quantity::Registry::create(name, root.subsection("Output"), problem));

    known.insert(known.end(), unknowns.begin(), unknowns.end());
    for (const auto &meaning : meanings)
      known.push_back(meaning.first);
    for (const auto &plugin : Quantity::Registry::entries())
      known.push_back(plugin.first);
    std::ranges::sort(known);
    check_names(node, known);
    return node;
  }

  Expression checked_call(Expression call) {
    if (is_call(call, "grad"))
      throw InputError("grad(…) is a vector",
                       "write abs(grad(u)), grad(u)^2, or a component such as u_x");
    if (is_call(call, "max") || is_call(call, "min"))
      throw InputError(call.name + "(…) compares two values",
                       fmt::format("for the extreme over the domain write {}imum(…)", call.name));
    if (derivative_named(call.name) && find_formula_function(call.name) == nullptr)
      throw InputError(fmt::format("{} takes no argument", cited(call.name)),
                       "for a field's value at a point, set \"Output/Probes\"");
    std::vector<std::string> callable = operators;
    callable.insert(callable.end(), reductions.begin(), reductions.end());
    std::ranges::copy(complex_operators, std::back_inserter(callable));
    check_names({.kind = Kind::call,
                 .name = call.name,
                 .operands = std::vector<Expression>(call.operands.size())},
                {}, callable);
    if (!contains(operators, call.name))
      return call;
    if (call.name.starts_with('d'))
      return differentiated(call.operands[0], call.name.substr(1));
    Expression sum{.kind = Kind::sum};
    for (int d = 0; d < dimension; ++d) {
      const std::string direction(1, "xyz"[d]);
      sum.operands.push_back(
          differentiated(differentiated(call.operands[0], direction), direction));
    }
    if (const int space = region_of(domain).radial_dimension; space > 1)
      sum.operands.push_back(
          {.kind = Kind::product,
           .operands = {of_value(space - 1), slope_over_radius(call.operands[0])}});
    return sum;
  }

  /// Close to the centre the quotient would magnify the slope's error, so its limit stands there.
  Expression slope_over_radius(const Expression &formula) {
    const Expression slope = differentiated(formula, "x");
    Expression radius = named("x");
    const Expression is_central{.kind = Kind::call,
                                .name = "less",
                                .operands = {radius, of_value(1e-5 * domain[0].length())}};
    radius.is_inverted = true;
    return copies.written_out({.kind = Kind::call,
                               .name = "if",
                               .operands = {is_central,
                                            differentiated(slope, "x"),
                                            {.kind = Kind::product, .operands = {slope, radius}}}});
  }

  Expression differentiated(const Expression &formula, const std::string &direction) {
    return total_derivative(formula, [&](const std::string &name) -> std::optional<Expression> {
      if (name == direction)
        return of_value(1);
      if (!result.derivatives.contains(name))
        return std::nullopt;
      return meaning_of(
          named(name + (contains(problem.field_names(), name) ? "_" : "") + direction));
    });
  }

  Expression reduced(Expression call) {
    const std::size_t wanted = call.name.starts_with("at_") ? 2 : 1;
    if (call.operands.size() != wanted)
      throw wrong_argument_count(call, wanted);
    if (call.name == "integral" || call.name == "mean")
      return numbers(call.name == "mean" ? NumberKind::mean : NumberKind::integral,
                     call.operands[0])
          .joined();
    const Expression height = real_only(call.operands[0], call.name + "(…)");
    return numbers(NumberKind::at_maximum, call.operands.back(),
                   {call.name.ends_with("minimum") ? negated(height) : height})
        .joined();
  }

  /// A number for each part of the last formula.
  ComplexFormula numbers(NumberKind kind, const Expression &last,
                         const std::vector<Expression> &before = {}) {
    const auto of_part = [&](const Expression &part) {
      std::vector<Expression> formulas = before;
      formulas.push_back(part);
      return number(kind, std::move(formulas));
    };
    const auto [re, im] = parts_of(last);
    return {of_part(re), im ? std::optional(of_part(*im)) : std::nullopt};
  }

  Expression number(NumberKind kind, std::vector<Expression> formulas,
                    std::shared_ptr<const Quantity> plugin = {}) {
    if (result.numbers.size() == most_numbers)
      throw InputError(
          fmt::format("there are more than {} quantities, integrals and extremes", most_numbers),
          "compute so many from the snapshots, or in a plugin");
    result.numbers.push_back(
        {fmt::format("#{}", result.numbers.size()), kind, std::move(formulas), std::move(plugin)});
    return named(result.numbers.back().name);
  }

  Definitions &result;
  const Parameters &root;
  const Problem &problem;
  const Domain &domain;
  int dimension;
  std::vector<std::string> unknowns, invariants;
  std::map<std::string, Expression> meanings; ///< of the derived fields and the quantities so far
  Shorthands copies;
};

} // namespace

Definitions::Definitions(const Parameters &root, const Problem &problem, const Domain &domain)
    : constants(root.tree().constants_in_force()) {
  Resolver resolver(*this, root, problem, domain);
  with_place(root, "Output/Derived fields",
             [&](const std::string &text) { resolver.read_derived_fields(text); });
  with_place(root, "Output/Quantities",
             [&](const std::string &text) { resolver.read_quantities(text); });
  with_place(root, "Time stepping/Stop when", [&](const std::string &text) {
    if (!text.empty())
      stop_condition = real_only(resolver.one_number(parse_expression(text)), "a condition");
  });
}

} // namespace trigwave
