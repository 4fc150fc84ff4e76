#include "equations/typed_conditions.h"

#include "core/domain/coupled_conditions.h"
#include "core/domain/stepped_form.h"
#include "equations/algebra/algebra.h"
#include "formulas/constants.h"
#include "formulas/features.h"
#include "geometries/coarse_mesh.h"
#include "text/nearest_name.h"
#include "text/spelling.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

using namespace algebra;

/// What holds for one field on one side. A named side comes before `all`, and an equation before a
/// word.
struct FieldCondition {
  Condition condition;
  std::optional<FormulaProgram> added_slope{};
  bool is_free = false;
  int rank = 0;
};

/// What one clause says, or what holds on one side.
struct Conditions {
  std::map<std::size_t, FieldCondition> of_fields; ///< but those of first order
  std::vector<FormulaProgram> relations;           ///< of those
  bool is_outgoing = false;
  int rank = 0; ///< of the last two
};

constexpr std::array suffixes{"", "_n", "_t", "_x", "_y", "_z"};

/// ±1 if the outward normal is that along a direction all over a side; else 0.
int normal_along(const Region &region, std::size_t side, int d) {
  if (region.is_box)
    return std::cmp_not_equal(side / 2, d) ? 0 : side % 2 == 0 ? -1 : 1;
  std::set<std::array<unsigned, 4>> own;
  for (const auto &[vertices, part] : region.coarse.faces)
    if (std::ranges::count(region.parts[part], side) > 0)
      own.insert(face_key(vertices, region.dimension));
  CoarseMesh mesh = region.coarse;
  std::set<int> signs;
  for (const BoundaryFace &face : boundary_faces(mesh, region.dimension)) {
    if (!own.contains(face_key(face.vertices, region.dimension)))
      continue;
    const auto vertex = [&](int k) -> const Place & {
      return mesh.vertices[mesh.cells[face.cell][k]];
    };
    const int on_face = face.end << face.direction;
    const double level = vertex(on_face)[d],
                 depth = level - vertex(on_face ^ 1 << face.direction)[d];
    signs.insert(depth > 0 ? 1 : -1);
    for (const unsigned corner : std::span(face.vertices).first(1 << (region.dimension - 1))) {
      Place place{};
      for (int e = 0; e < 3; ++e)
        place[e] = std::lerp(vertex(on_face)[e], mesh.vertices[corner][e], 0.4);
      if (!(std::abs(region.geometry->curved_in(face.cell, place)[d] - level) <
            1e-8 * std::abs(depth)))
        return 0;
    }
  }
  return signs.size() == 1 ? *signs.begin() : 0;
}

class ConditionReader {
public:
  ConditionReader(const Region &domain, const Constants &constants)
      : form(form_of(*domain.problem, domain.dimension)),
        first_order(has_drift(form) ? first_order_fields(form) : std::vector<std::size_t>()),
        region(domain), fields(conditioned_names(*region.problem)),
        waves(region.problem->wave_fields()),
        in_space(Symbols::in_space(region.dimension, constants)), of_all(in_space) {
    for (std::size_t k = 0; k < fields.size(); ++k)
      of_all.variables[fields[k]] = {Operand::Source::r, k};
    for (int d = 0; d < region.dimension; ++d)
      of_all.variables.try_emplace(
          fmt::format("normal_{}", "xyz"[d]),
          Operand{Operand::Source::derivative, static_cast<std::size_t>(d)});
    known = of_all.names();
    known.emplace_back("i");
    for (const std::string &field : fields)
      for (const char *suffix : std::span(suffixes).first(3 + region.dimension)) {
        known.push_back(field + suffix);
        if (field.ends_with("_re"))
          known.push_back(field.substr(0, field.size() - 3) + suffix);
      }
    std::ranges::sort(known);
  }

  bool is_first_order(std::size_t k) const { return std::ranges::count(first_order, k) > 0; }

  /// For all fields.
  Conditions of_word(const std::string &word) const {
    const std::vector<std::string> words{"outgoing", "Dirichlet", "Neumann", "free"};
    const std::optional<std::string> name = matching_name(word, words);
    if (!name)
      throw InputError(cited(word) + " is no condition",
                       "write an equation such as u = 0 or u_n + 2*u = 0, or outgoing, Dirichlet, "
                       "Neumann or free");
    if (first_order.size() + form.numbers.size() == fields.size() && name != "outgoing")
      throw InputError(cited(word) + " is no condition for fields of first order",
                       "give a value for each wave that comes in, or write outgoing");
    Conditions conditions{.is_outgoing = name == "outgoing"};
    for (std::size_t k = 0; k < fields.size(); ++k)
      if (!is_first_order(k) && (name != "outgoing" || (k < form.fields() && !form.is_number(k))))
        conditions.of_fields[k] = {
            {.kind = name == "Dirichlet" ? Condition::Kind::held : Condition::Kind::flux,
             .delta = name == "outgoing" ? slowness(k) : nullptr},
            {},
            name == "free"};
    return conditions;
  }

  Conditions of_equations(const std::string &text, std::size_t on_side) {
    side = on_side;
    Conditions conditions;
    for (const auto &[left, right] : parse_equations(text)) {
      const Complex a = convert(left), b = convert(right);
      if ((a.re - b.re).is_zero() && (a.im - b.im).is_zero())
        throw InputError(cited(text) + " says nothing");
      const Complex difference = with_real_factor({a.re - b.re, a.im - b.im});
      for (const ex &part : {difference.re, difference.im})
        if (!part.is_zero())
          add(part, text, conditions);
    }
    return conditions;
  }

  [[noreturn]] void refuse_second(std::size_t field, const Condition &one, const Condition &other,
                                  const std::string &cause) const {
    if (one.is_wall() != other.is_wall() && is_plate(form))
      throw InputError(
          fmt::format("a clamped edge, with both {0} and {0}_n given, is not solved",
                      fields[field]),
          fmt::format("{0} = 0 alone makes another problem, that of a hinged edge, where "
                      "laplace({0}) = 0 too",
                      fields[field]));
    throw InputError(cause, "one is too many; keep one");
  }

  void require_waves(std::size_t field, const Condition &condition) const {
    const bool is_typed = condition.delta.target<FormulaKernel>() != nullptr;
    if (condition.damps() && (field >= waves.size() ||
                              (waves[field].speed_squared <= 0 && !(is_typed && has_drift(form)) &&
                               !(is_typed && has_anisotropy(form)))))
      throw InputError(
          fmt::format("a condition that lets waves out needs {0}_tt = c^2*laplace({0}) "
                      "+ … as its equation",
                      fields[field]),
          "use an Absorbing width");
  }

  const Form form;
  const std::vector<std::size_t> first_order;
  bool has_read_normal = false; ///< so that a clause means something else on each side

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

  /// On a side that lies across x, u_x is ±u_n.
  ex derivative_of(const std::string &field, const std::string &suffix) {
    if (suffix.empty() || suffix[1] < 'x')
      return symbol(field + suffix);
    has_read_normal = true;
    const int sign = normal_along(region, side, suffix[1] - 'x');
    if (sign == 0)
      throw InputError(fmt::format("{} is not the derivative across the side {}",
                                   cited(field + suffix), cited(region.sides[side])),
                       fmt::format("a condition holds the outward derivative {}_n, and none along "
                                   "the side",
                                   field));
    return sign * symbol(field + "_n");
  }

  /// Divided by the complex factor of the derivative, or else of the value, that it gives.
  Complex with_real_factor(const Complex &zero) {
    for (const std::string suffix : {"_n", ""})
      for (const std::string &field : fields) {
        const ex unknown = symbol(field + suffix);
        if (!field.ends_with("_re") || !(zero.re.has(unknown) || zero.im.has(unknown)))
          continue;
        const Complex factor{derivative(zero.re, unknown), derivative(zero.im, unknown)};
        if (factor.is_real() || factor.re.is_zero() || holds_field(factor.re + factor.im, field))
          return zero;
        const Complex turned = zero * Complex{factor.re, -factor.im};
        return {turned.re.expand(), turned.im.expand()};
      }
    return zero;
  }

  Complex convert(const Expression &formula) {
    for (const std::string &name : names_in(formula))
      if (const std::size_t bar = name.rfind('_');
          bar != std::string::npos && !std::ranges::binary_search(known, name) &&
          std::ranges::binary_search(known, name.substr(0, bar) + "_n"))
        throw InputError(
            cited(name) + " cannot stand in a condition",
            fmt::format("it may hold {0}, {0}_t and the outward derivative {0}_n, or {0}_x",
                        name.substr(0, bar)));
    check_names(formula, known, complex_operators);
    return from_formula(formula, [&](const std::string &name, auto /*none*/) -> Complex {
      if (in_space.constants.contains(name))
        return exactly(in_space.constants.at(name));
      for (const std::string &field : fields)
        for (const std::string suffix : suffixes) {
          if (name == field + suffix)
            return {derivative_of(field, suffix)};
          if (const std::string stem = field.substr(0, field.rfind("_re"));
              field.ends_with("_re") && name == stem + suffix)
            return {derivative_of(field, suffix), derivative_of(stem + "_im", suffix)};
        }
      return name == "i" ? Complex{0, 1} : Complex{symbol(name)};
    });
  }

  bool holds_field(const ex &expression, const std::string &field) {
    return expression.has(symbol(field)) || expression.has(symbol(field + "_n")) ||
           expression.has(symbol(field + "_t"));
  }

  /// Adds the condition that says 0 = expression.
  void add(const ex &expression, const std::string &text, Conditions &conditions) {
    std::vector<std::size_t> held, sloped;
    for (std::size_t k = 0; k < fields.size(); ++k) {
      if (holds_field(expression, fields[k]))
        held.push_back(k);
      if (expression.has(symbol(fields[k] + "_n")) || expression.has(symbol(fields[k] + "_t")))
        sloped.push_back(k);
    }
    if (held.size() == 1 && held[0] < form.fields() && form.is_number(held[0]))
      throw InputError(fields[held[0]] + " is a number, and has no boundary",
                       "remove its condition");
    if (!held.empty() && held.back() >= form.fields() &&
        (held.size() > 1 || reads_normal(expression)))
      throw InputError(cited(text) + " ties a constraint to a field or to the normal",
                       "give it a condition of its own");
    const auto is_hyperbolic = [&](std::size_t k) { return is_first_order(k); };
    if (const auto k = std::ranges::find_if(sloped, is_hyperbolic); k != sloped.end())
      throw InputError(fmt::format("{} holds a derivative of {}, whose equation is of first order",
                                   cited(text), fields[*k]),
                       "give the values that come in, or write outgoing");
    if (sloped.empty() && std::ranges::any_of(held, is_hyperbolic)) {
      std::vector<Assignment> outputs{{0, to_formula(expression)}};
      for (const std::size_t k : first_order)
        outputs.push_back({outputs.size(), to_formula(derivative(expression, symbol(fields[k])))});
      conditions.relations.emplace_back(outputs, of_all);
      return;
    }
    if (held.size() != 1 && sloped.size() != 1)
      throw InputError(cited(text) + " is not a condition on one field",
                       "give one field's value, or its u_n in terms of the values of any fields");
    const std::size_t field = sloped.empty() ? held[0] : sloped[0];
    const ex u_n = symbol(fields[field] + "_n");
    ex own, of_others;
    for (const ex &term : terms_of(held.size() > 1 ? distributed(expression) : expression)) {
      const bool holds_other = std::ranges::any_of(
          held, [&](std::size_t k) { return k != field && holds_field(term, fields[k]); });
      (holds_other || reads_normal(term) ? of_others : own) += term;
    }
    if (!of_others.is_zero() &&
        (!own.has(u_n) || of_others.has(u_n) || of_others.has(symbol(fields[field] + "_t"))))
      throw InputError(
          cited(text) + " is outside the conditions that trigwave takes",
          fmt::format("other fields and the normal can only add to {}_n", fields[field]));
    FieldCondition found{solved(own, fields[field], text)};
    if (!of_others.is_zero())
      found.added_slope = {{{0, to_formula(-of_others / derivative(own, u_n))}}, of_all};
    if (const auto [entry, is_new] = conditions.of_fields.emplace(field, found); !is_new)
      refuse_second(field, found.condition, entry->second.condition,
                    fmt::format("{} has two conditions on {}", cited(text), fields[field]));
  }

  bool reads_normal(const ex &term) {
    return std::ranges::any_of(of_all.variables, [&](const auto &variable) {
      return variable.second.source == Operand::Source::derivative &&
             term.has(symbol(variable.first));
    });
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
      auto linear = split_linear(sum, [&](const ex &other) { return other.is_equal(by); });
      if (!linear || holds_field(linear->coefficients[by], field))
        refuse("write {0} = g(x, t), or {0}_n + b(x)*{0}_t = g(x, t, {0})");
      return std::pair(linear->coefficients[by], linear->rest);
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
  std::vector<std::string> fields;
  std::vector<WaveField> waves;
  Symbols in_space, of_all; ///< the latter with all fields, and the normal
  std::size_t side = 0;
  std::vector<std::string> known; ///< sorted
  std::map<std::string, GiNaC::symbol> symbols;
};

void enter(const Conditions &clause, int rank, const ConditionReader &reader, const Region &region,
           std::size_t side, Conditions &present) {
  for (const auto &[field, one] : clause.of_fields) {
    FieldCondition &chosen = present.of_fields[field];
    if (chosen.rank == rank)
      reader.refuse_second(field, one.condition, chosen.condition,
                           fmt::format("{} has two conditions on the side {}",
                                       conditioned_names(*region.problem)[field],
                                       cited(region.sides[side])));
    if (chosen.rank < rank)
      chosen = {one.condition, one.added_slope, one.is_free, rank};
  }
  if ((clause.relations.empty() && !clause.is_outgoing) || present.rank > rank)
    return;
  if (std::exchange(present.rank, rank) < rank)
    present.relations.clear();
  present.is_outgoing = clause.is_outgoing;
  std::ranges::copy(clause.relations, std::back_inserter(present.relations));
}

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
  const std::size_t fields = conditioned_names(*region.problem).size();
  ConditionReader reader(region, constants);
  std::vector<Conditions> chosen(region.sides.size());
  for (std::size_t side = 0; side < chosen.size(); ++side)
    for (std::size_t k = 0; k < fields; ++k)
      chosen[side].of_fields[k].condition.kind = is_held[side] && !reader.is_first_order(k)
                                                     ? Condition::Kind::held
                                                     : Condition::Kind::flux;

  for (const Clause &clause : clauses) {
    const bool is_word = clause.text.find('=') == std::string::npos;
    std::optional<Conditions> conditions;
    reader.has_read_normal = false;
    for (const std::size_t side : clause.sides) {
      if ((!conditions || reader.has_read_normal) && !stays_finite([&] {
            conditions =
                is_word ? reader.of_word(clause.text) : reader.of_equations(clause.text, side);
          }))
        throw InputError(cited(clause.text) + " is not finite", "check the constants");
      enter(*conditions, (clause.is_for_all ? 1 : 3) + (is_word ? 0 : 1), reader, region, side,
            chosen[side]);
    }
  }

  region.fields.resize(fields);
  auto coupled = std::make_shared<CoupledConditions>();
  bool is_coupled = !reader.first_order.empty();
  for (const std::vector<std::size_t> &sides : region.parts) {
    const Conditions &first =
        chosen[std::ranges::max(sides, {}, [&](auto i) { return chosen[i].rank; })];
    auto &part =
        coupled->parts.emplace_back(CoupledConditions::Part{first.relations, first.is_outgoing});
    for (std::size_t k = 0; k < fields; ++k) {
      const auto rank = [&](std::size_t side) { return chosen[side].of_fields[k].rank; };
      const FieldCondition &one = chosen[std::ranges::max(sides, {}, rank)].of_fields[k];
      reader.require_waves(k, region.fields[k].conditions.emplace_back(one.condition));
      if (one.added_slope)
        part.slopes[k] = *one.added_slope;
      if (one.is_free && (has_drift(reader.form) || has_anisotropy(reader.form)))
        part.free_fields.insert(k);
    }
    is_coupled = is_coupled || !part.slopes.empty() || !part.free_fields.empty();
  }
  if (is_coupled)
    region.coupled = coupled;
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
