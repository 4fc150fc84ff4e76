// FFTW's plans: measured once for each shape of grid, and then the same in every run.
#pragma once

#include "discretizations/fourier/transform.h"

#include <trigwave/discretization.h>

namespace trigwave {

/// Plans a transform as the request says, and returns the tuning that repeats those plans.
/// Measured plans are kept in the user's cache folder. Where that cannot be written they would
/// differ from run to run, so estimated plans are used instead. Collective.
std::string plan_transform(Transform &transform, const Grid &grid, const GridRequest &request);

} // namespace trigwave
