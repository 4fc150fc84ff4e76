// The narrow and the sudden features of a formula. Sampling cannot rule one out, but bounds on
// whole cells can: bisection finds the extremes of each part, and every root of a switch.
#pragma once

#include "formulas/ranges.h"

#include <cmath>

namespace trigwave {

struct FormulaFeatures {
  struct Along {
    double narrowest_peak = HUGE_VAL;  ///< its width at half its height
    double narrowest_piece = HUGE_VAL; ///< between switches
    std::vector<double> switches;      ///< where a branch changes on a whole plane; ascending
  };

  std::array<Along, 4> along;                ///< x, y, z and t
  std::optional<std::array<double, 4>> pole; ///< a place at which a part has no bound
  bool switches_in_space = false;            ///< on a plane or on any other surface

  /// Adds those of a formula.
  void add(const FormulaProgram &program, const Cell &whole);
};

/// A kernel that shows its formula.
struct FormulaKernel {
  FormulaProgram program;

  void operator()(const Batch &at, double *result) const { program.run(at, Outputs(&result, 1)); }
};

} // namespace trigwave
