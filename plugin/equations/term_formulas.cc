#include "equations/term_formulas.h"

#include "equations/algebra/printing.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace trigwave {
namespace {

const Expression *innermost_fault(const Expression &formula, const Constants &values) {
  if (std::isfinite(evaluate(formula, values)))
    return nullptr;
  for (const Expression &operand : formula.operands)
    if (const Expression *fault = innermost_fault(operand, values))
      return fault;
  return &formula;
}

using Kind = Expression::Kind;
using Source = Operand::Source;

/// What a formula depends on, as bits.
enum Reading { of_place = 1, of_time = 2, of_fields = 4 };

/// Whether a summand is a square with a minus sign.
bool is_never_positive(const Expression &summand) {
  const auto is_square = [](const Expression &factor) {
    return factor.kind == Kind::number ||
           (factor.kind == Kind::power && std::fmod(factor.operands[1].value, 2) == 0);
  };
  return summand.is_inverted &&
         (summand.kind == Kind::product ? std::ranges::all_of(summand.operands, is_square)
                                        : is_square(summand));
}

/// Puts names in the place of the largest parts in x alone and in t alone.
class Hoister {
public:
  explicit Hoister(const Symbols &known) : symbols(known) {}

  Expression operator()(Expression formula) {
    if (const int reading = hoist_within(formula); reading == of_place || reading == of_time)
      replace(formula, reading);
    return formula;
  }

  std::map<int, std::vector<Assignment>> hoisted; ///< of_place, and of_time

private:
  int reading_of(const Expression &formula) const {
    int reading = 0;
    for (const std::string &name : names_in(formula)) {
      const Source source = symbols.source_of(name);
      reading |= source == Source::x ? of_place : source == Source::t ? of_time : of_fields;
    }
    return reading;
  }

  void replace(Expression &part, int reading) {
    if (part.kind == Kind::name && symbols.variables.contains(part.name))
      return;
    const bool is_inverted = std::exchange(part.is_inverted, false);
    const std::string name = "#" + to_text(part, 17);
    std::vector<Assignment> &known = hoisted[reading];
    if (std::ranges::count(known, name, &Assignment::name) == 0)
      known.push_back({known.size(), std::move(part), name});
    part = {.kind = Kind::name, .name = name, .is_inverted = is_inverted};
  }

  /// A Gaussian in x and t is a product of two. Other exponentials could overflow apart.
  std::vector<Expression> factors_of(Expression factor) const {
    if (factor.kind != Kind::call || factor.name != "exp" || factor.operands[0].kind != Kind::sum ||
        reading_of(factor) != (of_place | of_time) ||
        !std::ranges::all_of(factor.operands[0].operands, is_never_positive))
      return {factor};
    std::vector factors(2, factor);
    for (const bool is_of_time : {false, true})
      std::erase_if(factors[is_of_time].operands[0].operands, [&](const Expression &summand) {
        return (reading_of(summand) == of_time) != is_of_time;
      });
    return factors[1].operands[0].operands.empty() ? std::vector{factor} : factors;
  }

  int hoist_within(Expression &node) {
    if (node.operands.empty())
      return reading_of(node);
    if (node.kind == Kind::product)
      for (Expression &factor : std::exchange(node.operands, {}))
        std::ranges::move(factors_of(std::move(factor)), std::back_inserter(node.operands));
    std::vector<int> readings;
    for (Expression &operand : node.operands)
      readings.push_back(hoist_within(operand));
    const int whole = std::reduce(readings.begin(), readings.end(), 0, std::bit_or());
    if (whole <= of_time)
      return whole;

    const bool may_regroup = node.kind == Kind::sum || node.kind == Kind::product;
    std::map<int, Expression> groups;
    auto reading = readings.begin();
    for (Expression &operand : std::exchange(node.operands, {})) {
      const bool is_hoisted = *reading == of_place || *reading == of_time;
      if (is_hoisted && !may_regroup)
        replace(operand, *reading);
      (is_hoisted && may_regroup ? groups[*reading] : node).operands.push_back(std::move(operand));
      ++reading;
    }
    for (auto &[of_group, group] : groups) {
      group.kind = node.kind;
      const bool is_single = group.operands.size() == 1 && !group.operands[0].is_inverted;
      replace(node.operands.emplace_back(is_single ? group.operands[0] : group), of_group);
    }
    return whole;
  }

  const Symbols &symbols;
};

Form::Kernel kernel_of(const std::vector<Assignment> &assignments, const Symbols &symbols) {
  return [program = std::make_shared<FormulaProgram>(assignments, symbols)](
             const Batch &at, Outputs results) { program->run(at, results); };
}

} // namespace

// A source comes after those that it reads. Names give the order, since GiNaC's depends on
// addresses.
std::vector<const TypedSymbols::Source *>
TermFormulas::declare(const GiNaC::exvector &values, const TypedSymbols &typed, Form &form) {
  symbols = typed.fields.symbols();
  // Here u_t, u_x and numbers come through Batch::derivatives.
  std::erase_if(symbols.variables, [&](const auto &variable) {
    constexpr std::array kept{Source::x, Source::t, Source::u, Source::r};
    return std::ranges::count(kept, variable.second.source) == 0 ||
           (variable.first != "t" && typed.is_number(typed.symbol(variable.first)));
  });
  std::vector<const TypedSymbols::Source *> sources;
  std::map<const TypedSymbols::Source *, std::map<std::string, Multiplier>> wanted;
  const std::function<void(const GiNaC::ex &)> visit = [&](const GiNaC::ex &value) {
    typed.declare(value, symbols, form.derivatives);
    std::map<std::string, const TypedSymbols::Result *> results;
    for (const GiNaC::ex &symbol : algebra::symbols_in(value))
      if (const auto *result = typed.result_of(symbol))
        results[algebra::to_text(symbol)] = result;
    for (const auto &[name, result] : results) {
      if (wanted.try_emplace(result->source).second) {
        std::ranges::for_each(result->source->arguments, visit);
        sources.push_back(result->source);
      }
      wanted[result->source][name] = Multiplier(result->in_space);
    }
  };
  std::ranges::for_each(values, visit);

  std::size_t place = form.derivatives.size();
  for (const TypedSymbols::Source *source : sources) {
    Form::Intermediate &stage = form.intermediates.emplace_back(source->stage);
    stage.operators.clear();
    for (const auto &[name, multiplier] : wanted[source]) {
      symbols.variables[name] = {stage.is_number() ? Source::number : Source::derivative, place++};
      stage.operators.push_back(multiplier);
    }
    // To the search for features, a point is where a term has a corner.
    for (int d = 0; d < 3; ++d)
      if (const std::optional<double> at = stage.place[d])
        form.typed_terms.emplace_back(
            std::vector<Assignment>{
                {0, parse_expression(fmt::format("abs({} - {})", "xyz"[d], *at))}},
            symbols);
  }
  return sources;
}

void TermFormulas::compile(const std::vector<std::vector<Term>> &stages, const TypedSymbols &typed,
                           Form &form) {
  GiNaC::exvector values;
  for (const std::vector<Term> &terms : stages)
    std::ranges::transform(terms, std::back_inserter(values), &Term::value);
  const std::vector<const TypedSymbols::Source *> sources = declare(values, typed, form);

  Hoister hoister(symbols);
  std::vector<std::vector<Assignment>> kernels;
  const auto add = [&](const GiNaC::ex &value) {
    kernels.back().push_back(
        {kernels.back().size(), hoister(formulas.emplace_back(algebra::to_formula(value)))});
  };
  for (const TypedSymbols::Source *source : sources) {
    kernels.emplace_back();
    std::ranges::for_each(source->arguments, add);
  }
  for (const std::vector<Term> &terms : stages) {
    if (terms.empty())
      continue;
    kernels.emplace_back();
    Form::Stage &stage = form.stages.emplace_back();
    stage.is_for_numbers = form.is_number(terms[0].route.field);
    for (const auto &[route, value] : terms) {
      add(value);
      stage.terms.push_back(route);
    }
  }
  form.is_typed = true;
  for (const auto &[name, operand] : symbols.variables)
    if ((operand.source == Source::u || operand.source == Source::r) &&
        std::ranges::none_of(formulas, [&, &field = name](const Expression &formula) {
          return std::ranges::count(names_in(formula), field) > 0;
        }))
      form.unread_fields.push_back(operand.index +
                                   (operand.source == Source::r ? form.waves.size() : 0));
  if (read(Source::x) || read(Source::t))
    for (const Expression &formula : formulas)
      form.typed_terms.emplace_back(std::vector<Assignment>{{0, formula}}, symbols);
  Symbols with_coefficients = symbols;
  std::size_t place = form.derivatives.size() + form.intermediate_results();
  for (const int reading : {of_place, of_time}) {
    const std::vector<Assignment> &hoisted = hoister.hoisted[reading];
    (reading == of_place ? form.profiles : form.signals) = {hoisted.size(),
                                                            kernel_of(hoisted, symbols)};
    for (const Assignment &coefficient : hoisted)
      with_coefficients.variables[coefficient.name] = {Source::derivative, place++};
  }
  for (std::size_t k = 0; k < kernels.size(); ++k)
    (k < sources.size() ? form.intermediates[k].kernel : form.stages[k - sources.size()].kernel) =
        kernel_of(kernels[k], with_coefficients);
}

bool TermFormulas::read(Operand::Source source) const {
  for (const Expression &formula : formulas)
    for (const std::string &name : names_in(formula))
      if (symbols.source_of(name) == source)
        return true;
  return false;
}

std::string TermFormulas::explain_missing_value(const Batch &at) const {
  const std::array time{&at.t};
  const std::map<Source, Inputs> arrays{
      {Source::t, time}, {Source::x, at.x}, {Source::u, at.u}, {Source::r, at.r}};
  Constants values;
  for (const auto &[name, operand] : symbols.variables)
    if (arrays.contains(operand.source) && operand.index < arrays.at(operand.source).size())
      values[name] = *arrays.at(operand.source)[operand.index];

  const auto is_known = [&](const std::string &name) { return values.contains(name); };
  for (const Expression &formula : formulas) {
    const Expression *fault = std::ranges::all_of(names_in(formula), is_known)
                                  ? innermost_fault(formula, values)
                                  : nullptr;
    if (fault == nullptr)
      continue;
    std::vector<std::string> causes;
    for (const std::string &name : names_in(*fault))
      causes.push_back(fmt::format("{} = {:.3g}", name, values.at(name).real()));
    return fmt::format("{} has no value for {}", to_text(*fault), fmt::join(causes, ", "));
  }
  return {};
}

} // namespace trigwave
