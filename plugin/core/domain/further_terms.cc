#include "core/domain/further_terms.h"

#include "core/domain/cell_integrals.h"
#include "core/domain/side_integrals.h"

#include <trigwave/error.h>

#include <algorithm>
#include <deque>
#include <utility>

namespace trigwave {
namespace {

/// A form of the same fields, without terms.
Form bare(const Form &form) { return {form.dimension, form.waves, form.transports}; }

/// Of the linear terms in Δ, with their factors alone.
std::vector<Form::LinearTerm> laplacians_of(const Form &form) {
  std::vector<Form::LinearTerm> found;
  for (const auto &[field, operand] : form.linear_terms())
    if (const double factor = SecondOrder(operand.multiplier, form.dimension).laplacian;
        factor != 0)
      found.push_back({field, {operand.unknown, factor}});
  return found;
}

enum class Over { no_side, open_sides, all_sides };

/// A weak form over the cells, and over the sides.
struct Integrals {
  Integrals(Form form, const Discretization &space, Over sides_wanted,
            const std::vector<std::size_t> &first_order = {},
            const std::vector<Form::LinearTerm> &laplacians = {})
      : terms(std::move(form), first_order), sums(terms.form.fields()) {
    const Region &region = space.sides(0).region;
    const Mesh &mesh = *space.grid().mesh;
    const std::size_t size = std::max<std::size_t>(mesh.extended_size(), 1); // a rank may have none
    bool has_flux = false;
    for (std::size_t slot = 0; slot < terms.writes.size(); ++slot)
      if (terms.writes[slot]) {
        sums[slot / WeakForm::slots].resize(size);
        has_flux = has_flux || (slot % WeakForm::slots > 0);
      }
    if (std::ranges::count(terms.writes, true) > 0)
      cells.emplace(terms, space);
    for (const std::size_t k : first_order)
      sums[k].resize(size);
    for (const Form::LinearTerm &term : laplacians)
      if (region.coupled)
        sums[term.field].resize(size);
    for (std::size_t part = 0; part < region.parts.size() && sides_wanted != Over::no_side;
         ++part) {
      const auto is_wall = [&](auto &field) { return field.conditions[part].is_wall(); };
      if ((has_flux || region.coupled) &&
          (sides_wanted == Over::all_sides || !std::ranges::all_of(region.fields, is_wall)))
        sides.emplace_back(terms, region, mesh, part, first_order, laplacians);
    }
  }

  void find(double t, Inputs inputs) {
    terms.set_time(t);
    for (Vector &sum : sums)
      std::ranges::fill(sum, 0.0);
    if (cells)
      cells->add(inputs, sums);
    for (SideIntegrals &side : sides)
      side.add(t, inputs, sums);
  }

  WeakForm terms;
  std::optional<CellIntegrals> cells;
  std::deque<SideIntegrals> sides;
  Vectors sums; ///< for each field; empty if it has no term
};

} // namespace

class FurtherTerms::OnCells {
public:
  OnCells(const Form &form, const Discretization &of_form, const Evaluator &at_nodes,
          Over sides_wanted, const std::vector<std::size_t> &first_order = {},
          const std::vector<Form::LinearTerm> &laplacians = {})
      : evaluator(at_nodes), space(of_form), mesh(*space.grid().mesh),
        region(space.sides(0).region), main(form, space, sides_wanted, first_order, laplacians),
        values(main.terms.reads.size() / WeakForm::slots), inputs(values.size()),
        own(mesh.own_nodes) {
    for (const FieldOperand &operand : main.terms.recovered) {
      Form one = bare(form);
      for (WaveField &wave : one.waves)
        wave.has_medium = false;
      one.further_linear_terms.push_back({0, operand});
      recoveries.emplace_back(std::move(one), space, Over::all_sides);
    }
    if (!recoveries.empty() && space.sides(0).gauss_points() > 0)
      throw InputError("these elements cannot take a second derivative with a varying factor",
                       "write it as div(a*grad(u))");
    const std::vector<std::string> names = unknown_names(form);
    const auto is_one_field = [&](std::size_t a, std::size_t b) {
      return a == b ||
             (std::max(a, b) == std::min(a, b) + 1 && names[std::min(a, b)].ends_with("_re"));
    };
    const auto is_ambiguous = [&](const Form::LinearTerm &term) {
      const auto matrix = LocalOperator(term.operand.multiplier, form.dimension).matrix;
      return !is_one_field(term.field, term.operand.unknown) &&
             Place{matrix[0][1], matrix[0][2], matrix[1][2]} != Place{};
    };
    if (region.coupled &&
        (!recoveries.empty() || std::ranges::any_of(form.further_linear_terms, is_ambiguous)) &&
        std::ranges::any_of(region.coupled->parts,
                            [](auto &part) { return !part.free_fields.empty(); }))
      throw InputError(
          "a free side cannot take these equations, since they do not say what their flux is",
          "write the second derivatives as div(…) or dx(…) of a term with its coefficient");
    reads_velocities = region.has_condition(&Condition::damps) && !main.sides.empty();
    for (const Form::LinearTerm &term : form.further_linear_terms)
      reads_velocities |= term.operand.unknown >= form.fields();
    reads_velocities |= !form.stages.empty() && form.reads_velocities();
    for (const std::size_t field : form.numbers)
      codes.emplace(field, space.of_field(field));
    is_whole = mesh.ranks.size() == 1 && mesh.constraints.empty();
  }

  void start(double t, Evaluator::Unknowns unknowns) {
    load(t, unknowns);
    main.terms.set_time(t);
    double fastest = 0;
    for (SideIntegrals &side : main.sides)
      fastest = std::max(fastest, side.start(t, inputs));
    for (SideIntegrals &side : main.sides) {
      side.require_right_count(fastest);
      side.require_no_oblique_flux();
    }
  }

  void add(double t, Evaluator::Unknowns unknowns, Forces &forces) {
    load(t, unknowns);
    main.find(t, inputs);
    for (std::size_t k = 0; k < main.sums.size(); ++k)
      if (!main.sums[k].empty())
        space.sides(k).add_integrals(main.sums[k], forces[k]);
  }

  bool reads_velocities = false;

private:
  void extend(std::size_t input, std::span<const double> given, bool is_number) {
    Vector &all = values[input];
    all.resize(mesh.extended_size());
    inputs[input] = all.data();
    if (is_number)
      return void(std::ranges::fill(all, given[0]));
    std::ranges::copy(given.first(mesh.own_nodes), all.begin());
    mesh.fetch_ghosts(all);
    mesh.distribute(all);
  }

  /// The inputs on all nodes of this rank's cells.
  void load(double t, Evaluator::Unknowns unknowns) {
    const Form &weak = main.terms.form;
    const Vectors &harmonic = evaluator.harmonic;
    for (std::size_t i = 0; i < (reads_velocities ? weak.unknowns() : weak.fields()); ++i) {
      const std::size_t k = i % weak.fields();
      if (weak.is_number(i)) {
        extend(i, std::array{codes.at(k).read(unknowns(i))}, true);
        continue;
      }
      const bool is_lifted = i == k && !harmonic[k].empty();
      inputs[i] = unknowns(i).data();
      if (is_whole && !is_lifted && std::ranges::none_of(region.conditions(k), &Condition::drives))
        continue;
      space.of_field(k).to_values(unknowns(i), own, own);
      space.sides(k).add_motion(t, i != k, own);
      if (is_lifted)
        trigwave::add(own, 1, harmonic[k]);
      extend(i, own, false);
    }
    std::size_t next = weak.unknowns() + recoveries.size();
    for (std::size_t j = 0; next < values.size(); ++j)
      for (const Vector &result : evaluator.intermediate_stages()[j].results)
        extend(next++, result, weak.intermediates[j].is_number());
    // Unlike a force, a recovered derivative has a value on the walls.
    for (std::size_t j = 0; j < recoveries.size(); ++j) {
      recoveries[j].find(t, Inputs(inputs).first(weak.unknowns()));
      Vector &sums = recoveries[j].sums[0];
      mesh.condense(sums);
      mesh.send_ghosts(sums);
      for (std::size_t i = 0; i < mesh.own_nodes; ++i)
        sums[i] = mesh.weights[i] != 0 ? sums[i] / mesh.weights[i] : 0;
      mesh.fetch_ghosts(sums);
      mesh.distribute(sums);
      inputs[weak.unknowns() + j] = sums.data();
    }
  }

  const Evaluator &evaluator;
  const Discretization &space;
  const Mesh &mesh;
  const Region &region;
  Integrals main;
  std::deque<Integrals> recoveries;
  Vectors values;
  std::vector<const double *> inputs;
  Vector own;
  std::map<std::size_t, NumberCode> codes;
  bool is_whole = false; ///< whether coefficients are the values on all nodes
};

FurtherTerms::FurtherTerms(const Problem &problem, const SteppedForm &stepped,
                           const Discretization &of_form, const Evaluator &at_nodes)
    : form(stepped), space(of_form) {
  const Form &nodal = form.at_nodes;
  if (form.on_cells || space.sides(0).region.coupled)
    on_cells.push_back(std::make_unique<OnCells>(
        form.on_cells.value_or(bare(nodal)), space, at_nodes, Over::open_sides,
        first_order_fields(form_of(problem, nodal.dimension)), laplacians_of(nodal)));
  if (form.in_layers && space.grid().mesh) {
    on_cells.push_back(std::make_unique<OnCells>(*form.in_layers, space, at_nodes, Over::no_side));
  } else if (form.in_layers) {
    on_grid.emplace(problem, *form.in_layers, space);
    of_layers = {Vectors(nodal.waves.size(), Vector(space.size())),
                 Vectors(nodal.transports.size(), Vector(space.size()))};
  }
  if (on_cells.empty() && !on_grid)
    return;
  general = {nodal.further_linear_terms, nodal.terms(), nodal.derivatives};
  for (std::size_t k = 0; k < nodal.fields(); ++k) { // any field may be driven by any slope
    general->terms.push_back({k});
    general->derivatives.push_back({k, Multiplier::derivative(0)});
  }
}

FurtherTerms::~FurtherTerms() = default;

bool FurtherTerms::reads_velocities() const {
  return std::ranges::any_of(on_cells, [](auto &terms) { return terms->reads_velocities; });
}

bool FurtherTerms::are_stiff() const {
  const Region &region = space.sides(0).region;
  return region.has_singular_centre || region.coupled || form.in_layers ||
         (form.on_cells &&
          (!form.on_cells->further_linear_terms.empty() || !form.on_cells->derivatives.empty()));
}

void FurtherTerms::start(double t, const State &state) {
  if (!std::exchange(has_started, true))
    for (const auto &terms : on_cells)
      terms->start(t, [&](std::size_t k) -> const Vector & { return state[k]; });
}

void FurtherTerms::add(double t, Evaluator::Unknowns unknowns, Forces &forces) {
  for (const auto &terms : on_cells)
    terms->add(t, unknowns, forces);
  if (!on_grid)
    return;
  on_grid->evaluate(t, unknowns, of_layers, [] {});
  for (std::size_t k = 0; k < form.at_nodes.fields(); ++k)
    trigwave::add(forces[k], 1, of_layers[k]);
}

} // namespace trigwave
