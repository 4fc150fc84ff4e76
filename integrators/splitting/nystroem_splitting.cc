// Blanes and Moan's optimized Runge-Kutta-Nyström splittings (J. Comput. Appl. Math. 142, 2002): of
// order 4 with 6 stages, and of order 6 with 14. They need kicks B whose triple commutator with the
// linear part A vanishes, [B, [B, [B, A]]] = 0. It does for forces on velocities that read none,
// and for a potential beside Schrödinger's second derivatives.
#include "splitting_steps.h"

#include <trigwave/sides.h>

#include <algorithm>
#include <numeric>

namespace trigwave {
namespace {

/// The shares that come before the one or two in the middle, which make the sum 1.
std::vector<double> symmetric(std::vector<double> leading, std::size_t in_middle) {
  std::vector<double> all = leading;
  all.insert(all.end(), in_middle,
             (1 - 2 * std::accumulate(leading.begin(), leading.end(), 0.0)) /
                 static_cast<double>(in_middle));
  all.insert(all.end(), leading.rbegin(), leading.rend());
  return all;
}

bool is_of_second_order(const Multiplier &multiplier) {
  return multiplier.denominator() == Multiplier().denominator() &&
         std::ranges::all_of(multiplier.numerator(), [](const auto &term) {
           const auto &[orders, power, hilberts, functions] = term.first;
           return term.first.is_local() && orders[0] + orders[1] + orders[2] + 2 * power <= 2;
         });
}

/// Whether each transport field is a part of a complex one whose forces are a potential.
bool has_potentials_alone(const System &system) {
  const GeneralForm *form = system.general_form();
  const std::size_t waves = system.waves().size();
  if (form == nullptr || !form->only_turns_phases ||
      system.discretization().sides(0).region.has_condition(&Condition::drives))
    return false;
  for (std::size_t k = 0; k < waves + system.transports().size(); ++k)
    if (!system.harmonic_part(k).empty())
      return false;
  return std::ranges::all_of(form->linear_terms, [&](const GeneralForm::LinearTerm &term) {
    return term.field < waves || ((term.field - waves) / 2 == (term.operand.unknown - waves) / 2 &&
                                  is_of_second_order(term.operand.multiplier));
  });
}

class NystroemSplitting final : public SplittingSteps {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Order", "6", Pattern::integer(),
                       "4 or 6. A step then evaluates the forces 7 or 14 times.");
  }

  explicit NystroemSplitting(const Parameters &parameters) : SplittingSteps(read(parameters)) {}

  std::optional<std::string> objection(const System &equations) const override {
    if (equations.reads_velocities() ||
        !(equations.transports().empty() || has_potentials_alone(equations)))
      return "it needs wave fields whose forces read no velocity, or Schrödinger fields whose "
             "forces are a real potential";
    if (equations.largest_varying_damping() > 0)
      return "it steps backwards, which is unstable with a damping that varies";
    return SplittingSteps::objection(equations);
  }

  // Phases are turned exactly, however fast. A step backwards undoes the damping of a fourth of it.
  double step_limit(const System &equations) const override {
    const double rate = equations.waves().empty() ? 0 : equations.force_rate();
    return cost().evaluations / 2.5 / std::max(rate, equations.largest_damping());
  }

private:
  static Stages read(const Parameters &parameters) {
    const std::int64_t order = parameters.integer("Order");
    if (order == 4)
      return {4, symmetric({0, 0.245298957184271, 0.604872665711080}, 2),
              symmetric({0.0829844064174052, 0.396309801498368, -0.0390563049223486}, 1)};
    if (order != 6)
      parameters.refuse("Order", "there is no such splitting of this order", "use 4 or 6");
    return {
        6,
        symmetric({0.0378593198406116, 0.102635633102435, -0.0258678882665587, 0.314241403071447,
                   -0.130144459517415, 0.106417700369543, -0.00879424312851058},
                  1),
        symmetric({0.09171915262446165, 0.183983170005006, -0.05653436583288827,
                   0.004914688774712854, 0.143761127168358, 0.328567693746804},
                  2)};
  }
};

TRIGWAVE_REGISTER(NystroemSplitting, "Nystroem splitting",
                  "optimized splittings of order 4 and 6, for wave fields and Schrödinger fields")

} // namespace
} // namespace trigwave
