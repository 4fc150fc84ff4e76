// For wave fields with a large mass m, after Chartier, Crouseilles, Lemou and Méhats (Numer. Math.
// 129, 2015). The fast phase θ = mt becomes a coordinate: w = u − iΩ⁻¹v is the sum of harmonics
// exp(inθ) W_n, which obey
//
//   W_n′ = L_n W_n − iΩ⁻¹ F_n,     L_n = i(Ω − nm),
//
// where F_n are the harmonics of the forces, found from their values at a few phases. Exponential
// Adams steps these equations. Only the sum of the W_n is given at the start, so all but W_1 can
// start without an oscillation of their own. They then change slowly, however large m is.
#include <trigwave/exponential_weights.h>
#include <trigwave/integrator.h>
#include <trigwave/sides.h>
#include <trigwave/weighted_sum.h>

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using Matrix = std::unique_ptr<OperatorMatrix>;

constexpr int nodes = 6; ///< of the polynomials in time; it is the order

/// The mass must be so many times faster than the forces for the scales to be apart.
constexpr double separation = 10;

class TwoScale final : public Integrator {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Phases", "7", Pattern::integer().at_least(3).at_most(63),
                       "At how many fast phases a step evaluates the forces: an odd number. Forces "
                       "that are far from a cubic need more.");
  }

  explicit TwoScale(const Parameters &parameters)
      : phases(static_cast<int>(parameters.integer("Phases"))), highest(phases / 2) {
    if (phases % 2 == 0)
      parameters.refuse("Phases", "the number of phases must be odd", "add one");
  }

  int order() const override { return nodes; }
  double vectors_per_field() const override { return 40.0 * phases; }
  Cost cost() const override { return {1.0 * phases, 2.0 * phases, 30.0 * phases, 5.0 * nodes, 6}; }

  std::optional<std::string> objection(const System &equations) const override {
    const std::vector<WaveField> &waves = equations.waves();
    const GeneralForm *form = equations.general_form();
    if (waves.empty() || !equations.transports().empty() || !(waves[0].mass_squared > 0) ||
        std::ranges::count(waves, waves[0].mass_squared, &WaveField::mass_squared) <
            std::ssize(waves))
      return "it needs wave fields alone, with one mass m² > 0";
    if (equations.is_damped() || (form != nullptr && !form->linear_terms.empty()) ||
        equations.discretization().sides(0).region.has_condition(&Condition::drives))
      return "it takes no damping, no data on the sides, and no linear term but c²Δu − m²u";
    return std::nullopt;
  }

  double step_limit(const System &equations) const override { return 0.2 / slow_rate(equations); }

  bool may_skip_periods(const System &equations) const override {
    const double m = mass_of(equations);
    return m > separation * slow_rate(equations) && equations.largest_frequency() < 3 * m;
  }

  void start(double t) override;

  void step(double t) override {
    advance(t);
    write_state(t + step_size());
  }

  std::vector<Vector *> history() override {
    std::vector<Vector *> all;
    for (Field &field : fields) {
      for (Vector &part : field.harmonics)
        all.push_back(&part);
      for (Vectors &level : field.forces)
        for (Vector &part : level)
          all.push_back(&part);
    }
    return all;
  }

private:
  /// A complex vector is two real ones. F_−n is the conjugate of F_n, and F_0 is real.
  struct Field {
    Vectors harmonics, predicted;      ///< from n = −highest on
    std::array<Vectors, nodes> forces; ///< F_0, and then from n = 1 on; the newest first
    Vectors at_phases;                 ///< the forces
    std::vector<Matrix> predictors, correctors;
    Matrix minus_omega;
  };

  /// Writes the factors of W_n and of F_n at each level, for L_n and 1/Ω.
  using Weights = std::function<void(Complex l, double inverse, std::span<Complex> factors)>;

  static double mass_of(const System &equations) {
    return equations.waves().empty() ? 0 : std::sqrt(std::abs(equations.waves()[0].mass_squared));
  }

  static double slow_rate(const System &equations) {
    const double rate = equations.force_rate(), m = mass_of(equations);
    return equations.reads_velocities() ? rate : rate * std::min(1.0, rate / (2 * m));
  }

  void set_up() override;
  Matrix matrix_of(std::size_t field, int n, int levels, const Weights &weights) const;
  void apply(const OperatorMatrix &matrix, const Field &field, int n, int levels,
             Vectors &to) const;
  void sum_harmonics(std::size_t field, const Vectors &harmonics, Complex turn, State &to,
                     bool with_velocity) const;
  void evaluate(double t, Vectors Field::*harmonics);
  void advance(double t);
  void write_state(double t);
  void split_solution(double t, const Vectors &solution, std::span<const Matrix> preparations);
  void extrapolate_backwards();
  bool settle(double t, const Vectors &solution, std::span<const Matrix> preparations);

  int phases, highest;
  double mass = 0;
  std::vector<Field> fields;
  State at_phase;
  Forces forces;
};

void TwoScale::set_up() {
  mass = mass_of(system());
  at_phase = system().make_state();
  forces = system().make_forces();
  fields = std::vector<Field>(state().u.size());
  const auto adams = [tau = step_size()](int newest, int count) -> Weights {
    return [=, polynomials = AdamsWeights(newest, count)](Complex l, double inverse, auto factors) {
      const auto weights = polynomials.first_order(tau * l);
      factors[0] = std::exp(tau * l);
      for (int j = 0; j < count; ++j)
        factors[1 + j] = Complex(0, -tau * inverse) * weights[j];
    };
  };
  const Weights predictor = adams(0, nodes - 1), corrector = adams(1, nodes);
  for (std::size_t k = 0; k < fields.size(); ++k) {
    Field &field = fields[k];
    field.at_phases.assign(phases, state().u[k]);
    field.forces.fill(field.at_phases);
    field.harmonics = field.predicted = Vectors(std::size_t{2} * phases, state().u[k]);
    for (int n = -highest; n <= highest; ++n) {
      field.predictors.push_back(matrix_of(k, n, nodes - 1, predictor));
      field.correctors.push_back(matrix_of(k, n, nodes, corrector));
    }
    field.minus_omega = system().discretization().of_field(k).wave_matrix(
        system().waves()[k].speed_squared, mass * mass, 1, 1,
        [](double squared, auto entries) { entries[0] = -std::sqrt(squared); });
  }
}

// Ω − m is computed without cancellation, from c²Δ alone.
Matrix TwoScale::matrix_of(std::size_t field, int n, int levels, const Weights &weights) const {
  const int columns = 2 + 2 * levels;
  return system().discretization().of_field(field).wave_matrix(
      system().waves()[field].speed_squared, 0, 2, columns,
      [&](double squared, std::span<double> entries) {
        const double omega = std::sqrt(mass * mass + squared);
        std::array<Complex, nodes + 1> factors{};
        weights({0, squared / (omega + mass) - (n - 1) * mass}, 1 / omega, factors);
        for (std::size_t j = 0; j <= static_cast<std::size_t>(levels); ++j) {
          const double sign = j == 0 || n > 0 ? 1 : n < 0 ? -1 : 0; // of the imaginary part
          entries[2 * j] = factors[j].real();
          entries[2 * j + 1] = -sign * factors[j].imag();
          entries[columns + 2 * j] = factors[j].imag();
          entries[columns + 2 * j + 1] = sign * factors[j].real();
        }
      });
}

void TwoScale::apply(const OperatorMatrix &matrix, const Field &field, int n, int levels,
                     Vectors &to) const {
  const int own = 2 * (n + highest), imaginary = 2 * std::abs(n);
  std::array<const double *, 2 + 2 * nodes> in{field.harmonics[own].data(),
                                               field.harmonics[own + 1].data()};
  for (int j = 0; j < levels; ++j) {
    in[2 + 2 * j] = field.forces[j][std::max(imaginary - 1, 0)].data();
    in[3 + 2 * j] = field.forces[j][imaginary].data();
  }
  matrix.apply(Inputs(in).first(2 + 2 * levels), std::array{to[own].data(), to[own + 1].data()});
}

/// u = Re w and v = −Ω Im w.
void TwoScale::sum_harmonics(std::size_t field, const Vectors &harmonics, Complex turn, State &to,
                             bool with_velocity) const {
  for (const bool is_velocity : {false, true}) {
    if (is_velocity && !with_velocity)
      return;
    Vector &sum = is_velocity ? to.v[field] : to.u[field];
    Complex factor = std::pow(std::conj(turn), highest) * (is_velocity ? Complex(0, -1) : 1);
    for (std::size_t first = 0; first < harmonics.size(); first += 62) { // as many as a sum takes
      WeightedSum terms;
      terms.add(first > 0 ? 1 : 0, sum.data());
      for (std::size_t i = first; i < std::min(first + 62, harmonics.size()); i += 2) {
        terms.add(factor.real(), harmonics[i].data());
        terms.add(-factor.imag(), harmonics[i + 1].data());
        factor *= turn;
      }
      terms.write(sum);
    }
  }
  fields[field].minus_omega->apply(std::array<const double *, 1>{to.v[field].data()},
                                   std::array{to.v[field].data()});
}

/// Writes the newest level of the forces. One of the phases is the true one: so the sum of the
/// harmonics obeys the true equation, and short steps converge even if the phases are too few.
void TwoScale::evaluate(double t, Vectors Field::*harmonics) {
  const double spacing = 2 * std::numbers::pi / phases;
  const Complex now = std::polar(1.0, mass * t);
  std::array<Complex, 64> turns;
  for (int p = 0; p < phases; ++p) {
    turns[p] = std::polar(1.0 / phases, -p * spacing);
    for (std::size_t k = 0; k < fields.size(); ++k)
      sum_harmonics(k, fields[k].*harmonics, now * std::polar(1.0, p * spacing), at_phase,
                    system().reads_velocities());
    system().evaluate(t, at_phase, forces);
    for (std::size_t k = 0; k < fields.size(); ++k)
      fields[k].at_phases[p].swap(forces.wave[k]);
  }
  for (Field &field : fields)
    for (int part = 0; part < phases; ++part) {
      const int n = (part + 1) / 2;
      const Complex shift = std::pow(std::conj(now), n);
      WeightedSum sum;
      for (int p = 0; p < phases; ++p) {
        const Complex turn = shift * turns[n * p % phases];
        sum.add(part > 0 && part % 2 == 0 ? turn.imag() : turn.real(), field.at_phases[p].data());
      }
      sum.write(field.forces[0][part]);
    }
}

void TwoScale::advance(double t) {
  for (Field &field : fields) {
    for (int n = -highest; n <= highest; ++n)
      apply(*field.predictors[n + highest], field, n, nodes - 1, field.predicted);
    std::rotate(field.forces.begin(), field.forces.end() - 1, field.forces.end());
  }
  evaluate(t + step_size(), &Field::predicted);
  for (Field &field : fields)
    for (int n = -highest; n <= highest; ++n)
      apply(*field.correctors[n + highest], field, n, nodes, field.harmonics);
}

void TwoScale::write_state(double t) {
  for (std::size_t k = 0; k < fields.size(); ++k)
    sum_harmonics(k, fields[k].harmonics, std::polar(1.0, mass * t), state(), true);
}

/// `solution` holds the two parts of each w. Without preparations, W_1 gets all of it.
void TwoScale::split_solution(double t, const Vectors &solution,
                              std::span<const Matrix> preparations) {
  const Complex turn = std::polar(1.0, mass * t);
  for (std::size_t k = 0; k < fields.size(); ++k) {
    Vectors &harmonics = fields[k].harmonics;
    for (Vector &part : harmonics)
      std::ranges::fill(part, 0.0);
    Vector &re = harmonics[2 * highest + 2], &im = harmonics[2 * highest + 3];
    const auto gather = [&](Complex factor, const Vector &real, const Vector &imaginary) {
      add(re, factor.real(), real);
      add(re, -factor.imag(), imaginary);
      add(im, factor.imag(), real);
      add(im, factor.real(), imaginary);
    };
    gather(std::conj(turn), solution[2 * k], solution[2 * k + 1]);
    for (int n = -highest; n <= highest && !preparations.empty(); ++n) {
      if (n == 1)
        continue;
      const std::size_t own = n + highest;
      apply(*preparations[k * phases + own], fields[k], n, nodes, harmonics);
      gather(-std::pow(turn, n - 1), harmonics[2 * own], harmonics[2 * own + 1]);
    }
  }
}

/// The history becomes that of `nodes` − 1 steps earlier, by its own polynomial.
void TwoScale::extrapolate_backwards() {
  for (Field &field : fields)
    for (int step = 1; step < nodes; ++step) {
      for (int part = 0; part < phases; ++part) { // its difference of order `nodes` vanishes
        WeightedSum sum;
        double weight = nodes % 2 == 0 ? -1 : 1;
        for (int j = 0; j < nodes; weight *= -(nodes - j) / (j + 1.0), ++j)
          sum.add(weight, field.forces[j][part].data());
        sum.write(field.forces[0][part]);
      }
      std::rotate(field.forces.begin(), field.forces.begin() + 1, field.forces.end());
    }
}

// As in Exponential Adams, the first steps are taken again and again, and the polynomial through
// their forces stands in for the past. Returns whether it settles.
bool TwoScale::settle(double t, const Vectors &solution, std::span<const Matrix> preparations) {
  split_solution(t, solution, {});
  evaluate(t, &Field::harmonics);
  for (Field &field : fields)
    std::fill(field.forces.begin() + 1, field.forces.end(), field.forces[0]);
  const Discretization &space = system().discretization();
  Vectors last(fields.size(), Vector(space.size()));
  Vector difference(space.size());
  double last_change = HUGE_VAL;
  for (int sweep = 0; sweep < 4 * nodes; ++sweep) {
    split_solution(t, solution, preparations);
    evaluate(t, &Field::harmonics);
    for (int j = 0; j < nodes - 1; ++j)
      advance(t + j * step_size());
    std::array<double, 3> norms{0, 0, 1e-300}; // of the change, the last difference and the forces
    for (std::size_t k = 0; k < fields.size(); ++k) {
      const auto write_mixture = [&](int level, double weight) {
        for (int part = 0; part < phases; ++part)
          add(difference, weight / (1 + part), fields[k].forces[level][part]);
      };
      std::ranges::fill(difference, 0.0);
      write_mixture(0, 1);
      add(last[k], -1, difference);
      norms[0] = std::max(norms[0], space.largest_coefficient(last[k]));
      norms[2] = std::max(norms[2], space.largest_coefficient(last[k] = difference));
      double weight = 1;
      for (int j = 1; j < nodes; ++j)
        write_mixture(j, weight *= -(nodes - j) / (1.0 * j));
      norms[1] = std::max(norms[1], space.largest_coefficient(difference));
    }
    space.grid().communicator.max(norms);
    extrapolate_backwards();
    const double change = norms[0] / norms[2];
    if (change < 1e-14 || norms[0] < std::ldexp(norms[1], -nodes))
      return true;
    if (!(change < last_change) && sweep > 1)
      return change < 1e-10;
    last_change = change;
  }
  return true;
}

// With a polynomial force p, W′ = LW + p has the polynomial solution −Σ p⁽ʲ⁾/Lʲ⁺¹. It is faded out
// for short waves, whose L may vanish; and what steps resolve needs no preparation.
void TwoScale::start(double t) {
  const Discretization &space = system().discretization();
  const double tau = step_size();
  const Weights smooth = [&, polynomials = AdamsWeights(0, nodes)](Complex l, double inverse,
                                                                   auto factors) {
    const double kept = -std::expm1(-std::pow(2 * std::abs(l) / mass, 8));
    Complex factor = Complex(0, inverse * kept) / l;
    for (int p = 0; p < nodes && kept > 0; ++p, factor /= tau * l)
      for (int j = 0; j < nodes; ++j)
        factors[1 + j] += factor * polynomials.derivative(j, p);
  };
  Vectors solution;
  std::vector<Matrix> preparations;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    solution.insert(solution.end(), {state().u[k], state().v[k]});
    space.of_field(k)
        .wave_matrix(system().waves()[k].speed_squared, mass * mass, 1, 1,
                     [](double squared, auto entries) { entries[0] = -1 / std::sqrt(squared); })
        ->apply(std::array<const double *, 1>{state().v[k].data()},
                std::array{solution.back().data()});
    for (int n = -highest; n <= highest && std::abs(tau) * mass > 0.05; ++n)
      preparations.push_back(n == 1 ? nullptr : matrix_of(k, n, nodes, smooth));
  }
  if (!settle(t, solution, preparations) && !preparations.empty()) {
    system().take_missing_value();
    preparations.clear();
    settle(t, solution, preparations);
  }
  split_solution(t, solution, preparations);
}

TRIGWAVE_REGISTER(TwoScale, "Two-scale",
                  "of order 6 for wave fields with a large mass, at steps that do not depend on it")

} // namespace
} // namespace trigwave
