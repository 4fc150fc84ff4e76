// Stops a fuzzer where a property fails, so that it keeps the input.
#pragma once

#include <cstdio>
#include <cstdlib>

inline void require(bool holds, const char *property) {
  if (!holds) {
    std::fprintf(stderr, "violated: %s\n", property);
    std::abort();
  }
}
