#include "numerics/real_modes.h"

#include "numerics/grid_lines.h"
#include "numerics/interpolation.h"
#include "numerics/line_series.h"

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

using std::numbers::sqrt2;

/// The function's place among the coefficients of a LineSeries.
std::size_t harmonic(const Axis &axis, std::size_t function) {
  return axis.is_periodic() ? (function + 1) / 2 : function;
}

bool is_sine(const Axis &axis, std::size_t function) {
  return axis.is_periodic() ? function > 0 && function % 2 == 0
                            : axis.boundary == Boundary::dirichlet;
}

} // namespace

Grid evenly_spaced(const Grid &grid) {
  std::vector<Axis> axes;
  for (const Axis &axis : grid.axes)
    axes.push_back(Axis::uniform(axis, axis.size()));
  return Grid::shared_evenly(std::move(axes), grid.communicator);
}

double wavenumber(const Axis &axis, std::size_t function) {
  return (axis.is_periodic() ? 2 : 1) * std::numbers::pi * harmonic(axis, function) / axis.length();
}

bool is_resolved(const Axis &axis, std::size_t function) {
  if (axis.is_periodic())
    return 2 * harmonic(axis, function) < axis.size();
  return function + 1 < axis.size() && (function > 0 || !is_sine(axis, 0));
}

Vector to_real_modes(const Grid &grid, Vector values) {
  for (int d = 0; d < grid.dimension(); ++d) {
    const Axis &axis = grid.axes[d];
    LineSeries series(axis, axis.size());
    values = map_lines(grid, values, d, grid, [&](const double *line, double *coefficients) {
      series.load(line);
      for (std::size_t function = 0; function < axis.size(); ++function) {
        const std::size_t n = harmonic(axis, function);
        const std::complex<double> mode = series.coefficients()[n];
        coefficients[function] = (is_sine(axis, function) ? -mode.imag() : mode.real()) *
                                 (n == 0 || 2 * n == series.period() ? 1 : sqrt2);
      }
    });
  }
  return values;
}

Vector from_real_modes(const Grid &grid, Vector coefficients) {
  for (int d = 0; d < grid.dimension(); ++d) {
    const Axis &axis = grid.axes[d];
    LineSeries series(axis, axis.size());
    coefficients = map_lines(grid, coefficients, d, grid, [&](const double *line, double *values) {
      const auto modes = series.coefficients();
      std::ranges::fill(modes, 0);
      for (std::size_t function = 0; function < axis.size(); ++function) {
        if (!is_resolved(axis, function))
          continue;
        const double size = function == 0 ? line[0] : line[function] / sqrt2;
        modes[harmonic(axis, function)] +=
            is_sine(axis, function) ? std::complex(0.0, -size) : std::complex(size, 0.0);
      }
      std::copy_n(series.sample(series.period()).begin(), axis.size(), values);
    });
  }
  return coefficients;
}

PowerSpectrum power_spectrum(const Grid &grid, const Vector &values) {
  const Grid even = evenly_spaced(grid);
  const Vector coefficients = to_real_modes(even, interpolate(grid, values, even));
  const auto magnitude = [&](const std::array<std::size_t, 3> &functions) {
    double square = 0;
    for (int d = 0; d < even.dimension(); ++d)
      square += std::pow(wavenumber(even.axes[d], functions[d]), 2);
    return std::sqrt(square);
  };

  // Shells are as wide as the longest wave's wavenumber, but no more numerous than the points.
  PowerSpectrum result{wavenumber(even.axes[0], 1), {}};
  std::array<std::size_t, 3> highest{};
  for (int d = 0; d < even.dimension(); ++d) {
    result.spacing = std::min(result.spacing, wavenumber(even.axes[d], 1));
    highest[d] = even.axes[d].size() - 1;
  }
  result.spacing = std::max(result.spacing, magnitude(highest) / even.global_size());
  const auto shell = [&](const auto &functions) {
    return static_cast<std::size_t>(std::lround(magnitude(functions) / result.spacing));
  };
  result.power.resize(shell(highest) + 1);
  for (std::size_t i = 0; i < coefficients.size(); ++i)
    result.power[shell(even.indices(i))] += coefficients[i] * coefficients[i];
  grid.communicator.sum(result.power);
  return result;
}

// a √2 cos kx + b √2 sin kx holds exp(±ikx) with the factor (a ∓ ib)/√2.
std::array<SignedSpectrum, 3> signed_power_spectra(const Grid &grid, const Vector &re,
                                                   const Vector &im) {
  const Grid even = evenly_spaced(grid);
  const Vector of_re = to_real_modes(even, interpolate(grid, re, even));
  const Vector of_im = to_real_modes(even, interpolate(grid, im, even));
  std::array<SignedSpectrum, 3> spectra;
  for (int d = 0; d < even.dimension(); ++d) {
    if (!even.axes[d].is_periodic())
      continue;
    const std::size_t size = even.axes[d].size(), zero = size / 2;
    std::vector<double> lines, power(size);
    visit_lines(even, of_re, d,
                [&](const double *line) { lines.insert(lines.end(), line, line + size); });
    const double *real = lines.data();
    visit_lines(even, of_im, d, [&](const double *imaginary) {
      const auto mode = [&](std::size_t i) { return std::complex(real[i], imaginary[i]); };
      power[zero] += std::norm(mode(0));
      for (std::size_t n = 1; 2 * n < size; ++n) {
        const std::complex<double> ib = std::complex(0.0, 1.0) * mode(2 * n);
        power[zero + n] += std::norm(mode(2 * n - 1) - ib) / 2;
        power[zero - n] += std::norm(mode(2 * n - 1) + ib) / 2;
      }
      if (size % 2 == 0)
        power[0] += std::norm(mode(size - 1));
      real += size;
    });
    grid.communicator.sum(power);
    for (std::size_t i = 0; i < size; ++i)
      spectra[d].push_back({wavenumber(even.axes[d], 1) * (1.0 * i - zero), power[i]});
  }
  return spectra;
}

} // namespace trigwave
