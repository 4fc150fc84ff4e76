#include "gautschi_steps.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace trigwave {

GautschiSteps::GautschiSteps(std::vector<double> step_fractions, Filters step_filters)
    : fractions(std::move(step_fractions)), filters(std::move(step_filters)),
      is_filtered(filters.force || filters.argument) {}

double GautschiSteps::vectors_per_field() const {
  return (is_filtered ? 2 : 1) + 0.5 * (fractions.size() - 1);
}

Integrator::Cost GautschiSteps::cost() const {
  const auto count = static_cast<double>(fractions.size());
  return {.evaluations = count, .flows = count, .passes = 4 * count, .reach = 1 + count / 4};
}

std::optional<std::string> GautschiSteps::objection(const System &system) const {
  if (!system.is_triangular() || system.reads_velocities())
    return "its kicks need forces that depend on wave fields alone";
  if (is_filtered && system.general_form() != nullptr)
    return "its filters are functions of m² − c²Δ, and made for the plain form";
  if (fractions.size() > 1 && system.largest_dissipation() > 0)
    return "its backward steps are unstable with dissipation";
  return std::nullopt;
}

// Once the fastest wave turns by half a period in a step, the kicks resonate with it.
double GautschiSteps::step_limit(const System &system) const {
  if (system.is_free() && !filters.has_pole)
    return Integrator::step_limit(system);
  return 0.9 * std::numbers::pi /
         std::max(system.largest_frequency(), system.largest_transport_frequency());
}

std::optional<std::string> GautschiSteps::step_warning(const System &system,
                                                       double step_size) const {
  const double turn = std::abs(step_size) * system.largest_frequency();
  const std::string remedy =
      fmt::format("use a step below {:.3g}, or fewer points", step_limit(system));
  if (filters.has_pole && turn >= std::numbers::pi)
    throw InputError(
        fmt::format("the filter Gautschi has a pole at τ·ω = π, and τ·ω_max is {:.3g}", turn),
        remedy + ", or another filter");
  for (const auto &filter : {filters.force, filters.argument})
    for (int n = 1; filter && n <= 100; ++n)
      if (const double xi = turn * n / 100; !std::isfinite(filter(xi * xi)))
        throw InputError(fmt::format("the filter has no value at ξ = {:.3g}", xi),
                         fmt::format("define it up to τ·ω_max = {:.3g}", turn));
  if (std::abs(step_size) <= step_limit(system))
    return std::nullopt;
  return fmt::format("τ·ω_max = {:.3g} is near or beyond π, where the scheme can be unstable: {}",
                     std::max(turn, std::abs(step_size) * system.largest_transport_frequency()),
                     remedy);
}

void GautschiSteps::set_up() {
  forces = system().make_forces();
  for (std::size_t i = 0; i < fractions.size(); ++i) {
    const double tau = step_size() * fractions[i];
    const double previous = step_size() * fractions[(i == 0 ? fractions.size() : i) - 1];
    const double kick_length = (previous + tau) / 2;

    // Kick and flow are one pass over the vectors, unless damping comes between them.
    const double fused = system().largest_varying_damping() > 0 ? 0 : 1;
    const auto flow_after = [&](double kick, LinearFlow::Fields fields) {
      return LinearFlow(system(), tau, {{.now = {fused * kick / tau}}}, LinearFlow::Parts::all,
                        fields);
    };
    stages.push_back({tau, kick_length, flow_after(kick_length, LinearFlow::Fields::waves),
                      flow_after(tau / 2, LinearFlow::Fields::transports)});
  }

  std::vector<double> lengths;
  for (const Stage &stage : stages)
    lengths.push_back(stage.length);
  sides = {system(), lengths, order()};

  if (!is_filtered)
    return;
  filtered.wave = forces.wave;
  const auto matrices_of = [&](const std::function<double(double)> &filter) {
    return FieldMatrices::for_waves(
        system(), 1, 1, [&](double omega_squared, double, auto entries) {
          entries[0] = filter(omega_squared * (step_size() * step_size()));
        });
  };
  if (filters.force)
    force_filters = matrices_of(filters.force);
  if (filters.argument)
    argument_filters = matrices_of(filters.argument);
}

void GautschiSteps::start(double t) {
  evaluate(t, 0);
  for (std::size_t k = 0; k < state().v.size(); ++k)
    kick(k, -stages.back().length / 2, state().v[k]);
}

void GautschiSteps::step(double t) {
  for (std::size_t i = 0; i < stages.size(); ++i) {
    flow(i, t);
    t += stages[i].length;
    evaluate(t, stages[i].length / 2);
  }
}

void GautschiSteps::flow(std::size_t number, double t) {
  Stage &stage = stages[number];
  Vectors &v = state().v;
  if (system().largest_varying_damping() > 0) {
    for (std::size_t k = 0; k < v.size(); ++k)
      kick(k, stage.kick_length, v[k]);
    kick_transports(stage.length / 2);
  }
  system().damp_varying(stage.length / 2, state());
  stage.transports.apply(state(), {&forces}, state());
  if (filters.force)
    force_filters.apply({&forces.wave}, {&filtered.wave});
  stage.waves.apply(state(), {filters.force ? &filtered : &forces}, state());
  sides.add(number, t, state());
  system().damp_varying(stage.length / 2, state());
}

void GautschiSteps::kick(std::size_t field, double duration, Vector &v) {
  if (filters.force)
    force_filters.apply(field, forces.wave[field], filtered[field]);
  add(v, duration, (filters.force ? filtered : forces)[field]);
}

void GautschiSteps::kick_transports(double duration) {
  for (std::size_t j = 0; j < state().r.size(); ++j)
    add(state().r[j], duration, forces.transport[j]);
}

void GautschiSteps::evaluate(double t, double transport_kick) {
  if (filters.argument)
    argument_filters.apply({&state().u}, {&filtered.wave});
  system().evaluate(t, filters.argument ? filtered.wave : state().u, state().r, forces,
                    [&] { kick_transports(transport_kick); });
}

void GautschiSteps::read(std::size_t unknown, Vector &coefficients) {
  Integrator::read(unknown, coefficients);
  const std::size_t fields = state().u.size() + state().r.size();
  if (unknown >= fields)
    kick(unknown - fields, stages.back().length / 2, coefficients);
}

} // namespace trigwave
