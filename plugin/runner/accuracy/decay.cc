#include "runner/accuracy/decay.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace trigwave {
namespace {

/// Shares of the solution's size: no tail is below the first, and a flat spectrum below the second
/// is the round-off of many steps.
constexpr double round_off = 1e-15, gathered_round_off = 1e-13;

/// A spectrum is read at three wavenumbers, in this ratio, which stay clear of the worst aliases.
constexpr double highest_band = 0.85, band_ratio = 1.6;

/// Aliases bend a spectrum that falls by less than this, in its logarithm, from band to band.
constexpr double least_bent_fall = 2.4;

} // namespace

Decay Decay::of_spectrum(std::span<const double> amplitudes, double size) {
  const double highest = amplitudes.size() - 1.0;
  const auto band = [&](double share) { // wide enough for a spectrum of odd modes alone
    const auto first = static_cast<std::size_t>(share * highest);
    const auto count = std::min(amplitudes.size() - first, 2 + first / 6);
    return std::max(std::ranges::max(amplitudes.subspan(first, count)),
                    std::numeric_limits<double>::min());
  };
  const double top = band(highest_band);
  const double middle = band(highest_band / band_ratio);
  const double last_fall = std::log(middle / top);
  const double first_fall = std::log(band(highest_band / band_ratio / band_ratio) / middle);
  if (top <= round_off * size || (top <= gathered_round_off * size && last_fall < 2))
    return {std::max(top, round_off * size), 30, 1};

  Decay decay{top};
  if (last_fall > first_fall && last_fall > least_bent_fall)
    decay.curvature = first_fall > 0
                          ? std::min(1.5, std::log(last_fall / first_fall) / std::log(band_ratio))
                          : 1.5;
  const double bent = decay.curvature > 1e-6
                          ? (1 - std::pow(band_ratio, -decay.curvature)) / decay.curvature
                          : std::log(band_ratio);
  decay.order = std::max(1.0, last_fall / bent);

  // From the top band to the first mode that is left out, and then the sum over all of those.
  decay.error = decay.error_at(1 / highest_band);
  decay.order /= std::pow(highest_band, decay.curvature);
  decay.error *= 1 + highest / decay.order;
  decay.order = std::max(1.0, decay.order - 1);
  return decay;
}

double Decay::error_at(double ratio) const {
  return error * std::exp(-order * (curvature > 1e-6 ? (std::pow(ratio, curvature) - 1) / curvature
                                                     : std::log(ratio)));
}

double Decay::ratio_for(double wanted_error) const {
  if (!(error > wanted_error))
    return 1;
  const double fall = std::log(error / wanted_error) / order;
  return std::min(1e30, curvature > 1e-6 ? std::pow(1 + curvature * fall, 1 / curvature)
                                         : std::exp(fall));
}

} // namespace trigwave
