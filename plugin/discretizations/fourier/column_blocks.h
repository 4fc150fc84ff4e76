// The columns of a large matrix, a few at a time in a buffer that stays in the cache. FFTW finds
// good plans for such a buffer at once; for the whole matrix it takes seconds, and luck.
#pragma once

#include "discretizations/fourier/pack.h"

#include <trigwave/vector.h>

#include <algorithm>

namespace trigwave {

/// All sizes and strides count doubles.
class ColumnBlocks {
public:
  static constexpr std::size_t width = 64;

  /// From row to row in a buffer. A power of two would crowd a few sets of the cache.
  static constexpr std::size_t pitch = width + 8;

  struct Block {
    std::size_t first, count; ///< of the columns
    double *in, *out;         ///< the thread's two buffers
  };

  explicit ColumnBlocks(std::size_t most_rows = 0)
      : buffers(2 * thread_count(), Vector(pitch * most_rows)) {}

  /// For planning.
  Block any_block() const { return {0, width, buffers[0].data(), buffers[1].data()}; }

  /// Calls body(block) for blocks that cover the columns, on all threads.
  template <typename Body> void for_each(std::size_t columns, Body body) const {
    const std::size_t blocks = (columns + width - 1) / width;
    const std::size_t parts = buffers.size() / 2;
    parallel_for(parts, 1, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = blocks * begin / parts; i < blocks * end / parts; ++i)
        body(Block{i * width, std::min(width, columns - i * width), buffers[2 * begin].data(),
                   buffers[2 * begin + 1].data()});
    });
  }

private:
  mutable Vectors buffers;
};

/// Copies a block of a matrix to `block.in`. No processor foresees such strides by itself.
inline void gather(const double *matrix, std::size_t rows, std::size_t columns,
                   const ColumnBlocks::Block &block) {
  with_packs([=]<typename Pack>() {
    for (std::size_t row = 0; row < rows; ++row) {
      const double *from = matrix + row * columns + block.first;
      const double *later = from + (row + 8 < rows ? 8 * columns : 0);
      double *to = block.in + row * ColumnBlocks::pitch;
      std::size_t i = 0;
      for (; i + lanes<Pack> <= block.count; i += lanes<Pack>) {
        __builtin_prefetch(later + i);
        store(to + i, load<Pack>(from + i));
      }
      for (; i < block.count; ++i)
        to[i] = from[i];
    }
  });
}

/// Copies `block.out` back.
inline void scatter(const ColumnBlocks::Block &block, double *matrix, std::size_t rows,
                    std::size_t columns) {
  with_packs([=]<typename Pack>() {
    for (std::size_t row = 0; row < rows; ++row) {
      const double *from = block.out + row * ColumnBlocks::pitch;
      double *to = matrix + row * columns + block.first;
      const double *later = to + (row + 8 < rows ? 8 * columns : 0);
      std::size_t i = 0;
      for (; i + lanes<Pack> <= block.count; i += lanes<Pack>) {
        __builtin_prefetch(later + i, 1);
        store(to + i, load<Pack>(from + i));
      }
      for (; i < block.count; ++i)
        to[i] = from[i];
    }
  });
}

} // namespace trigwave
