// One field's medium and boundary conditions on a mesh.
#pragma once

#include "discretizations/elements/element_laplacian.h"

#include <trigwave/sides.h>

namespace trigwave {

class ElementSides final : public Sides {
public:
  /// Both must outlive it. Throws an InputError for data that is not finite. Collective.
  ElementSides(const Region &whole, std::size_t number, const Mesh &cells);

  /// Throws likewise, also for a medium that is not positive. Collective.
  ElementLaplacian::Definition definition(const LineRule &rule) const;

  /// The operator of that definition, which all that follows needs.
  const ElementLaplacian *laplacian = nullptr;
  int points_of_gauss = 0; ///< in its rule

  void set_walls(Vector &values) const override;
  std::optional<Vector> harmonic_extension(const Vector &values) const override;
  void add_motion(double t, bool is_velocity, Vector &values) const override;
  void add_data(double t, double factor, Vector &out) const override;
  void add_feedback(double t, const Vector &coefficients, const Vector &harmonic, double factor,
                    Vector &out) const override;
  void add_damping(double speed_squared, Vector &gamma) const override;
  std::optional<double> stiffness_energy(const Vector &values) const override;
  void add_integrals(Vector &integrals, Vector &out) const override {
    laplacian->add_divided_by_mass(out, 1, integrals);
  }
  int gauss_points() const override { return points_of_gauss; }
  const Vector *masses() const override { return &laplacian->masses(); }

private:
  using Places = std::array<Vector, 3>;

  /// The nodes of one part of the boundary: of a wall each own node, and else each face's.
  struct Part {
    const Condition *condition = nullptr;
    std::vector<Mesh::Node> nodes;
    Places places, normals;
    Vector weights, deltas; ///< a dS, and δ
    Vector first_values;    ///< of g
    mutable Vector values, inputs;

    const Vector &evaluate(const Condition::Kernel &formula, double t) const;
  };

  void find_faces();
  void find_walls();
  void find_interfaces();
  Places inner_places(const LineRule &rule, Vector *weights = nullptr) const;
  void evaluate_medium(const Places &places, Vector &a, Vector &rho) const;
  const Vector &finite(const Part &part, const Condition::Kernel &formula) const;
  void lift_motion(double t, bool is_velocity) const;
  void subtract_fluxes(double t, bool of_field, Vector &integrals) const;

  std::size_t field;
  const Mesh &mesh;
  bool has_medium, has_moving_wall = false, has_data = false, has_feedback = false;
  std::vector<Part> parts;
  mutable Vector lifted; ///< an extended vector
};

} // namespace trigwave
