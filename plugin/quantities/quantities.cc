#include "quantities/quantities.h"

#include "numerics/interpolation.h"
#include "numerics/point_source.h"
#include "quantities/definitions.h"
#include "quantities/reductions.h"

#include <trigwave/discretization.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

/// By Fourier collocation on as many points, whatever the run's discretization is.
Vector applied(const Multiplier &multiplier, const Grid &grid, const Vector &values) {
  Parameters section;
  Parameters own = section.subsection("Fourier");
  Discretization::Registry::entries().at("Fourier").declare_parameters(own);
  const auto space = Discretization::Registry::create("Fourier", section,
                                                      Domain(grid.axes.begin(), grid.axes.end()));
  GridRequest request{.communicator = grid.communicator};
  std::ranges::transform(grid.axes, request.points.begin(), &Axis::size);
  space->set_up(request);
  Vector even = interpolate(grid, values, space->grid()), coefficients(space->size());
  space->to_coefficients(even, coefficients);
  space->matrix_of(multiplier)
      ->apply(std::array<const double *, 1>{coefficients.data()}, std::array{coefficients.data()});
  space->to_values(coefficients, even, coefficients);
  return interpolate(space->grid(), even, grid);
}

/// Works out a snapshot's numbers as they are asked for, each once.
class Evaluation {
public:
  Evaluation(const Definitions &defined, const Grid &grid, const Snapshot &now,
             const std::vector<std::string> &invariant_names)
      : definitions(defined), snapshot(now),
        fields(grid, now.time, now.unknowns, [this](std::size_t k) { return further_field(k); }),
        known(definitions.constants) {
    known["t"] = fields.time;
    for (std::size_t i = 0; i < now.invariants.size(); ++i)
      known.emplace(invariant_names[i], now.invariants[i]);
  }

  double number(const Expression &formula) {
    prepare(formula);
    return evaluate(formula, known);
  }

  FieldFormula on_domain(const std::vector<Expression> &formulas) {
    for (const Expression &formula : formulas)
      prepare(formula);
    return {formulas, known, definitions.derivatives, fields};
  }

private:
  /// An exact solution comes without the defined names.
  Vector further_field(std::size_t k) {
    const Grid &grid = fields.grid;
    if (k < definitions.defined)
      return k < snapshot.defined.size() ? snapshot.defined[k] : Vector(grid.local_size(), NAN);
    const auto &[multiplier, argument, place] = definitions.operated[k - definitions.defined];
    return multiplier.is_zero() ? point_source(grid, place)
                                : applied(multiplier, grid, on_domain({argument}).values()[0]);
  }

  void prepare(const Expression &formula) {
    const std::set<std::string> names = names_in(formula);
    for (const NumberDefinition &definition : definitions.numbers)
      if (names.contains(definition.name) && !known.contains(definition.name))
        known.emplace(definition.name, work_out(definition));
  }

  double work_out(const NumberDefinition &definition) {
    using enum NumberDefinition::Kind;
    switch (definition.kind) {
    case integral:
      return trigwave::integral(on_domain(definition.formulas));
    case mean:
      return trigwave::mean(on_domain(definition.formulas));
    case at_maximum:
      return trigwave::at_maximum(on_domain(definition.formulas));
    case anywhere: {
      const Vector values = on_domain(definition.formulas).values()[0];
      return fields.grid.communicator.sum(fields.grid.communicator.is_root() ? values[0] : 0);
    }
    case plugin:
      return definition.plugin->value(fields.grid, fields.time, fields.unknowns);
    case formula:
      break;
    }
    return number(definition.formulas[0]);
  }

  const Definitions &definitions;
  const Snapshot &snapshot;
  Differentiated fields;
  Constants known;
};

} // namespace

void Quantities::declare_parameters(Parameters &output) {
  output.declare(
      "Quantities", "", Pattern::formulas(),
      "Numbers to compute from each snapshot, such as mass = integral(u^2); "
      "peak = maximum(abs(u)). There are also mean, minimum, at_maximum and at_minimum.");
  output.declare(
      "Derived fields", "", Pattern::formulas(),
      "Formulas that are saved and drawn like fields, such as density = u_t^2/2 + u_x^2/2.");
  for (const auto &[name, entry] : Quantity::Registry::entries()) {
    Parameters own = output.subsection(name);
    entry.declare_parameters(own);
  }
}

Quantities::Quantities(const Parameters &root, const Problem &problem, const Domain &domain)
    : definitions(std::make_shared<Definitions>(root, problem, domain)),
      directions(static_cast<int>(domain.size())) {
  for (const Invariant &invariant : problem.invariants())
    invariant_names.push_back(invariant.name);
  for (const auto &quantity : definitions->quantities)
    if (std::ranges::count(invariant_names, quantity.name) == 0)
      own_names.push_back(quantity.name);
}

std::vector<std::string> Quantities::derived_names() const {
  std::vector<std::string> result;
  for (const auto &field : definitions->derived_fields)
    result.push_back(field.name);
  return result;
}

auto Quantities::measure(const Grid &grid, const Snapshot &snapshot) const -> Values {
  Evaluation evaluation(*definitions, grid, snapshot, invariant_names);
  Values values;
  for (std::size_t i = 0; i < snapshot.invariants.size(); ++i)
    values.invariants[invariant_names[i]] = snapshot.invariants[i];
  for (const auto &[name, formula] : definitions->quantities)
    if (const auto same = std::ranges::find(invariant_names, name); same != invariant_names.end())
      values.invariants[*same] = evaluation.number(formula);
    else
      values.quantities.push_back(evaluation.number(formula));
  for (const auto &field : definitions->derived_fields)
    values.derived.push_back(std::move(evaluation.on_domain({field.formula}).values()[0]));
  return values;
}

bool Quantities::may_stop() const { return definitions->stop_condition.has_value(); }

bool Quantities::says_stop(const Grid &grid, const Snapshot &snapshot) const {
  const std::optional<Expression> &condition = definitions->stop_condition;
  if (!condition)
    return false;
  const double value = Evaluation(*definitions, grid, snapshot, invariant_names).number(*condition);
  return grid.communicator.any(value != 0 && !std::isnan(value));
}

double Quantities::arrays_needed() const {
  double derivatives = 0;
  for (const auto &[name, derivative] : definitions->derivatives)
    derivatives += derivative.orders[0] + derivative.orders[1] + derivative.orders[2];
  // An integral may take its inputs to half as many points again along each direction.
  const double for_reductions =
      definitions->numbers.empty()
          ? 0
          : (2.0 + definitions->derivatives.size()) * std::pow(1.5, directions);
  return derivatives + for_reductions +
         static_cast<double>(2 * definitions->defined + definitions->operated.size()) +
         static_cast<double>(definitions->derived_fields.size());
}

} // namespace trigwave
