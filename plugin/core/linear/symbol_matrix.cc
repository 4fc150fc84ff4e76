// Functions of general operators on a discretization that offers those of Δ and of a·∇ alone.
#include "core/linear/partial_fractions.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using Direction = std::array<double, 3>;
using Monomial = Multiplier::Monomial;

template <typename Predicate> bool all_monomials(const Multiplier &multiplier, Predicate holds) {
  const auto of_term = [&](const auto &term) { return holds(term.first); };
  return std::ranges::all_of(multiplier.numerator(), of_term) &&
         std::ranges::all_of(multiplier.denominator(), of_term);
}

/// Whether a series may converge for it. For a typed symbol, only trying tells.
bool may_be_smooth(const Multiplier &multiplier) {
  return multiplier.denominator().contains({}) && all_monomials(multiplier, [](const Monomial &m) {
           return m.hilberts == 0 && m.power == std::floor(m.power);
         });
}

/// Whether the symbol stays the same when some scattered waves are moved to their images.
template <typename Image> bool is_kept(const Multiplier &multiplier, int dimension, Image image) {
  return std::ranges::all_of(std::array{1e-3, 1.0, 1e3}, [&](double size) {
    Direction k{0.37 * size, -0.83 * size, 0.59 * size};
    std::fill(k.begin() + dimension, k.end(), 0);
    const Complex symbol = multiplier(Wavevector::of(k));
    return std::abs(multiplier(image(Wavevector::of(k))) - symbol) <= 1e-12 * std::abs(symbol);
  });
}

Wavevector of_laplacian(double eigenvalue) { return {{}, {eigenvalue, 0, 0}}; }

bool is_function_of_laplacian(const Multiplier &multiplier, int dimension) {
  return multiplier.is_even() && is_kept(multiplier, dimension, [](const Wavevector &wave) {
           return of_laplacian(wave.squares[0] + wave.squares[1] + wave.squares[2]);
         });
}

/// The wave along the unit vector a on which a·∇ is iκ.
Wavevector along(const Direction &a, double kappa) {
  return Wavevector::of({kappa * a[0], kappa * a[1], kappa * a[2]});
}

bool is_function_along(const Direction &a, const Multiplier &multiplier, int dimension) {
  return is_kept(multiplier, dimension, [&](const Wavevector &wave) {
    return along(a, a[0] * wave.k[0] + a[1] * wave.k[1] + a[2] * wave.k[2]);
  });
}

/// The direction of the first drift among the operators, or else of their first derivative.
Direction leading_direction(std::span<const Multiplier> operators) {
  Direction axis{1, 0, 0};
  for (const Multiplier &multiplier : operators) {
    Direction drift{};
    for (const auto &[monomial, coefficient] : multiplier.numerator())
      for (int d = 0; d < 3; ++d) {
        Monomial first;
        first.orders[d] = 1;
        drift[d] += monomial == first ? coefficient : 0;
        if (monomial.orders[d] > 0)
          axis = {1.0 * first.orders[0], 1.0 * first.orders[1], 1.0 * first.orders[2]};
      }
    if (const double speed = std::hypot(drift[0], drift[1], drift[2]); speed > 0)
      return {drift[0] / speed, drift[1] / speed, drift[2] / speed};
  }
  return axis;
}

/// A matrix of any size from small ones. A tile adds to the sums of its rows, which are its first
/// columns unless it begins those rows.
class TiledMatrix final : public OperatorMatrix {
public:
  struct Tile {
    int first_row, rows, first_column, columns;
    std::unique_ptr<OperatorMatrix> matrix;

    int carried() const { return first_column == 0 ? 0 : rows; }
  };

  template <typename Make>
  TiledMatrix(std::size_t size, int row_count, int column_count, Make make)
      : columns(column_count), sums(row_count, Vector(size)) {
    for (int row = 0; row < row_count; row += max_rows)
      for (int column = 0; column < columns; column += tiles.back().columns) {
        Tile &tile = tiles.emplace_back(Tile{row, std::min(max_rows, row_count - row), column, 0});
        tile.columns = std::min(max_columns - tile.carried(), columns - column);
        tile.matrix = make(tile);
      }
  }

  void apply(Inputs in, Outputs out) const override {
    for (std::size_t set = 0; set * sums.size() < out.size(); ++set) {
      for (const Tile &tile : tiles) {
        std::array<const double *, max_columns> from{};
        std::array<double *, max_rows> to{};
        for (int row = 0; row < tile.rows; ++row)
          from[row] = to[row] = sums[tile.first_row + row].data();
        std::copy_n(&in[set * columns + tile.first_column], tile.columns, &from[tile.carried()]);
        tile.matrix->apply(Inputs(from).first(tile.carried() + tile.columns),
                           Outputs(to).first(tile.rows));
      }
      for (std::size_t row = 0; row < sums.size(); ++row)
        parallel_vectorized_for(sums[row].size(),
                                [to = out[set * sums.size() + row],
                                 from = sums[row].data()](auto i) { to[i] = from[i]; });
    }
  }

private:
  int columns;
  mutable Vectors sums;
  std::vector<Tile> tiles;
};

} // namespace

std::unique_ptr<OperatorMatrix>
Discretization::symbol_matrix(std::span<const Multiplier> operators, int rows, int columns,
                              const SymbolFunctions &functions) const {
  const int dimension = grid().dimension();
  const Direction a = leading_direction(operators);
  const bool is_isotropic = std::ranges::all_of(
      operators, [&](const Multiplier &m) { return is_function_of_laplacian(m, dimension); });
  const bool is_along =
      grid().is_periodic() && std::ranges::all_of(operators, [&](const Multiplier &m) {
        return is_function_along(a, m, dimension);
      });
  const auto entries_on = [&](const Wavevector &wave) {
    std::vector<Complex> symbols, all(static_cast<std::size_t>(rows) * columns);
    for (const Multiplier &multiplier : operators)
      symbols.push_back(multiplier(wave));
    functions(symbols, all);
    return all;
  };
  const auto of_eigenvalue = [&](double eigenvalue, std::span<double> entries) {
    std::ranges::transform(entries_on(of_laplacian(eigenvalue)), entries.begin(),
                           [](Complex z) { return z.real(); });
  };
  if (is_isotropic)
    if (auto solves = by_partial_fractions(*this, operators, rows, columns, of_eigenvalue))
      return solves;
  for (const Multiplier &multiplier : operators)
    if (!may_be_smooth(multiplier) ||
        (!is_along && !multiplier.constant() && !is_function_of_laplacian(multiplier, dimension)))
      throw InputError(
          fmt::format("this discretization cannot apply the operator {}", multiplier.text()),
          "use Fourier; the others need a linear part that is a rational function of Δ or, on a "
          "periodic domain, of the derivative along one direction");

  using Tile = TiledMatrix::Tile;
  const auto make = [&](const Tile &tile) {
    const int width = tile.carried() + tile.columns;
    const auto for_each_entry = [&](const Wavevector &wave, auto take) {
      const std::vector<Complex> all = entries_on(wave);
      for (int i = 0; i < tile.rows; ++i)
        for (int j = 0; j < width; ++j)
          take(i * width + j,
               j < tile.carried()
                   ? Complex(i == j ? 1 : 0)
                   : all[(tile.first_row + i) * columns + tile.first_column + j - tile.carried()]);
    };
    if (is_isotropic)
      return wave_matrix(1, 0, tile.rows, width, [&](double eigenvalue, auto entries) {
        for_each_entry(of_laplacian(eigenvalue), [&](int i, Complex z) { entries[i] = z.real(); });
      });
    return transport_matrix(a, tile.rows, width, [&](double kappa, auto entries) {
      for_each_entry(along(a, kappa), [&](int i, Complex z) { entries[i] = z; });
    });
  };
  try {
    if (rows <= OperatorMatrix::max_rows && columns <= OperatorMatrix::max_columns)
      return make({0, rows, 0, columns});
    return std::make_unique<TiledMatrix>(size(), rows, columns, make);
  } catch (const InputError &) {
    for (const Multiplier &multiplier : operators)
      if (!all_monomials(multiplier, [](const Monomial &m) { return m.is_local(); }))
        throw InputError(
            fmt::format("this discretization cannot apply the symbol {}", multiplier.text()),
            "use Fourier; the others need one that is smooth on the scale of the grid");
      else if (multiplier.denominator().size() > 1) // whose series is long at any step
        throw InputError(
            fmt::format("on so fine a grid this discretization cannot apply the quotient {}",
                        multiplier.text()),
            "use fewer points or a lower degree, or on a box Fourier");
    throw;
  }
}

std::unique_ptr<OperatorMatrix> Discretization::matrix_of(const Multiplier &multiplier) const {
  return symbol_matrix(std::span(&multiplier, 1), 1, 1,
                       [](auto symbols, auto entries) { entries[0] = symbols[0]; });
}

} // namespace trigwave
