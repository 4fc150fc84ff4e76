// A drum, u_tt = Δu on the unit disc with u = 0 on its rim, in a deal.II program that borrows only
// trigwave's time stepper. The mesh is refined around the centre, where its small cells would hold
// leapfrog to small steps. The exact solution is the drum's lowest mode, J₀(kr) cos(kt).
#include <trigwave/time_stepping.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

namespace {

using namespace dealii;

constexpr unsigned int degree = 2;
constexpr double k = 2.404825557695773; // the first root of J₀

/// Quadratic elements with a diagonal mass matrix. Vectors are zero at constrained nodes.
class Drum {
public:
  Drum() {
    GridGenerator::hyper_ball_balanced(mesh);
    mesh.refine_global(3);
    for (const double radius : {0.2, 0.1, 0.05}) {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->center().norm() < radius)
          cell->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
    dofs.distribute_dofs(element);
    DoFTools::make_hanging_node_constraints(dofs, constraints);
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();
    assemble();
  }

  /// result = M⁻¹K u.
  void apply(Vector<double> &result, const Vector<double> &u) const {
    stiffness.vmult(result, u);
    result.scale(inverse_mass);
  }

  Vector<double> exact(double t) const {
    const ScalarFunctionFromFunctionObject<2> mode(
        [t](const Point<2> &x) { return std::cyl_bessel_j(0, k * x.norm()) * std::cos(k * t); });
    Vector<double> u(dofs.n_dofs());
    VectorTools::interpolate(mapping, dofs, mode, u);
    constraints.set_zero(u);
    return u;
  }

private:
  void assemble() {
    DynamicSparsityPattern entries(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, entries, constraints, false);
    pattern.copy_from(entries);
    stiffness.reinit(pattern);
    Vector<double> mass(dofs.n_dofs());

    FEValues<2> values(mapping, element, QGauss<2>(degree + 1),
                       update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators()) {
      values.reinit(cell);
      FullMatrix<double> cell_stiffness(indices.size());
      Vector<double> cell_mass(indices.size());
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices()) {
          cell_mass(i) += values.shape_value(i, q) * values.JxW(q);
          for (const unsigned int j : values.dof_indices())
            cell_stiffness(i, j) +=
                values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
        }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(cell_stiffness, cell_mass, indices, stiffness, mass);
    }

    inverse_mass.reinit(mass);
    for (types::global_dof_index i = 0; i < mass.size(); ++i)
      inverse_mass(i) = constraints.is_constrained(i) ? 0 : 1 / mass(i);
  }

  Triangulation<2> mesh;
  MappingQ<2> mapping{degree};
  FE_Q<2> element{degree};
  DoFHandler<2> dofs{mesh};
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> stiffness;
  Vector<double> inverse_mass;
};

} // namespace

int main() try {
  using State = BlockVector<double>;
  const Drum drum;

  // The right-hand side y' = (v, −M⁻¹K u), as any of deal.II's methods would take it.
  const auto right_hand_side = [&](double /*t*/, const State &y) {
    State slope(y);
    slope.block(0) = y.block(1);
    drum.apply(slope.block(1), y.block(0));
    slope.block(1) *= -1;
    return slope;
  };
  trigwave::TrigonometricTimeStepping<State> stepper(
      [&](Vector<double> &result, const Vector<double> &u) { drum.apply(result, u); });

  const Vector<double> start = drum.exact(0);
  State y(2, start.size());
  y.block(0) = start;
  constexpr double step = 0.1;
  double t = 0;
  for (int n = 0; n < 30; ++n)
    t = stepper.evolve_one_time_step(right_hand_side, t, step, y);

  Vector<double> error = drum.exact(t);
  error -= y.block(0);
  const double leapfrog_limit = 2 / std::sqrt(stepper.get_status().largest_eigenvalue);
  std::cout << "step:  " << step / leapfrog_limit << " times leapfrog's limit, with "
            << stepper.get_status().products << " matrix products\n"
            << "error: " << error.linfty_norm() << " at t = " << t << '\n';
  return step > 20 * leapfrog_limit && error.linfty_norm() < 1e-4 ? 0 : 1;
} catch (const std::exception &failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
