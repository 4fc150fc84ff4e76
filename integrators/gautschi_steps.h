// A sequence of Gautschi-type steps of given relative lengths. Each, of length τ, is
//
//   v += τ/2 ψ₁(τΩ) F                                           r += τ/2 G            half kick
//   (u, v) ← (cos τΩ u + sin τΩ/Ω v,  cos τΩ v − Ω sin τΩ u)    r ← exp(τ a·∇) r      exact flow
//   G from the new u;  r += τ/2 G;  F from the new u and r;  v += τ/2 ψ₁(τΩ) F        half kick
//
// with the forces evaluated at φ(τΩ)u, and any constant damping as part of the exact flow. Damping
// that varies in space acts exactly, for half a step, on each side of the flow.
// The state's v lacks its last half kick, which is merged with the next one.
#pragma once

#include "side_flow.h"

#include <trigwave/field_matrices.h>
#include <trigwave/integrator.h>
#include <trigwave/linear_flow.h>
#include <trigwave/trigonometric.h>

#include <functional>

namespace trigwave {

/// ψ₁ and φ as functions of ξ² = (τω)². One that is empty is 1.
struct Filters {
  std::function<double(double)> force, argument;
  bool has_pole = false; ///< at ξ = π
};

class GautschiSteps : public Integrator {
public:
  /// The fractions add up to 1. Filters suit a single step only.
  explicit GautschiSteps(std::vector<double> step_fractions, Filters step_filters = {});

  double vectors_per_field() const override;
  Cost cost() const override;
  bool may_skip_periods(const System &system) const override { return system.is_free(); }
  std::optional<std::string> objection(const System &system) const override;
  double step_limit(const System &system) const override;
  std::optional<std::string> step_warning(const System &system, double step_size) const override;

  void start(double t) override;
  void step(double t) override;
  void read(std::size_t unknown, Vector &coefficients) override;
  std::vector<Vector *> history() override { return forces.vectors(); }

private:
  struct Stage {
    double length;
    double kick_length; ///< of v's two half kicks
    LinearFlow waves, transports;
  };

  void set_up() override;
  void flow(std::size_t number, double t);
  void kick(std::size_t field, double duration, Vector &v);
  void kick_transports(double duration);
  void evaluate(double t, double transport_kick);

  std::vector<double> fractions;
  Filters filters;
  bool is_filtered;
  std::vector<Stage> stages;
  SideFlow sides;
  Forces forces;
  FieldMatrices force_filters, argument_filters;
  Forces filtered; ///< φ(τΩ)u, or room for ψ₁(τΩ)F
};

} // namespace trigwave
