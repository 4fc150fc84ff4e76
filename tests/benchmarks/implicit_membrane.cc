// A peer for parameter_files/deal_ii/step_23.prm: the algorithm of that tutorial as a plain deal.II
// program. Bilinear elements with assembled matrices take Crank-Nicolson steps, each with one solve
// for u and one for v by conjugate gradients. It writes no files, and prints its seconds and the
// last energy.
#include <deal.II/base/function.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include <chrono>
#include <iostream>

using namespace dealii;

int main() try {
  MultithreadInfo::set_thread_limit(1);
  const auto start = std::chrono::steady_clock::now();
  Triangulation<2> cells;
  GridGenerator::hyper_cube(cells, -1, 1);
  cells.refine_global(7);
  const FE_Q<2> element(1);
  DoFHandler<2> dofs(cells);
  dofs.distribute_dofs(element);
  DynamicSparsityPattern entries(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, entries);
  SparsityPattern pattern;
  pattern.copy_from(entries);
  SparseMatrix<double> mass(pattern), stiffness(pattern), matrix(pattern);
  MatrixCreator::create_mass_matrix(dofs, QGauss<2>(2), mass);
  MatrixCreator::create_laplace_matrix(dofs, QGauss<2>(2), stiffness);

  constexpr double step = 1.0 / 64, frequency = 4 * numbers::PI;
  Vector<double> u(dofs.n_dofs()), v(u), old_u(u), sum(u), right(u);
  // (M + share K) x = right, with x = height on the middle of the left edge
  const auto solve = [&](double share, double height, Vector<double> &x) {
    const ScalarFunctionFromFunctionObject<2> edge(
        [&](const Point<2> &p) { return p[0] < 0 && std::abs(p[1]) < 1.0 / 3 ? height : 0; });
    std::map<types::global_dof_index, double> walls;
    VectorTools::interpolate_boundary_values(dofs, 0, edge, walls);
    matrix.copy_from(mass);
    if (share != 0)
      matrix.add(share, stiffness);
    MatrixTools::apply_boundary_values(walls, matrix, x, right);
    SolverControl control(1000, 1e-8 * right.l2_norm());
    SolverCG<Vector<double>>(control).solve(matrix, x, right, PreconditionIdentity());
  };
  for (int n = 1; n <= 320; ++n) {
    const double t = n * step, is_on = t <= 0.5 ? 1 : 0;
    old_u = sum = u;
    sum.add(step, v);
    mass.vmult(right, sum);
    sum.equ(-step * step / 4, u);
    stiffness.vmult_add(right, sum);
    solve(step * step / 4, is_on * std::sin(frequency * t), u);

    mass.vmult(right, v);
    sum.equ(-step / 2, u);
    sum.add(-step / 2, old_u);
    stiffness.vmult_add(right, sum);
    solve(0, is_on * frequency * std::cos(frequency * t), v);
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << R"({"seconds": )" << seconds.count() << R"(, "energy": )"
            << (mass.matrix_norm_square(v) + stiffness.matrix_norm_square(u)) / 2 << "}\n";
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
