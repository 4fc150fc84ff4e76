// What the runner asks of the registries beyond their installed interface.
#pragma once

#include <string>
#include <vector>

namespace trigwave {

/// The names that have been registered twice since the last call. The first plugin kept each.
std::vector<std::string> take_duplicate_plugins();

} // namespace trigwave
