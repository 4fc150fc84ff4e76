// deal.II refines the straight cells, numbers the nodes of FE_Q and constrains those that hang. The
// geometry then bends each node into its place.
#include "discretizations/elements/refined_mesh.h"

#include "discretizations/elements/tied_nodes.h"
#include "geometries/coarse_mesh.h"

#include <trigwave/error.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>
#include <fmt/format.h>

#include <map>
#include <numeric>

namespace trigwave {
namespace {

using Dof = dealii::types::global_dof_index;

template <int dim> class Builder {
public:
  Builder(const Region &shape, const Communicator &communicator)
      : region(shape), ranks(communicator) {
    // This smoothing is p4est's, so that a mesh does not depend on the number of ranks.
    constexpr auto smoothing = Triangulation::limit_level_difference_at_vertices;
    if constexpr (dim > 1)
      if (ranks.size() > 1)
        cells = std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(MPI_COMM_WORLD,
                                                                                    smoothing);
    if (!cells)
      cells = std::make_unique<Triangulation>(smoothing);
    create_coarse_cells();
    order_as_p4est();
  }

  void refine(const MeshRefinement &refinement) {
    for (int level = 0; level < refinement.everywhere + refinement.locally; ++level) {
      double count = 0;
      for (const auto &cell : cells->active_cell_iterators()) {
        if (!cell->is_locally_owned())
          continue;
        if (level < refinement.everywhere || holds_in(*refinement.is_wanted, cell))
          cell->set_refine_flag();
        count += cell->refine_flag_set() ? 1 << dim : 1;
      }
      if (count = ranks.sum(count); count > refinement.most_cells)
        throw InputError(fmt::format("the mesh would have over {:.0f} cells, and the memory holds "
                                     "about {:.0f}",
                                     count, refinement.most_cells),
                         "refine it less, or use more machines through MPI");
      cells->execute_coarsening_and_refinement();
    }
  }

  Mesh with_elements(int degree) const {
    Mesh mesh;
    mesh.dimension = dim;
    mesh.degree = degree;
    mesh.ranks = ranks;
    const dealii::FE_Q<dim> element(degree);
    const std::vector<unsigned int> shapes = element.get_poly_space_numbering_inverse();
    dealii::DoFHandler<dim> dofs(*cells);
    dofs.distribute_dofs(element);
    const dealii::IndexSet owned = dofs.locally_owned_dofs();
    const std::vector<std::size_t> counts = ranks.gather(mesh.own_nodes = owned.n_elements());
    mesh.first_node =
        std::accumulate(counts.begin(), counts.begin() + ranks.rank(), std::size_t{0});

    // The nodes are numbered as the cells meet them. The lowest rank owns one that several share,
    // so that is the same on any number of ranks.
    std::vector<Cell> own_cells;
    for (const Dof coarse : coarse_order)
      collect(Cell(cells.get(), 0, coarse, &dofs), own_cells);
    std::vector<Dof> numbers(mesh.own_nodes, dealii::numbers::invalid_dof_index);
    std::vector<Dof> of_cell(shapes.size());
    Dof next = mesh.first_node;
    for (const Cell &cell : own_cells) {
      cell->get_dof_indices(of_cell);
      for (const unsigned int shape : shapes)
        if (owned.is_element(of_cell[shape]))
          if (Dof &number = numbers[owned.index_within_set(of_cell[shape])];
              number == dealii::numbers::invalid_dof_index)
            number = next++;
    }
    dofs.renumber_dofs(numbers);

    const std::vector<double> nodes = LineRule::lobatto(degree + 1).points;
    for (const Cell &cell : own_cells) {
      for (const unsigned int face : cell->face_indices())
        if (cell->at_boundary(face) && cell->face(face)->boundary_id() < region.parts.size())
          mesh.faces.push_back({mesh.cells(), static_cast<int>(face / 2),
                                static_cast<int>(face % 2), cell->face(face)->boundary_id()});
      cell->get_dof_indices(of_cell);
      for (const unsigned int shape : shapes)
        mesh.cell_nodes.push_back(of_cell[shape]);
      const auto places = places_in(cell, nodes);
      for (int d = 0; d < dim; ++d)
        mesh.cell_places[d].insert(mesh.cell_places[d].end(), places[d].begin(), places[d].end());
    }
    if (cells->has_hanging_nodes())
      add_constraints(dofs, mesh);
    if (!region.coarse.ties.empty())
      tie_nodes(nodes_on_ties(own_cells, nodes, mesh), mesh);
    return mesh;
  }

private:
  using Triangulation = dealii::Triangulation<dim>;
  using Cell = typename dealii::DoFHandler<dim>::cell_iterator;

  void create_coarse_cells() {
    std::vector<dealii::Point<dim>> vertices;
    for (const Place &place : region.coarse.vertices) {
      vertices.emplace_back();
      for (int d = 0; d < dim; ++d)
        vertices.back()[d] = place[d];
    }
    std::vector<dealii::CellData<dim>> connections(region.coarse.cells.size());
    for (std::size_t cell = 0; cell < connections.size(); ++cell)
      std::copy_n(region.coarse.cells[cell].begin(), 1 << dim, connections[cell].vertices.begin());
    try {
      if constexpr (dim > 1)
        dealii::GridTools::consistently_order_cells(connections);
      cells->create_triangulation(vertices, connections, {});
    } catch (const std::exception &) {
      throw InputError("deal.II cannot give the edges of this mesh's cells one direction",
                       "mesh the domain again, with tetrahedra if hexahedra fail");
    }

    std::map<std::array<unsigned, 4>, std::size_t> parts;
    for (const CoarseMesh::Face &face : region.coarse.faces)
      parts[face_key(face.vertices, dim)] = face.side;
    for (std::size_t k = 0; k < 2 * region.coarse.ties.size(); ++k)
      parts[face_key(region.coarse.ties[k / 2].faces[k % 2], dim)] = region.parts.size() + k;
    for (const auto &cell : cells->cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary()) {
          std::array<unsigned, 4> corners{};
          for (unsigned int k = 0; k < 1U << (dim - 1); ++k)
            corners[k] = face->vertex_index(k);
          face->set_boundary_id(parts.at(face_key(corners, dim)));
        }
  }

  /// This takes as long as all the rest, and a search asks again for each degree.
  void order_as_p4est() {
    thread_local std::pair<decltype(CoarseMesh::cells), std::vector<Dof>> last;
    if (last.first == region.coarse.cells) {
      coarse_order = last.second;
      return;
    }
    dealii::DynamicSparsityPattern neighbours;
    dealii::GridTools::get_vertex_connectivity_of_cells(*cells, neighbours);
    std::vector<Dof> trees(cells->n_cells(0));
    dealii::SparsityTools::reorder_hierarchical(neighbours, trees);
    coarse_order.resize(trees.size());
    for (std::size_t cell = 0; cell < trees.size(); ++cell)
      coarse_order[trees[cell]] = cell;
    last = {region.coarse.cells, coarse_order};
  }

  static void collect(const Cell &cell, std::vector<Cell> &own_cells) {
    if (cell->has_children())
      for (unsigned int child = 0; child < cell->n_children(); ++child)
        collect(cell->child(child), own_cells);
    else if (cell->is_locally_owned())
      own_cells.push_back(cell);
  }

  /// The coordinates of the products of some points on [0, 1].
  static std::array<std::vector<double>, 3> straight_places_in(const auto &cell,
                                                               std::span<const double> points) {
    const LineMatrix from_ends = LineMatrix::values(std::array{0.0, 1.0}, points);
    std::array<std::vector<double>, 3> x;
    x.fill(std::vector<double>(power(points.size(), dim)));
    for (int d = 0; d < dim; ++d) {
      std::array<double, 1 << dim> corners{};
      for (unsigned int k = 0; k < corners.size(); ++k)
        corners[k] = cell->vertex(k)[d];
      x[d] = along_all(from_ends, dim, corners);
    }
    return x;
  }

  std::array<std::vector<double>, 3> places_in(const auto &cell,
                                               std::span<const double> points) const {
    std::array<std::vector<double>, 3> x = straight_places_in(cell, points);
    const std::size_t coarse = cell->id().get_coarse_cell_id();
    for (std::size_t i = 0; i < x[0].size(); ++i) {
      const Place place = region.geometry->curved_in(coarse, {x[0][i], x[1][i], x[2][i]});
      for (int d = 0; d < dim; ++d)
        x[d][i] = place[d];
    }
    return x;
  }

  bool holds_in(const FormulaProgram &condition, const auto &cell) const {
    const auto [x, y, z] = places_in(cell, std::array{0.0, 0.25, 0.5, 0.75, 1.0});
    std::vector<double> truth(x.size());
    condition.run(Points{0, x.size(), region.start_time, {x.data(), y.data(), z.data()}},
                  std::array{truth.data()});
    return std::ranges::any_of(truth, [](double value) { return std::abs(value) > 0; });
  }

  std::vector<TiedNode> nodes_on_ties(const std::vector<Cell> &own_cells,
                                      std::span<const double> nodes, const Mesh &mesh) const {
    std::vector<TiedNode> found;
    const std::size_t n = nodes.size();
    for (std::size_t number = 0; number < own_cells.size(); ++number)
      for (const Cell &cell = own_cells[number]; const unsigned int face : cell->face_indices()) {
        if (!cell->at_boundary(face) || cell->face(face)->boundary_id() < region.parts.size())
          continue;
        const std::size_t tied = cell->face(face)->boundary_id() - region.parts.size();
        const auto [x, y, z] = straight_places_in(cell, nodes);
        for (std::size_t q = 0; q < x.size(); ++q)
          if (const Place place{x[q], y[q], z[q]}; q / power(n, face / 2) % n == face % 2 * (n - 1))
            found.push_back({tied, mesh.nodes_of(number)[q],
                             tied % 2 == 0 ? region.coarse.ties[tied / 2].image(place) : place,
                             cell->diameter()});
      }
    return found;
  }

  static void add_constraints(const dealii::DoFHandler<dim> &dofs, Mesh &mesh) {
    dealii::IndexSet relevant;
    dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
#if DEAL_II_VERSION_GTE(9, 6, 0)
    dealii::AffineConstraints<double> hanging(dofs.locally_owned_dofs(), relevant);
#else
    dealii::AffineConstraints<double> hanging(relevant);
#endif
    dealii::DoFTools::make_hanging_node_constraints(dofs, hanging);
    hanging.close();
    std::map<Mesh::Node, Mesh::Constraint> found;
    for (const Mesh::Node node : mesh.cell_nodes)
      if (const auto *sum = hanging.get_constraint_entries(node); sum != nullptr)
        found.try_emplace(node, Mesh::Constraint{node, {sum->begin(), sum->end()}});
    for (auto &entry : found)
      mesh.constraints.push_back(std::move(entry.second));
  }

  const Region &region;
  Communicator ranks;
  std::unique_ptr<Triangulation> cells;
  std::vector<Dof> coarse_order;
};

template <int dim>
Mesh build(const Region &region, const MeshRefinement &refinement, int degree,
           const Communicator &ranks) {
  Builder<dim> builder(region, ranks);
  builder.refine(refinement);
  return builder.with_elements(degree);
}

} // namespace

Mesh refined_mesh(const Region &region, const MeshRefinement &refinement, int degree,
                  const Communicator &ranks) {
  dealii::MultithreadInfo::set_thread_limit(1); // the cores belong to the run's own threads
  return std::array{build<1>, build<2>, build<3>}[region.dimension - 1](region, refinement, degree,
                                                                        ranks);
}

} // namespace trigwave
