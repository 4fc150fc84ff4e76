// The nonlinear Schrödinger equation, in a harmonic trap that of Gross and Pitaevskii, with its
// bright soliton:
//
//   iψ_t = −Δψ/2 + (ω²|x|²/2 + g|ψ|²) ψ
#include <trigwave/solitary_wave.h>

#include <trigwave/potential_problem.h>

#include <fmt/format.h>

#include <complex>

namespace trigwave {
namespace {

constexpr std::size_t re = 0, im = 1;

class Schroedinger final : public Problem {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Coupling", "-1", Pattern::number(),
                       "The g of the term g |psi|^2 psi. A negative one focuses.");
    parameters.declare("Trap frequency", "0", Pattern::number().at_least(0),
                       "The ω of the potential ω^2 |x|^2/2.");
  }

  Schroedinger(const Parameters &parameters, const Domain &domain)
      : coupling(parameters.number("Coupling")), trap(parameters.number("Trap frequency")),
        dimension(domain.size()),
        conserved(trap == 0 ? momenta(domain) : std::vector<Invariant>()) {
    conserved.insert(conserved.begin(),
                     {{.name = "energy", .needs_gradient_squared = true}, {.name = "mass"}});
  }

  const double coupling, trap;
  const std::size_t dimension;

  std::vector<WaveField> wave_fields() const override { return {}; }
  std::vector<TransportField> transport_fields() const override { return {{"psi_re"}, {"psi_im"}}; }
  const GeneralForm *general_form() const override { return &form; }

  std::string typed_equations() const override {
    return fmt::format("i*psi_t = -laplace(psi)/2 + ({}*({}) + {}*abs(psi)^2)*psi", trap * trap / 2,
                       std::string("x^2 + y^2 + z^2", 6 * dimension - 3), coupling);
  }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return trap != 0; }

  void terms(const Batch &at, Outputs results) const override {
    at.for_each([&, psi = at.r](std::size_t i) {
      const double well = potential(at, i) + coupling * norm(psi, i);
      results[re][i] = well * psi[im][i];
      results[im][i] = -well * psi[re][i];
    });
  }

  std::vector<Invariant> invariants() const override { return conserved; }

  void density(std::size_t invariant, const Batch &at, double *result) const override {
    const Inputs psi = at.r;
    if (invariant == 0) {
      at.for_each([&](std::size_t i) {
        result[i] = (at.gradient_squared[re][i] + at.gradient_squared[im][i]) / 2 +
                    (potential(at, i) + coupling / 2 * norm(psi, i)) * norm(psi, i);
      });
    } else if (invariant == 1) {
      at.for_each([&](std::size_t i) { result[i] = norm(psi, i); });
    } else {
      const Inputs psi_x = gradient_along(conserved[invariant], at);
      at.for_each([&](std::size_t i) {
        result[i] = psi[re][i] * psi_x[im][i] - psi[im][i] * psi_x[re][i];
      });
    }
  }

private:
  static double norm(Inputs psi, std::size_t i) {
    return psi[re][i] * psi[re][i] + psi[im][i] * psi[im][i];
  }

  double potential(const Points &at, std::size_t i) const {
    const double x = at.x[0][i], y = at.x[1][i], z = at.x[2][i];
    return trap * trap / 2 * (x * x + y * y + z * z);
  }

  const GeneralForm form{.linear_terms = {{re, {im, -Multiplier::laplacian() / 2}},
                                          {im, {re, Multiplier::laplacian() / 2}}},
                         .terms = {{re}, {im}},
                         .only_turns_phases = true};
  std::vector<Invariant> conserved;
};

/// ψ = a/√−g · sech a(x − vt) · exp i(vx + (a² − v²)t/2).
class SchroedingerSoliton final : public SolitaryWave {
public:
  static constexpr auto only_for = "Schroedinger";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    parameters.declare("Velocity", "1", Pattern::number(), "The wave's velocity along x.");
    parameters.declare("Width", "1", Pattern::number().above(0),
                       "The w of sech(x/w). The amplitude is 1/(w sqrt(-g)).");
  }

  SchroedingerSoliton(const Parameters &parameters, const InitialDataContext &context)
      : SolitaryWave(parameters, context, Shape::lump, parameters.number("Velocity"),
                     parameters.number("Width")),
        equation(dynamic_cast<const Schroedinger &>(context.problem)),
        a(1 / parameters.number("Width")) {
    if (equation.coupling >= 0)
      throw InputError("there is no bright soliton unless the equation focuses",
                       "set a negative Coupling");
  }

  bool is_exact(double time) const override {
    return equation.trap == 0 && SolitaryWave::is_exact(time);
  }

  void evaluate(const Points &at, Outputs psi) const override {
    for (std::size_t i = 0; i < at.size; ++i) {
      const double xi = offset(at.x[0][i], at.t);
      const std::complex value =
          std::polar(a / std::sqrt(-equation.coupling) / std::cosh(a * xi),
                     velocity * xi + (a * a + velocity * velocity) / 2 * at.t);
      psi[re][i] = value.real();
      psi[im][i] = value.imag();
    }
  }

private:
  const Schroedinger &equation;
  double a;
};

TRIGWAVE_REGISTER(Schroedinger, "Schroedinger", "iψ_t = −Δψ/2 + (ω²|x|²/2 + g|ψ|²)ψ")
TRIGWAVE_REGISTER(SchroedingerSoliton, "Schroedinger soliton", "the bright soliton, for g < 0")

} // namespace
} // namespace trigwave
