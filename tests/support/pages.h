// Questions about a report's HTML.
#pragma once

#include <string>

namespace trigwave::testing {

inline std::size_t pictures_in(const std::string &html) {
  std::size_t count = 0;
  for (auto at = html.find("<img "); at != std::string::npos; at = html.find("<img ", at + 1))
    ++count;
  return count;
}

} // namespace trigwave::testing
