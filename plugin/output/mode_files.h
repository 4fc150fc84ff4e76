// modes.csv, and modes.h5 with their shapes.
#pragma once

#include <trigwave/results.h>

namespace trigwave {

inline constexpr auto modes_table_name = "modes.csv", mode_shapes_name = "modes.h5";

/// The shapes are left out unless `with_shapes`. Collective.
void write_modes(const std::filesystem::path &directory, const std::vector<NormalMode> &modes,
                 const History &shapes, bool with_shapes, const std::string &parameters);

} // namespace trigwave
