// What a domain has beyond its box, and what a discretization does to honour it.
//
// A Region states the shape, the conditions on each side and the planes where media jump. A
// discretization that takes_any_domain() answers with the Sides of each field. That field is then
// the sum of three parts: what the coefficients describe, which meets the conditions with zero
// data; a harmonic function with the walls' first values and the jump; and the walls' motion since,
// which lives on their nodes alone.
#pragma once

#include "geometry.h"
#include "problem.h"
#include "vector.h"

#include <functional>

namespace trigwave {

struct CoupledConditions;

/// What holds for one field on one part of the boundary.
struct Condition {
  enum class Kind {
    flux,  ///< u_n + α u + δ u_t = g(x, t, u), with α ≥ 0; by default u_n = 0
    held,  ///< u keeps its initial values
    value, ///< u = g(x, t)
  };

  /// Writes a value for each point. For a flux's g, `at.u[0]` is the field if it `reads_field`, and
  /// `at.derivatives` holds the three components of the outward unit normal.
  using Kernel = std::function<void(const Batch &at, double *result)>;

  Kind kind = Kind::flux;
  Kernel g, g_t, alpha, delta; ///< each is empty for zero
  bool reads_field = false, reads_time = false;

  bool is_wall() const { return kind != Kind::flux; }
  bool damps() const { return delta != nullptr; }

  /// Whether it adds to the forces; a wall that stands still does not.
  bool drives() const { return (is_wall() ? g_t : g) != nullptr; }

  /// u_n = 0, or a wall at rest: only then is the condition on a term such as g(u) known too.
  bool is_mirror() const { return !drives() && !damps() && !alpha; }
};

/// The default is a box whose extents say all.
struct Region {
  struct Field {
    std::vector<Condition> conditions; ///< for each part of the boundary
    double jump = 0;                   ///< u(upper) − u(lower) along a periodic x
  };

  std::shared_ptr<const Geometry> geometry;
  int dimension = 1;
  int radial_dimension = 1; ///< if x is a radius, that of the space around it
  bool is_box = true;       ///< it fills the extents
  bool is_mesh = false;     ///< its cells come from `coarse`, not from a tensor grid
  std::vector<std::string> sides;

  /// The sides to which each part of the boundary belongs. The first parts are the sides alone: on
  /// a box, the lower and the upper end of each direction in turn.
  std::vector<std::vector<std::size_t>> parts;

  /// Of a mesh. Its cells have one orientation, and it lists each boundary face once, with its
  /// part.
  CoarseMesh coarse;

  /// Of layers on a shape that is no box, for each side.
  std::vector<double> absorbing_widths;

  /// Whether typed equations may make a medium of varying coefficients, or keep them as terms.
  bool holds_media = true;

  // Known once the problem is.
  const Problem *problem = nullptr;
  double start_time = 0;
  std::vector<Field> fields;                     ///< none if the extents give the conditions
  std::array<std::vector<double>, 3> interfaces; ///< planes across which a term is not smooth

  /// Conditions that hold several fields, and those of first-order fields; or null.
  std::shared_ptr<CoupledConditions> coupled;

  /// A term has no bound at the centre of a radial domain, where the fields may then have a slope.
  bool has_singular_centre = false;
  bool has_rough_terms = false; ///< that jump, or have corners, where cells may end

  /// Neither a mesh nor a radius.
  bool is_cartesian_box() const { return !is_mesh && radial_dimension == 1; }

  std::span<const Condition> conditions(std::size_t field) const;
  double jump(std::size_t field) const { return field < fields.size() ? fields[field].jump : 0; }
  bool has_jump() const;
  bool has_condition(bool (Condition::*property)() const) const;
  double distance(std::size_t side, const Place &place) const;
};

/// The domain's region, or else the default one.
const Region &region_of(const Domain &domain);

/// The conditions of one field on a grid whose coefficients are point values. The defaults are
/// those of a box with periodic ends or walls at rest. All is collective.
class Sides {
public:
  /// The region must outlive it.
  explicit Sides(const Region &whole) : region(whole) {}
  virtual ~Sides() = default;

  /// Gives the walls the values that their conditions have at the start.
  virtual void set_walls(Vector & /*values*/) const {}

  /// The harmonic function that has these values on the walls, and the jump. By default it is
  /// found from the extents' Dirichlet walls.
  virtual std::optional<Vector> harmonic_extension(const Vector & /*values*/) const { return {}; }

  /// Adds the walls' motion to the field's values, or to those of its velocity.
  virtual void add_motion(double /*t*/, bool /*is_velocity*/, Vector & /*values*/) const {}

  /// out += factor × what moving walls and given fluxes add to Δu.
  virtual void add_data(double /*t*/, double /*factor*/, Vector & /*out*/) const {}

  /// The same for fluxes that depend on the field. `harmonic` may be empty.
  virtual void add_feedback(double /*t*/, const Vector & /*coefficients*/,
                            const Vector & /*harmonic*/, double /*factor*/,
                            Vector & /*out*/) const {}

  /// gamma += the damping into which conditions on u_t turn, for a field with this c².
  virtual void add_damping(double /*speed_squared*/, Vector & /*gamma*/) const {}

  /// ∫ a|∇u|², with ∫ aαu² over the boundary. By default it is found from Δ.
  virtual std::optional<double> stiffness_energy(const Vector & /*values*/) const { return {}; }

  /// out += M⁻¹ × a term's integrals against the shape functions of this rank's cells, which are
  /// overwritten. Only a discretization whose grid has a mesh is asked.
  virtual void add_integrals(Vector & /*integrals*/, Vector & /*out*/) const {}

  /// How many of Gauss's points along a cell those need; zero if the nodes serve.
  virtual int gauss_points() const { return 0; }

  /// The quadrature weights times ρ; null for the grid's own.
  virtual const Vector *masses() const { return nullptr; }

  /// A node at which the medium jumps, with a place to either side. A term may jump there too, as
  /// f/ρ does, and then gets its mean over the node's mass.
  struct Interface {
    std::size_t node;
    std::array<Place, 2> places;
    double first_share; ///< of the node's mass

    /// The node as a batch of one point, at one of the places.
    Points seen_from(int side, double t) const {
      return {node, 1, t, {places[side].data(), &places[side][1], &places[side][2]}};
    }
  };
  std::vector<Interface> interfaces;

  /// Gives `values` those means. `term` gives its value on a batch of one point.
  void average_on_interfaces(double t, Vector &values,
                             FunctionRef<double(const Points &)> term) const;

  const Region &region;
};

} // namespace trigwave
