// Random numbers that depend on their arguments alone, so not on threads, ranks or the grid.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace trigwave {

/// SplitMix64's output function: a counter in, random bits out.
inline std::uint64_t scramble(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/// A standard normal number, by Box and Muller's formula.
inline double normal_number(std::uint64_t seed, std::uint64_t stream, std::uint64_t place) {
  const std::uint64_t first = scramble(scramble(scramble(seed) + stream) + place);
  const auto uniform = [](std::uint64_t bits) { return std::ldexp((bits >> 11) + 1, -53); };
  return std::sqrt(-2 * std::log(uniform(first))) *
         std::cos(2 * std::numbers::pi * uniform(scramble(first)));
}

} // namespace trigwave
