#include "runner/simulation/step_control.h"

#include "platform/archive.h"

#include <algorithm>

namespace trigwave {
namespace {

/// A look costs about one step, and a change about ten.
constexpr std::int64_t fewest_per_look = 8, most_per_look = 32, long_wait = 256;
constexpr double least_growth = 1.15, growth_after_long_wait = 1.04, most_growth = 1.9,
                 most_shrinking = 0.25;

/// In units of the allowed error: what a new step aims at, and what makes a step too long.
constexpr double aim = 0.7, too_much = 2, too_much_at_start = 4, far_too_much = 100;

/// parameters.prm lists them all in one line.
constexpr std::size_t most_changes = 2000;

} // namespace

void archive_members(Archive &archive, StepRule &rule) {
  archive("budget", rule.budget);
  archive("budget_per_size", rule.budget_per_size);
  archive("longest", rule.longest);
  archive("most_steps", rule.most_steps);
  archive("keeps_steps", rule.keeps_steps);
}

void archive_members(Archive &archive, StepHistory &history) {
  archive("has_estimates", history.has_estimates);
  archive("error", history.error);
  archive("size", history.size);
  archive("last_look", history.last_look);
  archive("last_change", history.last_change);
  archive("patience", history.patience);
  archive("has_just_grown", history.has_just_grown);
  archive("has_left_plan", history.has_left_plan);
  archive("steady_looks", history.steady_looks);
  archive("last_rate", history.last_rate);
  archive("peak_rate", history.peak_rate);
  archive("times_held_back", history.times_held_back);
  archive("times_lower_order_won", history.times_lower_order_won);
  archive("stable_step", history.stable_step);
}

double longest_useful_step(const System &system) {
  constexpr double radians = 200;
  return system.discretization().coefficients_are_values()
             ? radians / std::max({system.largest_frequency(), system.largest_transport_frequency(),
                                   system.largest_dissipation()})
             : HUGE_VAL;
}

StepControl::StepControl(Simulation &controlled, const StepRule &step_rule, bool may_change_steps,
                         StepHistory &so_far)
    : simulation(controlled), rule(step_rule), may_change(may_change_steps), history(so_far) {}

void StepControl::advance(std::int64_t steps) {
  const Clock &clock = simulation.clock();
  if (simulation.starts_afresh()) {
    int tries = 0;
    simulation.start([&] { return judge_start(++tries == 1); });
    history.last_change = clock.steps;
    history.last_rate = history.peak_rate = 0;
    history.steady_looks = 0;
  }
  if (!history.has_estimates) {
    simulation.advance(steps);
    return;
  }
  simulation.advance(std::min(steps, history.last_look + steps_per_look() - clock.steps));
  if (clock.steps >= history.last_look + steps_per_look() / (clock.at_snapshot ? 2 : 1) ||
      simulation.is_finished() || simulation.starts_afresh())
    look();
}

std::int64_t StepControl::steps_per_look() const {
  return std::min(most_per_look, fewest_per_look * (1 + history.steady_looks / 4));
}

/// Nothing has been lost yet, so a start alone can be made again with another step.
std::optional<double> StepControl::judge_start(bool is_first_try) {
  const std::optional<double> error = simulation.integrator().local_error(0);
  history.has_estimates = error.has_value();
  if (!error || !may_change)
    return std::nullopt;
  if (is_first_try)
    history.stable_step = stable_step();
  if (keeps_steps(0))
    return std::nullopt;
  const double step = simulation.clock().step_size;
  const int order = simulation.integrator().order();
  // A multistep method starts from as many steps as its order, none of which may pass a jump.
  const double to_jump =
      simulation.schedule().smooth_stretch(simulation.time()).second - simulation.time();
  double better = std::min(longest_step(), to_jump / order);
  const double excess = *error / step / allowed_rate(*error / step);
  const double fitting = step * std::max(0.1, std::pow(aim / excess, 1.0 / order));
  if (const double longer = std::min({better, fitting / 2, 16 * step});
      is_first_try && longer > 4 * step && std::isfinite(rule.budget))
    return longer;
  if (!(excess <= too_much_at_start))
    better = std::min(better, fitting);
  better = std::max(better, shortest_step());
  return better < 0.99 * step ? std::optional(better) : std::nullopt;
}

// Forces with derivatives may be as fast as the linear part, as in u_t = (a(x) u_x)_x. Steps that
// found their limit by the error would leave noise behind, which passes for too coarse a grid.
double StepControl::stable_step() {
  const System &system = simulation.system();
  const bool is_stiff = !system.is_triangular() &&
                        system.force_rate() > 0.1 * std::max(system.largest_transport_frequency(),
                                                             system.largest_dissipation());
  return is_stiff ? 0.8 * simulation.integrator().step_limit(system) : HUGE_VAL;
}

void StepControl::look() {
  const Clock &clock = simulation.clock();
  const Schedule &schedule = simulation.schedule();
  const double error = simulation.integrator().local_error(0).value_or(0);
  if (!std::isfinite(error)) { // the caller will see the blow-up
    history.last_look = clock.steps;
    return;
  }
  const auto passed = static_cast<double>(clock.steps - history.last_look);
  history.error += error * passed;
  history.last_look = clock.steps;

  // An error that oscillates may be near zero at one look, but hardly at two. Where steps that grew
  // had to shrink again, its peaks are remembered for longer.
  const double step = clock.step_size;
  const double rate = std::max({error / step, history.last_rate,
                                history.peak_rate * std::exp(-passed / (history.patience + 1.0))});
  const bool is_steady = std::abs(error / step - history.last_rate) < 0.2 * rate;
  history.steady_looks = is_steady ? history.steady_looks + 1 : 0;
  history.last_rate = error / step;
  history.peak_rate = rate;
  if (!may_change || simulation.is_finished() || simulation.starts_afresh())
    return;

  const int order = simulation.integrator().order();
  const double excess = rate / allowed_rate(rate);
  if (keeps_steps(excess))
    return;
  const double factor =
      std::clamp(std::pow(aim / excess, 1.0 / order), most_shrinking, most_growth);
  const double longest = longest_step();
  const double wanted = std::max(std::min(factor * step, longest), shortest_step());
  const std::int64_t waited = clock.steps - history.last_change;
  const std::size_t changes = schedule.changes.size();

  const bool shrinks = (excess > too_much || step > 1.01 * longest) && wanted < 0.99 * step &&
                       changes < 2 * most_changes;
  if (excess > too_much || (factor < least_growth && clock.steps / steps_per_look() % 4 == 0))
    test_order(error);
  // A step that grows on the way to a near snapshot would change once more there.
  const double least =
      waited > long_wait + history.patience ? growth_after_long_wait : least_growth;
  const bool grows = schedule.step_size(wanted / schedule.longest_step) > least * step &&
                     waited >= order + history.patience && changes < most_changes &&
                     schedule.end - clock.time() > 2 * order * step &&
                     (clock.at_snapshot || schedule.next_snapshot(clock.time()) - clock.time() >
                                               3 * fewest_per_look * step);
  if (!shrinks && !grows)
    return;

  // Growth that is soon undone has met the limit of stability, or a solution that keeps changing.
  if (history.has_just_grown)
    history.patience = grows ? history.patience / 2
                       : waited < 16 * fewest_per_look + history.patience
                           ? 2 * history.patience + 4 * fewest_per_look
                           : history.patience;
  history.has_just_grown = grows;
  history.last_change = clock.steps;
  history.last_rate = 0;
  history.peak_rate *= history.patience > 0 ? std::pow(wanted / step, order) : 0;
  history.steady_looks = 0;
  simulation.change_step(wanted);
}

// Steps that were made for a coarser grid may be unstable on this one.
bool StepControl::keeps_steps(double excess) {
  history.has_left_plan = history.has_left_plan || !rule.keeps_steps || excess > far_too_much ||
                          simulation.clock().step_size > 1.01 * history.stable_step;
  return !history.has_left_plan;
}

void StepControl::test_order(double error) {
  ++history.times_held_back;
  if (simulation.integrator().local_error(2).value_or(HUGE_VAL) < error)
    ++history.times_lower_order_won;
}

bool StepControl::is_order_too_high() const {
  const Clock &clock = simulation.clock();
  const double steps_left = (simulation.schedule().end - clock.time()) / clock.step_size;
  return history.times_lower_order_won >= 4 &&
         2 * history.times_lower_order_won > history.times_held_back &&
         steps_left > 2.0 * static_cast<double>(clock.steps) + 100;
}

/// The solution's size is looked up only when that could excuse the present rate.
double StepControl::allowed_rate(double rate) {
  const auto allowed = [&] {
    return std::max(rule.budget, rule.budget_per_size * history.size) /
           (simulation.schedule().end - simulation.schedule().start);
  };
  if (rate > allowed())
    for (const Vector &field : simulation.fields())
      if (const double size = simulation.layout().grid.communicator.max(largest_magnitude(field));
          std::isfinite(size))
        history.size = std::max(history.size, size);
  // No step can do better than round-off.
  return std::max(allowed(), 1e-17 * history.size / simulation.clock().step_size);
}

double StepControl::longest_step() const {
  return std::min({rule.longest, history.stable_step, longest_useful_step(simulation.system())});
}

/// Towards a blow-up the steps would shrink for ever.
double StepControl::shortest_step() const {
  const Schedule &schedule = simulation.schedule();
  const double duration = schedule.end - schedule.start;
  const bool is_late = static_cast<double>(simulation.clock().steps) > rule.most_steps / 10;
  return std::max({1e-9 * duration, 256 * schedule.round_off(),
                   is_late ? std::min(duration / rule.most_steps, schedule.longest_step) : 0});
}

} // namespace trigwave
