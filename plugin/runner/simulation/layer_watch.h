// How much gets through the absorbing layers. Three quarters into one, a wave has met a quarter of
// all the absorption on its way in and out, so the fourth power of what is left there comes back.
#pragma once

#include "runner/case/case.h"

namespace trigwave {

/// Its record has two numbers for each field: the largest value so far, anywhere and deep in the
/// layers. Of a wave field it takes the velocity, since a constant may lie under a layer.
class LayerWatch {
public:
  /// Both must outlive it.
  LayerWatch(const Case &described, const Discretization &discretization);

  /// Adds the present solution to the record every few steps. `read` gives the coefficients of an
  /// unknown. Collective.
  void look(std::int64_t steps, FunctionRef<void(std::size_t, Vector &)> read,
            std::vector<double> &record);

private:
  const Case &the_case;
  const Discretization &space;
  bool has_layers = false;
  std::vector<std::size_t> deep; ///< points
  Vector coefficients, values;
};

std::optional<std::string> warning_about_layers(const Case &the_case,
                                                const std::vector<double> &record);

} // namespace trigwave
