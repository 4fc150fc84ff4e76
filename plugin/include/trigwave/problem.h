// A system of equations, stated without a grid or a time step:
//
//   wave fields        u_tt + γ(x) u_t = c² Δu − m² u + f(u, r, x, t) + Δ g(u)
//   transport fields   r_t  + γ(x) r   = a·∇r + ∇·h(u) + s(u, x, t)
//
// That is the plain form. A GeneralForm widens it to any operators with constant coefficients.
// In a medium, the Δ of a wave field stands for ρ(x)⁻¹ ∇·a(x)∇.
// A complex field psi is the two fields psi_re and psi_im.
#pragma once

#include "batch.h"
#include "grid.h"
#include "multiplier.h"
#include "registry.h"

#include <array>
#include <string>
#include <vector>

namespace trigwave {

struct WaveField {
  std::string name;
  double speed_squared = 1;        ///< c² ≥ 0
  double mass_squared = 0;         ///< m², of either sign
  bool has_force = true;           ///< f
  bool has_laplacian_term = false; ///< Δg
  bool has_damping = false;        ///< γ
  bool has_medium = false;         ///< a and ρ
};

struct TransportField {
  std::string name;
  std::array<double, 3> velocity{}; ///< a
  std::array<bool, 3> has_flux{};   ///< h, direction by direction
  bool has_source = false;          ///< s
  bool has_damping = false;         ///< γ
};

/// An operator applied to an unknown, which counts as in Problem::unknown_names().
struct FieldOperand {
  std::size_t unknown = 0;
  Multiplier multiplier = 1;
};

/// Further terms on the right of u_tt = … or r_t = …, which take the place of f, g, h and s.
/// `field` counts the wave fields and then the transport fields.
struct GeneralForm {
  /// A term that is integrated exactly, together with those in c², m², a and a constant γ.
  struct LinearTerm {
    std::size_t field = 0;
    FieldOperand operand;
  };

  /// An operator applied to one of the results of Problem::terms().
  struct Term {
    std::size_t field = 0;
    Multiplier multiplier = 1;
  };

  std::vector<LinearTerm> linear_terms;
  std::vector<Term> terms;
  std::vector<FieldOperand> derivatives; ///< what the terms read besides the fields, x and t

  /// A promise that lets Splitting solve the terms exactly: the transport fields are the parts of
  /// complex fields ψ, whose terms make up iVψ for a real V, in the order of the fields, and
  /// neither V nor a wave field's terms depend on phases, velocities or derivatives.
  bool only_turns_phases = false;
};

/// An integral that the equations conserve, and the parts of a Batch that its density reads.
struct Invariant {
  std::string name;
  bool needs_gradient_squared = false;
  std::array<bool, 3> needs_gradient{};
  bool needs_inverse_laplacian = false;
  std::vector<FieldOperand> derivatives{};
  bool is_per_mass = false; ///< it is ∫ ρ × density, in a medium whose ρ all fields share
};

/// The constructor takes `(const Parameters &, const Domain &)`, `(const Parameters &)` or
/// nothing, and throws an InputError where the equations cannot be solved on the domain.
///
/// A kernel writes `result[field][point]` for each field that has its term, and may write the
/// others. Kernels are called from several threads at once, and must not throw.
class Problem {
public:
  using Registry = trigwave::Registry<Problem, const Domain &>;

  virtual ~Problem() = default;

  virtual std::vector<WaveField> wave_fields() const = 0;
  virtual std::vector<TransportField> transport_fields() const { return {}; }

  /// f and g, for each wave field.
  virtual void force(const Batch &at, Outputs f) const;
  virtual void laplacian_term(const Batch &at, Outputs g) const;

  /// One direction of h, and s, for each transport field.
  virtual void flux(const Batch &at, int direction, Outputs h) const;
  virtual void source(const Batch &at, Outputs s) const;

  /// γ, for each wave field and then each transport field.
  virtual void damping(const Points &at, Outputs gamma) const;

  /// For equations beyond the plain form. It lives as long as the problem.
  virtual const GeneralForm *general_form() const { return nullptr; }

  /// The pointwise part of each of the general form's terms.
  virtual void terms(const Batch & /*at*/, Outputs /*results*/) const {}

  /// The one named "energy" comes first.
  virtual std::vector<Invariant> invariants() const { return {}; }

  /// The density of `invariants()[invariant]`.
  virtual void density(std::size_t invariant, const Batch &at, double *result) const;

  /// Where the stepped fields are not the ones that people know, these map between the two in
  /// place. `fields` holds the wave fields, which must stay as they are, then the transport fields.
  virtual void to_shown_fields(const Points & /*at*/, Outputs /*fields*/) const {}
  virtual void to_stepped_fields(const Points & /*at*/, Outputs /*fields*/) const {}

  /// What `trigwave check` says about the equations, a line each.
  virtual std::vector<std::string> describe() const { return {}; }

  /// False promises that no term depends on t, or on x, which spares a run the look at them.
  virtual bool may_depend_on_time() const { return true; }
  virtual bool may_depend_on_place() const { return true; }

  /// Why a term has no value at the batch's one point, such as "sqrt(u) has no value for u = -1".
  /// Empty if the problem cannot tell.
  virtual std::string explain_missing_value(const Batch & /*at*/) const { return {}; }

  /// The positive a and ρ of a wave field that has a medium.
  virtual void medium(const Points & /*at*/, std::size_t /*field*/, double * /*a*/,
                      double * /*rho*/) const {}

  /// The equations of the shown fields as a user would type them. With them the problem can have a
  /// manufactured solution.
  virtual std::string typed_equations() const { return {}; }

  /// The wave fields, then the transport fields.
  std::vector<std::string> field_names() const;

  /// The fields, then the wave fields' velocities. Every list of unknowns has this order.
  std::vector<std::string> unknown_names() const;
};

} // namespace trigwave
