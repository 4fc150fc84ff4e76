// Ever finer grids for a problem without time, and the error that their differences show.
#pragma once

#include "runner/simulation/simulation.h"

namespace trigwave {

/// Hears of each grid before the work on it. It may throw to end the search.
using GridObserver = std::function<void(const std::string &activity)>;

/// The same numerics with about so many times the points along each direction.
Numerics scaled_grid(const Case &the_case, const Numerics &numerics, double ratio);

/// The next grid: its error is clearly smaller.
Numerics finer_grid(const Case &the_case, const Numerics &numerics);

class GridSequence {
public:
  /// It ends before a grid with more than `most_points` times Accuracy/Effort.
  GridSequence(const Case &described, const Resources &available, Numerics first,
               double most_points);

  /// Takes the difference between the last two grids, and returns the factor that makes such a
  /// difference a bound on the finer one's error.
  double observe(double difference);

  /// Goes on to the next grid, unless that is out of reach or would gain nothing. Where a series
  /// converges slowly between walls, that is the first of another discretization.
  bool advance(double size);

  Numerics numerics;

private:
  const Case &the_case;
  const Resources &resources;
  double limit;
  std::vector<double> differences;
};

} // namespace trigwave
