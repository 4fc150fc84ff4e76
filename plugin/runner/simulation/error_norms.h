// The error against an exact solution.
#pragma once

#include "numerics/interpolation.h"
#include "output/snapshot.h"
#include "runner/case/case.h"

namespace trigwave {

/// The sums over the fields of (∫e²)^½, and of (∫e² + |∇e|²)^½. Empty if not finite.
struct ErrorNorms {
  std::optional<double> l2, h1;
};

/// Elements are integrated by Gauss's rule, and evenly spaced points by their own. Collective.
ErrorNorms error_norms(const SnapshotLayout &layout, const Snapshot &snapshot,
                       const InitialData &exact);

/// As the case measures it. Empty if it is not finite, or if an invariant is measured, whose exact
/// value is not at hand. Collective.
std::optional<double> measured_error(const Case &the_case, const SnapshotLayout &layout,
                                     const Snapshot &snapshot, const InitialData &exact,
                                     std::span<const Probe> probes);

} // namespace trigwave
