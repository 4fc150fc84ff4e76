// The paper's scheme carried to high order. In the variation-of-constants formula
//
//   u(t + τ) = cos τΩ u + sin τΩ/Ω v + ∫ sin((τ − s)Ω)/Ω F(t + s) ds,   and likewise v and r,
//
// F and G become their polynomials through past steps. With k = order − 1, a step
//   1. predicts the unknowns from k values of the forces,
//   2. evaluates the forces there,
//   3. corrects the unknowns with them and k older values,
// at the cost of one evaluation. The correction is a multiple of the backward difference ∇ᵏF, so
// it can be merged with the next prediction: the state holds the predicted unknowns, and the
// history is read once a step. Where G is known from u alone, r needs no prediction: it is
// corrected before F is evaluated. Another step size takes the same polynomial at other times, as
// in Nordsieck's method.
#include <trigwave/exponential_weights.h>
#include <trigwave/integrator.h>
#include <trigwave/linear_flow.h>
#include <trigwave/weighted_sum.h>

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

/// ∇ᵏF = Σ difference[j] F(t − jτ)
std::array<double, AdamsWeights::max_nodes> backward_difference(int k) {
  std::array<double, AdamsWeights::max_nodes> difference{1};
  for (int j = 0; j < k; ++j)
    difference[j + 1] = -difference[j] * (k - j) / (j + 1);
  return difference;
}

class ExponentialAdams final : public Integrator {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Order", "8",
                       Pattern::integer().at_least(2).at_most(AdamsWeights::max_nodes),
                       "Above 8 the scheme is stable only at small steps.");
  }

  explicit ExponentialAdams(const Parameters &parameters)
      : nodes(static_cast<int>(parameters.integer("Order"))) {}

  int order() const override { return nodes; }
  double vectors_per_field() const override { return 1.25 * nodes + 4; }
  Cost cost() const override {
    return {.passes = 2 * nodes + 4.0, .start = 6.0 * nodes, .reach = 0.125 * nodes};
  }
  bool may_skip_periods(const System &equations) const override { return equations.is_free(); }
  std::optional<std::string> objection(const System & /*system*/) const override { return {}; }

  // Forces on what they read are explicit, as varying damping is, and the stable range of their
  // rate times τ about halves with each order. That formula is within a tenth below the limits that
  // the recurrence's eigenvalues give for orders 2 to 12. Beyond order 6 the forces also resonate
  // with waves that turn by more than a radian or two in a step.
  double step_limit(const System &system) const override {
    double damping = HUGE_VAL; // which slows every wave down, or stops it
    for (std::size_t k = 0; k < system.waves().size(); ++k)
      damping = std::clamp(system.constant_damping(k), 0.0, damping);
    const double squared = std::pow(system.largest_frequency(), 2) - damping * damping / 4;
    const double frequency =
        std::max(std::sqrt(std::max(squared, 0.0)), system.largest_transport_frequency());
    const double turn = 2 / std::pow(3, std::max(0, nodes - 8));
    const double rate =
        std::max(system.force_rate(), nodes <= 6 || system.is_free() ? 0 : frequency);
    const bool feeds_back = !system.is_triangular() || system.reads_velocities();
    return std::min(turn / rate, std::ldexp(3.4 + 0.3 * nodes, -nodes) /
                                     std::max(system.largest_varying_damping(),
                                              feeds_back ? system.force_rate() : 0));
  }

  void start(double t) override;
  void step(double t) override;
  void read(std::size_t unknown, Vector &coefficients) override;
  bool change_step(double step) override;
  std::optional<double> local_error(int orders_less) override;

  std::vector<Vector *> history() override {
    corrected_difference = 0; // the caller may overwrite it
    std::vector<Vector *> all;
    for (Forces &level : forces)
      std::ranges::copy(level.vectors(), std::back_inserter(all));
    return all;
  }

private:
  using Fields = LinearFlow::Fields;
  using Levels = std::array<const Forces *, AdamsWeights::max_nodes>;

  void set_up() override;
  void make_flows();
  Levels levels() const;
  bool is_predicted(std::size_t unknown) const;
  void advance_transports();
  void take_difference(std::size_t field, int k);
  const State &correction(int k);
  void correct_state(double sign);
  bool has_settled(Forces &last, double &last_change);
  void resample_history(double shift, double ratio);

  int nodes;                  ///< k + 1
  std::vector<Forces> forces; ///< the newest first
  LinearFlow prediction, newest_weight;
  LinearFlow transport_step, transport_prediction; ///< in a triangular system
  Forces differences;
  State corrections;
  int corrected_difference = 0; ///< the k of the ∇ᵏ that `corrections` is up to date with
};

void ExponentialAdams::set_up() {
  forces.assign(nodes, system().make_forces());
  differences = forces[0];
  corrections = system().make_state();
  make_flows();
}

void ExponentialAdams::make_flows() {
  const auto weights_of = [](int newest, int count) {
    const AdamsWeights polynomials(newest, count);
    std::vector<LinearFlow::Weight> weights(count);
    for (int j = 0; j < count; ++j)
      for (int p = 0; p < count; ++p)
        weights[j].now[p + 1] = polynomials.derivative(j, p);
    return weights;
  };
  const auto predictor = weights_of(0, nodes - 1), corrector = weights_of(1, nodes);
  auto merged = predictor;
  merged.emplace_back();
  const auto difference = backward_difference(nodes - 1);
  for (int j = 0; j < nodes; ++j)
    for (int p = 1; p <= nodes; ++p)
      merged[j].earlier[p] = difference[j] * corrector[0].now[p];

  const auto all = LinearFlow::Parts::all;
  prediction = {}; // two tables need not fit into memory
  prediction = {system(), step_size(), merged, all,
                system().is_triangular() ? Fields::waves : Fields::all};
  newest_weight = {system(), step_size(), {corrector[0]}, LinearFlow::Parts::forces_only};
  corrected_difference = 0;
  if (!system().is_triangular() || state().r.empty())
    return;
  transport_step = {system(), step_size(), corrector, all, Fields::transports};
  if (system().largest_varying_damping() > 0)
    transport_prediction = {system(), step_size(), predictor, all, Fields::transports};
}

ExponentialAdams::Levels ExponentialAdams::levels() const {
  Levels all{};
  std::ranges::transform(forces, all.begin(), [](const Forces &level) { return &level; });
  return all;
}

bool ExponentialAdams::is_predicted(std::size_t unknown) const {
  return !system().is_triangular() || unknown - state().u.size() >= state().r.size();
}

void ExponentialAdams::step(double t) {
  prediction.apply(state(), std::span<const Forces *const>(levels().data(), nodes), state());
  std::rotate(forces.begin(), forces.end() - 1, forces.end());
  system().evaluate(t + step_size(), state(), forces[0], [&] { advance_transports(); });
  for (std::size_t k = 0; k < state().u.size() + state().r.size(); ++k)
    if (is_predicted(k))
      system().add_varying_damping(k, k < state().v.size() ? state().v[k] : state()[k],
                                   forces[0][k]);
  corrected_difference = 0;
}

// Damping that varies is a force on r itself, and that part of G does need a prediction.
void ExponentialAdams::advance_transports() {
  const Levels all = levels();
  transport_prediction.apply(state(), std::span(all).subspan(1, nodes - 1), corrections);
  for (std::size_t j = 0; j < state().r.size(); ++j)
    system().add_varying_damping(state().u.size() + j, corrections.r[j], forces[0].transport[j]);
  transport_step.apply(state(), std::span(all).first(nodes), state());
}

void ExponentialAdams::take_difference(std::size_t field, int k) {
  const auto difference = backward_difference(k);
  WeightedSum sum;
  for (int j = 0; j <= k; ++j)
    sum.add(difference[j], forces[j][field].data());
  sum.write(differences[field]);
}

/// What the newest ∇ᵏ of the forces adds to all unknowns.
const State &ExponentialAdams::correction(int k) {
  if (std::exchange(corrected_difference, k) == k)
    return corrections;
  for (std::size_t field = 0; field < state().u.size() + state().r.size(); ++field)
    take_difference(field, k);
  newest_weight.apply(corrections, {&differences}, corrections);
  return corrections;
}

/// From the prediction to the solution or, with a negative sign, back.
void ExponentialAdams::correct_state(double sign) {
  for (std::size_t k = 0; k < state().size(); ++k)
    if (is_predicted(k))
      add(state()[k], sign, correction(nodes - 1)[k]);
}

bool ExponentialAdams::change_step(double step) {
  correct_state(1);
  resample_history(0, step / step_size());
  set_step_size(step);
  make_flows();
  correct_state(-1);
  return true;
}

// A wave's error in v is one order smaller than the correction of u, but acts for many steps, and
// so comes to about as much.
std::optional<double> ExponentialAdams::local_error(int orders_less) {
  constexpr double moulton_share = 0.03; // of the correction, the corrector's own error
  const Discretization &space = system().discretization();
  double sum = 0;
  for (std::size_t field = 0; field < state().u.size() + state().r.size(); ++field) {
    const Vector &error = correction(std::max(1, nodes - 1 - orders_less))[field];
    Vector &values = system().borrow_work_vector(space.grid().local_size());
    space.to_values(error, values, differences[field]);
    sum += (is_predicted(field) ? 1 : moulton_share) *
           space.grid().communicator.max(largest_magnitude(values));
  }
  return sum;
}

void ExponentialAdams::read(std::size_t unknown, Vector &coefficients) {
  Integrator::read(unknown, coefficients);
  if (is_predicted(unknown))
    add(coefficients, 1, correction(nodes - 1)[unknown]);
}

// The start needs forces from before time t. It makes them up: they are the values of the
// polynomial through the first k + 1 true ones, which makes the first k steps a collocation method
// of the full order. That polynomial is found by taking those steps until it settles.
void ExponentialAdams::start(double t) {
  const State solution = state();
  system().evaluate(t, state(), forces[0]);
  system().add_varying_damping(state(), forces[0]);
  corrected_difference = 0;
  std::fill(forces.begin() + 1, forces.end(), forces[0]);

  Forces last = forces[0];
  double last_change = std::numeric_limits<double>::infinity();
  const auto begin_again = [&] {
    state() = solution;
    correct_state(-1);
  };
  for (int sweep = 0, setbacks = 0; sweep < 4 * nodes && setbacks < 4; ++sweep) {
    const double before = last_change;
    begin_again();
    for (int j = 0; j < nodes - 1; ++j)
      step(t + j * step_size());
    const bool is_settled = has_settled(last, last_change);
    resample_history(nodes - 1, 1);
    if (is_settled)
      break;
    setbacks += last_change > before && last_change > 1e-9 && !system().is_format_1() ? 1 : 0;
  }
  begin_again();
}

/// Whether the newest forces differ from `last`, which then takes their values, by round-off or by
/// much less than the polynomial's own error. Orders above 8 amplify what is
/// left too much for that.
bool ExponentialAdams::has_settled(Forces &last, double &last_change) {
  const std::vector<Vector *> before = last.vectors();
  const std::vector<Vector *> now = forces[0].vectors();
  const Discretization &space = system().discretization();
  std::array<double, 3> norms{0, 0, std::numeric_limits<double>::min()};
  for (std::size_t k = 0; k < now.size(); ++k) {
    add(*before[k], -1, *now[k]);
    take_difference(k, nodes - 1);
    norms = {std::max(norms[0], space.largest_coefficient(*before[k])),
             std::max(norms[1], space.largest_coefficient(differences[k])),
             std::max(norms[2], space.largest_coefficient(*now[k]))};
    *before[k] = *now[k];
  }
  space.grid().communicator.max(norms);
  const double change = norms[0] / norms[2];
  const bool is_stuck = change > std::exchange(last_change, change) / 2;
  return !(change >= 1e-14) || (change < 1e-11 && is_stuck) ||
         (!system().is_format_1() && nodes <= 8 && norms[0] < std::ldexp(0.2, -nodes) * norms[1]);
}

/// Level i takes the value of the history's polynomial at `shift` + i × `ratio` steps ago. Far
/// from its nodes, only Newton's form with backward differences keeps the digits.
void ExponentialAdams::resample_history(double shift, double ratio) {
  constexpr std::size_t most = AdamsWeights::max_nodes, piece = 256;
  std::array<std::array<double, most>, most> newton;
  for (int i = 0; i < nodes; ++i) {
    newton[i][0] = 1;
    for (int j = 1; j < nodes; ++j)
      newton[i][j] = newton[i][j - 1] * (j - 1 - shift - i * ratio) / j;
  }

  const std::vector<Vector *> all = history();
  const std::size_t fields = all.size() / nodes;
  parallel_for(all[0]->size(), piece, [&](std::size_t begin, std::size_t end) {
    std::array<std::array<double, piece>, most> old;
    for (std::size_t field = 0; field < fields; ++field)
      for (std::size_t first = begin; first < end; first += piece) {
        const std::size_t count = std::min(piece, end - first);
        for (int j = 0; j < nodes; ++j)
          std::copy_n(all[j * fields + field]->data() + first, count, old[j].data());
        for (int done = 1; done < nodes; ++done)
          for (int j = nodes - 1; j >= done; --j)
            vectorized_for(0, count, [newer = old[j - 1].data(), own = old[j].data()](auto n) {
              own[n] = newer[n] - own[n];
            });
        for (int i = 0; i < nodes; ++i) {
          WeightedSum sum;
          for (int j = nodes - 1; j >= 0; --j)
            sum.add(newton[i][j], old[j].data());
          sum.write(all[i * fields + field]->data() + first, 0, count);
        }
      }
  });
}

TRIGWAVE_REGISTER(ExponentialAdams, "Exponential Adams",
                  "trigonometric multistep method of order 2 to 12: the fastest to a tolerance")

} // namespace
} // namespace trigwave
