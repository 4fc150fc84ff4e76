// The one form in which the library sees any problem:
//
//   wave fields        u_tt + γ(x) u_t = Σ L(∇) y + F
//   transport fields   r_t  + γ(x) r   = Σ L(∇) y + G
//
// The forces F and G are a program in stages. Each stage works point by point on the fields, their
// derivatives and the coefficients; an operator then adds each of its results to a force. Before
// them come the intermediate stages, whose results later ones read: a convolution, the solution of
// a constraint, an integral.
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

  /// A kernel finds the derivatives, the intermediate results, the profiles and the signals in
  /// Batch::derivatives, in that order. A result whose operator is zero is not wanted.
  struct Stage {
    Kernel kernel;
    std::vector<Term> terms;
    bool is_for_numbers = false; ///< it then runs on one point
  };

  struct Intermediate {
    enum class Kind {
      solution, ///< V with `inverted` V = the kernel's value; each of the `operators` on V
      point,    ///< Dirac's δ at `place`, along the directions that it has; there is no kernel
      integral, ///< this and the next two are numbers
      mean,
      at_maximum ///< the kernel's second value at the grid point where its first is largest
    };

    Kind kind = Kind::solution;
    Multiplier inverted = 1;
    std::size_t field = 0; ///< whose conditions V has; those of `constrained` follow the fields'
    std::array<std::optional<double>, 3> place{};
    std::vector<Multiplier> operators{1}; ///< one for each result
    Kernel kernel{};

    bool is_number() const { return kind >= Kind::integral; }
  };

  /// A name that an equation without a time derivative defines.
  struct Definition {
    std::string name;
    bool is_number = false;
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
  std::vector<Intermediate> intermediates;
  std::vector<Stage> stages;

  /// Fields that cannot vary in space; and those of them that are stepped as one number.
  std::vector<std::size_t> uniform_fields, numbers;
  std::vector<std::string> constrained; ///< names with boundary conditions that are no fields

  /// For snapshots, or null. Its stage gives the definitions, and then what invariants read.
  std::shared_ptr<const Form> observed;
  std::vector<Definition> definitions;
  std::vector<std::string> notes;

  /// If G is known from the wave fields alone, and no linear term ties r to them: the number of the
  /// first stages, which make up G.
  std::optional<std::size_t> leading_stages;

  std::vector<std::size_t> unread_fields; ///< whose own values no stage needs
  bool only_turns_phases = false;         ///< see GeneralForm

  /// Whether these formulas show all that the terms, γ and the media do in x and t.
  bool is_typed = false;
  std::vector<FormulaProgram> typed_terms, typed_media;

  std::size_t fields() const { return waves.size() + transports.size(); }
  std::size_t unknowns() const { return fields() + waves.size(); }

  /// The unknown whose rate a field's equation gives: a velocity, or the transport field itself.
  std::size_t driven_unknown(std::size_t field) const {
    return field < waves.size() ? fields() + field : field;
  }

  bool is_number(std::size_t unknown) const;
  std::size_t intermediate_results() const;

  /// Whether the terms at a point need more than the fields and their derivatives there.
  bool is_nonlocal() const { return !intermediates.empty() || !numbers.empty(); }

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
  /// step. A constant stands in for whatever the batch lacks.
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

/// What has boundary conditions: the fields, then Form::constrained.
std::vector<std::string> conditioned_names(const Problem &problem);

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
