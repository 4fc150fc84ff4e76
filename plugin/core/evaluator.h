// Runs the program of a form's forces on a grid: the fields and their derivatives go to the points,
// each stage makes its terms there, and their operators act on the coefficients.
#pragma once

#include "core/form.h"
#include "core/missing_value.h"

#include <trigwave/system.h>

namespace trigwave {

class Evaluator {
public:
  /// The coefficients of an unknown, by its number.
  using Unknowns = FunctionRef<const Vector &(std::size_t)>;

  /// All three must outlive it.
  Evaluator(const Problem &problem, const Form &equations, const Discretization &discretization);

  /// Calls `after_transports` between the leading stages and the others, if the form has such.
  void evaluate(double t, Unknowns unknowns, Forces &forces, FunctionRef<void()> after_transports);

  /// Adds the further linear terms, for schemes that do not solve them exactly.
  void add_linear_terms(const State &state, Forces &forces);

  /// Solves the terms exactly, if they only turn phases. `forces` is overwritten.
  bool turn_phases(double t, double duration, State &state, Forces &forces);

  /// The harmonic parts of the fields, and of the form's terms(), add a constant to the forces.
  void hold_walls(Vectors harmonic_parts, const Vectors &harmonic_terms);

  bool is_free() const { return form.stages.empty() && wall_forces.empty(); }

  Vector &borrow_work_vector(std::size_t size);

  Vectors harmonic; ///< for each field; empty unless walls hold values
  MissingValue missing_value;

private:
  /// out = operator × in, or out += that.
  class Operator {
  public:
    Operator(const Discretization &of_field, const Multiplier &multiplier, bool adds);
    void apply(const Vector &in, Vector &out) const;

    /// Whether `in` may be `out`.
    bool works_in_place() const { return matrix && !is_added; }

  private:
    const Discretization &space;
    SecondOrder parts;
    std::unique_ptr<OperatorMatrix> matrix; ///< null if the parts are cheaper
    bool is_added;
  };

  /// The way of one of a stage's results into a force.
  struct Route {
    std::size_t result, field;
    std::size_t array; ///< which holds its point values, unless the force itself can
    bool is_first;     ///< of its field
    double scale;      ///< of its point values
    std::optional<Operator> multiplier;
  };

  void plan_stage(std::size_t stage);
  void prepare(double t, Forces &forces);
  void load(double t, Unknowns unknowns, std::size_t begin, std::size_t end);
  Batch batch_at(const Points &points, std::span<const double *> room) const;
  Vector &values_of(const Route &route, Forces &forces);
  template <typename Use> void compute(std::size_t stage, double t, Forces &forces, Use use);
  void sample_interfaces(std::size_t stage, double t);
  void gather(const Route &route, Forces &forces);
  void finish(Forces &forces, std::size_t begin, std::size_t end) const;

  const Form &form;
  const Discretization &space;
  const bool has_one_laplacian;
  std::vector<Operator> derivatives, linear_terms;
  std::vector<std::vector<Route>> routes; ///< for each stage
  std::vector<bool> has_term;
  Vectors arrays; ///< first of the fields and the derivatives, then in their place of the terms
  std::vector<const double *> inputs; ///< the point values of those, and of the profiles
  Vectors profiles, signals;
  std::vector<double> interface_means;
  Vectors wall_forces;
  Vector spare, *scratch = nullptr;
};

} // namespace trigwave
