#include "runner/accuracy/methods.h"

#include "runner/simulation/step_control.h"

#include <algorithm>
#include <numbers>
#include <utility>

namespace trigwave {
namespace {

constexpr double safe_share_of_limit = 0.8;

/// Probes are read after each step, and are to give a curve.
constexpr double steps_for_probes = 200;

class Planner {
public:
  Planner(const Case &described, Simulation &at_start, double at_first, double at_last)
      : the_case(described), start(at_start), system(start.system()), first_share(at_first),
        share(at_last), duration(the_case.end_time - the_case.start_time) {}

  /// A pilot stops once the method would take more than `most_work`.
  Method plan(const Numerics &numerics, const Integrator &integrator, double most_work) const {
    const Integrator::Cost cost = integrator.cost();
    const bool follows_probes = the_case.measure->has_probes();
    Method method{numerics, first_share};
    method.skips_periods = integrator.may_skip_periods(system) && !follows_probes;
    method.longest_step =
        std::min({duration * cost.evaluations / the_case.term_features().steps,
                  the_case.output->probes.empty() ? HUGE_VAL : duration / steps_for_probes,
                  longest_resolving_step(integrator, system)});
    // Two runs would agree on a stretch between jumps that both take in one step.
    double last = the_case.start_time;
    for (std::size_t i = 0;
         i <= numerics.jumps.size() && cost.start == 0 && !numerics.jumps.empty(); ++i) {
      const double next = i < numerics.jumps.size() ? numerics.jumps[i] : the_case.end_time;
      if (const double stretch = next - std::exchange(last, next); stretch > duration / 100)
        method.longest_step = std::min(method.longest_step, stretch / 4);
    }
    // A curve through the probes' readings is a scheme too.
    if (follows_probes)
      method.longest_step = std::min(method.longest_step, accurate_step(solution_rate(), 8, 2));

    const bool has_pilot = method.skips_periods && cost.start == 0;
    const double rate = !method.skips_periods ? solution_rate()
                        : has_pilot           ? rate_of_terms()
                                    : std::max(1 / integrator.step_limit(system), rate_of_terms());
    const double longest =
        std::min({method.longest_step, longest_stable_step(integrator, system), duration});
    const auto take = [&](double step) {
      method.numerics.step_size = std::min(step, longest);
      return method.numerics.step_size = the_case.schedule(method.numerics).step_size();
    };
    const bool has_error = !is_exact(the_case, integrator, system);
    const double order = integrator.order();
    double accurate = has_error ? accurate_step(rate, integrator.order(), cost.reach) : HUGE_VAL;
    for (int pilots = has_pilot && has_error ? 24 : 0;; --pilots) {
      const double step = take(accurate);
      const double steps = std::max(
          duration / step, static_cast<double>(the_case.schedule(method.numerics).steps()));
      method.work = (steps + cost.start) * work_of_step(integrator, system, step);
      if (pilots == 0 || method.work > most_work)
        break;
      // Too few steps are soon found out, too many are not: so the local errors add up at random.
      const double error = std::sqrt(steps) / 2 * start.pilot(method.numerics);
      const double factor = std::isfinite(error) ? std::pow(share / error, 1 / order) : 0;
      pilots = factor > 0.4 ? 1 : pilots;
      accurate = std::min(accurate, step * std::max(factor, 0.125));
    }
    const double step =
        take(accurate * std::pow(cost.start > 0 ? 1 : first_share / share, 1.3 / order));
    method.error = std::max(share * std::pow(step / accurate, order), share / 100);
    return method;
  }

private:
  double rate_of_terms() const {
    return std::max(the_case.term_features().steps / 2, 4.0) / duration;
  }
  double solution_rate() const { return std::max(system.solution_rate(), rate_of_terms()); }

  double accurate_step(double rate, int order, double reach) const {
    return reach / rate * std::pow(share / std::max(1.0, rate * duration), 1.0 / order);
  }

  const Case &the_case;
  Simulation &start;
  const System &system;
  double first_share, share, duration;
};

} // namespace

std::vector<Method> rank_methods(const Case &the_case, Simulation &start, double first_share,
                                 double share, bool takes_pilots) {
  const System &system = start.system();
  const Planner planner(the_case, start, first_share, share);
  std::vector<Method> methods;
  std::optional<Method> skipping;
  double least_work = HUGE_VAL, highest_limit = 0;
  for (const repertoire::Scheme &scheme : repertoire::schemes(the_case.parameters)) {
    Numerics numerics = start.numerics();
    numerics.integrator = scheme.name;
    numerics.settings.insert(scheme.settings.begin(), scheme.settings.end());
    const std::unique_ptr<Integrator> integrator = the_case.make_integrator(numerics);
    if (!the_case.integrator_name &&
        (integrator->objection(system) ||
         (scheme.only_if_exact && !is_exact(the_case, *integrator, system))))
      continue;
    if (the_case.step_size) {
      numerics.step_size = *the_case.step_size;
      const double limit = integrator->step_limit(system);
      if (methods.empty() ||
          (safe_share_of_limit * highest_limit < numerics.step_size && limit > highest_limit)) {
        methods = {{numerics, first_share,
                    static_cast<double>(the_case.schedule(numerics).steps()) *
                        work_of_step(*integrator, system, numerics.step_size)}};
        highest_limit = limit;
      }
      continue;
    }
    numerics.jumps = the_case.term_features().jumps;
    const Method method = planner.plan(numerics, *integrator, takes_pilots ? least_work : 0);
    least_work = std::min(least_work, method.work);
    if (!method.skips_periods)
      methods.push_back(method);
    else if (!skipping || method.work < skipping->work)
      skipping = method;
  }
  if (skipping)
    methods.insert(methods.begin(), *skipping);
  if (methods.empty())
    the_case.parameters.refuse(
        "Time stepping/Name",
        "the integrators whose settings are given cannot take these equations",
        "remove those settings, or name an integrator");
  std::ranges::stable_sort(methods, {}, &Method::work);
  return methods;
}

std::optional<Method> plan_method(const Case &the_case, Simulation &start, double share) {
  const std::unique_ptr<Integrator> integrator = the_case.make_integrator(start.numerics());
  if (integrator->objection(start.system()))
    return std::nullopt;
  return Planner(the_case, start, share, share).plan(start.numerics(), *integrator, 0);
}

// Where the coefficients are values, a flow is a polynomial whose degree grows with the step.
double work_of_step(const Integrator &integrator, const System &system, double step) {
  constexpr double of_pass = 0.1, overhead = 100, shortest_polynomial = 8;
  const auto [evaluations, flows, passes, start, reach] = integrator.cost();
  const Discretization &space = system.discretization();
  double work = (system.is_free() ? 0 : evaluations) + of_pass * passes;
  if (space.coefficients_are_values()) {
    const double turn = step * std::max({system.largest_frequency(), system.largest_dissipation(),
                                         system.largest_transport_frequency()});
    const double products = flows > 0 ? turn + shortest_polynomial * flows : evaluations;
    work += products *
            ((space.takes_any_domain() ? 2 : 0.3) + (flows > 0 ? of_pass * passes / flows : 0));
  }
  return work * (overhead + static_cast<double>(space.grid().global_size())) *
         static_cast<double>(system.waves().size() + system.transports().size());
}

double longest_stable_step(const Integrator &integrator, const System &system) {
  return std::min(safe_share_of_limit * integrator.step_limit(system), longest_useful_step(system));
}

double longest_resolving_step(const Integrator &integrator, const System &system) {
  return integrator.may_skip_periods(system) ? HUGE_VAL
                                             : std::numbers::pi / 2 / system.solution_rate();
}

bool is_exact(const Case &the_case, const Integrator &integrator, const System &system) {
  return system.is_free() && system.largest_varying_damping() == 0 &&
         integrator.may_skip_periods(system) && !the_case.measure->has_probes();
}

} // namespace trigwave
