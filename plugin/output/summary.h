// The file summary.json.
#pragma once

#include <trigwave/results.h>

namespace trigwave {

/// A number that is unknown or not finite is null.
std::string to_json(const Summary &summary);

} // namespace trigwave
