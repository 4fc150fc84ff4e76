// Four doubles that the compiler keeps in one vector register, or in two on older processors.
#pragma once

#include <cstring>

namespace trigwave {

using Pack = double __attribute__((vector_size(4 * sizeof(double))));

inline Pack load(const double *from) {
  Pack pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

inline void store(double *to, const Pack &pack) { std::memcpy(to, &pack, sizeof pack); }

/// Entries 0 and 2, or 1 and 3, of both packs in turn. On four complex numbers these give the real
/// and the imaginary parts, in the order 0, 2, 1, 3; on those, the complex numbers again.
inline Pack evens(const Pack &a, const Pack &b) {
  return __builtin_shufflevector(a, b, 0, 4, 2, 6);
}
inline Pack odds(const Pack &a, const Pack &b) { return __builtin_shufflevector(a, b, 1, 5, 3, 7); }

} // namespace trigwave
