// A problem on a discretization: the ordinary differential equations that an integrator sees,
//
//   u' = v,   v' = −Ω²u − γv + F(u, r, t),   r' = a·∇r − γr + G(u, t),
//
// with Ω² = m² − c²Δ. There may be further linear terms, and F and G may depend on the whole state.
// All vectors here hold coefficients.
#pragma once

#include "discretization.h"
#include "problem.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace trigwave {

struct State {
  Vectors u, r, v;

  /// The unknowns in the order of Problem::unknown_names(): u, r, v.
  std::size_t size() const { return u.size() + r.size() + v.size(); }
  const Vector &operator[](std::size_t unknown) const;
  Vector &operator[](std::size_t unknown);
};

/// F and G.
struct Forces {
  Vectors wave, transport;

  /// Those of the wave fields, then those of the transport fields.
  std::vector<Vector *> vectors();
  const Vector &operator[](std::size_t field) const;
  Vector &operator[](std::size_t field);
};

class System {
public:
  /// Both must outlive the system. Absorbing layers become part of γ. Throws an InputError if the
  /// discretization cannot take the problem.
  System(const Problem &problem, const Discretization &discretization, bool is_format_1 = false);
  ~System();

  const Problem &problem() const;
  const Discretization &discretization() const;
  const std::vector<WaveField> &waves() const;
  const std::vector<TransportField> &transports() const;

  /// Whether the run goes on from a checkpoint of format 1, and so with the schemes of that time.
  bool is_format_1() const;

  /// Null if the equations fit the plain form of problem.h.
  const GeneralForm *general_form() const;

  /// Zeros of the right sizes.
  State make_state() const;
  Forces make_forces() const;

  /// F and G. Allocates nothing.
  void evaluate(double t, const State &state, Forces &forces);

  /// Whether G is known from u alone and no linear term ties r to u, as in the plain form or
  /// without transport fields.
  bool is_triangular() const;

  /// If so: evaluates G; calls `advance_transport`, which may use G to bring r up to date; then
  /// evaluates F. Otherwise it makes no such call.
  void evaluate(double t, const State &state, Forces &forces,
                FunctionRef<void()> advance_transport);

  /// The same for a triangular system whose forces read no velocity.
  void evaluate(double t, const Vectors &u, const Vectors &r, Forces &forces,
                FunctionRef<void()> advance_transport);
  void evaluate(double t, const Vectors &u, const Vectors &r, Forces &forces);

  /// Adds the further linear terms, for schemes that do not solve them exactly.
  void add_linear_terms(const State &state, Forces &forces);

  /// Solves v' = F, r' = G exactly, with the terms taken at time t, and overwrites `forces`.
  /// Returns false, and has done nothing, unless GeneralForm::only_turns_phases.
  bool turn_phases(double t, double duration, State &state, Forces &forces);

  /// Whether F or G reads a velocity, and whether one of the further linear terms does.
  bool reads_velocities() const;
  bool couples_velocities() const;

  /// About how fast F and G change the solution last given to linearize_about(); 0 without one.
  /// That solution is looked at when this is first called, and must last until then. Collective.
  double force_rate() const;

  /// The frequency of the waves that carry that solution, likewise.
  double solution_rate() const;
  void linearize_about(double t, const State &solution);

  /// The part of F and G that is due to walls that move and to fluxes that are given in x and t.
  void evaluate_side_data(double t, Forces &forces) const;

  /// Whether evaluate() is to leave that part out, until the next Integrator::attach(). Returns
  /// whether there is one.
  bool leave_out_side_data(bool leaves_out);

  /// Between two jumps of a term in t: evaluate() takes any time beyond these as the nearer one.
  void confine_time(double earliest, double latest);

  /// Where and why a term first had no value for finite fields, since the last call. Collective.
  std::optional<std::string> take_missing_value();

  /// How often evaluate() has been called.
  std::int64_t evaluations() const;

  /// Whether F and G are zero.
  bool is_free() const;

  /// The largest ω of the wave fields, and the largest κ of the transport fields' a·∇ = iκ.
  double largest_frequency() const;
  double largest_transport_frequency() const;

  /// The fastest decay under the linear terms, as under u_xx in u_t = …, but without γ.
  double largest_dissipation() const;

  /// The fastest growth under them, with γ.
  double largest_growth() const;

  // Below, `field` counts the wave fields and then the transport fields, and `damped` is the
  // unknown on which that field's γ acts: v or r. Without damping these do nothing.

  bool is_damped(std::size_t field) const;
  bool is_damped() const;
  double largest_damping() const;

  /// damped ← exp(−γ duration) damped.
  void damp(std::size_t field, double duration, Vector &damped);

  /// force −= γ damped. It may be called from `advance_transport`.
  void add_damping(std::size_t field, const Vector &damped, Vector &force);

  // γ is a constant, which exponential integrators take into the linear part, and a varying rest.
  // The last two are damp() and add_damping() for that rest alone.

  double constant_damping(std::size_t field) const;
  double largest_varying_damping() const;
  void damp_varying(std::size_t field, double duration, Vector &damped);
  void add_varying_damping(std::size_t field, const Vector &damped, Vector &force);

  /// The same for all fields.
  void damp_varying(double duration, State &state);
  void add_varying_damping(const State &state, Forces &forces);

  /// Between Dirichlet walls a field is a fixed harmonic function, which has the walls'
  /// values, plus the part that the coefficients describe. `harmonic` holds its point values for
  /// each field, and `harmonic_term` likewise those for each term of the forces.
  void hold_walls(Vectors harmonic, Vectors harmonic_term);

  /// A field's harmonic part; empty if it has none.
  const Vector &harmonic_part(std::size_t field) const;

  /// A vector for point values or coefficients, which the system overwrites whenever it works.
  Vector &borrow_work_vector(std::size_t size);

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace trigwave
