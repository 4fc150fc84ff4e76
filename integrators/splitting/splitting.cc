// The split-step method: Lie's splitting, Strang's, and the compositions of Strang's.
#include "../composition.h"
#include "splitting_steps.h"

namespace trigwave {
namespace {

/// Half a step of the linear flow, a whole one of the forces, and half a step of the linear flow.
class Splitting final : public SplittingSteps {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Order", "2", Pattern::integer(),
                       "2 for Strang's splitting, or 4, 6 or 8 for 5, 9 or 17 of its steps.");
  }

  explicit Splitting(const Parameters &parameters) : SplittingSteps(composed(parameters)) {}

private:
  // The half steps between two stages are one flow.
  static Stages composed(const Parameters &parameters) {
    const std::int64_t order = parameters.integer("Order");
    if (order < 2 || order > 8 || order % 2 != 0)
      parameters.refuse("Order", "there is no splitting of this order",
                        "use 2, 4, 6 or 8; order 1 has the name Lie splitting");
    Stages stages{static_cast<int>(order), {0}, composition_fractions(static_cast<int>(order))};
    for (const double fraction : stages.kicks) {
      stages.drifts.back() += fraction / 2;
      stages.drifts.push_back(fraction / 2);
    }
    return stages;
  }
};

/// A whole step of the linear flow, and then one of the forces.
class LieSplitting final : public SplittingSteps {
public:
  LieSplitting() : SplittingSteps({1, {1, 0}, {1}}) {}
};

TRIGWAVE_REGISTER(Splitting, "Splitting",
                  "the split-step method of Strang, and its compositions up to order 8")
TRIGWAVE_REGISTER(LieSplitting, "Lie splitting",
                  "the split-step method of first order, for comparisons")

} // namespace
} // namespace trigwave
