// Where the media and the terms of a problem are not smooth, so that cells can end there.
#pragma once

#include "core/form.h"

#include <trigwave/sides.h>

namespace trigwave {

/// Sets those planes, and whether the terms are rough or singular, in a region that has its
/// problem.
void find_interfaces(const Form &form, const Domain &box, double end_time, Region &region);

/// Whether a term itself jumps on one of them, and not only its slope.
bool has_jumping_term(const Form &form, const Region &region, const Domain &box, double end_time);

} // namespace trigwave
