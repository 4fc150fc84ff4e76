#include "equations/equation_roles.h"

#include "formulas/constants.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trigwave {
namespace {

using Kind = Expression::Kind;
using Names = std::set<std::string>;

Names names_in(const Equation &equation) {
  Names names = trigwave::names_in(equation.left);
  names.merge(trigwave::names_in(equation.right));
  return names;
}

bool has_rate(const std::string &name) {
  return split_subscript(name).second.find('t') != std::string::npos;
}

class RoleFinder {
public:
  RoleFinder(const std::vector<Equation> &all, std::string_view typed, const Constants &known)
      : equations(all), text(typed), constants(known) {
    for (const Equation &equation : equations)
      everywhere.merge(names_in(equation));
    for (const Equation &equation : equations) {
      const auto is_its_rate = [&](const std::string &name) {
        return has_rate(name) && split_subscript(name).first == equation.left.name;
      };
      if (equation.left.kind == Kind::name && std::ranges::none_of(everywhere, is_its_rate) &&
          std::ranges::none_of(names_in(equation), has_rate) && !calls(equation.right, {"dt"}))
        shorthands[equation.left.name] = &equation.right;
    }
  }

  EquationRoles find() {
    std::vector<const Equation *> others;
    for (const bool is_wave : {true, false})
      for (const Equation &equation : equations) {
        Names fields = stems(equation, 2);
        if (fields.empty() == is_wave)
          continue;
        if (!is_wave)
          fields = stems(equation, 1);
        for (const TypedField &field : roles.fields)
          if (field.is_wave && !is_wave)
            fields.erase(field.name);
        if (fields.size() > 1)
          throw InputError(fmt::format("{} has time derivatives of both {} and {}", quote(equation),
                                       cited(*fields.begin()), cited(*fields.rbegin())),
                           "solve the system for each field's highest time derivative, write that "
                           "of a defined name P as (P)_t, and check the spelling of the fields");
        if (fields.empty())
          others.push_back(&equation);
        else
          roles.fields.push_back({*fields.begin(), is_wave, 0, equation});
      }
    if (!others.empty() && roles.fields.empty())
      refuse(*others[0], {});
    name_definitions(others);
    return std::move(roles);
  }

private:
  /// The equation between the semicolons around it.
  std::string quote(const Equation &equation) const {
    const std::size_t begin = text.rfind(';', equation.left.begin) + 1;
    return cited(trimmed(text.substr(begin, text.find(';', begin) - begin)));
  }

  bool is_given(const std::string &name) const {
    return constants.contains(name) || constants.look_up(name) || is_reserved_name(name) ||
           name == imaginary_unit || name == "i";
  }

  /// The names with the time derivatives that stand around them: u_t and u_xxt for dt(u - u_xx).
  void collect(const Expression &node, int order, Names &names, Names open = {}) const {
    if (node.kind == Kind::name && order > 0 && shorthands.contains(node.name) &&
        open.insert(node.name).second) {
      if (names.insert(std::string(order, '\'') + node.name).second)
        collect(*shorthands.at(node.name), order, names, open);
    } else if (node.kind == Kind::name && (order == 0 || !is_given(node.name))) {
      const bool needs_bar = order > 0 && split_subscript(node.name).second.empty();
      names.insert(node.name + (needs_bar ? "_" : "") + std::string(order, 't'));
    }
    for (const Expression &operand : node.operands)
      if (node.name != "fourier" || &operand != node.operands.data())
        collect(operand, order + (node.name == "dt" ? 1 : 0), names, open);
  }

  /// The u of each name such as u_t or u_xxtt in the equation that has at least so many t.
  Names stems(const Equation &equation, int order) const {
    Names names, result;
    collect(equation.left, 0, names);
    collect(equation.right, 0, names);
    for (const std::string &name : names)
      if (const auto [stem, letters] = split_subscript(name);
          std::ranges::count(letters, 't') >= order && !constants.contains(name) &&
          name[0] != '\'' && !names.contains(name + "_t") && !names.contains(name + "_tt"))
        result.insert(stem);
    return result;
  }

  /// `v_x = …` defines v if v stands anywhere, and else the name v_x.
  Names new_names(const Expression &side, bool is_alone) const {
    Names found;
    for (const std::string &name : trigwave::names_in(side)) {
      const auto [stem, letters] = split_subscript(name);
      const auto is_taken = [&, &own = stem](const auto &one) {
        return one.name == name || one.name == own;
      };
      if (!is_given(name) && (is_alone || std::ranges::count(wavenumbers, name) == 0) &&
          std::ranges::none_of(roles.fields, is_taken) &&
          std::ranges::none_of(roles.definitions, is_taken))
        found.insert(is_alone && letters.size() == 1 && !everywhere.contains(stem) ? name : stem);
    }
    return found;
  }

  Names new_names(const Equation &equation) const {
    const Names left = new_names(equation.left, equation.left.kind == Kind::name);
    return left.empty() ? new_names(equation.right, false) : left;
  }

  /// Those with a name alone on the left go first; each leaves the others less choice.
  void name_definitions(std::vector<const Equation *> open) {
    std::ranges::stable_partition(open,
                                  [](const auto *one) { return one->left.kind == Kind::name; });
    while (!open.empty()) {
      const auto next =
          std::ranges::find_if(open, [&](const auto *one) { return new_names(*one).size() == 1; });
      if (next == open.end())
        refuse(*open[0], new_names(*open[0]));
      roles.definitions.push_back({*new_names(**next).begin(), **next});
      open.erase(next);
    }
  }

  [[noreturn]] void refuse(const Equation &equation, const Names &unknown) const {
    if (unknown.size() > 1)
      throw InputError(
          fmt::format("{} has several new names: {}", quote(equation), fmt::join(unknown, ", ")),
          "an equation without a time derivative defines one; define the others in "
          "equations of their own or in \"Constants\"");
    throw InputError(quote(equation) + " is not the equation of a field of its own" +
                         (roles.fields.empty() ? "" : ", and defines no new name"),
                     "a wave field's equation holds u_tt, and a transport field's r_t");
  }

  const std::vector<Equation> &equations;
  std::string_view text;
  const Constants &constants;
  Names everywhere;
  std::map<std::string, const Expression *> shorthands; ///< what dt(…) may look into
  EquationRoles roles;
};

/// Whether a formula shows that it has a value at each point. Integrals hide what is in them.
bool varies(const Expression &node, const Names &varying, const Constants &constants) {
  if (node.kind == Kind::name) {
    const auto [stem, letters] = split_subscript(node.name);
    return !constants.contains(node.name) &&
           (node.name == "x" || node.name == "y" || node.name == "z" ||
            constants.look_up(node.name) || varying.contains(node.name) || varying.contains(stem) ||
            letters.find_first_of("xyz") != std::string::npos);
  }
  if (node.kind == Kind::call && std::ranges::count(reductions, node.name) > 0)
    return false;
  if (node.kind == Kind::call && node.name != "dt" && find_formula_function(node.name) == nullptr &&
      std::ranges::count(complex_operators, node.name) == 0)
    return true;
  return std::ranges::any_of(node.operands,
                             [&](const auto &part) { return varies(part, varying, constants); });
}

/// Adds the fields and definitions whose equations pass a test, until no more do.
template <typename Test> void spread(const TypedFields &fields, Names &names, Test passes) {
  const auto visit = [&](const std::string &name, const Equation &equation) {
    if (passes(equation.left) || passes(equation.right))
      names.insert(name);
  };
  for (std::size_t before = names.size() + 1; names.size() != before;) {
    before = names.size();
    for (const TypedField &field : fields.all)
      visit(field.typed_name, field.equation);
    for (const TypedDefinition &definition : fields.definitions)
      visit(definition.name, definition.equation);
  }
}

} // namespace

bool calls(const Expression &formula, const std::vector<std::string> &operators) {
  return (formula.kind == Kind::call && std::ranges::count(operators, formula.name) > 0) ||
         std::ranges::any_of(formula.operands, [&](auto &part) { return calls(part, operators); });
}

EquationRoles find_roles(const std::vector<Equation> &equations, std::string_view text,
                         const Constants &constants) {
  return RoleFinder(equations, text, constants).find();
}

Names uniform_fields(const TypedFields &fields, Names varying, bool only_if_reduced) {
  Names reduced, uniform;
  spread(fields, reduced, [&](const Expression &side) {
    return calls(side, reductions) || std::ranges::any_of(names_in(side), [&](auto &name) {
             return reduced.contains(name) || reduced.contains(split_subscript(name).first);
           });
  });
  for (const TypedField &field : fields.all)
    if (varying.contains(field.name) || (only_if_reduced && !reduced.contains(field.typed_name)))
      varying.insert(field.typed_name);
  spread(fields, varying,
         [&](const Expression &side) { return varies(side, varying, fields.constants); });
  bool has_grid = false;
  for (const TypedField &field : fields.all)
    if (varying.contains(field.typed_name))
      has_grid = true;
    else
      uniform.insert(field.typed_name);
  return has_grid ? uniform : Names();
}

Names varying_values(const std::string &text, const Constants &constants) {
  Names varying;
  try {
    for (const auto &[left, right] : parse_equations(text))
      if (varies(right, varying, constants))
        varying.insert({left.name, split_subscript(left.name).first});
  } catch (const InputError &) { // whoever reads the values reports it
  }
  return varying;
}

} // namespace trigwave
