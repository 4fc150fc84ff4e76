// A field as a sum of products of sines and cosines, each of mean square 1.
//
// Along a periodic axis the functions are numbered 1, cos, sin, cos 2·, sin 2·, …; between walls
// by their half waves. There are as many as points, so the coefficients are laid out like values.
// The grids are evenly spaced, and the transforms collective.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/vector.h>

namespace trigwave {

/// The grid with as many points, evenly spaced.
Grid evenly_spaced(const Grid &grid);

double wavenumber(const Axis &axis, std::size_t function);

/// Whether the function differs from zero and from all others at the axis's points, as it would on
/// any finer grid.
bool is_resolved(const Axis &axis, std::size_t function);

/// Between Dirichlet walls the ramp through the wall values is left out.
Vector to_real_modes(const Grid &grid, Vector values);

/// Only the resolved functions count.
Vector from_real_modes(const Grid &grid, Vector coefficients);

/// The mean square in each shell of wavenumbers |k| ≈ n × spacing.
struct PowerSpectrum {
  double spacing = 0;
  std::vector<double> power;
};

/// On any grid. Every rank gets all of it.
PowerSpectrum power_spectrum(const Grid &grid, const Vector &values);

/// Ascending wavenumbers k, each with the mean square of the waves that go as exp(ikx).
using SignedSpectrum = std::vector<std::array<double, 2>>;

/// Those of a complex field along each periodic direction; the others are empty. Likewise.
std::array<SignedSpectrum, 3> signed_power_spectra(const Grid &grid, const Vector &re,
                                                   const Vector &im);

} // namespace trigwave
