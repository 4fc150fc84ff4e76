#include "equations/typed_conditions.h"

#include "core/form.h"
#include "equations/algebra/algebra.h"
#include "formulas/constants.h"
#include "formulas/features.h"
#include "formulas/program.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using namespace algebra;

/// The conditions of one clause, by the fields' numbers.
using Conditions = std::map<std::size_t, Condition>;

class ConditionReader {
public:
  ConditionReader(const Region &domain, const Constants &constants)
      : region(domain), equations(form_of(*region.problem, region.dimension)),
        fields(conditioned_names(*region.problem)), waves(region.problem->wave_fields()),
        in_space(Symbols::in_space(region.dimension, constants)), known(in_space.names()) {
    known.emplace_back("i");
    for (const std::string &field : fields)
      for (const char *suffix : {"", "_n", "_t"}) {
        known.push_back(field + suffix);
        if (field.ends_with("_re"))
          known.push_back(field.substr(0, field.size() - 3) + suffix);
      }
    std::ranges::sort(known);
  }

  /// For all fields.
  Conditions of_word(const std::string &word) const {
    const std::vector<std::string> words{"outgoing", "Dirichlet", "Neumann"};
    const std::optional<std::string> name = matching_name(word, words);
    if (!name)
      throw InputError(cited(word) + " is no condition",
                       "write an equation such as u = 0 or u_n + 2*u = 0, or outgoing, Dirichlet "
                       "or Neumann");
    Conditions conditions;
    for (std::size_t k = 0; k < fields.size(); ++k)
      if (name != "outgoing" || (k < equations.fields() && !equations.is_number(k)))
        conditions[k] = {.kind =
                             name == "Dirichlet" ? Condition::Kind::held : Condition::Kind::flux,
                         .delta = name == "outgoing" ? slowness(k) : nullptr};
    return conditions;
  }

  Conditions of_equations(const std::string &text) {
    Conditions conditions;
    for (const auto &[left, right] : parse_equations(text)) {
      const Complex a = convert(left), b = convert(right);
      if ((a.re - b.re).is_zero() && (a.im - b.im).is_zero())
        throw InputError(cited(text) + " says nothing");
      for (const ex &part : {a.re - b.re, a.im - b.im}) {
        if (part.is_zero())
          continue;
        const std::size_t field = field_in(part, text);
        if (field < equations.fields() && equations.is_number(field))
          throw InputError(fields[field] + " is a number, and has no boundary",
                           "remove its condition");
        if (!conditions.emplace(field, solved(part, fields[field], text)).second)
          throw InputError(fmt::format("{} has two conditions on {}", cited(text), fields[field]),
                           "keep one");
      }
    }
    return conditions;
  }

  void require_waves(std::size_t field, const Condition &condition) const {
    if (condition.damps() && (field >= waves.size() || waves[field].speed_squared <= 0))
      throw InputError(
          fmt::format("a condition that lets waves out needs {0}_tt = c^2*laplace({0}) "
                      "+ … as its equation",
                      fields[field]),
          "use an Absorbing width");
  }

private:
  /// One over the speed of a field's waves.
  Condition::Kernel slowness(std::size_t k) const {
    return [problem = region.problem, k,
            wave = k < waves.size() ? waves[k] : WaveField()](const Batch &at, double *result) {
      std::array<double, Points::capacity> a, rho;
      if (wave.has_medium)
        problem->medium(at, k, a.data(), rho.data());
      for (std::size_t i = 0; i < at.size; ++i)
        result[i] = std::sqrt((wave.has_medium ? rho[i] / a[i] : 1) / wave.speed_squared);
    };
  }

  ex symbol(const std::string &name) { return symbols.try_emplace(name, name).first->second; }

  Complex convert(const Expression &formula) {
    for (const std::string &name : names_in(formula))
      if (const std::size_t bar = name.rfind('_');
          bar != std::string::npos && !std::ranges::binary_search(known, name) &&
          std::ranges::binary_search(known, name.substr(0, bar) + "_n"))
        throw InputError(cited(name) + " cannot stand in a condition",
                         fmt::format("it may hold {0}, {0}_t and the outward derivative {0}_n",
                                     name.substr(0, bar)));
    check_names(formula, known, complex_operators);
    return from_formula(formula, [&](const std::string &name, auto /*none*/) -> Complex {
      if (in_space.constants.contains(name))
        return exactly(in_space.constants.at(name));
      for (const std::string &field : fields)
        for (const std::string suffix : {"", "_n", "_t"}) {
          if (name == field + suffix)
            return {symbol(name)};
          if (const std::string stem = field.substr(0, field.rfind("_re"));
              field.ends_with("_re") && name == stem + suffix)
            return {symbol(field + suffix), symbol(fmt::format("{}_im{}", stem, suffix))};
        }
      return name == "i" ? Complex{0, 1} : Complex{symbol(name)};
    });
  }

  bool holds_field(const ex &expression, const std::string &field) {
    return expression.has(symbol(field)) || expression.has(symbol(field + "_n")) ||
           expression.has(symbol(field + "_t"));
  }

  std::size_t field_in(const ex &expression, const std::string &text) {
    const auto is_held = [&](const std::string &field) { return holds_field(expression, field); };
    if (std::ranges::count_if(fields, is_held) != 1)
      throw InputError(cited(text) + " is not a condition on one field",
                       "give each field, or part of a complex one, a condition of its own");
    return std::ranges::find_if(fields, is_held) - fields.begin();
  }

  /// The condition that says 0 = expression.
  Condition solved(const ex &expression, const std::string &field, const std::string &text) {
    const ex u = symbol(field), u_n = symbol(field + "_n"), u_t = symbol(field + "_t");
    const ex t = symbol("t");
    const auto refuse = [&](const std::string &remedy) {
      throw InputError(cited(text) + " is outside the conditions that trigwave takes",
                       fmt::format(fmt::runtime(remedy), field));
    };
    const auto split = [&](const ex &sum, const ex &by) {
      auto form = split_linear(sum, [&](const ex &other) { return other.is_equal(by); });
      if (!form || holds_field(form->coefficients[by], field))
        refuse("write {0} = g(x, t), or {0}_n + b(x)*{0}_t = g(x, t, {0})");
      return std::pair(form->coefficients[by], form->rest);
    };
    const auto compiled = [&](const ex &formula) -> Condition::Kernel {
      Symbols names = in_space;
      names.variables[field] = {Operand::Source::u};
      return FormulaKernel{{{{0, to_formula(formula)}}, names}};
    };
    const auto unless_zero = [&](const ex &formula) {
      return formula.is_zero() ? nullptr : compiled(formula);
    };

    if (!expression.has(u_n)) {
      if (expression.has(u_t))
        refuse("give the value of {0}, and not that of {0}_t");
      const auto [factor, rest] = split(expression, u);
      const ex g = -rest / factor;
      return {.kind = Condition::Kind::value,
              .g = unless_zero(g),
              .g_t = g.has(t) ? compiled(derivative(g, t)) : nullptr,
              .reads_time = g.has(t)};
    }
    const auto [factor, others] = split(expression, u_n);
    const auto [delta, rest] = split(others / factor, u_t);
    if (delta.has(t))
      refuse("the factor of {0}_t cannot change in time");
    // A spring belongs to the operator. One that pushes, or is not linear, is a force.
    ex alpha, g;
    for (const ex &term : terms_of(multiplied_out(rest, u)))
      if (const ex slope = term / u; !slope.has(u) && !slope.has(t))
        alpha += slope;
      else
        g -= term;
    const ex spring = call("max", alpha, 0);
    g += (spring - alpha) * u;
    return {.g = unless_zero(g),
            .alpha = unless_zero(spring),
            .delta = unless_zero(delta),
            .reads_field = g.has(u),
            .reads_time = g.has(t)};
  }

  const Region &region;
  Form equations;
  std::vector<std::string> fields;
  std::vector<WaveField> waves;
  Symbols in_space;
  std::vector<std::string> known; ///< sorted
  std::map<std::string, GiNaC::symbol> symbols;
};

/// A named side comes before `all`, and an equation before a word.
struct RankedCondition {
  int rank = 0;
  Condition condition;
};

} // namespace

std::vector<std::size_t> read_sides(std::string_view list, const std::vector<std::string> &sides) {
  std::vector<std::string> names = sides;
  std::erase(names, "");
  names.emplace_back("all");
  std::vector<std::size_t> numbers;
  for (const std::string_view entry : split(list, ',')) {
    const std::string typed(unquoted(entry));
    const auto name = std::ranges::count(names, typed) > 0 ? typed : matching_name(typed, names);
    if (!name)
      throw InputError("the domain has no side " + cited(typed), suggest_name(typed, names));
    for (std::size_t side = 0; side < sides.size(); ++side)
      if (!sides[side].empty() && (name == "all" || sides[side] == name) &&
          std::ranges::count(numbers, side) == 0)
        numbers.push_back(side);
  }
  return numbers;
}

std::vector<Clause> read_clauses(const std::string &text, const std::vector<std::string> &sides) {
  std::vector<Clause> clauses;
  for (const std::string_view part : split(text, ';')) {
    if (part.empty())
      continue;
    const std::size_t colon = part.find(':');
    const std::string_view list = trimmed(part.substr(0, colon));
    if (colon == std::string::npos ? clauses.empty() : list.empty())
      throw InputError(cited(part) + " names no side", "write it as in left: u = 0, or all: u = 0");
    Clause clause = colon == std::string::npos
                        ? clauses.back()
                        : Clause{read_sides(list, sides), folded(list) == "all", {}};
    clause.text = trimmed(part.substr(colon + 1));
    clauses.push_back(std::move(clause));
  }
  return clauses;
}

void read_conditions(const std::vector<Clause> &clauses, const std::vector<bool> &is_held,
                     const Constants &constants, Region &region) {
  const std::vector<std::string> fields = conditioned_names(*region.problem);
  std::vector<RankedCondition> by_default(region.sides.size());
  for (std::size_t side = 0; side < by_default.size(); ++side)
    by_default[side].condition.kind = is_held[side] ? Condition::Kind::held : Condition::Kind::flux;
  std::vector chosen(fields.size(), by_default);

  ConditionReader reader(region, constants);
  for (const auto &[sides, is_for_all, text] : clauses) {
    const bool is_word = text.find('=') == std::string::npos;
    const int rank = (is_for_all ? 1 : 3) + (is_word ? 0 : 1);
    Conditions conditions;
    if (!stays_finite([&, &typed = text] {
          conditions = is_word ? reader.of_word(typed) : reader.of_equations(typed);
        }))
      throw InputError(cited(text) + " is not finite", "check the constants");
    for (const auto &[field, condition] : conditions)
      for (const std::size_t side : sides) {
        RankedCondition &present = chosen[field][side];
        if (present.rank == rank)
          throw InputError(fmt::format("{} has two conditions on the side {}", fields[field],
                                       cited(region.sides[side])),
                           "keep one");
        if (present.rank < rank)
          present = {rank, condition};
      }
  }

  region.fields.resize(fields.size());
  for (std::size_t k = 0; k < fields.size(); ++k)
    for (const std::vector<std::size_t> &sides : region.parts) {
      const std::size_t side =
          std::ranges::max(sides, {}, [&](auto i) { return chosen[k][i].rank; });
      reader.require_waves(k, region.fields[k].conditions.emplace_back(chosen[k][side].condition));
    }
}

void read_jumps(const std::string &text, const Constants &constants, Region &region) {
  const std::vector<std::string> fields = region.problem->field_names();
  for (const auto &[left, right] : parse_equations(text)) {
    const std::string name(left.text_in(text));
    const auto field = std::ranges::find(fields, name);
    if (field == fields.end())
      throw InputError(cited(name) + " is not a field", suggest_name(name, fields));
    region.fields[field - fields.begin()].jump =
        evaluate_constant(std::string(right.text_in(text)), constants);
  }
}

} // namespace trigwave
