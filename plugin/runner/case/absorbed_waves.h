// The waves for which the damping of absorbing layers is made.
#pragma once

namespace trigwave {

class Case;

/// The wavenumber up to which the layers must absorb, so that the initial data does not cross them;
/// zero if they stop it as they are.
double wavenumber_to_absorb(const Case &the_case);

} // namespace trigwave
