#include <trigwave/weighted_sum.h>

#include <trigwave/loops.h>

#include <algorithm>
#include <array>

namespace trigwave {
namespace {

/// As many summands as the processor has registers for.
using Pass = std::array<Summand, 8>;

template <std::size_t count>
void write_pass(const Pass &pass, double *result, std::size_t begin, std::size_t end) {
  std::array<Summand, count> summands;
  std::copy_n(pass.begin(), count, summands.begin());
  vectorized_for(begin, end, [summands, result](std::size_t i) {
    double sum = summands[0].weight * summands[0].values[i];
    for (std::size_t s = 1; s < count; ++s)
      sum += summands[s].weight * summands[s].values[i];
    result[i] = sum;
  });
}

constexpr std::array passes{write_pass<1>, write_pass<2>, write_pass<3>, write_pass<4>,
                            write_pass<5>, write_pass<6>, write_pass<7>, write_pass<8>};

} // namespace

void WeightedSum::write(double *result, std::size_t begin, std::size_t end) const {
  if (count == 0)
    std::fill(result + begin, result + end, 0.0);
  Pass pass;
  for (std::size_t next = 0; next < count;) {
    std::size_t taken = 0;
    if (next > 0)
      pass[taken++] = {1, result};
    while (taken < pass.size() && next < count)
      pass[taken++] = list[next++];
    passes[taken - 1](pass, result, begin, end);
  }
}

void WeightedSum::write(Vector &result) const {
  parallel_for(result.size(), 1024,
               [&](std::size_t begin, std::size_t end) { write(result.data(), begin, end); });
}

} // namespace trigwave
