// ∮ φ n·F over the boundary of a mesh, in which the conditions give the normal derivatives; and
// the conditions of first-order fields, and those that couple fields.
#pragma once

#include "core/domain/characteristics.h"
#include "core/domain/coupled_conditions.h"
#include "core/domain/weak_form.h"
#include "numerics/mesh/mesh.h"

#include <trigwave/sides.h>

namespace trigwave {

/// On one part of the boundary.
class SideIntegrals {
public:
  /// The first three must outlive it. `laplacians` are the terms in Δ that are not in the weak
  /// form.
  SideIntegrals(const WeakForm &weak_form, const Region &whole, const Mesh &cells, std::size_t part,
                std::vector<std::size_t> first_order, std::vector<Form::LinearTerm> laplacians);

  /// Takes the initial state, and returns the speed of the fastest first-order wave. Collective.
  double start(double t, Inputs inputs);

  /// After that, these throw an InputError if the conditions make the problem ill-posed.
  /// Collective.
  void require_right_count(double fastest) const;
  void require_no_oblique_flux();

  /// As CellIntegrals::add(). An input that is null is zero. Collective.
  void add(double t, Inputs inputs, Vectors &integrals);

private:
  template <typename Body> void for_batches(double t, const Vectors &values, Body body) const;
  void run(const FormulaProgram &formula, double t, const Vectors &values, Vectors &results) const;
  void run(const Condition::Kernel &kernel, double t, std::size_t field, Vector &result) const;
  void load(double t, Inputs inputs);
  void impose_slope(double t, std::size_t unknown);
  void evaluate();
  double normal_flux(std::size_t field, std::size_t i) const;
  void find_characteristics(Inputs inputs);
  [[noreturn]] void refuse(const std::string &cause, const std::string &remedy) const;

  const WeakForm &terms;
  const Region &region;
  const Mesh &mesh;
  const std::size_t number;
  CoupledConditions::Part coupled;
  const std::vector<std::size_t> hyperbolic;
  const std::vector<Form::LinearTerm> outer_terms;
  bool varies = false; ///< whether stages may make the characteristics change

  // For each point of each face.
  std::vector<Mesh::Node> nodes, lines; ///< its own, and those on the cell's lines through it
  std::vector<double> line_factors;     ///< of those in the gradient
  std::array<Vector, 3> places;
  Vectors normals, coefficients, fields, first_fields, media;
  Vector weights;
  std::vector<Vectors> exact;
  std::vector<double> matrices; ///< A
  std::vector<Characteristics> waves;
  WeakForm::Arrays arrays;
  Vectors spare, added_slopes, misses;
};

} // namespace trigwave
