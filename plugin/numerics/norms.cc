#include "numerics/norms.h"

#include <trigwave/loops.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <limits>
#include <numeric>

namespace trigwave {
namespace {

/// Magnitudes are ordered like their bits, with the NaNs on top, and integers vectorize freely.
template <typename Entry>
TRIGWAVE_VECTORIZED std::int64_t largest_bits(std::size_t begin, std::size_t end, Entry entry) {
  std::array<std::int64_t, 16> bits{}; // so that no comparison waits for the last
  const auto take = [&](std::size_t first, std::size_t count) {
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i)
      bits[i] = std::max(bits[i], std::bit_cast<std::int64_t>(std::abs(entry(first + i))));
  };
  for (; begin + bits.size() <= end; begin += bits.size())
    take(begin, bits.size());
  take(begin, end - begin);
  return std::ranges::max(bits);
}

template <typename Entry> double largest(std::size_t size, Entry entry) {
  std::atomic<std::int64_t> bits = 0;
  parallel_for(size, 1024, [&](std::size_t begin, std::size_t end) {
    const std::int64_t own = largest_bits(begin, end, entry);
    for (std::int64_t seen = bits; seen < own && !bits.compare_exchange_weak(seen, own);) {
    }
  });
  const auto value = std::bit_cast<double>(bits.load());
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
}

} // namespace

double largest_difference(std::span<const double> a, std::span<const double> b) {
  return largest(a.size(), [=](std::size_t i) { return a[i] - b[i]; });
}

double largest_magnitude(std::span<const double> values) {
  return largest(values.size(), [=](std::size_t i) { return values[i]; });
}

double solution_size(std::span<const Vector> fields, const Communicator &communicator) {
  double sum = 0;
  for (const Vector &field : fields)
    sum += communicator.max(largest_magnitude(field));
  return sum;
}

// The batches' sums are added in their order, so the threads do not change a bit.
double integral(const Grid &grid, double time,
                FunctionRef<void(const Points &, double *)> density) {
  std::vector<double> sums(grid.local_size() / Points::capacity + 1);
  grid.for_each_batch(time, [&](const Points &at) {
    std::array<double, Points::capacity> values;
    std::array<double, Points::capacity> weights;
    density(at, values.data());
    grid.weights(at, weights.data());
    sums[at.first / Points::capacity] =
        std::inner_product(values.begin(), values.begin() + at.size, weights.begin(), 0.0);
  });
  return grid.communicator.sum(std::accumulate(sums.begin(), sums.end(), 0.0));
}

} // namespace trigwave
