#include "discretizations/fourier/diagonal_matrix.h"

#include "discretizations/fourier/pack.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

namespace trigwave {
namespace {

// Modes are taken in groups, one for each lane of a pack. A group's weights lie together, column by
// column and within a column row by row, so that the whole table is read as one stream.

using Mode = double __attribute__((vector_size(2 * sizeof(double))));

enum class Arithmetic {
  real,           ///< real weights on real modes
  real_weights,   ///< real weights on complex modes
  complex_weights ///< a pack of real parts, then one of imaginary parts
};

/// A part of one row of modes, for one field.
struct Stretch {
  const double *weights;
  const double *const *in;
  double *const *out;
  std::size_t offset; ///< in the vectors
  std::size_t modes;
  int rows, columns;
};

/// A mode's place among its group's weights: evens() and odds() interleave two packs of modes.
constexpr std::size_t lane_of(std::size_t place, std::size_t group, bool is_real) {
  return is_real ? place : (2 * place < group ? 2 * place : 2 * place - group + 1);
}

/// A fixed size of 0 stands for that of the stretch.
template <Arithmetic arithmetic, int fixed_rows, int fixed_columns, typename Pack>
void multiply_packs(const Stretch stretch) {
  constexpr std::size_t group = lanes<Pack>;
  constexpr bool is_real = arithmetic == Arithmetic::real;
  const int columns = fixed_columns > 0 ? fixed_columns : stretch.columns;
  const int rows = fixed_rows > 0 ? fixed_rows : stretch.rows;
  constexpr int room = fixed_rows > 0 ? fixed_rows : Discretization::most_rows;
  std::array<const double *, fixed_columns> in_registers;
  std::array<double *, room> out;
  std::copy_n(stretch.in, fixed_columns, in_registers.begin());
  const double *const *in = fixed_columns > 0 ? in_registers.data() : stretch.in;
  std::copy_n(stretch.out, rows, out.begin());

  const double *weight = stretch.weights;
  std::size_t at = stretch.offset;
  for (std::size_t g = 0; g < stretch.modes / group; ++g, at += is_real ? group : 2 * group) {
    std::array<Pack, room> real, imaginary;
    for (int row = 0; row < rows; ++row)
      real[row] = imaginary[row] = Pack{};
#pragma GCC unroll 14
    for (int column = 0; column < columns; ++column) {
      const Pack first = load<Pack>(in[column] + at);
      const Pack second = is_real ? first : load<Pack>(in[column] + at + group);
      const Pack x = is_real ? first : evens(first, second);
      const Pack y = odds(first, second);
      for (int row = 0; row < rows; ++row, weight += group) {
        const Pack w = load_once<Pack>(weight);
        real[row] += w * x;
        imaginary[row] += w * y;
        if constexpr (arithmetic == Arithmetic::complex_weights) {
          weight += group;
          const Pack w_imaginary = load_once<Pack>(weight);
          real[row] -= w_imaginary * y;
          imaginary[row] += w_imaginary * x;
        }
      }
    }
    for (int row = 0; row < rows; ++row) {
      store(out[row] + at, is_real ? real[row] : evens(real[row], imaginary[row]));
      if constexpr (!is_real)
        store(out[row] + at + group, odds(real[row], imaginary[row]));
    }
  }

  // The modes after the last whole group, such as Nyquist's.
  for (std::size_t mode = 0; mode < stretch.modes % group; ++mode, at += is_real ? 1 : 2) {
    std::array<Mode, room> sum;
    std::fill_n(sum.begin(), rows, Mode{});
    const double *own = weight + lane_of(mode, group, is_real);
#pragma GCC unroll 14
    for (int column = 0; column < columns; ++column) {
      const Mode z = is_real ? Mode{in[column][at]} : load<Mode>(in[column] + at);
      for (int row = 0; row < rows; ++row, own += group) {
        sum[row] += *own * z;
        if constexpr (arithmetic == Arithmetic::complex_weights)
          sum[row] += *(own += group) * times_i(z);
      }
    }
    for (int row = 0; row < rows; ++row)
      std::memcpy(out[row] + at, &sum[row], (is_real ? 1 : 2) * sizeof(double));
  }
}

template <Arithmetic arithmetic, int rows, int fixed_columns>
void multiply(const Stretch &stretch) {
  with_packs(
      [&]<typename Pack>() { multiply_packs<arithmetic, rows, fixed_columns, Pack>(stretch); });
}

using Kernel = void (*)(const Stretch &);

/// The shapes of a flow and of the Gautschi step are unrolled, and those of Adams at the orders
/// that auto takes.
template <Arithmetic arithmetic> Kernel kernel_for(int rows, int columns) {
  constexpr bool is_transport = arithmetic == Arithmetic::complex_weights;
  constexpr int step_rows = is_transport ? 1 : 2;
  if (rows == columns && rows <= 2)
    return rows == 1 ? multiply<arithmetic, 1, 1> : multiply<arithmetic, 2, 2>;
  if (rows == step_rows && columns == step_rows + 1)
    return multiply<arithmetic, step_rows, step_rows + 1>;
  if (rows == step_rows && columns == step_rows + 8)
    return multiply<arithmetic, step_rows, step_rows + 8>;
  if (rows == step_rows && columns == 7 * step_rows)
    return multiply<arithmetic, step_rows, 7 * step_rows>;
  if (rows == 1)
    return multiply<arithmetic, 1, 0>;
  if (rows == 2)
    return multiply<arithmetic, 2, 0>;
  return rows == 4 ? multiply<arithmetic, 4, 0> : multiply<arithmetic, 0, 0>;
}

class DiagonalMatrix final : public OperatorMatrix {
public:
  /// entries(row, mode, numbers) writes `stride` doubles for each entry, row by row, of which
  /// `part_count` are kept. Rows of modes with an equal key(row) have equal entries.
  template <typename Key, typename Entries>
  DiagonalMatrix(const Modes &modes, int row_count, int column_count, std::size_t part_count,
                 std::size_t stride, Key key, Entries entries)
      : rows(row_count), columns(column_count), group(pack_size()), parts(part_count),
        width(modes.width), row_length(modes.row_length()),
        group_size(group * rows * columns * parts) {
    if (rows < 1 || rows > Discretization::most_rows || columns < 1)
      throw Error("an operator matrix has too many rows or columns");
    kernel = parts == 2   ? kernel_for<Arithmetic::complex_weights>(rows, columns)
             : width == 2 ? kernel_for<Arithmetic::real_weights>(rows, columns)
                          : kernel_for<Arithmetic::real>(rows, columns);

    // Rows with equal eigenvalues share their weights: in a cube, eight rows do.
    const std::size_t table_row_size = (row_length + group - 1) / group * group_size;
    std::map<std::invoke_result_t<Key, std::size_t>, std::size_t> known;
    std::vector<std::size_t> distinct;
    for (std::size_t row = 0; row < modes.rows(); ++row) {
      const auto [place, is_new] = known.emplace(key(row), distinct.size());
      if (is_new)
        distinct.push_back(row);
      table_rows.push_back(place->second * table_row_size);
    }

    // The planes of k and −k, in two dimensions the rows, follow each other and share the cache.
    const std::size_t plane = modes.axes[0].size() > 1 ? modes.axes[1].size() : 1;
    row_order.resize(modes.rows());
    std::iota(row_order.begin(), row_order.end(), 0);
    std::ranges::stable_sort(row_order, {},
                             [&](std::size_t row) { return table_rows[row - row % plane]; });

    std::vector<std::size_t> sources; // of a mode's weights, among the numbers that it is given
    for (int column = 0; column < columns; ++column)
      for (int row = 0; row < rows; ++row)
        for (std::size_t part = 0; part < parts; ++part)
          sources.push_back((row * columns + column) * stride + part);

    table.resize(distinct.size() * table_row_size);
    parallel_for(distinct.size() * row_length, 64, [&](std::size_t begin, std::size_t end) {
      std::vector<double> values(2 * rows * columns);
      for (std::size_t line = begin / row_length; line * row_length < end; ++line) {
        const std::size_t first = line * row_length;
        for (std::size_t mode = std::max(begin, first) - first;
             mode < std::min(end - first, row_length); ++mode) {
          entries(distinct[line], mode, values.data());
          double *weight = &table[line * table_row_size + (mode & ~(group - 1)) * sources.size() +
                                  lane_of(mode & (group - 1), group, width == 1)];
          for (std::size_t k = 0; k < sources.size(); ++k)
            weight[k * group] = values[sources[k]];
        }
      }
    });
  }

  void apply(Inputs in, Outputs out) const override {
    // All fields use a piece of the table while it is in the cache. A long row comes from the
    // memory, which delivers long pieces faster.
    const std::size_t piece = row_length < 4096 && std::ssize(out) > rows ? 128 : 2048;
    const std::size_t pieces = (row_length + piece - 1) / piece;
    // Every other pass goes backwards, and so begins with what the last one has left in the cache.
    goes_backwards = !goes_backwards;
    parallel_for(table_rows.size() * pieces, 1, [&](std::size_t begin, std::size_t end) {
      for (std::size_t turn = begin; turn < end; ++turn) {
        const std::size_t i = goes_backwards ? begin + end - 1 - turn : turn;
        const std::size_t row = row_order[pieces == 1 ? i : i / pieces];
        const std::size_t first = pieces == 1 ? 0 : i % pieces * piece;
        const std::size_t count = std::min(piece, row_length - first);
        for (std::size_t field = 0; field * rows < out.size(); ++field) {
          kernel({&table[table_rows[row] + first / group * group_size], &in[field * columns],
                  &out[field * rows], (row * row_length + first) * width, count, rows, columns});
        }
      }
    });
  }

private:
  int rows, columns;
  std::size_t group, parts, width, row_length, group_size;
  Kernel kernel = nullptr;
  mutable bool goes_backwards = false;
  Vector table;
  std::vector<std::size_t> table_rows; ///< where each row of modes finds its weights
  std::vector<std::size_t> row_order;
};

/// For entries that depend on one eigenvalue: the sum of term(axis, index) over the three axes.
template <typename Term, typename Entries>
std::unique_ptr<OperatorMatrix> of_eigenvalue(const Modes &modes, int rows, int columns,
                                              std::size_t parts, Term term, Entries entries) {
  std::vector<double> shifts;
  for (std::size_t row = 0; row < modes.rows(); ++row)
    shifts.push_back(modes.across(row, term));
  return std::make_unique<DiagonalMatrix>(
      modes, rows, columns, parts, parts, [&](std::size_t row) { return shifts[row]; },
      [&](std::size_t row, std::size_t mode, double *numbers) {
        entries(shifts[row] + term(modes.axes[2], mode), numbers);
      });
}

std::span<std::complex<double>> as_entries(double *numbers, int count) {
  return {reinterpret_cast<std::complex<double> *>(numbers), static_cast<std::size_t>(count)};
}

Wavevector wave_of(const Modes &modes, std::size_t row, std::size_t mode) {
  const std::array indices{row / modes.axes[1].size(), row % modes.axes[1].size(), mode};
  Wavevector wave;
  for (std::size_t a = 0; a < 3; ++a)
    if (const ModeAxis &axis = modes.axes[a]; axis.direction >= 0) {
      wave.k[axis.direction] = axis.slopes[indices[a]];
      wave.squares[axis.direction] = wavenumber_squared(axis, indices[a]);
    }
  return wave;
}

} // namespace

std::unique_ptr<OperatorMatrix> diagonal_wave_matrix(const Modes &modes, double speed_squared,
                                                     double mass_squared, int rows, int columns,
                                                     const WaveFunctions &functions) {
  return of_eigenvalue(
      modes, rows, columns, 1, wavenumber_squared, [&](double eigenvalue, double *entries) {
        functions(mass_squared + speed_squared * eigenvalue, std::span(entries, rows * columns));
      });
}

std::unique_ptr<OperatorMatrix> diagonal_transport_matrix(const Modes &modes,
                                                          const std::array<double, 3> &velocity,
                                                          int rows, int columns,
                                                          const TransportFunctions &functions) {
  if (modes.width != 2)
    throw InputError("a transport field needs a periodic domain");
  const auto frequency = [&](const ModeAxis &axis, std::size_t index) {
    return axis.direction < 0 ? 0 : velocity[axis.direction] * axis.slopes[index];
  };
  return of_eigenvalue(modes, rows, columns, 2, frequency, [&](double kappa, double *entries) {
    functions(kappa, as_entries(entries, rows * columns));
  });
}

std::unique_ptr<OperatorMatrix> diagonal_symbol_matrix(const Modes &modes,
                                                       const Communicator &ranks,
                                                       std::span<const Multiplier> operators,
                                                       int rows, int columns,
                                                       const SymbolFunctions &functions) {
  const auto odd = std::ranges::find_if_not(operators, &Multiplier::is_even);
  const bool is_real = odd == operators.end();
  if (!is_real && modes.width != 2)
    throw InputError("the operator " + odd->text() + " needs a periodic domain");

  // Rows are alike if they agree in all that the operators see of a wave.
  Wavevector seen;
  for (const Multiplier &multiplier : operators)
    for (const auto *polynomial : {&multiplier.numerator(), &multiplier.denominator()})
      for (const auto &[monomial, coefficient] : *polynomial)
        for (int d = 0; d < 3; ++d) {
          seen.k[d] += monomial.orders[d] % 2 + (d == 0 ? monomial.hilberts : 0);
          seen.squares[d] += monomial.orders[d] > 1 ? 1 : 0;
          for (const Multiplier::Function &function : monomial.functions) {
            seen.k[d] += function.symmetry > Multiplier::Function::Symmetry::mirror ? 1 : 0;
            seen.squares[d] += function.symmetry > Multiplier::Function::Symmetry::radial ? 1 : 0;
          }
        }
  const auto key = [&](std::size_t row) {
    const Wavevector wave = wave_of(modes, row, 0);
    std::array<double, 7> parts{modes.across(row, wavenumber_squared)};
    for (int d = 0; d < 3; ++d) {
      parts[1 + d] = seen.k[d] > 0 ? wave.k[d] : 0;
      parts[4 + d] = seen.squares[d] > 0 ? wave.squares[d] : 0;
    }
    return parts;
  };
  std::mutex turn;
  std::pair<double, const Multiplier *> undefined{HUGE_VAL, nullptr}; // for the least |k|
  auto matrix = std::make_unique<DiagonalMatrix>(
      modes, rows, columns, is_real ? 1 : 2, 2, key,
      [&](std::size_t row, std::size_t mode, double *numbers) {
        thread_local std::vector<std::complex<double>> symbols;
        const Wavevector wave = wave_of(modes, row, mode);
        symbols.clear();
        for (const Multiplier &multiplier : operators) {
          const std::complex<double> symbol = symbols.emplace_back(multiplier(wave));
          if (std::isfinite(symbol.real() + symbol.imag()))
            continue;
          symbols.back() = 0;
          const std::lock_guard lock(turn);
          undefined =
              std::min(undefined, {std::sqrt(wave.squares[0] + wave.squares[1] + wave.squares[2]),
                                   &multiplier});
        }
        functions(symbols, as_entries(numbers, rows * columns));
      });
  const double least = -ranks.max(-undefined.first);
  if (least < HUGE_VAL)
    throw InputError(
        fmt::format("the symbol {} has no finite value for |k| = {:.6g}, which the grid holds",
                    (undefined.second != nullptr ? *undefined.second : operators[0]).text(), least),
        "extend its table, or write it so that it has a value there and does not overflow");
  return matrix;
}

} // namespace trigwave
