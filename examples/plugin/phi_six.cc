// The φ⁶ equation, u_tt = Δu − m² (u − 4u³ + 3u⁵), as a plugin from outside the tree.
#include <trigwave/potential_problem.h>

using namespace trigwave;

class PhiSix final : public PotentialProblem {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Mass", "1", Pattern::number().above(0), "The m of waves around u = 0.");
  }

  PhiSix(const Parameters &parameters, const Domain &domain)
      : PotentialProblem(parameters, domain), m2(std::pow(parameters.number("Mass"), 2)) {}

  // The linear part is stated here, so that the integrator treats it exactly.
  std::vector<WaveField> wave_fields() const override {
    return {{.name = "u", .speed_squared = 1, .mass_squared = m2}};
  }

  void force(const Batch &at, Outputs f) const override {
    at.for_each([&](std::size_t i) {
      const double u = at.u[0][i];
      f[0][i] = m2 * u * u * u * (4 - 3 * u * u);
    });
  }

  void potential(const Batch &at, double *result) const override {
    at.for_each([&](std::size_t i) {
      const double u = at.u[0][i];
      result[i] = m2 / 2 * std::pow(u * (1 - u * u), 2);
    });
  }

private:
  double m2;
};

TRIGWAVE_REGISTER(PhiSix, "Phi-six", "u_tt = Δu − m² (u − 4u³ + 3u⁵)")
