// A report's section on the stationary state, its spectrum, and the shapes of its first modes.
#pragma once

#include "output/report/page.h"

#include <trigwave/results.h>

namespace trigwave {

/// The first shapes on a few even points, as bytes for a checkpoint. Collective.
std::string sample_mode_shapes(const History &shapes, std::size_t fields);

void add_state_and_modes(Page &page, const Summary &summary, const std::string &sampled_shapes);

} // namespace trigwave
