// The matrix is read off products with sums of unit vectors that share no row (Curtis, Powell and
// Reid), so a discretization need not offer one.
#include "stationary/sparse_inverse.h"

#include "numerics/mesh/mesh.h"
#include "text/complex_names.h"

#include <algorithm>
#include <numeric>

#include <suitesparse/umfpack.h>

namespace trigwave {
namespace {

using Index = SuiteSparse_long;
using Lists = std::vector<std::vector<std::uint32_t>>;

/// For each list of the first, the union of those that it names in the second.
Lists unions(const Lists &names, const Lists &members, std::size_t points) {
  Lists all(names.size());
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
Lists neighbours_in_cells(const Mesh &mesh) {
  Lists followed(mesh.extended_size()), cells(mesh.cells()), cells_of(mesh.own_nodes);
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

Lists neighbours_on_lines(const Grid &grid, std::ptrdiff_t reach) {
  Lists all(grid.local_size());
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

/// An operator beyond Δ and ∂ is a product of several; a quotient is cut off after four.
Lists neighbours(const RestFrame &frame) {
  int factors = 1;
  for (const Multiplier &symbol : frame.symbols()) {
    const Multiplier rest = SecondOrder(symbol, frame.grid.dimension()).rest;
    for (const auto &[term, factor] : rest.numerator())
      factors = std::max(
          {factors, rest.denominator().size() > 1 ? 4 : 1,
           std::reduce(term.orders.begin(), term.orders.end(), static_cast<int>(term.power))});
  }
  const Lists near =
      frame.grid.mesh
          ? neighbours_in_cells(*frame.grid.mesh)
          : neighbours_on_lines(frame.grid, std::clamp(frame.space(0).order() - 1, 1, 12));
  Lists all = near;
  while (--factors > 0)
    all = unions(all, near, near.size());
  return all;
}

struct Triplets {
  std::vector<Index> rows, columns;
  std::vector<double> values;

  void add(std::size_t row, std::size_t column, double value) {
    if (value == 0)
      return;
    rows.push_back(static_cast<Index>(row));
    columns.push_back(static_cast<Index>(column));
    values.push_back(value);
  }
};

Triplets probe_linear_part(RestFrame &frame) {
  const Lists near = neighbours(frame);
  const std::size_t n = frame.points;
  const Communicator &ranks = frame.grid.communicator;
  Triplets matrix;
  std::vector<std::size_t> waiting(n), taken_in(n);
  std::iota(waiting.begin(), waiting.end(), 0);
  for (std::size_t round = 1; ranks.any(!waiting.empty()); ++round) {
    const bool has_turn = ranks.max(waiting.empty() ? -1 : ranks.rank()) == ranks.rank();
    std::vector<std::size_t> chosen;
    std::erase_if(waiting, [&](std::size_t j) {
      if (!has_turn || std::ranges::any_of(near[j], [&](auto i) { return taken_in[i] == round; }))
        return false;
      for (const std::size_t i : near[j])
        taken_in[i] = round;
      chosen.push_back(j);
      return true;
    });
    for (std::size_t part = 0; part < frame.parts; ++part) {
      Vector units(frame.parts * n);
      for (const std::size_t j : chosen)
        units[part * n + j] = 1;
      const Vector image = frame.linear_part(units);
      for (const std::size_t j : chosen)
        for (std::size_t first = 0; first < image.size(); first += n)
          for (const std::size_t i : near[j])
            matrix.add(first + i, part * n + j, image[first + i]);
    }
  }
  return matrix;
}

/// The order of the rows that has the Laplacians on the diagonal, where pivots make the least fill.
std::vector<std::size_t> pivot_order(const RestFrame &frame) {
  std::vector<std::size_t> order(frame.parts);
  std::iota(order.begin(), order.end(), 0);
  const std::vector<Multiplier> symbols = frame.symbols();
  for (const auto &[name, re, im] : complex_names(frame.system.problem().field_names()))
    if (re >= frame.form.waves.size() && !symbols[re * frame.parts + im].constant())
      std::swap(order[re], order[im]);
  for (std::size_t k = frame.form.fields(); k < frame.parts; ++k)
    std::swap(order[k], order[k - frame.form.fields()]);
  return order;
}

class Factors {
public:
  Factors(const Triplets &matrix, Index size) {
    umfpack_dl_defaults(control.data());
    control[UMFPACK_IRSTEP] = 0;
    control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    if (size == 0)
      return;
    std::vector<Index> starts(size + 1), rows(matrix.values.size());
    std::vector<double> values(rows.size());
    void *symbolic = nullptr;
    umfpack_dl_triplet_to_col(size, size, std::ssize(rows), matrix.rows.data(),
                              matrix.columns.data(), matrix.values.data(), starts.data(),
                              rows.data(), values.data(), nullptr);
    umfpack_dl_symbolic(size, size, starts.data(), rows.data(), values.data(), &symbolic,
                        control.data(), nullptr);
    const auto status = umfpack_dl_numeric(starts.data(), rows.data(), values.data(), symbolic,
                                           &numeric, control.data(), nullptr);
    umfpack_dl_free_symbolic(&symbolic);
    if (status < 0)
      throw Error("the factors of the linearized equations do not fit into the memory");
  }
  Factors(const Factors &) = delete;
  Factors &operator=(const Factors &) = delete;
  ~Factors() { umfpack_dl_free_numeric(&numeric); }

  Vector solve(const Vector &right_side) const {
    Vector x(right_side.size());
    umfpack_dl_solve(UMFPACK_A, nullptr, nullptr, nullptr, x.data(), right_side.data(), numeric,
                     control.data(), nullptr);
    return x;
  }

private:
  std::array<double, UMFPACK_CONTROL> control{};
  void *numeric = nullptr;
};

} // namespace

// A complex system is solved as a real one of twice the size. The nodes on walls and the
// constrained ones have empty columns: nothing reads what comes out for them.
std::function<Vector(const Vector &)> sparse_inverse(RestFrame &frame, const Vectors &local,
                                                     std::complex<double> shift) {
  const std::size_t n = frame.points, size = frame.parts * n, copies = shift.imag() != 0 ? 2 : 1;
  Triplets matrix = probe_linear_part(frame);
  std::vector<bool> is_free(size);
  for (std::size_t part = 0; part < frame.parts; ++part) {
    Vector ones(n, 1);
    frame.space(part).to_coefficients(ones, ones);
    for (std::size_t i = 0; i < n; ++i) {
      is_free[part * n + i] = ones[i] != 0;
      for (std::size_t row = i; row < size && ones[i] != 0; row += n)
        matrix.add(row, part * n + i, local[part][row]);
      matrix.add(part * n + i, part * n + i, ones[i] != 0 ? -shift.real() : 0);
    }
  }
  const auto row_of = [n, size, order = pivot_order(frame)](std::size_t row) {
    return row / size * size + order[row % size / n] * n + row % n;
  };
  Triplets whole;
  for (std::size_t first = 0; first < copies * size; first += size) {
    for (std::size_t j = 0; j < matrix.values.size(); ++j)
      if (is_free[matrix.rows[j]])
        whole.add(first + row_of(matrix.rows[j]), first + matrix.columns[j], matrix.values[j]);
    for (std::size_t i = 0; i < size; ++i)
      if (is_free[i])
        whole.add(first + row_of(i), size - first + i, first == 0 ? shift.imag() : -shift.imag());
      else
        whole.add(first + row_of(i), first + i, 1);
  }
  matrix = {};
  const auto factors = std::make_shared<const Factors>(whole, static_cast<Index>(copies * size));
  return [=, &frame](const Vector &right_side) {
    Vector ordered(right_side.size());
    for (std::size_t first = 0; first < ordered.size(); first += n)
      std::copy_n(&right_side[first], n, &ordered[row_of(first)]);
    Vector x = factors->solve(ordered);
    for (std::size_t copy = 0; copy < copies; ++copy)
      std::ranges::copy(frame.admissible({x.begin() + copy * size, x.begin() + (copy + 1) * size}),
                        x.begin() + copy * size);
    return x;
  };
}

} // namespace trigwave
