// What finite differences and finite elements share: the coefficients are the point values, and
// the operators are sums of one stencil for each direction.
#pragma once

#include "discretizations/stencils/polynomial_matrix.h"

namespace trigwave {

class StencilDiscretization : public Discretization {
public:
  double doubles_per_point() const final;
  void set_up(const GridRequest &request) final;

  const Grid &grid() const final { return slabs; }
  std::size_t size() const final { return slabs.local_size(); }

  bool coefficients_are_values() const final { return true; }
  void to_coefficients(const Vector &values, Vector &coefficients) const final;
  void to_values(const Vector &coefficients, Vector &values, Vector &scratch) const final;
  void term_to_coefficients(Vector &values, Vector &coefficients) const final;

  void add_laplacian(Vector &out, double factor, const Vector &in) const final;
  void add_derivative(Vector &out, double factor, int direction, const Vector &in) const final;
  void apply_laplacian(Vector &coefficients) const final;
  void apply_inverse_laplacian(Vector &coefficients) const final;

  double largest_eigenvalue() const final;
  double largest_wavenumber(int direction) const final;

  std::unique_ptr<OperatorMatrix> wave_matrix(double speed_squared, double mass_squared, int rows,
                                              int columns,
                                              const WaveFunctions &functions) const final;
  std::unique_ptr<OperatorMatrix> transport_matrix(const std::array<double, 3> &velocity, int rows,
                                                   int columns,
                                                   const TransportFunctions &functions) const final;

protected:
  /// The points along one direction, and the first and second derivative there.
  struct Direction {
    Axis axis;
    Stencil first, second;
  };

  explicit StencilDiscretization(Domain box) : extents(std::move(box)) {}

  const Domain &domain() const { return extents; }

  /// One for each direction, all of the same reach. Collective.
  virtual std::vector<Direction> discretize(const GridRequest &request) const = 0;

private:
  ClenshawVectors &clenshaw_vectors() const;

  Domain extents;
  Grid slabs;
  std::unique_ptr<Halo> halo;
  std::unique_ptr<StencilOperator> derivative, laplacian;
  mutable ClenshawVectors work; ///< empty until a matrix needs them
};

} // namespace trigwave
