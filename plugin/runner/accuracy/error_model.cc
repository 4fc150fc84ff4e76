#include "runner/accuracy/error_model.h"

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

/// Either gain may be wrong by this factor.
constexpr double doubt = 5;

/// A check refines every direction, since an alias can hide from the spectrum.
constexpr double least_ratio = 1.06, most_ratio = 2, least_fall_in_time = 0.35;

/// Where the error in time changes its sign with the step, two near steps can err alike. So a check
/// takes nearly twice the steps, if that costs no more than this.
constexpr double work_for_safety = 3e5;

double foreseen_in_space(const Indicators &run, const std::array<double, 3> &ratios) {
  double sum = 0;
  for (std::size_t d = 0; d < run.in_space.size(); ++d)
    sum += run.in_space[d].error_at(ratios[d]);
  return sum / run.sum_in_space();
}

/// At a corner the aliases cancel by luck on some grids, so there the law counts, and not what the
/// finer run shows.
double expected_in_space(const Indicators &coarse, const Indicators &fine) {
  std::array<double, 3> ratios{};
  std::ranges::transform(fine.cells, coarse.cells, ratios.begin(), std::divides());
  return coarse.worst().is_algebraic() ? foreseen_in_space(coarse, ratios)
                                       : fine.sum_in_space() / coarse.sum_in_space();
}

/// Local errors are looked at now and then, and may miss a brief event.
double share_in_time(const Indicators &coarse, const Indicators &fine) {
  return coarse.in_time > 0 ? std::max(fine.in_time / coarse.in_time,
                                       std::pow(coarse.steps / fine.steps, coarse.time_order))
                            : 0;
}

} // namespace

const Decay &Indicators::worst() const {
  return *std::ranges::max_element(in_space, {}, &Decay::error);
}

double Indicators::sum_in_space() const {
  double sum = 1e-300;
  for (const Decay &along : in_space)
    sum += along.error;
  return sum;
}

Refinement Refinement::at_least(const Refinement &other) const {
  Refinement larger{.steps = std::max(steps, other.steps)};
  for (std::size_t d = 0; d < points.size(); ++d)
    larger.points[d] = std::max(points[d], other.points[d]);
  return larger;
}

Refinement Refinement::at_most(double ratio) const {
  Refinement smaller{.steps = std::min(steps, ratio)};
  for (std::size_t d = 0; d < points.size(); ++d)
    smaller.points[d] = std::min(points[d], ratio);
  return smaller;
}

// More points bring faster waves, which the steps must follow, or the polynomials that take them.
double Refinement::work(const Indicators &run) const {
  return run.work * points[0] * points[1] * points[2] * std::max(steps, std::ranges::max(points));
}

double ErrorModel::pace_of(const Indicators &run, bool is_time, double most) const {
  return is_time == (in_time(run) > in_space(run)) ? std::min(pace.value_or(1), most) : 1;
}

double ErrorModel::combined(const Indicators &run, double of_time, double of_space) const {
  double share = run.worst().is_algebraic() ? checking_share : least_share;
  for (const double weight : {1 / doubt, doubt}) {
    const double time = weight * in_time(run), space = in_space(run);
    share = std::max(share, (of_time * time + of_space * space) / (time + space));
  }
  return std::min(share, run.worst().is_algebraic() ? 0.75 : 0.5);
}

double ErrorModel::contraction(const Indicators &coarse, const Indicators &fine) const {
  return combined(coarse, std::pow(share_in_time(coarse, fine), pace_of(coarse, true, 1)),
                  std::max(std::pow(expected_in_space(coarse, fine), pace_of(coarse, false, 1)),
                           fine.sum_in_space() / coarse.sum_in_space()));
}

double ErrorModel::contraction(const Indicators &run, const Refinement &refinement) const {
  return combined(run, std::pow(refinement.steps, -run.time_order * pace_of(run, true, 1)),
                  std::pow(foreseen_in_space(run, refinement.points), pace_of(run, false, 1)));
}

// One number cannot tell the parts apart, so the larger takes the blame. But a spectrum that falls
// exponentially is rarely far wrong.
void ErrorModel::calibrate(const Indicators &run, double measured) {
  const double time = in_time(run), space = in_space(run);
  const bool blames_time =
      time > 0 && (time > space || (!run.worst().is_algebraic() && measured > 2 * doubt * space));
  calibrate(run, blames_time ? measured : std::min(time, measured / 2),
            blames_time ? std::min(space, measured / 2) : measured);
}

void ErrorModel::calibrate(const Indicators &run, double measured_in_time,
                           double measured_in_space) {
  if (run.in_time > 0 && measured_in_time > 0)
    time_gain = measured_in_time / run.in_time;
  if (measured_in_space > 0)
    space_gain = measured_in_space / run.sum_in_space();
}

void ErrorModel::measure_pace(const Indicators &coarse, const Indicators &fine, double share) {
  const double time = in_time(fine), space = in_space(fine);
  const double before =
      (time > 0 ? time / share_in_time(coarse, fine) : 0) + space / expected_in_space(coarse, fine);
  const double expected = std::min((time + space) / before, 0.9);
  pace = std::max(std::log(share) / std::log(expected), 0.1);
}

// The work is least if the parts share the error in inverse proportion to their orders. A low
// pace lasts only on a rough solution: else it may come from runs that were too coarse.
Refinement ErrorModel::needed(const Indicators &run, double aim, Freedom freedom) const {
  double weights = freedom.steps && run.in_time > 0 ? 1.0 / run.time_order : 0;
  for (const Decay &along : run.in_space)
    weights += freedom.points ? 1 / along.order : 0;
  // What is set by hand puts a floor under the error, far below which the rest need not go.
  const double floor = (freedom.points ? 0 : in_space(run)) + (freedom.steps ? 0 : in_time(run));
  aim = std::max(aim, floor / 4);
  const auto fall = [&](double part, double order, double of_pace) {
    return std::pow(std::min(1.0, aim / order / weights / part), 1 / of_pace);
  };

  Refinement refinement;
  for (std::size_t d = 0; d < run.in_space.size() && freedom.points; ++d) {
    Decay along = run.in_space[d];
    along.curvature /= 2; // a spectrum that falls ever faster often has a slower tail
    const bool is_algebraic = run.in_space[d].is_algebraic();
    const double of_pace = is_algebraic ? pace_of(run, false, 2) : 1;
    refinement.points[d] =
        along.ratio_for(std::max(along.error * fall(space_gain * along.error, along.order, of_pace),
                                 is_algebraic ? 1e-300 : round_off * run.size));
  }
  if (freedom.steps && run.in_time > 0)
    refinement.steps =
        std::pow(fall(in_time(run), run.time_order, std::sqrt(pace_of(run, true, 1))),
                 -1.0 / run.time_order);
  return refinement;
}

Refinement ErrorModel::check(const Indicators &run) const {
  // A part that is far below the others need not fall as far.
  const auto fall = [harmless = error(run) / doubt / doubt](double part) {
    return checking_share * std::max(1.0, harmless / part);
  };
  Refinement refinement;
  for (std::size_t d = 0; d < run.in_space.size(); ++d) {
    const Decay &along = run.in_space[d];
    refinement.points[d] =
        std::max(along.ratio_for(along.error * fall(space_gain * along.error)), least_ratio);
  }
  if (run.in_time > 0)
    refinement.steps =
        std::max(std::pow(std::min(fall(in_time(run)), least_fall_in_time), -1.0 / run.time_order),
                 std::min(0.95 * most_ratio, 1 + work_for_safety / run.work));
  return refinement.at_most(most_ratio);
}

} // namespace trigwave
