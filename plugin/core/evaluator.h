// Runs the program of a form's forces on a grid: the fields and their derivatives go to the points,
// each stage makes its terms there, and their operators act on the coefficients.
#pragma once

#include "core/form.h"
#include "core/missing_value.h"
#include "core/stages/intermediate_stage.h"
#include "core/stages/number_code.h"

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

  /// The point values of the last stage's results, without their operators.
  Vectors results(double t, const State &state);

  /// Adds the further linear terms, for schemes that do not solve them exactly.
  void add_linear_terms(const State &state, Forces &forces);

  /// Solves the terms exactly, if they only turn phases. `forces` is overwritten.
  bool turn_phases(double t, double duration, State &state, Forces &forces);

  /// The harmonic parts of the fields, and of the form's terms(), add a constant to the forces.
  void hold_walls(Vectors harmonic_parts, const Vectors &harmonic_terms);

  bool is_free() const { return form.stages.empty() && wall_forces.empty(); }

  /// With the results of the last evaluation.
  const std::vector<IntermediateStage> &intermediate_stages() const { return intermediates; }

  Vector &borrow_work_vector(std::size_t size);

  Vectors harmonic; ///< for each field; empty unless walls hold values
  MissingValue missing_value;

private:
  /// The way of one of a stage's results into a force.
  struct Route {
    std::size_t result, field;
    std::size_t array; ///< which holds its point values, unless the force itself can
    bool is_first;     ///< of its field
    double scale;      ///< of its point values
    std::optional<FieldOperator> multiplier;
  };

  void plan_stage(std::size_t stage);
  void prepare(double t, Vector &free);
  void load(double t, Unknowns unknowns, std::size_t begin, std::size_t end);
  void run_intermediates(double t);
  void run_for_numbers(std::size_t stage, double t, Forces &forces);
  void run_kernel(const Form::Kernel &kernel, const Points &points, Outputs results) const;
  Batch batch_at(const Points &points, std::span<const double *> room) const;
  Vector &values_of(const Route &route, Forces &forces);
  template <typename Use> void compute(std::size_t stage, double t, Forces &forces, Use use);
  void sample_interfaces(std::size_t stage, double t);
  void gather(const Route &route, Forces &forces);
  void finish(Forces &forces, std::size_t begin, std::size_t end) const;

  const Form &form;
  const Discretization &space;
  const bool has_one_laplacian;
  std::vector<FieldOperator> derivatives, linear_terms;
  std::vector<IntermediateStage> intermediates;
  std::map<std::size_t, NumberCode> codes; ///< of the fields that are numbers
  std::vector<std::vector<Route>> routes;  ///< for each stage
  std::vector<bool> has_term;
  Vectors arrays; ///< first of the fields and the derivatives, then in their place of the terms
  std::vector<const double *> inputs; ///< the values of those, the intermediates and the profiles
  std::vector<std::size_t> strides;   ///< for each input: 1, or 0 for a number
  std::vector<double> numbers;        ///< of the first inputs that are such
  Vectors profiles, signals;
  std::vector<double> interface_means;
  Vectors wall_forces;
  Vector spare, *scratch = nullptr;
};

} // namespace trigwave
