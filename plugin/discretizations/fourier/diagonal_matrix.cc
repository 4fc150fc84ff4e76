#include "discretizations/fourier/diagonal_matrix.h"

#include "discretizations/fourier/pack.h"

#include <algorithm>
#include <map>

namespace trigwave {
namespace {

// Modes are taken in groups, one for each lane of a pack. A group's weights lie together, column by
// column and within a column row by row, so that the whole table is read as one stream.
constexpr std::size_t most_entries = OperatorMatrix::max_rows * OperatorMatrix::max_columns;

enum class Arithmetic {
  real,           ///< real weights on real modes
  real_weights,   ///< real weights on complex modes
  complex_weights ///< a pack of real parts, then one of imaginary parts
};

/// Some groups of one row of modes, for one field.
struct Stretch {
  const double *weights;
  const double *const *in;
  double *const *out;
  std::size_t offset; ///< in the vectors
  std::size_t groups;
  int columns;
};

template <Arithmetic arithmetic, int rows, int fixed_columns, typename Pack>
void multiply_packs(const Stretch stretch) {
  constexpr std::size_t group = lanes<Pack>;
  constexpr bool is_real = arithmetic == Arithmetic::real;
  const int columns = fixed_columns > 0 ? fixed_columns : stretch.columns;
  std::array<const double *, OperatorMatrix::max_columns> in;
  std::array<double *, rows> out;
  std::copy_n(stretch.in, columns, in.begin());
  std::copy_n(stretch.out, rows, out.begin());

  const double *weight = stretch.weights;
  std::size_t at = stretch.offset;
  for (std::size_t g = 0; g < stretch.groups; ++g, at += is_real ? group : 2 * group) {
    std::array<Pack, rows> real{};
    std::array<Pack, rows> imaginary{};
#pragma GCC unroll 10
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
}

template <Arithmetic arithmetic, int rows, int fixed_columns>
void multiply(const Stretch &stretch) {
  with_packs(
      [&]<typename Pack>() { multiply_packs<arithmetic, rows, fixed_columns, Pack>(stretch); });
}

using Kernel = void (*)(const Stretch &);

/// The shapes of the Gautschi step and of the default Adams step are unrolled.
template <Arithmetic arithmetic> Kernel kernel_for(int rows, int columns) {
  constexpr bool is_transport = arithmetic == Arithmetic::complex_weights;
  constexpr int step_rows = is_transport ? 1 : 2;
  if (rows == step_rows && columns == step_rows + 1)
    return multiply<arithmetic, step_rows, step_rows + 1>;
  if (rows == step_rows && columns == step_rows + 8)
    return multiply<arithmetic, step_rows, step_rows + 8>;
  if (rows == 1)
    return multiply<arithmetic, 1, 0>;
  return multiply<arithmetic, 2, 0>;
}

class DiagonalMatrix final : public OperatorMatrix {
public:
  /// A mode's eigenvalue is the sum of term(axis, index) over the three axes. `entries` writes
  /// `part_count` doubles for each entry, row by row.
  template <typename Term, typename Entries>
  DiagonalMatrix(const Modes &modes, int row_count, int column_count, std::size_t part_count,
                 Term term, Entries entries)
      : rows(row_count), columns(column_count), group(pack_size()), parts(part_count),
        width(modes.width), row_length(modes.row_length()),
        group_size(group * rows * columns * parts) {
    if (rows < 1 || rows > max_rows || columns < 1 || columns > max_columns)
      throw Error("an operator matrix has too many rows or columns");
    kernel = parts == 2   ? kernel_for<Arithmetic::complex_weights>(rows, columns)
             : width == 2 ? kernel_for<Arithmetic::real_weights>(rows, columns)
                          : kernel_for<Arithmetic::real>(rows, columns);

    // Rows with equal eigenvalues share their weights: in a cube, eight rows do.
    const std::size_t table_row_size = (row_length + group - 1) / group * group_size;
    std::map<double, std::size_t> known;
    std::vector<double> shifts;
    for (std::size_t row = 0; row < modes.rows(); ++row) {
      const auto [place, is_new] = known.emplace(modes.across(row, term), shifts.size());
      if (is_new)
        shifts.push_back(place->first);
      table_rows.push_back(place->second * table_row_size);
    }

    table.resize(shifts.size() * table_row_size);
    parallel_for(shifts.size() * row_length, 64, [&](std::size_t begin, std::size_t end) {
      std::array<double, 2 * most_entries> values{};
      for (std::size_t i = begin; i < end; ++i) {
        const std::size_t mode = i % row_length;
        entries(shifts[i / row_length] + term(modes.axes[2], mode), values.data());
        double *weight =
            &table[i / row_length * table_row_size + mode / group * group_size + lane_of(mode)];
        for (int column = 0; column < columns; ++column)
          for (int row = 0; row < rows; ++row)
            for (std::size_t part = 0; part < parts; ++part, weight += group)
              *weight = values[(row * columns + column) * parts + part];
      }
    });
  }

  void apply(Inputs in, Outputs out) const override {
    // All fields use a piece of the table while it is in the cache. A long row comes from the
    // memory, which delivers long pieces faster.
    const std::size_t piece = row_length < 4096 ? 128 : 2048;
    const std::size_t pieces = (row_length + piece - 1) / piece;
    // Every other pass goes backwards, and so begins with what the last one has left in the cache.
    goes_backwards = !goes_backwards;
    parallel_for(table_rows.size() * pieces, 1, [&](std::size_t begin, std::size_t end) {
      for (std::size_t turn = begin; turn < end; ++turn) {
        const std::size_t i = goes_backwards ? begin + end - 1 - turn : turn;
        const std::size_t row = i / pieces;
        const std::size_t first = i % pieces * piece;
        const std::size_t count = std::min(piece, row_length - first);
        for (std::size_t field = 0; field * rows < out.size(); ++field) {
          const Stretch stretch{&table[table_rows[row] + first / group * group_size],
                                &in[field * columns],
                                &out[field * rows],
                                (row * row_length + first) * width,
                                count / group,
                                columns};
          kernel(stretch);
          for (std::size_t mode = 0; mode < count % group; ++mode)
            multiply_single(stretch, mode);
        }
      }
    });
  }

private:
  /// A mode's place among its group's weights: evens() and odds() interleave two packs of modes.
  std::size_t lane_of(std::size_t mode) const {
    const std::size_t place = mode & (group - 1);
    return width == 1 ? place : (2 * place < group ? 2 * place : 2 * place - group + 1);
  }

  /// One mode after a stretch's last whole group.
  void multiply_single(const Stretch &stretch, std::size_t mode) const {
    const std::size_t at = stretch.offset + (stretch.groups * group + mode) * width;
    const double *weight = stretch.weights + stretch.groups * group_size + lane_of(mode);
    std::array<double, max_rows> real{};
    std::array<double, max_rows> imaginary{};
    for (int column = 0; column < columns; ++column) {
      const double x = stretch.in[column][at];
      const double y = stretch.in[column][at + width - 1];
      for (int row = 0; row < max_rows && row < rows; ++row, weight += parts * group) {
        const double w_imaginary = parts == 2 ? weight[group] : 0;
        real[row] += *weight * x - w_imaginary * y;
        imaginary[row] += *weight * y + w_imaginary * x;
      }
    }
    for (int row = 0; row < rows; ++row) {
      stretch.out[row][at + width - 1] = imaginary[row];
      stretch.out[row][at] = real[row];
    }
  }

  int rows, columns;
  std::size_t group, parts, width, row_length, group_size;
  Kernel kernel = nullptr;
  mutable bool goes_backwards = false;
  Vector table;
  std::vector<std::size_t> table_rows; ///< where each row of modes finds its weights
};

} // namespace

std::unique_ptr<OperatorMatrix> diagonal_wave_matrix(const Modes &modes, double speed_squared,
                                                     double mass_squared, int rows, int columns,
                                                     const WaveFunctions &functions) {
  return std::make_unique<DiagonalMatrix>(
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
  return std::make_unique<DiagonalMatrix>(
      modes, rows, columns, 2, frequency, [&](double kappa, double *entries) {
        std::array<std::complex<double>, most_entries> values{};
        functions(kappa, std::span(values.data(), rows * columns));
        std::memcpy(entries, values.data(), sizeof values);
      });
}

} // namespace trigwave
