// FFTW needs many seconds to find a good plan for a long line, and its estimate is three times
// slower. So a long line is read as a matrix: transform its columns, multiply by e^{−2πijk/length},
// and transform its rows. Those short transforms are planned at once, and work in the cache.
#include "discretizations/fourier/complex_transform.h"

#include "discretizations/fourier/pack.h"

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

constexpr std::size_t shortest_matrix = 1 << 15;

/// So many columns or rows are transformed together.
constexpr std::size_t block = 32;

/// In a buffer they lie this far apart: a power of two would crowd a few sets of the cache.
constexpr std::size_t pitch = block + 4;

/// Packs `count` pieces of one block's width, which lie `stride` numbers apart, through
/// change(piece, offset in it, pack). No processor foresees such strides by itself.
template <typename Change>
void gather(const double *from, std::size_t stride, std::size_t count, double *to, Change change) {
  with_packs([=]<typename Pack>() {
    for (std::size_t piece = 0; piece < count; ++piece)
      for (std::size_t i = 0; i < 2 * block; i += lanes<Pack>) {
        __builtin_prefetch(from + 2 * std::min(piece + 8, count - 1) * stride + i);
        store(to + 2 * pitch * piece + i,
              change(piece, i, load<Pack>(from + 2 * piece * stride + i)));
      }
  });
}

void scatter(const double *from, std::size_t count, double *to, std::size_t stride) {
  with_packs([=]<typename Pack>() {
    for (std::size_t piece = 0; piece < count; ++piece)
      for (std::size_t i = 0; i < 2 * block; i += lanes<Pack>)
        store(to + 2 * piece * stride + i, load<Pack>(from + 2 * pitch * piece + i));
  });
}

} // namespace

ComplexTransform::ComplexTransform(std::size_t length) : rows(length) {
  if (length >= shortest_matrix)
    for (std::size_t width = block; width * width <= length; width += block)
      if (length % (width * block) == 0)
        columns = width;
  if (columns == 1)
    return;
  rows = length / columns;
  buffers.assign(thread_count(), {Vector(2 * pitch * rows), Vector(2 * pitch * columns)});
  const auto add_twiddle = [&](Vector &table, std::size_t turns) {
    const long double angle = -2 * std::numbers::pi_v<long double> * turns / length;
    table.push_back(static_cast<double>(std::cos(angle)));
    table.push_back(static_cast<double>(std::sin(angle)));
  };
  for (std::size_t first = 0; first < rows; first += block)
    for (std::size_t column = 0; column < columns; ++column)
      add_twiddle(block_twiddles, first * column);
  for (std::size_t column = 0; column < columns; ++column)
    for (std::size_t row = 0; row < block; ++row)
      add_twiddle(row_twiddles, row * column);
}

void ComplexTransform::plan(unsigned flags) {
  Vector in(2 * rows * (columns == 1 ? 1 : pitch));
  Vector out(in.size());
  const auto make = [&](int sign, std::size_t length, std::size_t count, bool transposes) {
    const int n = static_cast<int>(length);
    const int stride = count == 1 ? 1 : pitch;
    return own(fftw_plan_many_dft(1, &n, static_cast<int>(count), as_complex(in.data()), nullptr,
                                  stride, 1, as_complex(out.data()), nullptr,
                                  transposes ? 1 : stride, transposes ? n : 1, sign, flags));
  };
  fftw_plan_with_nthreads(columns == 1 ? thread_count() : 1);
  for (const auto &[sign, plans] : {std::pair(FFTW_FORWARD, &forward), {FFTW_BACKWARD, &backward}})
    *plans = columns == 1 ? Plans{make(sign, rows, 1, false)}
                          : Plans{make(sign, rows, block, true), make(sign, columns, block, false)};
  fftw_plan_with_nthreads(thread_count());
}

void ComplexTransform::apply(int sign, const Vector &in, Vector &out) const {
  const Plans &plans = sign == FFTW_FORWARD ? forward : backward;
  if (columns == 1) {
    fftw_execute_dft(plans.first.get(), as_complex(in.data()), as_complex(out.data()));
    return;
  }
  transform_columns(plans.first, in, out);
  if (sign == FFTW_FORWARD)
    transform_rows<FFTW_FORWARD>(plans.second, out);
  else
    transform_rows<FFTW_BACKWARD>(plans.second, out);
}

/// The result is transposed, as the modes' order asks.
void ComplexTransform::transform_columns(const Plan &plan, const Vector &in, Vector &out) const {
  for_each_block(columns, [&](std::size_t first, Buffer &buffer) {
    gather(&in[2 * first], columns, rows, buffer.in.data(),
           [](auto, auto, auto pack) { return pack; });
    fftw_execute_dft(plan.get(), as_complex(buffer.in.data()), as_complex(&out[2 * first * rows]));
  });
}

template <int sign> void ComplexTransform::transform_rows(const Plan &plan, Vector &numbers) const {
  for_each_block(rows, [&](std::size_t first, Buffer &buffer) {
    const auto turn = [of_block = &block_twiddles[2 * first / block * columns],
                       of_row = row_twiddles.data()]<typename Pack>(auto column, auto i,
                                                                    Pack pack) {
      const Pack shared = evens(Pack{} + of_block[2 * column], Pack{} + of_block[2 * column + 1]);
      return product<-sign>(shared,
                            product<-sign>(load<Pack>(of_row + 2 * block * column + i), pack));
    };
    gather(&numbers[2 * first], rows, columns, buffer.in.data(), turn);
    fftw_execute_dft(plan.get(), as_complex(buffer.in.data()), as_complex(buffer.out.data()));
    scatter(buffer.out.data(), columns, &numbers[2 * first], rows);
  });
}

template <typename Body> void ComplexTransform::for_each_block(std::size_t lines, Body body) const {
  const std::size_t blocks = lines / block;
  const std::size_t parts = buffers.size();
  parallel_for(parts, 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = blocks * begin / parts; i < blocks * end / parts; ++i)
      body(i * block, buffers[begin]);
  });
}

} // namespace trigwave
