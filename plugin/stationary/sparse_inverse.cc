#include "stationary/sparse_inverse.h"

#include "numerics/operators/sparse_matrix.h"
#include "text/complex_names.h"

#include <algorithm>
#include <numeric>

namespace trigwave {
namespace {

/// An operator beyond Δ and ∂ is a product of several; a quotient is cut off after four.
Neighbours neighbours(const RestFrame &frame) {
  int factors = 1;
  for (const Multiplier &symbol : frame.symbols()) {
    const Multiplier rest = SecondOrder(symbol, frame.grid.dimension()).rest;
    for (const auto &[term, factor] : rest.numerator())
      factors = std::max(
          {factors, rest.denominator().size() > 1 ? 4 : 1,
           std::reduce(term.orders.begin(), term.orders.end(), static_cast<int>(term.power))});
  }
  return neighbours_on(frame.grid, std::clamp(frame.space(0).order() - 1, 1, 12), factors);
}

Triplets probe_linear_part(RestFrame &frame) {
  const Neighbours near = neighbours(frame);
  const std::size_t n = frame.points;
  Triplets matrix;
  for_each_colour(near, frame.grid.communicator, [&](std::span<const std::size_t> chosen) {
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
  });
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
  const auto factors = std::make_shared<const SparseFactors>(whole, copies * size);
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
