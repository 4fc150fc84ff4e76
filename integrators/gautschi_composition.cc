// Symmetric methods of high order, Φ(τ) = S(γ₁τ) ∘ S(γ₂τ) ∘ … ∘ S(γ₂τ) ∘ S(γ₁τ), where S is the
// paper's whole step. The γ are Suzuki's for order 4, and Kahan and Li's for orders 6 and 8.
// Coefficients made for two-part splittings would lose their order when f is not linear in r.
#include "gautschi_steps.h"

#include <numeric>

namespace trigwave {
namespace {

/// The γ before the middle one.
std::vector<double> leading_fractions(int order) {
  if (order == 4)
    return std::vector<double>(2, 1 / (4 - std::cbrt(4.0)));
  if (order == 6)
    return {0.39216144400731413928, 0.33259913678935943860, -0.70624617255763935981,
            0.08221359629355080023};
  return {0.13020248308889008088, 0.56116298177510838456,  -0.38947496264484728641,
          0.15884190655515560090, -0.39590389413323757734, 0.18453964097831570709,
          0.25837438768632204729, 0.29501172360931029887};
}

std::vector<double> all_fractions(int order) {
  const std::vector<double> leading = leading_fractions(order);
  std::vector<double> all = leading;
  all.push_back(1 - 2 * std::accumulate(leading.begin(), leading.end(), 0.0));
  all.insert(all.end(), leading.rbegin(), leading.rend());
  return all;
}

class GautschiComposition final : public GautschiSteps {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Order", "6", Pattern::integer(),
                       "4, 6 or 8. A step then evaluates the forces 5, 9 or 17 times.");
  }

  explicit GautschiComposition(const Parameters &parameters)
      : GautschiSteps(all_fractions(read_order(parameters)), Filter::deuflhard),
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
