// The one form in which the library sees any problem:
//
//   wave fields        u_tt + γ(x) u_t = Σ L(∇) y + F
//   transport fields   r_t  + γ(x) r   = Σ L(∇) y + G
//
// The forces F and G are a program in stages. Each stage works point by point on the fields, their
// derivatives and the coefficients; an operator then adds each of its results to a force.
#pragma once

#include "formulas/program.h"

#include <trigwave/problem.h>

#include <functional>
#include <optional>

namespace trigwave {

struct Form {
  using LinearTerm = GeneralForm::LinearTerm;
  using Term = GeneralForm::Term;
  using Kernel = std::function<void(const Batch &, Outputs)>;

  /// Its kernel finds the derivatives, the profiles and the signals in Batch::derivatives, in that
  /// order. A result whose operator is zero is not wanted.
  struct Stage {
    Kernel kernel;
    std::vector<Term> terms;
  };

  struct Coefficients {
    std::size_t count = 0;
    Kernel kernel;
  };

  int dimension = 1;
  std::vector<WaveField> waves;
  std::vector<TransportField> transports;
  std::vector<LinearTerm> further_linear_terms; ///< beyond those in c², m² and a
  std::vector<FieldOperand> derivatives;
  Coefficients profiles, signals; ///< of x alone, and of t alone
  std::vector<Stage> stages;

  /// If G is known from the wave fields alone, and no linear term ties r to them: the number of the
  /// first stages, which make up G.
  std::optional<std::size_t> leading_stages;

  std::vector<std::size_t> unread_fields; ///< whose own values no stage needs
  bool only_turns_phases = false; ///< see GeneralForm

  /// Whether these formulas show all that the terms, γ and the media do in x and t.
  bool is_typed = false;
  std::vector<FormulaProgram> typed_terms, typed_media;

  std::size_t fields() const { return waves.size() + transports.size(); }
  std::size_t unknowns() const { return fields() + waves.size(); }

  /// The unknown whose rate a field's equation gives: a velocity, or the transport field itself.
  std::size_t driven_unknown(std::size_t field) const {
    return field < waves.size() ? fields() + field : field;
  }

  bool has_damping(std::size_t field) const;
  bool has_damping() const;
  bool has_medium(std::size_t field) const {
    return field < waves.size() && waves[field].has_medium;
  }

  /// All of them; and the wanted results of all stages, in their order.
  std::vector<LinearTerm> linear_terms() const;
  std::vector<Term> terms() const;

  /// Whether a force reads a velocity, and whether a linear term does.
  bool reads_velocities() const;
  bool couples_velocities() const;
  bool may_damp() const { return has_damping() || reads_velocities() || couples_velocities(); }

  /// Visits the values of each of the terms() at any points, for those who look at them and do not
  /// step. A constant stands in for the fields and derivatives that the batch lacks.
  using Visit = FunctionRef<void(const Term &, const double *values)>;
  void visit_terms(const Batch &at, Visit visit) const;
};

/// A problem that is stated in this form. Plugins still see it in the released ones.
class FormProblem : public Problem {
public:
  std::vector<WaveField> wave_fields() const final { return form.waves; }
  std::vector<TransportField> transport_fields() const final { return form.transports; }
  const GeneralForm *general_form() const final { return general ? &*general : nullptr; }
  void force(const Batch &at, Outputs f) const final;
  void laplacian_term(const Batch &at, Outputs g) const final;
  void flux(const Batch &at, int direction, Outputs h) const final;
  void source(const Batch &at, Outputs s) const final;
  void terms(const Batch &at, Outputs results) const final;

  Form form;
  Constants constants; ///< which may also stand in the formulas of its data

protected:
  /// Once the form is complete.
  void declare_released_form(bool is_plain);

private:
  std::optional<GeneralForm> general;
};

/// The problem must outlive its form.
Form form_of(const Problem &problem, int dimension);

bool has_medium(const Problem &problem);

/// Visits the γ of each field that has one, as if it were a term.
void visit_damping(const Problem &problem, const Form &form, const Points &at, Form::Visit visit);

/// An operator as a number, plus a number times Δ, plus a·∇.
struct SecondOrder {
  double constant = 0, laplacian = 0;
  std::array<double, 3> drift{};
  Multiplier rest; ///< all that is none of those

  SecondOrder(const Multiplier &multiplier, int dimension);
};

} // namespace trigwave
