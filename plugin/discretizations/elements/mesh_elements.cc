#include "discretizations/elements/mesh_elements.h"

#include "discretizations/elements/element_sides.h"
#include "discretizations/elements/refined_mesh.h"
#include "discretizations/stencils/polynomial_matrix.h"
#include "numerics/mesh/tensor_mesh.h"
#include "parameters/parameter_tree.h"
#include "parameters/with_place.h"
#include "platform/memory.h"

#include <trigwave/error.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

namespace trigwave {
namespace {

/// Cells of about one size, whose edges include the given ones.
std::vector<double> cell_edges(const Extent &extent, std::vector<double> fixed, std::size_t cells) {
  fixed.insert(fixed.begin(), extent.lower);
  fixed.push_back(extent.upper);
  const auto length = [&](std::size_t layer) { return fixed[layer + 1] - fixed[layer]; };
  std::vector<std::size_t> counts(fixed.size() - 1), layers(counts.size());
  std::iota(layers.begin(), layers.end(), 0);
  const auto spare = static_cast<double>(cells - counts.size());
  for (const std::size_t layer : layers)
    counts[layer] =
        1 + static_cast<std::size_t>(spare * length(layer) / extent.length() * (1 - 1e-12));
  while (std::reduce(counts.begin(), counts.end()) < cells)
    ++counts[std::ranges::max(layers, {},
                              [&](auto layer) { return length(layer) / counts[layer]; })];
  std::vector<double> edges{extent.lower};
  for (const std::size_t layer : layers)
    for (std::size_t cell = 1; cell <= counts[layer]; ++cell)
      edges.push_back(std::lerp(fixed[layer], fixed[layer + 1], 1.0 * cell / counts[layer]));
  return edges;
}

/// A smooth radial solution has no slope at the centre, whose node has no mass.
void constrain_centre(Mesh &mesh) {
  const std::vector<double> nodes = LineRule::lobatto(mesh.degree + 1).points;
  const std::vector<double> slopes = LineMatrix::slopes(nodes, {nodes.data(), 1}).entries;
  Mesh::Constraint &centre = mesh.constraints.emplace_back();
  for (Mesh::Node node = 1; node < nodes.size(); ++node)
    centre.sum.emplace_back(node, -slopes[node] / slopes[0]);
}

/// The upper end of x repeats the lower one. The jump is in the field's harmonic part.
void constrain_seam(const Grid &grid, Mesh &mesh) {
  const std::size_t last_plane = grid.global_size() - grid.plane_size();
  const bool owns_it = mesh.own_nodes > 0 && mesh.first_node + mesh.own_nodes > last_plane;
  if (owns_it || (mesh.cells() > 0 && mesh.cell_nodes.back() >= last_plane))
    for (Mesh::Node node = 0; node < grid.plane_size(); ++node)
      mesh.constraints.push_back({static_cast<Mesh::Node>(last_plane + node), {{node, 1.0}}});
}

/// The fields that have one Laplacian. The first such set owns the others.
class MeshElements final : public Discretization {
public:
  MeshElements(const Parameters &parameters, Domain whole) : shared(std::make_shared<Shared>()) {
    shared->domain = std::move(whole);
    shared->degree = static_cast<int>(parameters.integer("Degree"));
    shared->is_consistent = parameters.text("Mass matrix") == "consistent";
    const Region &region = *shared->domain.region;
    const auto is_diagonal = [](const Condition &condition) {
      return !condition.damps() && !(condition.is_wall() && condition.drives());
    };
    for (const Region::Field &field : region.fields)
      if (shared->is_consistent && !std::ranges::all_of(field.conditions, is_diagonal))
        parameters.refuse("Mass matrix", "walls that move or absorb need a diagonal mass matrix",
                          "use the lumped one");
    if (parameters.text("Refine where").empty())
      return;
    shared->refinement.locally = static_cast<int>(parameters.integer("Local refinements"));
    shared->refinement.is_wanted = with_place(parameters, "Refine where", [&](const auto &text) {
      Symbols symbols = Symbols::in_space(region.dimension, parameters.tree().constants_in_force());
      symbols.variables.erase("t");
      const Expression condition = parse_expression(text);
      check_names(condition, symbols.names());
      return FormulaProgram({{0, condition}}, symbols);
    });
  }

  int order() const override { return shared->degree + 1; }
  bool takes_any_domain() const override { return true; }

  // A mesh counts as the cube with as many nodes.
  std::size_t usable_points(int direction, std::size_t points) const override {
    const Region &region = *shared->domain.region;
    const std::size_t p = shared->degree;
    if (region.is_mesh) {
      std::size_t gaps =
          std::lround(p * std::pow(region.coarse.cells.size(), 1.0 / region.dimension));
      while (gaps + 1 < points)
        gaps *= 2;
      return gaps + 1;
    }
    const std::size_t upper_end = extent(direction).is_periodic() ? 0 : 1;
    const std::size_t fewest = std::max<std::size_t>(2, region.interfaces[direction].size() + 1);
    return std::max(fewest, (points + p - 1 - upper_end) / p) * p + upper_end;
  }

  // Each cell has its places, factors, numbers and results; deal.II's mesh goes before they come.
  double doubles_per_point() const override {
    const double dimension = static_cast<double>(shared->domain.size()), p = shared->degree;
    return std::pow(1 + 1 / p, dimension) * (dimension * (dimension + 3) / 2 + 3) + 16;
  }

  void set_up(const GridRequest &request) override {
    const Region &region = *shared->domain.region;
    if (region.dimension == 1 && request.communicator.size() > 1)
      throw InputError("finite elements use MPI in two and three dimensions only");
    const std::shared_ptr<Mesh> mesh = region.is_mesh ? refine(request) : cover_box(request);
    shared->grid.mesh = mesh;

    const int points = shared->degree + 1;
    const LineRule rule = needs_exact_rule() ? LineRule::gauss(points + region.radial_dimension / 2)
                          : shared->is_consistent ? LineRule::gauss(points)
                                                  : LineRule::lobatto(points);
    if (region.has_singular_centre) // the terms have no value there
      mesh->is_bound[0] = true;
    std::vector<std::pair<ElementLaplacian::Definition, MeshElements *>> known;
    for (std::size_t field = 0; field < region.fields.size(); ++field) {
      ElementSides &own = shared->sides.emplace_back(region, field, *mesh);
      ElementLaplacian::Definition definition = own.definition(rule);
      auto same = std::ranges::find_if(
          known, [&](const auto &other) { return !mesh->ranks.any(other.first != definition); });
      if (same == known.end()) {
        MeshElements *set =
            field == 0 ? this : others.emplace_back(std::make_unique<MeshElements>(shared)).get();
        set->laplacian.emplace(*mesh, rule, definition);
        for (const Mesh::Node node : definition.walls)
          mesh->is_bound[node] = true;
        same = known.emplace(known.end(), std::move(definition), set);
      }
      own.laplacian = &*same->second->laplacian;
      own.points_of_gauss = rule.points[0] > 0 ? static_cast<int>(rule.points.size()) : 0;
      shared->of_fields.push_back(same->second);
    }
  }

  const Discretization &of_field(std::size_t field) const override {
    return *shared->of_fields[field];
  }
  const Sides &sides(std::size_t field) const override { return shared->sides[field]; }
  const Grid &grid() const override { return shared->grid; }
  std::size_t size() const override { return grid().mesh->own_nodes; }
  bool coefficients_are_values() const override { return true; }

  void to_coefficients(const Vector &values, Vector &coefficients) const override {
    if (&values != &coefficients)
      assign(coefficients, 1, values);
    laplacian->clear_bound_nodes(coefficients);
  }

  void to_values(const Vector &coefficients, Vector &values, Vector & /*scratch*/) const override {
    if (&values != &coefficients)
      assign(values, 1, coefficients);
    laplacian->fill_constrained_nodes(values);
  }

  void term_to_coefficients(Vector &values, Vector &coefficients) const override {
    if (&values != &coefficients)
      assign(coefficients, 1, values);
    laplacian->project(coefficients);
  }

  void add_laplacian(Vector &out, double factor, const Vector &in) const override {
    WeightedSum itself;
    itself.add(1, out.data());
    laplacian->apply(out, itself, 0, factor, in);
  }

  void apply_laplacian(Vector &coefficients) const override {
    laplacian->apply(coefficients, {}, 0, 1, Vector(coefficients));
  }

  void apply_inverse_laplacian(Vector &field) const override { laplacian->invert(field); }
  double largest_eigenvalue() const override { return laplacian->largest_eigenvalue(); }

  std::unique_ptr<OperatorMatrix> wave_matrix(double speed_squared, double mass_squared, int rows,
                                              int columns,
                                              const WaveFunctions &functions) const override {
    for (Vector &vector : shared->work)
      vector.resize(size());
    return wave_polynomials([this](auto &&...arguments) { laplacian->apply(arguments...); },
                            largest_eigenvalue(), shared->work, speed_squared, mass_squared, rows,
                            columns, functions);
  }

  void add_derivative(Vector & /*out*/, double /*factor*/, int /*direction*/,
                      const Vector & /*in*/) const override {
    refuse_derivative();
  }
  double largest_wavenumber(int /*direction*/) const override { refuse_derivative(); }
  std::unique_ptr<OperatorMatrix>
  transport_matrix(const std::array<double, 3> & /*velocity*/, int /*rows*/, int /*columns*/,
                   const TransportFunctions & /*functions*/) const override {
    refuse_derivative();
  }

  struct Shared {
    Domain domain;
    int degree = 1;
    bool is_consistent = false;
    MeshRefinement refinement;
    Grid grid;
    std::deque<ElementSides> sides;
    std::vector<const MeshElements *> of_fields;
    ClenshawVectors work; ///< empty until a matrix needs them
  };
  explicit MeshElements(std::shared_ptr<Shared> of_first) : shared(std::move(of_first)) {}

private:
  [[noreturn]] static void refuse_derivative() {
    throw InputError("on this domain, finite elements know no derivative but Δ");
  }

  /// The walls are the sides' business, and a direction with a jump has both of its ends.
  Extent extent(int direction) const {
    Extent along = shared->domain[direction];
    if (!along.is_periodic() || (direction == 0 && shared->domain.region->has_jump()))
      along.boundary = Boundary::neumann;
    return along;
  }

  std::shared_ptr<Mesh> refine(const GridRequest &request) {
    const Region &region = *shared->domain.region;
    MeshRefinement refinement = shared->refinement;
    for (std::size_t points = usable_points(0, 0); points < std::ranges::max(request.points);
         points = 2 * points - 1)
      ++refinement.everywhere;
    const Communicator &ranks = request.communicator;
    // The state and an integrator's history take some twenty doubles more.
    refinement.most_cells = std::min(-ranks.max(-available_memory(ranks)) * ranks.size() /
                                         (8 * (doubles_per_point() + 20)),
                                     2e9) /
                            std::pow(shared->degree + 1, region.dimension);
    auto mesh = std::make_shared<Mesh>(refined_mesh(region, refinement, shared->degree, ranks));
    mesh->radial_dimension = region.radial_dimension;
    if (has_centre() && !region.has_singular_centre)
      constrain_centre(*mesh);
    mesh->complete();
    shared->grid = {{}, ranks, mesh->first_node, mesh->own_nodes};
    for (int d = 0; d < region.dimension; ++d)
      shared->grid.axes.push_back({extent(d), {}, {}, Interpolant::elements, shared->degree});
    return mesh;
  }

  std::shared_ptr<Mesh> cover_box(const GridRequest &request) {
    const Region &region = *shared->domain.region;
    std::vector<Axis> axes;
    for (int d = 0; d < region.dimension; ++d) {
      const std::size_t cells =
          (request.points[d] - (extent(d).is_periodic() ? 0 : 1)) / shared->degree;
      axes.push_back(element_axis(extent(d), cell_edges(extent(d), region.interfaces[d], cells),
                                  shared->degree));
    }
    Grid &box = shared->grid = Grid::shared_evenly(std::move(axes), request.communicator);
    if (static_cast<double>(box.global_size()) *
            std::pow(1 + 1.0 / shared->degree, region.dimension) >
        2e9)
      throw InputError("finite elements cannot number so many nodes on this domain",
                       "use fewer points");
    auto mesh = std::make_shared<Mesh>(tensor_mesh(box));
    mesh->radial_dimension = region.radial_dimension;
    if (has_centre() && !region.has_singular_centre)
      constrain_centre(*mesh);
    if (region.has_jump())
      constrain_seam(box, *mesh);
    mesh->complete();
    if (mesh->radial_dimension > 1)
      box.axes[0].weights.assign(mesh->weights.begin(), mesh->weights.end());
    return mesh;
  }

  bool has_centre() const {
    return shared->domain.region->radial_dimension > 1 && shared->domain[0].lower == 0;
  }

  /// Near the centre, quadrature at the nodes is too rough for a high power of x or for a pole.
  bool needs_exact_rule() const {
    const Region &region = *shared->domain.region;
    return has_centre() && (region.radial_dimension > 3 || region.has_singular_centre);
  }

  std::shared_ptr<Shared> shared;
  std::optional<ElementLaplacian> laplacian;
  std::vector<std::unique_ptr<MeshElements>> others;
};

} // namespace

std::unique_ptr<Discretization> make_mesh_elements(const Parameters &parameters,
                                                   const Domain &domain) {
  return std::make_unique<MeshElements>(parameters, domain);
}

} // namespace trigwave
