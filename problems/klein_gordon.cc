// The cubic Klein–Gordon equation, u_tt = c² Δu − m² u − λ u³, with its plane wave and its soliton.
#include <trigwave/solitary_wave.h>

#include <trigwave/potential_problem.h>

#include <fmt/format.h>

#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

using std::numbers::pi;

class KleinGordon final : public PotentialProblem {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Speed", "1", Pattern::number().above(0), "The c of c² Δu.");
    parameters.declare("Mass", "1", Pattern::number().at_least(0), "The m of −m² u.");
    parameters.declare("Coupling", "0", Pattern::number(),
                       "The λ of −λ u³: positive defocuses, and negative focuses.");
  }

  KleinGordon(const Parameters &parameters, const Domain &domain)
      : PotentialProblem(parameters, domain), c(parameters.number("Speed")),
        m(parameters.number("Mass")), lambda(parameters.number("Coupling")) {}

  std::vector<WaveField> wave_fields() const override {
    return {{.name = "u", .speed_squared = c * c, .mass_squared = m * m, .has_force = lambda != 0}};
  }

  std::string typed_equations() const override {
    return fmt::format("u_tt = {}*laplace(u) - {}*u - {}*u^3", c * c, m * m, lambda);
  }

  bool may_depend_on_time() const override { return false; }
  bool may_depend_on_place() const override { return false; }

  void force(const Batch &at, Outputs f) const override {
    const double *u = at.u[0], factor = -lambda;
    at.for_each([=](std::size_t i) { f[0][i] = factor * u[i] * u[i] * u[i]; });
  }

  void potential(const Batch &at, double *result) const override {
    at.for_each([&](std::size_t i) {
      const double square = at.u[0][i] * at.u[0][i];
      result[i] = square * (m * m / 2 + lambda / 4 * square);
    });
  }

  const double c, m, lambda;
};

/// u = A cn(2K/π · (k·x − ωt)), with cd in place of cn if λ < 0. For λ = 0 it is A cos(k·x − ωt).
class PlaneWave final : public InitialData {
public:
  static constexpr auto only_for = "Klein-Gordon";

  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Amplitude", "1", Pattern::number(), "The largest value of u.");
    parameters.declare("Wavelengths", "1", Pattern::integers(),
                       "How many fit into the domain: one number for all directions, or one each.");
  }

  PlaneWave(const Parameters &parameters, const InitialDataContext &context)
      : domain(context.domain), amplitude(parameters.number("Amplitude")) {
    const auto &equation = dynamic_cast<const KleinGordon &>(context.problem);
    const double cubic = equation.lambda * amplitude * amplitude, mass = equation.m * equation.m;
    is_focusing = cubic < 0;
    if (is_focusing && mass + cubic <= 0)
      parameters.refuse("Amplitude", "no periodic wave is as high as this",
                        "keep it below Mass/sqrt(-Coupling)");
    const double stiffness = mass + (is_focusing ? cubic / 2 : cubic);
    modulus = cubic == 0 ? 0 : std::sqrt(std::abs(cubic) / (2 * stiffness));
    stretch = 2 * std::comp_ellint_1(modulus) / pi;

    const std::vector<std::int64_t> counts = parameters.integers("Wavelengths");
    if (counts.size() != 1 && counts.size() != domain.size())
      parameters.refuse("Wavelengths", "the list does not fit the dimension",
                        "give one number for all directions, or one for each");
    for (std::size_t d = 0; d < domain.size(); ++d)
      k[d] = 2 * pi * static_cast<double>(counts[d % counts.size()]) / domain[d].length();
    omega = std::hypot(equation.c * std::hypot(k[0], k[1], k[2]), std::sqrt(stiffness) / stretch);
  }

  void evaluate(const Points &at, Outputs unknowns) const override {
    for (std::size_t i = 0; i < at.size; ++i) {
      const double phase = k[0] * at.x[0][i] + k[1] * at.x[1][i] + k[2] * at.x[2][i] - omega * at.t;
      double cn = 0;
      const double sn =
          boost::math::jacobi_elliptic(modulus, stretch * std::remainder(phase, 2 * pi), &cn);
      const double dn = std::sqrt(1 - std::pow(modulus * sn, 2));
      unknowns[0][i] = amplitude * (is_focusing ? cn / dn : cn);
      unknowns[1][i] = amplitude * stretch * omega * sn *
                       (is_focusing ? (1 - modulus * modulus) / (dn * dn) : dn);
    }
  }

  bool is_exact(double /*time*/) const override {
    return std::all_of(domain.begin(), domain.end(), [](const Extent &extent) {
      return extent.is_periodic() && extent.absorbing_width == 0;
    });
  }

private:
  const Domain &domain;
  double amplitude, modulus = 0, stretch = 1, omega = 0;
  std::array<double, 3> k{};
  bool is_focusing = false;
};

/// u = m √(−2/λ) sech(γm(x − vt)/c). It is unstable: any error grows like exp(√3 mt/γ).
class Soliton final : public SolitaryWave {
public:
  static constexpr auto only_for = "Klein-Gordon";

  static void declare_parameters(Parameters &parameters) {
    SolitaryWave::declare_parameters(parameters);
    parameters.declare("Velocity", "0.5", Pattern::number(),
                       "The wave's velocity along x, smaller in size than the equation's Speed.");
  }

  Soliton(const Parameters &parameters, const InitialDataContext &context)
      : Soliton(parameters, context, dynamic_cast<const KleinGordon &>(context.problem),
                parameters.number("Velocity")) {}

  void evaluate(const Points &at, Outputs unknowns) const override {
    for (std::size_t i = 0; i < at.size; ++i) {
      const double xi = offset(at.x[0][i], at.t) / width;
      unknowns[0][i] = amplitude / std::cosh(xi);
      unknowns[1][i] = unknowns[0][i] * std::tanh(xi) * velocity / width;
    }
  }

private:
  Soliton(const Parameters &parameters, const InitialDataContext &context,
          const KleinGordon &equation, double v)
      : SolitaryWave(parameters, context, Shape::lump, v, width_at(v, equation)),
        width(width_at(v, equation)), amplitude(equation.m * std::sqrt(-2 / equation.lambda)) {
    if (equation.lambda >= 0 || equation.m == 0)
      throw InputError("the Klein-Gordon soliton exists only with a mass and a focusing force",
                       "in Problem/Klein-Gordon, give a positive Mass and a negative Coupling");
    if (std::abs(v) >= equation.c)
      parameters.refuse("Velocity", "the soliton must be slower than the equation's Speed",
                        "give a smaller velocity");
  }

  static double width_at(double v, const KleinGordon &equation) {
    return equation.c / (equation.m * lorentz_factor(v / equation.c));
  }

  double width, amplitude;
};

TRIGWAVE_REGISTER(KleinGordon, "Klein-Gordon", "u_tt = c² Δu − m² u − λ u³")
TRIGWAVE_REGISTER(PlaneWave, "Klein-Gordon plane wave",
                  "a periodic wave in any direction, for any λ")
TRIGWAVE_REGISTER(Soliton, "Klein-Gordon soliton", "the unstable sech-shaped lump, for λ < 0")

} // namespace
} // namespace trigwave
