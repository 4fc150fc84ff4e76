// Layers that are made for the speed v₀ let exp(−E v₀/v) of a faster wave through. With the share
// of the data that lies beyond each wavenumber, that tells whether they must be stronger.
#include "runner/case/absorbed_waves.h"

#include "core/layers.h"
#include "numerics/batch_pointers.h"
#include "numerics/scattered.h"
#include "numerics/spectrum.h"
#include "runner/case/case.h"

#include <algorithm>

namespace trigwave {
namespace {

/// Three times what a wave without dispersion leaves.
constexpr double harmless = 1e-3;

/// They are then made for all but this share of the data, which is itself hardly faster.
constexpr double left_out = 0.1;

/// For each field, the largest γ of the layers that are made for a wavenumber.
std::vector<double> largest_rates(const Case &the_case, double wavenumber) {
  Domain box = the_case.domain;
  for (Extent &extent : box)
    extent.absorbed_wavenumber = wavenumber;
  Vectors gamma(the_case.form.fields(), Vector(Points::capacity));
  Layers(*the_case.problem, the_case.form, box, the_case.region())
      .find_rates(ScatteredPlaces(box).at(the_case.start_time), OutputPointers(gamma, Points{}));
  std::vector<double> largest(gamma.size());
  std::ranges::transform(gamma, largest.begin(), largest_magnitude);
  return largest;
}

/// Of each field along a direction: for each mode, the share of the L2 norm from there on.
std::vector<Spectrum> shares_along(const Case &the_case, int direction) {
  const std::size_t along = std::array{8193, 2049, 513}[the_case.dimension() - 1];
  std::vector<Axis> axes;
  for (int d = 0; d < the_case.dimension(); ++d)
    axes.push_back(
        Axis::uniform({the_case.domain[d].lower, the_case.domain[d].upper, Boundary::neumann},
                      d == direction              ? along
                      : the_case.dimension() == 2 ? 49
                                                  : 25));
  const Grid grid = Grid::shared_evenly(axes);
  Vectors data(the_case.form.unknowns(), Vector(grid.local_size()));
  the_case.initial_data->fill(grid, the_case.start_time, data);
  std::vector<Spectrum> shares;
  for (std::size_t k = 0; k < the_case.form.fields(); ++k) {
    Vector &values = data[largest_magnitude(data[k]) > 0 ? k : the_case.form.driven_unknown(k)];
    std::ranges::replace_if(
        values, [](double u) { return !std::isfinite(u); }, 0);
    std::vector<double> &share = shares.emplace_back(spectrum(grid, values, direction)).amplitudes;
    for (std::size_t mode = share.size() - 2; mode > 0; --mode)
      share[mode] = std::hypot(share[mode], share[mode + 1]);
    const double whole = std::max(share[1], 1e-9 * share[0]) + 1e-300;
    std::ranges::transform(share, share.begin(), [&](double part) { return part / whole; });
  }
  return shares;
}

} // namespace

double wavenumber_to_absorb(const Case &the_case) {
  const double width =
      std::ranges::max(the_case.domain, {}, &Extent::absorbing_width).absorbing_width;
  const Layers layers(*the_case.problem, the_case.form, the_case.domain, the_case.region());
  if (!layers.exist())
    return 0;
  const std::vector<double> usual = largest_rates(the_case, 0);
  if (std::ranges::equal(usual, largest_rates(the_case, 1e3 / width),
                         [](double a, double b) { return b < 1.1 * a || b == 0; }))
    return 0;
  double wavenumber = 0, passing = 0;
  for (int d = 0; d < the_case.dimension(); ++d) {
    if (the_case.domain[d].absorbing_width == 0)
      continue;
    const std::vector<Spectrum> shares = shares_along(the_case, d);
    for (std::size_t mode = 1; mode < shares[0].amplitudes.size(); mode += 1 + mode / 16) {
      const auto share = [&](const Spectrum &one) { return one.amplitudes[mode]; };
      if (std::ranges::none_of(shares, [&](auto &one) { return share(one) > harmless; }))
        break;
      const double k = static_cast<double>(mode) * shares[0].spacing;
      const std::vector<double> needed = largest_rates(the_case, k);
      for (std::size_t j = 0; j < shares.size(); ++j) {
        if (needed[j] <= 1.1 * usual[j])
          continue;
        passing = std::max(passing,
                           share(shares[j]) * std::exp(-layers.exponent(j) * usual[j] / needed[j]));
        wavenumber = std::max(wavenumber, share(shares[j]) > left_out ? 1.07 * k : 0);
      }
    }
  }
  return passing > harmless ? wavenumber : 0;
}

} // namespace trigwave
