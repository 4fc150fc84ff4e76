#include "core/domain/stepped_form.h"

#include "core/domain/matched_layers.h"
#include "numerics/scattered.h"

#include <trigwave/sides.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

std::vector<Multiplier> operators_of(const Form &form) {
  std::vector<Multiplier> all;
  for (const auto &[field, operand] : form.linear_terms())
    all.push_back(operand.multiplier);
  for (const auto &[field, multiplier] : form.terms())
    all.push_back(multiplier);
  for (const auto &[unknown, multiplier] : form.derivatives)
    all.push_back(multiplier);
  return all;
}

/// Whether no function of Δ can stand for its terms of first and second order.
bool is_directed(const Multiplier &multiplier, int dimension) {
  const LocalOperator parts(multiplier, dimension);
  return parts.drift != Place{} || !parts.is_isotropic(dimension);
}

/// For each of the form's terms, the operands that it reads: those with which it changes.
std::vector<std::vector<FieldOperand>> operands_of_terms(const Form &form, const Domain &box) {
  using Row = std::array<double, Points::capacity>;
  const ScatteredPlaces places(box);
  const Points points = places.at(0.618);
  Row usual, other;
  for (std::size_t i = 0; i < usual.size(); ++i) {
    usual[i] = scattered(i, 3, 0.1, 2);
    other[i] = i % 2 == 0 ? -usual[i] : std::numeric_limits<double>::quiet_NaN();
  }
  const std::size_t count = form.fields() + form.derivatives.size();
  const auto values_with = [&](std::size_t changed) {
    std::vector<const double *> inputs(count + 1, usual.data());
    inputs[changed] = other.data();
    Batch at{points, Inputs(inputs).first(form.waves.size()),
             Inputs(inputs).subspan(form.waves.size(), form.transports.size())};
    at.derivatives = Inputs(inputs).subspan(form.fields(), form.derivatives.size());
    std::vector<Row> rows;
    form.visit_terms(at, [&](const Form::Term & /*term*/, const double *values) {
      std::copy_n(values, at.size, rows.emplace_back().begin());
    });
    return rows;
  };
  const std::vector<Row> unchanged = values_with(count);
  std::vector<std::vector<FieldOperand>> operands(unchanged.size());
  const auto is_same = [](double a, double b) {
    return a == b || (std::isnan(a) && std::isnan(b));
  };
  for (std::size_t i = 0; i < count; ++i)
    for (std::size_t j = 0; const Row &row : values_with(i)) {
      if (!std::ranges::equal(row, unchanged[j], is_same))
        operands[j].push_back(i < form.fields() ? FieldOperand{i}
                                                : form.derivatives[i - form.fields()]);
      ++j;
    }
  return operands;
}

class Splitter {
public:
  Splitter(Form &whole, const Discretization &discretization)
      : nodal(whole), cells(whole), space(discretization), region(space.sides(0).region) {
    cells.further_linear_terms.clear();
    cells.stages.clear();
    move_linear_terms();
    if (region.has_rough_terms || region.has_singular_centre || !is_empty() ||
        std::ranges::any_of(nodal.derivatives, [&](auto &read) { return needs_cells(read); }) ||
        std::ranges::any_of(nodal.terms(), [&](auto &term) { return is_first(term.multiplier); }))
      move_stages();
    if (is_empty())
      return;
    // The linear part can tie only fields that have one Δ.
    std::erase_if(nodal.further_linear_terms, [&](const Form::LinearTerm &term) {
      const bool moves =
          term.operand.multiplier.constant() &&
          &space.of_field(term.field) != &space.of_field(term.operand.unknown % nodal.fields());
      if (moves)
        cells.further_linear_terms.push_back(term);
      return moves || term.operand.multiplier.is_zero();
    });
    nodal.only_turns_phases = false;
    nodal.leading_stages = nodal.transports.empty() ? std::optional<std::size_t>(0) : std::nullopt;
  }

  bool is_empty() const { return cells.further_linear_terms.empty() && cells.stages.empty(); }

  Form &nodal;
  Form cells;

private:
  bool is_first(const Multiplier &multiplier) const {
    return order_of(multiplier, nodal.dimension) == 1;
  }

  /// At the nodes, Δu is known only where the sides are mirrors.
  bool needs_cells(const FieldOperand &read) const {
    const int order = order_of(read.multiplier, nodal.dimension);
    return order > 0 && order < 3 &&
           (is_directed(read.multiplier, nodal.dimension) || region.coupled ||
            !std::ranges::all_of(region.conditions(read.unknown % nodal.fields()),
                                 &Condition::is_mirror));
  }

  // A drift leaves Δ where it is, so that exponential integrators still solve that exactly.
  void move_linear_terms() {
    const int dimension = nodal.dimension;
    for (std::size_t k = nodal.waves.size(); k < nodal.fields(); ++k) {
      Place &velocity = nodal.transports[k - nodal.waves.size()].velocity;
      for (int d = 0; d < dimension; ++d)
        if (const double speed = std::exchange(velocity[d], 0); speed != 0)
          cells.further_linear_terms.push_back({k, {k, speed * Multiplier::derivative(d)}});
    }
    for (auto &[field, operand] : nodal.further_linear_terms) {
      if (!is_directed(operand.multiplier, dimension))
        continue;
      const LocalOperator parts(operand.multiplier, dimension);
      Multiplier moved = operand.multiplier - parts.rest - parts.constant;
      if (parts.is_isotropic(dimension)) {
        moved = 0;
        for (int d = 0; d < dimension; ++d)
          moved = moved + parts.drift[d] * Multiplier::derivative(d);
      }
      cells.further_linear_terms.push_back({field, {operand.unknown, moved}});
      operand.multiplier = operand.multiplier - moved;
    }
  }

  // A stage that must move takes all of its terms along, but those under a higher derivative.
  void move_stages() {
    const auto operands = operands_of_terms(nodal, box());
    auto reads = operands.begin();
    bool all_can_move = true;
    for (Form::Stage &stage : nodal.stages) {
      Form::Stage moved = stage;
      bool must_move = region.has_rough_terms || region.has_singular_centre;
      for (Form::Term &term : moved.terms) {
        if (term.multiplier.is_zero())
          continue;
        const bool reads_directed =
            std::ranges::any_of(*reads, [&](auto &read) { return needs_cells(read); });
        const bool can_move = !stage.is_for_numbers &&
                              order_of(term.multiplier, nodal.dimension) < 2 &&
                              std::ranges::all_of(*reads, [&](auto &read) {
                                return order_of(read.multiplier, nodal.dimension) < 3;
                              });
        ++reads;
        all_can_move = all_can_move && (can_move || !reads_directed);
        must_move = must_move || reads_directed || is_first(term.multiplier);
        term.multiplier = can_move ? term.multiplier : 0;
      }
      for (std::size_t j = 0; j < stage.terms.size() && must_move; ++j)
        stage.terms[j].multiplier = stage.terms[j].multiplier - moved.terms[j].multiplier;
      if (must_move && is_wanted(moved))
        cells.stages.push_back(std::move(moved));
    }
    std::erase_if(nodal.stages, std::not_fn(is_wanted));
    if (nodal.stages.empty() && !nodal.intermediates.empty()) // they run only before a stage
      nodal.stages.push_back({[](const Batch &, Outputs) {}, {}});
    // What the nodes still need stays, and may be refused by its name.
    const std::vector<FieldOperand> kept = operands_of_intermediates();
    for (FieldOperand &read : nodal.derivatives)
      if (all_can_move && (needs_cells(read) || nodal.stages.empty()) &&
          std::ranges::none_of(kept, [&](auto &one) { return one.multiplier == read.multiplier; }))
        read.multiplier = 0;
  }

  std::vector<FieldOperand> operands_of_intermediates() const {
    Form probe = nodal;
    probe.stages.clear();
    for (const Form::Intermediate &stage : nodal.intermediates)
      if (stage.kernel)
        probe.stages.push_back(
            {stage.kernel,
             std::vector<Form::Term>(stage.kind == Form::Intermediate::Kind::at_maximum ? 2 : 1)});
    std::vector<FieldOperand> all;
    for (const auto &of_one : operands_of_terms(probe, box()))
      all.insert(all.end(), of_one.begin(), of_one.end());
    return all;
  }

  Domain box() const { return Domain(space.grid().axes.begin(), space.grid().axes.end()); }

  static bool is_wanted(const Form::Stage &stage) {
    return std::ranges::any_of(stage.terms, [](auto &term) { return !term.multiplier.is_zero(); });
  }

  const Discretization &space;
  const Region &region;
};

} // namespace

LocalOperator::LocalOperator(const Multiplier &multiplier, int dimension) {
  const SecondOrder parts(multiplier, dimension);
  constant = parts.constant;
  drift = parts.drift;
  rest = parts.rest;
  for (int d = 0; d < dimension; ++d)
    for (int e = 0; e <= d; ++e) {
      const Multiplier mixed = Multiplier::derivative(d) * Multiplier::derivative(e);
      const auto found = rest.numerator().find(mixed.numerator().begin()->first);
      const bool is_there =
          found != rest.numerator().end() && rest.denominator() == mixed.denominator();
      const double factor = is_there ? found->second : 0;
      matrix[d][e] = matrix[e][d] = d == e ? parts.laplacian + factor : factor / 2;
      if (is_there)
        rest = rest - factor * mixed;
    }
}

bool LocalOperator::is_isotropic(int dimension) const {
  for (int d = 0; d < dimension; ++d)
    for (int e = 0; e < dimension; ++e)
      if (matrix[d][e] != (d == e ? matrix[0][0] : 0))
        return false;
  return true;
}

int order_of(const Multiplier &multiplier, int dimension) {
  const LocalOperator parts(multiplier, dimension);
  return !parts.rest.is_zero()        ? 3
         : parts.is_of_second_order() ? 2
         : parts.drift != Place{}     ? 1
                                      : 0;
}

SteppedForm stepped_form(const Problem &problem, const Discretization &space) {
  const Grid &grid = space.grid();
  const Region &region = space.sides(0).region;
  SteppedForm form{form_of(problem, grid.dimension())};
  const Domain box(grid.axes.begin(), grid.axes.end());
  if (has_matched_layers(box))
    form.in_layers = add_matched_layers(problem, form.at_nodes, box);
  if (!grid.mesh || region.fields.empty() || region.has_jump())
    return form;
  if (Splitter splitter(form.at_nodes, space); !splitter.is_empty())
    form.on_cells = std::move(splitter.cells);
  return form;
}

bool has_drift(const Form &form) {
  return std::ranges::any_of(operators_of(form), [&](const Multiplier &multiplier) {
    return LocalOperator(multiplier, form.dimension).drift != Place{};
  });
}

bool has_anisotropy(const Form &form) {
  return std::ranges::any_of(operators_of(form), [&](const Multiplier &multiplier) {
    return !LocalOperator(multiplier, form.dimension).is_isotropic(form.dimension);
  });
}

bool suits_cells(const Form &form) {
  const auto is_local = [&](const Form::Intermediate &stage) {
    return std::ranges::all_of(stage.operators,
                               [&](auto &one) { return order_of(one, form.dimension) < 3; });
  };
  return std::ranges::all_of(form.intermediates, is_local) &&
         std::ranges::all_of(operators_of(form), [&](const Multiplier &multiplier) {
           return order_of(multiplier, form.dimension) < 3;
         });
}

bool is_plate(const Form &form) {
  const auto order = [](const Multiplier::Polynomial &polynomial) {
    double highest = 0;
    for (const auto &[monomial, factor] : polynomial)
      highest = std::max(highest, 2 * monomial.power + monomial.orders[0] + monomial.orders[1] +
                                      monomial.orders[2]);
    return highest;
  };
  return std::ranges::any_of(form.further_linear_terms, [&](const Form::LinearTerm &term) {
    return term.field < form.waves.size() && order(term.operand.multiplier.numerator()) >= 4;
  });
}

std::vector<std::size_t> first_order_fields(const Form &form) {
  std::vector<int> in_equation(form.unknowns()), on_field(form.unknowns());
  const auto note = [&](std::size_t field, const Multiplier &outer, const FieldOperand &read) {
    if (read.unknown < form.waves.size() || read.unknown >= form.fields())
      return;
    const int order = order_of(outer, form.dimension) + order_of(read.multiplier, form.dimension);
    in_equation[field] = std::max(in_equation[field], order);
    on_field[read.unknown] = std::max(on_field[read.unknown], order);
  };
  for (const auto &[field, operand] : form.linear_terms())
    note(field, 1, operand);
  const std::vector<Form::Term> terms = form.terms();
  const auto operands = operands_of_terms(form, Domain(form.dimension, {0.1, 1.3}));
  for (std::size_t j = 0; j < terms.size(); ++j)
    for (const FieldOperand &read : operands[j])
      note(terms[j].field, terms[j].multiplier, read);
  std::vector<std::size_t> fields;
  for (std::size_t k = form.waves.size(); k < form.fields(); ++k)
    if (in_equation[k] < 2 && std::max(in_equation[k], on_field[k]) == 1)
      fields.push_back(k);
  return fields;
}

std::vector<std::string> unknown_names(const Form &form) {
  std::vector<std::string> names;
  std::ranges::transform(form.waves, std::back_inserter(names), &WaveField::name);
  std::ranges::transform(form.transports, std::back_inserter(names), &TransportField::name);
  for (const WaveField &wave : form.waves)
    names.push_back(wave.name + "_t");
  return names;
}

} // namespace trigwave
