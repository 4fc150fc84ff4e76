// Sum factorization: on a cell, each step is one small matrix along one direction.
#include "discretizations/elements/cell_operator.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace trigwave {
namespace {

using Groups = CellOperator::Groups;
constexpr std::size_t lanes = Groups::lanes;

/// The blocks of the last colour may share nodes, and are left to one thread.
constexpr int last_colour = 63;
using Pack = double __attribute__((vector_size(lanes * sizeof(double))));

template <int dim, int n> struct Cell {
  static constexpr int size = n * (dim > 1 ? n : 1) * (dim > 2 ? n : 1);

  /// out = matrix × in along a direction, or out += that. The two may be one array.
  template <bool is_transposed, bool adds = false>
  static void along(const double *matrix, int stride, const Pack *in, Pack *out) {
    for (int layer = 0; layer < size; layer += n * stride)
      for (int first = layer; first < layer + stride; ++first) {
        std::array<Pack, n> line;
        for (int j = 0; j < n; ++j)
          line[j] = in[first + j * stride];
        for (int i = 0; i < n; ++i) {
          Pack sum = adds ? out[first + i * stride] : Pack{};
          for (int j = 0; j < n; ++j)
            sum += matrix[is_transposed ? j * n + i : i * n + j] * line[j];
          out[first + i * stride] = sum;
        }
      }
  }

  static void stiffness(const double *slopes, const Pack *factors, Pack *u) {
    std::array<std::array<Pack, size>, dim> gradient;
    for (int d = 0, stride = 1; d < dim; ++d, stride *= n)
      along<false>(slopes, stride, u, gradient[d].data());
    for (int q = 0; q < size; ++q) {
      std::array<Pack, dim> flux{};
      for (int d = 0; d < dim; ++d)
        for (int e = 0; e <= d; ++e, ++factors) {
          flux[d] += *factors * gradient[e][q];
          if (e < d)
            flux[e] += *factors * gradient[d][q];
        }
      for (int d = 0; d < dim; ++d)
        gradient[d][q] = flux[d];
      u[q] = Pack{};
    }
    for (int d = 0, stride = 1; d < dim; ++d, stride *= n)
      along<true, true>(slopes, stride, gradient[d].data(), u);
  }
};

template <int dim, int n>
TRIGWAVE_VECTORIZED void apply_on(const Groups &groups, std::size_t begin, std::size_t end,
                                  const double *in, double *out) {
  using Shape = Cell<dim, n>;
  const bool is_mass = groups.form == CellOperator::Form::mass;
  const std::size_t entries = is_mass ? 1 : dim * (dim + 1) / 2;
  const int changes_of_basis = groups.to_points.empty() ? 0 : dim;
  std::array<double, n * n> slopes;
  std::copy_n(groups.slopes.begin(), n * n, slopes.begin());
  for (std::size_t group = begin; group < end; ++group) {
    const std::size_t first = group * Shape::size;
    const auto *factors = reinterpret_cast<const Pack *>(groups.factors.data()) + first * entries;
    const Mesh::Node *nodes = &groups.nodes[first * lanes];
    const auto read = [&](std::size_t entry) { return in[nodes[entry] & ~Groups::is_first]; };
    Pack u[Shape::size]; // NOLINT(modernize-avoid-c-arrays)
    for (std::size_t k = 0; k < Shape::size; ++k)
      u[k] = Pack{read(k * lanes), read(k * lanes + 1), read(k * lanes + 2), read(k * lanes + 3)};
    if (group + 1 < end) // on a large mesh the next group's numbers are far from the processor
      for (std::size_t k = 0; k < Shape::size; ++k) {
        const Mesh::Node node = nodes[(Shape::size + k) * lanes + k % lanes] & ~Groups::is_first;
        __builtin_prefetch(in + node);
        __builtin_prefetch(out + node, 1);
        for (std::size_t entry = 0; entry < entries; entry += 2)
          __builtin_prefetch(factors + (Shape::size + k) * entries + entry);
      }
    for (int d = 0, stride = 1; d < changes_of_basis; ++d, stride *= n)
      Shape::template along<false>(groups.to_points.data(), stride, u, u);
    if (is_mass)
      for (int q = 0; q < Shape::size; ++q)
        u[q] *= factors[q];
    else
      Shape::stiffness(slopes.data(), factors, u);
    for (int d = 0, stride = 1; d < changes_of_basis; ++d, stride *= n)
      Shape::template along<true>(groups.to_points.data(), stride, u, u);
    for (std::size_t k = 0; k < Shape::size; ++k)
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Mesh::Node node = nodes[k * lanes + lane];
        double &sum = out[node & ~Groups::is_first];
        const std::uint64_t kept = std::uint64_t{node >> 31} - 1; // a branch would be mispredicted
        sum = std::bit_cast<double>(std::bit_cast<std::uint64_t>(sum) & kept) + u[k][lane];
      }
  }
}

template <int dim>
constexpr std::array kernels{apply_on<dim, 2>, apply_on<dim, 3>, apply_on<dim, 4>,
                             apply_on<dim, 5>, apply_on<dim, 6>, apply_on<dim, 7>};

} // namespace

CellOperator::CellOperator(const Mesh &mesh, Form form, const LineRule &rule,
                           const Vector &coefficient)
    : groups{form, {}, LineMatrix::slopes(rule.points, rule.points).entries, {}, {}},
      group_size(mesh.nodes_per_cell() * lanes),
      kernel(
          std::array{kernels<1>, kernels<2>, kernels<3>}[mesh.dimension - 1].at(mesh.degree - 1)),
      groups_per_block(1 + 4096 / group_size) {
  if (std::ssize(rule.points) > mesh.degree + 1) {
    assemble_line(mesh, rule, coefficient);
    return;
  }
  if (const auto nodes = LineRule::lobatto(mesh.degree + 1).points; nodes != rule.points)
    groups.to_points = LineMatrix::values(nodes, rule.points).entries;
  const int dimension = mesh.dimension;
  const std::size_t entries = form == Form::mass ? 1 : dimension * (dimension + 1) / 2;
  groups.nodes.resize((mesh.cells() + lanes - 1) / lanes * group_size);
  groups.factors.resize(groups.nodes.size() * entries);
  CellQuadrature quadrature(mesh, rule);
  for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
    quadrature.move_to(cell);
    for (std::size_t q = 0; q < quadrature.size(); ++q) {
      const std::size_t point = cell / lanes * quadrature.size() + q;
      // Lanes without a cell add zeros to the last one's nodes.
      std::fill_n(&groups.nodes[point * lanes + cell % lanes], lanes - cell % lanes,
                  mesh.nodes_of(cell)[q]);

      double *factor = &groups.factors[point * entries * lanes + cell % lanes];
      *factor = quadrature.weights[q] *
                (coefficient.empty() ? 1 : coefficient[cell * quadrature.size() + q]);
      const double weight = *factor;
      const auto &rows = quadrature.inverse[q].entries;
      for (int d = 0, entry = 0; d < dimension && form == Form::stiffness; ++d)
        for (int e = 0; e <= d; ++e)
          factor[entry++ * lanes] = weight * (rows[d][0] * rows[e][0] + rows[d][1] * rows[e][1] +
                                              rows[d][2] * rows[e][2]);
    }
  }
  colour_blocks(mesh.extended_size());
}

// The last cell's mass is lumped, so that the wall there may move or absorb.
void CellOperator::assemble_line(const Mesh &mesh, const LineRule &rule,
                                 const Vector &coefficient) {
  const LineRule nodes = LineRule::lobatto(mesh.degree + 1);
  const std::size_t n = nodes.points.size(), points = rule.points.size();
  const bool is_mass = groups.form == Form::mass;
  for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
    CellQuadrature quadrature(mesh, is_mass && cell + 1 == mesh.cells() ? nodes : rule);
    quadrature.move_to(cell);
    const std::vector<double> &at = quadrature.rule.points;
    const std::vector<double> shapes =
        (is_mass ? LineMatrix::values : LineMatrix::slopes)(nodes.points, at).entries;
    const std::vector<double> factors =
        coefficient.empty() ? std::vector(at.size(), 1.0)
                            : along(LineMatrix::values(rule.points, at), 1,
                                    std::span(coefficient).subspan(cell * points, points));
    LineMatrix &matrix = of_cells.emplace_back(LineMatrix{n, n, std::vector<double>(n * n)});
    for (std::size_t q = 0; q < at.size(); ++q) {
      const double scale = is_mass ? 1 : quadrature.inverse[q].entries[0][0];
      for (std::size_t k = 0; k < n * n; ++k)
        matrix.entries[k] += quadrature.weights[q] * factors[q] * scale * scale *
                             shapes[q * n + k / n] * shapes[q * n + k % n];
    }
  }
}

void CellOperator::colour_blocks(std::size_t nodes) {
  const std::size_t block_size = groups_per_block * group_size;
  const auto entries_of = [&](std::size_t block) {
    const auto rest = std::span(groups.nodes).subspan(block * block_size);
    return rest.first(std::min(block_size, rest.size()));
  };
  std::vector<std::uint64_t> colours_of_node(nodes);
  for (std::size_t block = 0; block * block_size < groups.nodes.size(); ++block) {
    std::uint64_t taken = 0;
    for (const Mesh::Node node : entries_of(block))
      taken |= colours_of_node[node];
    const std::size_t colour = std::min(std::countr_one(taken), last_colour);
    for (const Mesh::Node node : entries_of(block))
      colours_of_node[node] |= std::uint64_t{1} << colour;
    colours.resize(std::max(colours.size(), colour + 1));
    colours[colour].push_back(block);
  }

  std::vector<bool> is_written(nodes);
  for (const std::vector<std::size_t> &blocks : colours)
    for (const std::size_t block : blocks)
      for (Mesh::Node &node : entries_of(block))
        if (!is_written[node]) {
          is_written[node] = true;
          node |= Groups::is_first;
        }
  for (Mesh::Node node = 0; node < nodes; ++node)
    if (!is_written[node])
      untouched.push_back(node);
}

void CellOperator::apply(const double *in, Vector &out) const {
  for (const Mesh::Node node : untouched)
    out[node] = 0;
  for (std::size_t first = 0; const auto &[n, columns, entries] : of_cells) {
    for (std::size_t i = 0; i < n; ++i)
      out[first + i] = std::inner_product(in + first, in + first + n, &entries[i * n],
                                          i == 0 && first > 0 ? out[first] : 0);
    first += n - 1;
  }
  const std::size_t all_groups = groups.nodes.size() / group_size;
  for (std::size_t colour = 0; colour < colours.size(); ++colour) {
    const std::vector<std::size_t> &blocks = colours[colour];
    parallel_for(blocks.size(), colour == last_colour ? blocks.size() : 1,
                 [&](std::size_t begin, std::size_t end) {
                   for (std::size_t i = begin; i < end; ++i) {
                     const std::size_t first = blocks[i] * groups_per_block;
                     kernel(groups, first, std::min(first + groups_per_block, all_groups), in,
                            out.data());
                   }
                 });
  }
}

} // namespace trigwave
