#include "runner/accuracy/sequence.h"

#include <algorithm>
#include <utility>

namespace trigwave {
namespace {

using Stage = TrialRecord::Stage;

constexpr double times_the_first_work = 100, cheap_on_line = 2e7;

/// Towards a tolerance that is out of reach, runs go on within this share of the work: a solution
/// may only look rough until it is resolved.
constexpr double cheap_share = 0.02;

/// Most local errors do not add up, since they oscillate. And with a budget above this share of the
/// size, steps at the limit of stability make noise that looks like a rough solution.
constexpr double gain_of_local_errors = 0.02, loosest_budget = 1e-3;

/// How far a run is refined at once: on the model's word, and once it has been calibrated.
constexpr double blind_ratio = 2, calibrated_ratio = 8;

/// An error that is so many times the model's is a surprise; and one that is so many times the
/// uncalibrated model's shows unstable dynamics.
constexpr double surprising = 4, amplified = 1e3;

/// Of the solution's size. Below that, more steps only gather more round-off.
constexpr double least_aim = 3e-14;

/// A blow-up is the equation's own if so many runs in a row have it at nearly the same time.
constexpr int witnesses_of_blow_up = 3, most_blow_ups = 10;

} // namespace

Sequence::Sequence(Trials &maker, FirstRun first_run, double usual_work)
    : freedom{!maker.the_case.points, !maker.the_case.step_size}, first(std::move(first_run)),
      trials(maker), the_case(trials.the_case), estimator(the_case), most_work(usual_work) {
  newest = make_first_run();
  if (!newest)
    return;
  const Indicators &shown = newest->indicators;
  most_work = std::max(most_work, times_the_first_work * shown.work *
                                      the_case.parameters.number("Accuracy/Effort"));
  estimator.model.time_gain = newest->record.steps.has_estimates || shown.in_time == 0
                                  ? gain_of_local_errors
                                  : first.methods.front().error * shown.size / shown.in_time;
  uncalibrated = estimator.model;
  if (first.precedent) {
    estimator.model.time_gain = first.precedent->model.time_gain;
    estimator.model.space_gain = first.precedent->model.space_gain;
  }
}

std::optional<Precedent> Sequence::as_precedent(double tolerance) const {
  const Trial &run = *best->run;
  if (!freedom.is_whole() || best->error < tolerance / 100 || run.indicators.worst().is_algebraic())
    return std::nullopt;
  TrialPlan plan{.numerics = run.record.numerics,
                 .rule = run.plan.rule,
                 .may_change_steps = run.plan.may_change_steps,
                 .may_be_result = true};
  plan.rule.keeps_steps = true;
  return Precedent{first.methods,     plan,           model(), run.record.rate, the_case.start_time,
                   the_case.end_time, first.tolerance};
}

double Sequence::size() const {
  return std::max(newest ? newest->record.measured_size : 0,
                  best ? best->estimate.solution_size : 0);
}

TrialPlan Sequence::first_plan() const {
  const Method &method = first.methods.front();
  TrialPlan plan{.numerics = method.numerics,
                 .rule = {.longest = method.numerics.step_size},
                 .may_change_steps = freedom.steps,
                 .may_be_result = true};
  // Without a size there is no relative tolerance: then this run is to find the size.
  if (first.size == 0 && !the_case.tolerance.absolute)
    return plan;
  const bool is_series = space_order(the_case, plan.numerics) == Discretization::spectral;
  const double budget =
      std::min(first.aim, 4 * first.last_aim) / gain_of_local_errors / (is_series ? 1 : 10);
  plan.rule.budget = first.size > 0 ? std::min(budget, loosest_budget * first.size) : budget;
  plan.rule.budget_per_size =
      the_case.tolerance.absolute || first.size == 0 ? 1e-14 : plan.rule.budget / first.size;
  plan.rule.longest = method.longest_step;
  plan.rule.most_steps = std::max(most_work / total(plan.numerics.points),
                                  times_the_first_work * (the_case.end_time - the_case.start_time) /
                                      plan.numerics.step_size);
  if (is_series && freedom.is_whole())
    plan.outgrown_above = std::max(5 * first.aim, 1e-10 * first.size);
  return plan;
}

// A grid that is outgrown early is given up for a finer one, as long as that helps. If it
// does not, the solution is rough, or long steps resonate.
SharedTrial Sequence::make_first_run() {
  std::vector<Method> &methods = first.methods;
  double last_time = -1, last_indicator = 0;
  if (first.precedent)
    return run_to_end(first.precedent->plan, "trying");
  for (TrialPlan plan = first_plan();;) {
    const int order = the_case.make_integrator(plan.numerics)->order();
    const auto lower = std::ranges::find_if(methods, [&](const Method &other) {
      return !other.skips_periods && the_case.make_integrator(other.numerics)->order() < order;
    });
    plan.may_be_abandoned = lower != methods.end();
    SharedTrial run = run_to_end(plan, "trying");
    if (!run || run->has_finished())
      return run;
    const Numerics grid = plan.numerics;
    if (run->record.stage == Stage::abandoned) {
      methods.erase(methods.begin(), lower);
      plan = first_plan();
      plan.numerics.points = grid.points;
      plan.stable_from = 0;
      continue;
    }

    const double time = run->record.clock.time() - the_case.start_time;
    const double indicator = run->indicators.sum_in_space();
    const bool has_helped = time > 1.1 * last_time || 3 * indicator < last_indicator;
    last_time = time;
    last_indicator = indicator;
    Method &method = methods.front();
    if (!has_helped && method.skips_periods && run->indicators.in_time > 0 && methods.size() > 1 &&
        4 * method.work < methods[1].work) {
      plan.numerics.step_size /= 2;
      method.work *= 2;
      continue;
    }
    std::array<double, 3> ratios{1, 1, 1};
    for (int d = 0; d < the_case.dimension(); ++d)
      ratios[d] = std::min(
          1 + 1.0 / the_case.dimension(),
          run->indicators.in_space[d].ratio_for(std::min(indicator, plan.outgrown_above) / 300));
    const Numerics finer = with_more_points(the_case, grid, ratios);
    const double work = method.work * total(finer.points) / total(method.numerics.points);
    // A slow fall far down the spectrum is no want of points: the solution is rough.
    const Decay &worst = run->indicators.worst();
    const bool is_rough = worst.is_algebraic() && worst.order < 4 &&
                          indicator < loosest_budget * run->indicators.size;
    if (has_helped && !is_rough && work < most_work &&
        fits_in_memory(the_case, finer, trials.resources))
      plan.numerics = finer;
    else
      plan.outgrown_above = HUGE_VAL;
    plan.stable_from = 0;
  }
}

// Where a run is dear or converges slowly, the result is to be the finer of two. The coarser may
// then err as much as a check can be credited with removing.
double Sequence::aim(double tolerance) const {
  const Indicators &run = newest->indicators;
  const double share = model().contraction(run, model().check(run));
  const double accepted = ErrorModel::accepted_share * tolerance;
  const double factor = !freedom.is_whole() || (is_cheap(run) && share <= 0.2) ? 0.5
                        : share > 0.2 && run.worst().is_algebraic() ? std::pow(share, -0.6)
                        : is_near(tolerance)                        ? 0.3
                                             : 0.25 / ErrorModel::least_share;
  return std::max(factor * accepted, least_aim * run.size);
}

// A check's estimate is better than Richardson's, and on a line it is soon had.
bool Sequence::is_cheap(const Indicators &run) const {
  return run.work < (the_case.dimension() == 1 ? cheap_on_line : dear_work);
}

bool Sequence::is_near(double tolerance) const {
  return ErrorModel::least_share * model().error(newest->indicators) <
         0.7 * ErrorModel::accepted_share * tolerance;
}

double Sequence::work_needed(double tolerance) const {
  return newest
             ? model().needed(newest->indicators, aim(tolerance), freedom).work(newest->indicators)
             : HUGE_VAL;
}

// Until the pace is known, one more run is cheap beside what it may save.
double Sequence::priority(double tolerance) const {
  return std::min(work_needed(tolerance), model().pace || !newest
                                              ? HUGE_VAL
                                              : times_the_first_work * newest->indicators.work);
}

double Sequence::work_left(double tolerance) const {
  const Indicators &run = newest->indicators;
  const double needed = work_needed(tolerance), check = model().check(run).work(run) / run.work;
  return needed * (needed > check * run.work ? 1 + check : check);
}

// A run with given values cannot be followed by its check, which has others. And a dear run that is
// plainly too coarse is refined only where it is, once its indicators can be trusted.
bool Sequence::is_checking_next(double tolerance) const {
  const Indicators &run = newest->indicators;
  if (!freedom.is_whole())
    return last_rated != newest;
  return run.work < dear_work || is_near(tolerance) || model().error(run) < 3 * aim(tolerance) ||
         run.worst().is_algebraic() || surprises > 1 ||
         (model().pace && work_needed(tolerance) > most_work);
}

Refinement Sequence::next_refinement(double tolerance) const {
  const Indicators &run = newest->indicators;
  const Refinement check = model().check(run);
  if (!freedom.is_whole() && is_checking_next(tolerance))
    return check;
  const bool is_calibrated = best && model().error(run) < ErrorModel::saturated_share * run.size;
  const Refinement needed = model().needed(run, aim(tolerance), freedom);
  Refinement onwards = needed.at_most(is_calibrated ? calibrated_ratio : blind_ratio);
  // Steps far better than the grid would be wasted.
  const double left_in_space =
      model().in_space(run) * ErrorModel{.time_gain = 0}.contraction(run, onwards);
  if (onwards.points != needed.points)
    onwards.steps = std::min(onwards.steps, model().needed(run, left_in_space / 8).steps);
  if (!freedom.is_whole())
    return onwards;
  if (!is_checking_next(tolerance)) {
    if (!last_rated && !newest->record.steps.has_estimates && run.in_time > 0)
      return {.steps = 1.5}; // so far the error in time is only a guess
    for (std::size_t d = 0; d < onwards.points.size(); ++d)
      onwards.points[d] = onwards.points[d] > 1 ? std::max(onwards.points[d], check.points[d]) : 1;
    onwards.steps = onwards.steps > 1.1 ? std::max(onwards.steps, check.steps) : 1;
    return onwards.work(run) > run.work ? onwards : check;
  }
  // Towards a tolerance that cannot be had, modest steps improve the result and its estimate.
  onwards = onwards.at_least(check);
  return model().pace && work_needed(tolerance) > most_work ? check : onwards;
}

bool Sequence::can_advance(double tolerance, double share_of_work) const {
  if (!newest || ends_in_blow_up || !refusal.empty() || has_stalled() || is_given_up)
    return false;
  const Indicators &run = newest->indicators;
  const Refinement next = next_refinement(tolerance);
  if (!fits_in_memory(the_case, with_more_points(the_case, newest->record.numerics, next.points),
                      trials.resources))
    return false;
  const double allowed = share_of_work * most_work;
  if (!freedom.is_whole() && !is_checking_next(tolerance))
    return (next.steps > 1 || std::ranges::max(next.points) > 1) && next.work(run) <= allowed;
  // A check is owed to a run that may well pass, and to the first, so that its error can be stated.
  if (!best || !freedom.is_whole() ||
      model().error(run) <= 2 * std::max(aim(tolerance), ErrorModel::accepted_share * tolerance))
    return true;
  const bool is_out_of_reach = model().pace && work_needed(tolerance) > allowed;
  return next.work(run) <= (is_out_of_reach ? cheap_share : 1) * allowed;
}

TrialPlan Sequence::refined(const Trial &run, const Refinement &refinement, bool is_check) const {
  TrialPlan plan{.numerics = with_more_points(the_case, run.record.numerics, refinement.points),
                 .rule = run.plan.rule,
                 .may_be_result = freedom.is_whole() || !is_check};
  if (!plan.may_be_result)
    plan.stop_time = run.record.times.back();
  if (!freedom.steps && !is_check)
    return plan;
  Numerics &numerics = plan.numerics =
      with_shorter_steps(the_case, plan.numerics, std::pow(refinement.steps, 0.9));
  plan.stable_from = 0;
  if (!freedom.steps) {
    std::ranges::copy(the_case.term_features().jumps, std::back_inserter(numerics.jumps));
    std::ranges::sort(numerics.jumps);
    numerics.jumps.erase(std::ranges::unique(numerics.jumps).begin(), numerics.jumps.end());
  }
  if (!freedom.steps || !run.record.steps.has_estimates || run.indicators.in_time == 0)
    return plan;

  // A modest check takes the same steps, all shorter alike: their errors then cancel alike. Other
  // runs find their steps anew.
  StepRule &rule = plan.rule;
  plan.may_change_steps = true;
  rule.budget = run.record.steps.error / std::pow(refinement.steps, run.indicators.time_order);
  rule.budget_per_size = ErrorModel::round_off;
  rule.most_steps = most_work / total(numerics.points);
  const Schedule schedule = the_case.schedule(numerics);
  rule.longest = schedule.step_range(schedule.start, schedule.end).second;
  rule.keeps_steps = refinement.steps <= blind_ratio && std::ranges::max(refinement.points) < 1.5;
  if (!rule.keeps_steps) {
    numerics.step_size = schedule.step_range(schedule.start, schedule.start).first;
    numerics.step_changes.clear();
  }
  return plan;
}

void Sequence::advance(double tolerance) {
  const bool is_check = is_checking_next(tolerance);
  const SharedTrial coarse = newest;
  TrialPlan plan = refined(*coarse, next_refinement(tolerance).at_most(most_ratio), is_check);
  // Where the points hardly matter, two grids take turns: a third would only be dearer.
  if (is_check && freedom.is_whole() && last_rated && coarse->indicators.in_time > 0 &&
      total(last_rated->record.numerics.points) < total(coarse->record.numerics.points) &&
      !last_rated->indicators.worst().is_algebraic() && !the_case.region().is_mesh &&
      model().in_space(last_rated->indicators) < tolerance / 1e3)
    plan.numerics.points = last_rated->record.numerics.points;
  try {
    const SharedTrial fine = run_to_end(plan, is_check ? "checking" : "trying");
    if (fine && fine->plan.may_be_result)
      newest = fine;
    if (fine && (is_check || freedom.is_whole()))
      rate(coarse, fine, tolerance, is_check);
  } catch (const InputError &error) {
    if (!best && most_ratio > 1.1) { // a nearer run may still tell the error
      most_ratio = std::sqrt(std::min(most_ratio, blind_ratio));
      return;
    }
    refusal = "a finer run was refused: " + error.cause() +
              (error.remedy().empty() ? "" : "; " + error.remedy());
  }
}

// A blow-up is met with shorter steps; one that keeps its time gets more points too. A given step
// can only be made stable by fewer points.
SharedTrial Sequence::run_to_end(TrialPlan plan, const std::string &activity) {
  double last_time = HUGE_VAL;
  int witnesses = 0;
  for (int blow_ups = 0; blow_ups < most_blow_ups && witnesses < witnesses_of_blow_up; ++blow_ups) {
    SharedTrial run = trials(plan, activity);
    if (run->record.stage != Stage::blown_up)
      return run;
    const bool is_step_given = !freedom.steps && plan.may_be_result;
    if (plan.may_be_result && !(is_step_given && blown_up))
      blown_up = run;
    const double time = run->record.clock.time() - the_case.start_time;
    const double spread = 0.02 * time + 16 * run->record.clock.step_size;
    witnesses = std::abs(time - last_time) <= spread && spread < 0.2 * time ? witnesses + 1 : 1;
    last_time = time;

    const double points =
        is_step_given ? 0.7 : (witnesses > 1 && (freedom.points || !plan.may_be_result) ? 1.5 : 1);
    if (is_step_given && (!freedom.points || newest || plan.numerics.points[0] <= 16))
      break;
    plan.numerics = with_more_points(the_case, plan.numerics, {points, points, points});
    if (!fits_in_memory(the_case, plan.numerics, trials.resources))
      break;
    if (is_step_given)
      continue;
    if (freedom.steps) {
      plan.may_change_steps = true;
      plan.rule.keeps_steps = false;
      plan.numerics.step_changes.clear();
    }
    plan.outgrown_above = HUGE_VAL;
    plan.numerics.step_size = std::min(plan.numerics.step_size, run->record.numerics.step_size) /
                              (witnesses > 1 && 0.05 * time < spread ? 4 : 2);
    plan.rule.longest = std::min(plan.rule.longest, 2 * plan.numerics.step_size);
    // Without a size, the steps were left alone so far.
    plan.rule.budget =
        std::isfinite(plan.rule.budget) ? plan.rule.budget / 10 : 1e-6 * run->record.size;
  }
  ends_in_blow_up = true;
  return nullptr;
}

void Sequence::rate(const SharedTrial &coarse, const SharedTrial &fine, double tolerance,
                    bool is_check) {
  const Indicators &shown = coarse->indicators;
  const std::vector<double> gaps = differences(the_case, *coarse, *fine);
  const double gap = std::ranges::max(gaps), expected = model().error(shown);
  last_rated = coarse;

  // A third run tells time from space, if the model is wrong again or that run is cheap.
  const bool may_pass = gap <= ErrorModel::accepted_share * tolerance;
  const bool is_off = gap > surprising * expected || expected > 10 * surprising * gap;
  surprises = gap > surprising * expected ? surprises + 1 : 0;
  const double work = shown.work * static_cast<double>(fine->record.clock.steps) /
                      static_cast<double>(coarse->record.clock.steps);
  SharedTrial between;
  const bool may_be_space =
      shown.worst().is_algebraic() || amplified * model().in_space(shown) > gap;
  if (is_check && !may_pass && shown.in_time > 0 &&
      gap < ErrorModel::saturated_share * shown.size &&
      (!freedom.is_whole() ||
       (may_be_space && (surprises > 1 || (is_off && 2 * work < fine->indicators.work)))))
    between = trials(plan_between(coarse->record.numerics, *fine, coarse->record.times.back()),
                     "checking");
  const Rated rated = estimator.rate(coarse, fine, gaps,
                                     between && between->has_finished() ? between.get() : nullptr);
  if (fine->record.times.size() < coarse->record.times.size())
    return; // the coarse run has missed the moment of "Stop when", and its end is unchecked

  // Unstable dynamics amplify the errors in space too.
  if (!between && coarse->record.steps.has_estimates)
    estimator.model.space_gain =
        std::max(model().space_gain, model().time_gain / gain_of_local_errors / amplified);

  // Finer runs can do no better at round-off, and where a given value holds the error.
  const bool is_in_space = model().in_space(shown) > model().in_time(shown);
  const bool is_bound =
      !(is_in_space ? freedom.points : freedom.steps) ||
      (is_in_space ? shown.sum_in_space() < 1e3 * ErrorModel::round_off * shown.size
                   : uncalibrated.in_time(shown) < 1e3 * ErrorModel::round_off * shown.size);
  const bool has_gained = !best || (rated.error < 0.7 * best->error && !rated.is_saturated());
  stalls = best && is_bound && !has_gained
               ? stalls + (freedom.is_whole() && !rated.is_saturated() ? 1 : 2)
               : 0;
  if (is_check || !may_pass)
    offer(rated, tolerance);
  if (is_check && best->error > ErrorModel::accepted_share * tolerance &&
      (shown.worst().is_algebraic() || !is_cheap(fine->indicators)))
    if (const std::optional<Rated> finer = estimator.rate_finer(rated, gaps))
      offer(*finer, tolerance);
}

// Both runs may have rounded alike, or by luck, where the dynamics amplify that and the
// errors follow no law.
void Sequence::offer(Rated rated, double tolerance) {
  const double amplification = rated.error / uncalibrated.error(rated.run->indicators);
  if (rated.error <= ErrorModel::accepted_share * tolerance && amplification > amplified &&
      model().pace.value_or(0) < 0.7 &&
      amplification * 1e3 * ErrorModel::round_off * size() > tolerance) {
    const SharedTrial disturbed = trials({.numerics = rated.run->record.numerics,
                                          .is_disturbed = true,
                                          .stop_time = rated.run->record.times.back()},
                                         "checking");
    if (disturbed->has_finished())
      estimator.add_disturbance(rated, *disturbed);
  }
  if (!best || rated.error < best->error || best->is_saturated())
    best = std::move(rated);
}

} // namespace trigwave
