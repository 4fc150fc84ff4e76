// The terms of a SteppedForm that are not at its nodes.
#pragma once

#include "core/domain/stepped_form.h"
#include "core/evaluator.h"

namespace trigwave {

/// All of it is collective.
class FurtherTerms {
public:
  /// All must outlive it. Throws an InputError for terms that the cells cannot take.
  FurtherTerms(const Problem &problem, const SteppedForm &stepped, const Discretization &of_form,
               const Evaluator &at_nodes);
  ~FurtherTerms();

  bool exist() const { return general.has_value(); }
  bool reads_velocities() const;

  /// Whether they may be as fast as Δ.
  bool are_stiff() const;

  /// At the first call it takes the initial state, and throws an InputError if the boundary
  /// conditions make the problem ill-posed.
  void start(double t, const State &state);

  /// After the evaluation at the nodes.
  void add(double t, Evaluator::Unknowns unknowns, Forces &forces);

  std::optional<GeneralForm> general; ///< all terms, as an integrator may ask for them

private:
  class OnCells;

  const SteppedForm &form;
  const Discretization &space;
  std::vector<std::unique_ptr<OnCells>> on_cells;
  std::optional<Evaluator> on_grid; ///< of matched layers, without a mesh
  Forces of_layers;
  bool has_started = false;
};

} // namespace trigwave
