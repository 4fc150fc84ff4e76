#include "numerics/operators/sparse_matrix.h"

#include "numerics/mesh/mesh.h"

#include <trigwave/error.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include <suitesparse/umfpack.h>

namespace trigwave {
namespace {

/// For each list of the first, the union of those that it names in the second.
Neighbours unions(const Neighbours &names, const Neighbours &members, std::size_t points) {
  Neighbours all(names.size());
  std::vector<std::size_t> seen_by(points, names.size());
  std::vector<std::uint32_t> list;
  for (std::size_t i = 0; i < names.size(); ++i) {
    list.clear();
    for (const std::uint32_t name : names[i])
      for (const std::uint32_t member : members[name])
        if (std::exchange(seen_by[member], i) != i)
          list.push_back(member);
    all[i] = list;
  }
  return all;
}

/// The own nodes that share a cell with each. A constrained node stands for those that it follows.
Neighbours neighbours_in_cells(const Mesh &mesh) {
  Neighbours followed(mesh.extended_size()), cells(mesh.cells()), cells_of(mesh.own_nodes);
  for (const Mesh::Constraint &constraint : mesh.constraints)
    for (const auto &[node, weight] : constraint.sum)
      followed[constraint.node].push_back(node);
  for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
    for (const Mesh::Node node : mesh.nodes_of(cell)) {
      cells[cell].push_back(node);
      std::ranges::copy(followed[node], std::back_inserter(cells[cell]));
    }
    std::erase_if(cells[cell], [&](auto node) { return node >= mesh.own_nodes; });
    for (const Mesh::Node node : cells[cell])
      cells_of[node].push_back(cell);
  }
  return unions(cells_of, cells, mesh.own_nodes);
}

Neighbours neighbours_on_lines(const Grid &grid, std::ptrdiff_t reach) {
  Neighbours all(grid.local_size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::array<std::size_t, 3> index = grid.indices(i);
    std::ptrdiff_t stride = 1;
    for (int d = grid.dimension() - 1; d >= 0; stride *= std::ssize(grid.axes[d--].points)) {
      const std::ptrdiff_t size = std::ssize(grid.axes[d].points), own = index[d];
      for (std::ptrdiff_t other = own - reach; other <= own + reach; ++other) {
        const std::size_t j = i + (((other % size) + size) % size - own) * stride;
        if (j < all.size() && std::ranges::count(all[i], j) == 0)
          all[i].push_back(j);
      }
    }
  }
  return all;
}

} // namespace

Neighbours neighbours_on(const Grid &grid, int reach, int factors) {
  const Neighbours near =
      grid.mesh ? neighbours_in_cells(*grid.mesh) : neighbours_on_lines(grid, reach);
  Neighbours all = near;
  while (--factors > 0)
    all = unions(all, near, near.size());
  return all;
}

void for_each_colour(const Neighbours &neighbours, const Communicator &ranks,
                     FunctionRef<void(std::span<const std::size_t>)> visit) {
  std::vector<std::size_t> waiting(neighbours.size()), taken_in(neighbours.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  for (std::size_t round = 1; ranks.any(!waiting.empty()); ++round) {
    const bool has_turn = ranks.max(waiting.empty() ? -1 : ranks.rank()) == ranks.rank();
    std::vector<std::size_t> chosen;
    std::erase_if(waiting, [&](std::size_t j) {
      if (!has_turn ||
          std::ranges::any_of(neighbours[j], [&](auto i) { return taken_in[i] == round; }))
        return false;
      for (const std::size_t i : neighbours[j])
        taken_in[i] = round;
      chosen.push_back(j);
      return true;
    });
    visit(chosen);
  }
}

void Triplets::add(std::size_t row, std::size_t column, double value) {
  if (value == 0)
    return;
  rows.push_back(static_cast<std::int64_t>(row));
  columns.push_back(static_cast<std::int64_t>(column));
  values.push_back(value);
}

SparseFactors::SparseFactors(const Triplets &matrix, std::size_t size) : control(UMFPACK_CONTROL) {
  umfpack_dl_defaults(control.data());
  control[UMFPACK_IRSTEP] = 0;
  control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  if (size == 0)
    return;
  const auto n = static_cast<std::int64_t>(size);
  std::vector<std::int64_t> starts(size + 1), rows(matrix.values.size());
  std::vector<double> values(rows.size());
  void *symbolic = nullptr, *numeric = nullptr;
  umfpack_dl_triplet_to_col(n, n, std::ssize(rows), matrix.rows.data(), matrix.columns.data(),
                            matrix.values.data(), starts.data(), rows.data(), values.data(),
                            nullptr);
  umfpack_dl_symbolic(n, n, starts.data(), rows.data(), values.data(), &symbolic, control.data(),
                      nullptr);
  const auto status = umfpack_dl_numeric(starts.data(), rows.data(), values.data(), symbolic,
                                         &numeric, control.data(), nullptr);
  umfpack_dl_free_symbolic(&symbolic);
  factors.reset(numeric, [](void *owned) { umfpack_dl_free_numeric(&owned); });
  if (status < 0)
    throw Error("the factors of a sparse matrix do not fit into the memory");
}

Vector SparseFactors::solve(const Vector &right_side) const {
  Vector x(right_side.size());
  umfpack_dl_solve(UMFPACK_A, nullptr, nullptr, nullptr, x.data(), right_side.data(), factors.get(),
                   control.data(), nullptr);
  return x;
}

} // namespace trigwave
