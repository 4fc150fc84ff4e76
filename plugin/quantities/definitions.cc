#include "quantities/definitions.h"

#include "core/form.h"
#include "equations/nonlocal/typed_operators.h"
#include "formulas/constants.h"
#include "formulas/functions.h"
#include "formulas/shorthands.h"
#include "formulas/vectors.h"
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

const std::vector<std::string> derivatives{"dx", "dy", "dz", "dt"};

constexpr std::size_t most_numbers = 1000;
constexpr int highest_derivative = 8;

bool contains(const std::vector<std::string> &names, const std::string &name) {
  return std::ranges::find(names, name) != names.end();
}

Expression named(std::string name) { return {.kind = Kind::name, .name = std::move(name)}; }

Expression of_value(double value) { return {.kind = Kind::number, .value = value}; }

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
    // What the equations define is a result without being asked for, as are their numbers.
    const Form form = form_of(problem, dimension);
    const auto report = [&](const std::string &name, bool is_number) {
      const Expression field = meaning_of(named(name));
      if (is_number)
        define(result.quantities, name, {number(NumberKind::anywhere, {field})});
      else
        result.derived_fields.push_back({name, field});
    };
    for (std::size_t k = 0; k < form.unknowns(); ++k)
      if (std::ranges::count(form.uniform_fields, k % form.fields()) > 0)
        report(unknowns[k], true);
    for (const auto &[name, is_number] : form.definitions)
      report(unknowns.emplace_back(name), is_number);
    result.defined = form.definitions.size();
  }

  void read_derived_fields(const std::string &text) {
    for (auto &[left, right] : parse_equations(text)) {
      require_new_name(left, text, false);
      define(result.derived_fields, left.name, parts_of(read(std::move(right))));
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
    formula = read(std::move(formula));
    for (const std::string &name : names_in(formula))
      if (result.derivatives.contains(name) || result.constants.look_up(name) ||
          (is_reserved_name(name) && name != "t"))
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
    const char *taken =
        meanings.contains(name)                            ? "defined already"
        : derivative_named(name) || is_complex_field(name) ? "a field or a derivative"
        : result.constants.contains(name) || result.constants.look_up(name) ? "a constant"
        : !is_quantity && contains(invariants, name)                        ? "an invariant"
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

  Expression resolved(Expression node) {
    const bool is_inverted = std::exchange(node.is_inverted, false);
    const bool is_operator = node.kind == Kind::call;
    for (Expression &operand : node.operands) {
      const bool was_in_symbol = is_in_symbol;
      is_in_symbol |= is_operator && node.name == "fourier" && &operand == node.operands.data();
      operand = resolved(std::move(operand));
      is_in_symbol = was_in_symbol;
    }
    if (node.kind == Kind::name)
      node = meaning_of(node);
    else if (is_operator)
      node = checked_call(std::move(node));
    node.is_inverted = is_inverted;
    return node;
  }

  Expression read(Expression formula) {
    // Close to the centre a quotient would magnify the slope's error, so its limit stands there.
    return resolved(by_components(std::move(formula), dimension, region_of(domain).radial_dimension,
                                  1e-5 * domain[0].length()));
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
    if (contains(known, name) || result.constants.look_up(name) ||
        (is_in_symbol && contains(wavenumbers, name)))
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
    if (is_call(call, "max") || is_call(call, "min"))
      throw InputError(call.name + "(…) compares two values",
                       fmt::format("for the extreme over the domain write {}imum(…)", call.name));
    std::vector<std::string> callable{"laplace", "div", "grad", "delta"};
    for (const auto *more : {&derivatives, &reductions, &complex_operators, &nonlocal_operators})
      callable.insert(callable.end(), more->begin(), more->end());
    if (derivative_named(call.name) && find_formula_function(call.name) == nullptr &&
        !contains(callable, call.name))
      throw InputError(fmt::format("{} takes no argument", cited(call.name)),
                       "for a field's value at a point, set \"Output/Probes\"");
    check_names({.kind = Kind::call,
                 .name = call.name,
                 .operands = std::vector<Expression>(call.operands.size())},
                {}, callable);
    if (contains(reductions, call.name))
      return reduced(std::move(call));
    if (contains(nonlocal_operators, call.name))
      return with_operator(call);
    if (call.name == "delta") {
      const auto [place, scale] = typed_point(call.operands, result.constants, domain);
      return {.kind = Kind::product, .operands = {of_value(1 / scale), operated({0, {}, place})}};
    }
    return contains(derivatives, call.name) ? differentiated(call.operands[0], call.name.substr(1))
                                            : call;
  }

  Expression operated(Definitions::Operated field) {
    result.operated.push_back(std::move(field));
    return meaning_of(named(unknowns.emplace_back(fmt::format("@{}", result.operated.size()))));
  }

  Expression with_operator(const Expression &call) {
    const bool is_power = call.name == "fractional_laplace";
    const ComplexFormula given = parts_of(is_power ? call.operands.back() : call.operands[0]);
    const ComplexFormula argument = parts_of(is_power ? call.operands[0] : call.operands.back());
    const ComplexOperator whole = typed_operator(
        call.name, {given.re, given.im.value_or(Expression())}, result.constants, domain);
    if (!region_of(domain).is_cartesian_box() ||
        !(std::ranges::all_of(domain, &Extent::is_periodic) ||
          (whole.re.is_even() && whole.im.is_even())))
      throw InputError(call.name + "(…) needs a box here, and a periodic one unless it is even",
                       "give it a name in the equations, and use that");
    const auto product = [&](const Multiplier &part, const std::optional<Expression> &operand) {
      return part.is_zero() || !operand ? of_value(0) : operated({part, *operand});
    };
    const Expression re{
        .kind = Kind::sum,
        .operands = {product(whole.re, argument.re), product(-whole.im, argument.im)}};
    const Expression im{
        .kind = Kind::sum,
        .operands = {product(whole.re, argument.im), product(whole.im, argument.re)}};
    return ComplexFormula{re, im}.joined();
  }

  Expression differentiated(const Expression &formula, const std::string &direction) {
    return total_derivative(formula, [&](const std::string &name) -> std::optional<Expression> {
      if (name == direction)
        return of_value(1);
      if (direction == "t" && (name[0] == '#' || name[0] == '@' || contains(invariants, name)))
        throw InputError("here dt(…) acts on formulas in the fields, x and t only");
      const bool is_table = direction != "t" && result.constants.look_up(name);
      if (!result.derivatives.contains(name) && !is_table)
        return std::nullopt;
      const bool has_letters =
          !contains(problem.field_names(), name) && !split_subscript(name).second.empty();
      return meaning_of(named(name + (has_letters ? "" : "_") + direction));
    });
  }

  Expression reduced(Expression call) {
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
  bool is_in_symbol = false;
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
