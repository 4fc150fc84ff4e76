// Splittings of y′ = L y + N(y, t): exact flows of the linear part take turns with flows of y′ = N.
//
// y′ = N is solved exactly where it is a kick or turns phases, as in Schrödinger's equation. Else
// the implicit midpoint rule takes its place, which is symmetric and keeps quadratic invariants.
#pragma once

#include "../side_flow.h"

#include <trigwave/integrator.h>
#include <trigwave/linear_flow.h>

namespace trigwave {

class SplittingSteps : public Integrator {
public:
  /// Shares of the step: a drift, a kick, a drift, and so on, with a drift at both ends.
  struct Stages {
    int order = 1;
    std::vector<double> drifts, kicks;
  };

  explicit SplittingSteps(Stages all) : stages(std::move(all)) {}

  int order() const override { return stages.order; }
  double vectors_per_field() const override;
  Cost cost() const override;
  std::optional<std::string> objection(const System &equations) const override;
  double step_limit(const System &equations) const override;

  // Kicks sample a fast force, and do not average it away: so two runs err differently.
  bool may_skip_periods(const System & /*equations*/) const override { return true; }

  void start(double /*t*/) override {}
  void step(double t) override;
  std::vector<Vector *> history() override { return {}; }

private:
  void set_up() override;
  void follow_forces(double t, double tau);
  void evaluate_at_midpoint(double t, double tau);

  const Stages stages;
  Stages taken;
  std::vector<double> lengths; ///< of the flows, which differ
  std::vector<LinearFlow> flows;
  SideFlow sides;
  bool is_implicit = false;
  Forces forces, last_forces;
  State midpoint;
};

} // namespace trigwave
