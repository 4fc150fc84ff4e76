// How fast the forces answer a small change of a given solution.
#pragma once

#include <trigwave/system.h>

namespace trigwave {

/// About the spectral radius of the Jacobian of u′ = v, v′ = F, r′ = G, by the power method. It
/// takes nine evaluations, and is zero if they give no finite answer. Collective.
double measure_force_rate(System &system, double t, const State &solution);

/// The rate at which the fields change, as a share of their size: for a single wave, its frequency.
double measure_solution_rate(System &system, double t, const State &solution);

} // namespace trigwave
