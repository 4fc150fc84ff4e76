// Four doubles that the compiler keeps in one vector register, or in two on older processors.
#pragma once

#include <cstdint>
#include <cstring>

namespace trigwave {

using Pack = double __attribute__((vector_size(4 * sizeof(double))));

inline Pack load(const double *from) {
  Pack pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

/// From an aligned address, into a register: the compiler would load it again for each use.
inline Pack load_once(const double *from) { return *reinterpret_cast<const volatile Pack *>(from); }

inline void store(double *to, const Pack &pack) { std::memcpy(to, &pack, sizeof pack); }

/// Entries 0 and 2, or 1 and 3, of both packs in turn. On four complex numbers these give the real
/// and the imaginary parts, in the order 0, 2, 1, 3; on those, the complex numbers again.
inline Pack evens(const Pack &a, const Pack &b) {
  return __builtin_shufflevector(a, b, 0, 4, 2, 6);
}
inline Pack odds(const Pack &a, const Pack &b) { return __builtin_shufflevector(a, b, 1, 5, 3, 7); }

// A pack as two complex numbers.

inline Pack swap_parts(const Pack &a) { return __builtin_shufflevector(a, a, 1, 0, 3, 2); }

inline Pack conjugates(const Pack &a) {
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Pack))));
  constexpr std::uint64_t sign = std::uint64_t{1} << 63;
  return reinterpret_cast<Pack>(reinterpret_cast<Bits>(a) ^ Bits{0, sign, 0, sign});
}

/// The first number of one pack, and the second of the other.
inline Pack blend(const Pack &a, const Pack &b) {
  return __builtin_shufflevector(a, b, 0, 1, 6, 7);
}

/// The first number alone.
inline Pack load_mode(const double *from) { return Pack{from[0], from[1]}; }
inline void store_mode(double *to, const Pack &pack) { std::memcpy(to, &pack, sizeof pack / 2); }

} // namespace trigwave
