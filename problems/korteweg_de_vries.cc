// The Korteweg–de Vries equation, u_t + 6uu_x + u_xxx = 0, with its soliton.
#include <trigwave/solitary_wave.h>

namespace trigwave {
namespace {

class KortewegDeVries final : public Problem {
public:
  std::vector<WaveField> wave_fields() const override { return {}; }
  std::vector<TransportField> transport_fields() const override { return {{"u"}}; }
  const GeneralForm *general_form() const override { return &form; }

  std::string typed_equations() const override { return "u_t + 6*u*u_x + u_xxx = 0"; }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  void terms(const Batch &at, Outputs results) const override {
    at.for_each([u = at.r[0], flux = results[0]](std::size_t i) { flux[i] = -3 * u[i] * u[i]; });
  }

  std::vector<Invariant> invariants() const override {
    return {{.name = "energy", .derivatives = {{0, Multiplier::derivative(0)}}},
            {.name = "mass"},
            {.name = "momentum"}};
  }

  void density(std::size_t invariant, const Batch &at, double *result) const override {
    const double *u = at.r[0];
    if (invariant == 0)
      at.for_each([=, u_x = at.derivatives[0]](std::size_t i) {
        result[i] = u_x[i] * u_x[i] / 2 - u[i] * u[i] * u[i];
      });
    else
      at.for_each([=](std::size_t i) { result[i] = invariant == 1 ? u[i] : u[i] * u[i] / 2; });
  }

private:
  // u_t = −∂³u + ∂(−3u²)
  const GeneralForm form{.linear_terms = {{0, {0, -Multiplier::derivative(0, 3)}}},
                         .terms = {{0, Multiplier::derivative(0)}}};
};

/// u = v/2 · sech²(√v (x − vt)/2).
class KortewegDeVriesSoliton final : public SolitaryWave {
public:
  static constexpr auto only_for = "Korteweg-de Vries";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    parameters.declare("Velocity", "1", Pattern::number().above(0),
                       "The wave's velocity along x, which is twice its height.");
  }

  KortewegDeVriesSoliton(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::lump, parameters.number("Velocity"),
                     1 / std::sqrt(parameters.number("Velocity"))) {}

  void evaluate(const Points &at, Outputs u) const override {
    for (std::size_t i = 0; i < at.size; ++i)
      u[0][i] =
          velocity / 2 / std::pow(std::cosh(std::sqrt(velocity) / 2 * offset(at.x[0][i], at.t)), 2);
  }
};

TRIGWAVE_REGISTER(KortewegDeVries, "Korteweg-de Vries", "u_t + 6uu_x + u_xxx = 0")
TRIGWAVE_REGISTER(KortewegDeVriesSoliton, "Korteweg-de Vries soliton",
                  "a hump that is the faster, the higher it is")

} // namespace
} // namespace trigwave
