// The spectrum of a system about a state, on one grid: Arnoldi's process on the resolvent.
#pragma once

#include "stationary/rest_frame.h"

namespace trigwave {

struct Eigenmode {
  std::complex<double> rate; ///< growth − i frequency
  double error = 0;          ///< of the iteration
  Vectors shape;             ///< the real parts of the unknowns, then the imaginary ones
};

struct ModeRequest {
  std::size_t count = 0;
  double near = 0;
  std::function<double(double size)> allowance; ///< for rates of some size

  // What a coarser grid has shown.
  double radius = 0;                           ///< the distance of the last of the nearest
  std::size_t multiplicity = 2;                ///< the largest
  std::vector<std::complex<double>> growing{}; ///< the rates of those beyond the radius
};

struct Eigenmodes {
  /// The nearest in their order, then any others that grow. Of two conjugate ones it holds that
  /// with frequency ≥ 0, and of two real ones ±σ the growing one.
  std::vector<Eigenmode> modes;
  bool is_complete = false; ///< whether the iterations converged
  double scale = 0;         ///< of the rates
  double drift = 0;         ///< how fast the state itself changes, as a share of its terms
};

/// `state` holds the point values of the unknowns, less the harmonic parts. The request learns
/// from the result. Collective.
Eigenmodes find_eigenmodes(System &system, const Motion &motion, double time, const Vectors &state,
                           ModeRequest &request);

} // namespace trigwave
