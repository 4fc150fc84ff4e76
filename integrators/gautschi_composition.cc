// Symmetric methods of high order, composed of the paper's whole step.
// Coefficients made for two-part splittings would lose their order when f is not linear in r.
#include "composition.h"
#include "gautschi_steps.h"

namespace trigwave {
namespace {

class GautschiComposition final : public GautschiSteps {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Order", "6", Pattern::integer(),
                       "4, 6 or 8. A step then evaluates the forces 5, 9 or 17 times.");
  }

  explicit GautschiComposition(const Parameters &parameters)
      : GautschiSteps(composition_fractions(read_order(parameters))),
        chosen_order(read_order(parameters)) {}

  int order() const override { return chosen_order; }

private:
  static int read_order(const Parameters &parameters) {
    const std::int64_t order = parameters.integer("Order");
    if (order != 4 && order != 6 && order != 8)
      parameters.refuse("Order", "there is no composition of this order", "use 4, 6 or 8");
    return static_cast<int>(order);
  }

  int chosen_order;
};

TRIGWAVE_REGISTER(GautschiComposition, "Gautschi composition",
                  "symmetric, of order 4, 6 or 8: for long runs without energy drift")

} // namespace
} // namespace trigwave
