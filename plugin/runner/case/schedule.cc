#include "runner/case/schedule.h"

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

/// A ratio this close to a whole number is that number, typed or computed with round-off.
double slack(double ratio) { return 1e-9 + 1e-12 * ratio; }

std::int64_t parts(double length, double longest_part) {
  const double ratio = length / longest_part;
  return static_cast<std::int64_t>(std::clamp(std::ceil(ratio - slack(ratio)), 1.0, 1e18));
}

std::int64_t gaps_of(const Schedule &run, double interval) {
  return parts(run.end - run.start - run.round_off(), interval);
}

double next_multiple(const Schedule &run, double interval, double time) {
  const double passed = (time - run.start) / interval;
  const double next = std::floor(passed + slack(passed) + run.round_off() / interval) + 1;
  return next >= gaps_of(run, interval) ? run.end : run.start + next * interval;
}

} // namespace

double Schedule::next_snapshot(double time) const { return next_multiple(*this, interval, time); }

double Schedule::round_off() const {
  return 8 * std::numeric_limits<double>::epsilon() * std::max(std::abs(start), std::abs(end));
}

double Schedule::next_stop(double time) const {
  const double snapshot = next_snapshot(time), reading = next_multiple(*this, gap(), time);
  const double stop =
      probe_interval > 0 && snapshot - reading > 1e-9 * gap() + round_off() ? reading : snapshot;
  const auto jump = std::ranges::upper_bound(jumps, time + round_off());
  return jump != jumps.end() && *jump < stop - round_off() ? *jump : stop;
}

bool Schedule::is_jump(double time) const {
  const auto jump = std::ranges::lower_bound(jumps, time - round_off());
  return jump != jumps.end() && *jump <= time + round_off();
}

std::pair<double, double> Schedule::smooth_stretch(double time) const {
  const auto next = std::ranges::upper_bound(jumps, time + round_off());
  return {next == jumps.begin() ? -HUGE_VAL : next[-1] + 2 * round_off(),
          next == jumps.end() ? HUGE_VAL : *next - 2 * round_off()};
}

std::int64_t Schedule::steps_over(double gap, double factor) const {
  return parts(gap - round_off(), longest_step * factor);
}

std::int64_t Schedule::snapshots() const { return end > start ? gaps_of(*this, interval) + 1 : 1; }

double Schedule::gap() const {
  const double regular = probe_interval > 0 ? std::min(interval, probe_interval) : interval;
  return gaps_of(*this, regular) > 1 ? regular : end - start;
}

double Schedule::last_gap() const { return end - start - (gaps_of(*this, gap()) - 1) * gap(); }

std::int64_t Schedule::steps() const {
  auto count =
      static_cast<double>((gaps_of(*this, gap()) - 1) * steps_over(gap()) + steps_over(last_gap()));
  double factor = 1;
  for (const StepChange &change : changes) {
    count += std::clamp(end - change.time, 0.0, end - start) *
             (1 / step_size(change.factor) - 1 / step_size(factor));
    factor = change.factor;
  }
  return std::llround(std::clamp(count, 1.0, 1e18)) + std::ssize(jumps);
}

double Schedule::step_size(double factor) const { return gap() / steps_over(gap(), factor); }

std::pair<double, double> Schedule::step_range(double from, double to) const {
  auto change = std::ranges::upper_bound(changes, from + round_off(), {}, &StepChange::time);
  double least = change == changes.begin() ? 1 : change[-1].factor;
  double most = least;
  for (; change != changes.end() && change->time < to; ++change) {
    least = std::min(least, change->factor);
    most = std::max(most, change->factor);
  }
  return {step_size(least), step_size(most)};
}

} // namespace trigwave
