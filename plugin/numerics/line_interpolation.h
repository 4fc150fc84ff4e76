// Interpolation along one axis.
#pragma once

#include "numerics/line_series.h"

#include <optional>

namespace trigwave {

/// A value between the points, as a weighted sum of the values at them.
struct Weight {
  std::size_t point;
  double factor;
};
using Weights = std::vector<Weight>;

/// The weights for the interpolant's value at x, and for its slope; the latter for polynomials.
Weights value_weights(const Axis &axis, double x);
Weights slope_weights(const Axis &axis, double x);

double weighted_sum(const Weights &weights, const double *line);

/// Takes lines from the points of one axis to those of another.
class LineInterpolation {
public:
  LineInterpolation(const Axis &from, const Axis &to);

  void operator()(const double *line, double *result);

private:
  std::vector<double> fractions; ///< of the way along `from`, for each new point
  std::optional<LineSeries> series;
  std::size_t samples = 0;      ///< of the series
  double cells = 0;             ///< between them, along `from`
  std::vector<Weights> weights; ///< without a series
  bool takes_samples = false;   ///< as they are, for the new points
  Vector padded;                ///< the samples, continued periodically
};

} // namespace trigwave
