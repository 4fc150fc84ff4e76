#include "runner/accuracy/estimator.h"

#include "numerics/interpolation.h"
#include "runner/accuracy/methods.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace trigwave {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// A check of given values may take so much work to resolve the periods that they skip.
constexpr double most_work_to_resolve = 1e9;

/// The probes' readings after each step. Each row begins with its time.
struct Traces {
  Traces(const Trial &run, std::size_t readings) : width(1 + readings) {
    rows.resize(run.record.probe_numbers);
    run.recording->read_probes(0, rows);
    for (std::size_t row = 0; row < rows.size(); row += width)
      times.push_back(rows[row]);
  }

  /// By the polynomial through the nearest rows.
  double at(double time, std::size_t column) const {
    const std::ptrdiff_t count = std::min<std::ptrdiff_t>(8, std::ssize(times));
    const std::ptrdiff_t next = std::ranges::lower_bound(times, time) - times.begin();
    const auto first = std::clamp<std::ptrdiff_t>(next - count / 2, 0, std::ssize(times) - count);
    double sum = 0;
    for (std::ptrdiff_t i = first; i < first + count; ++i) {
      double term = rows[i * width + column];
      for (std::ptrdiff_t j = first; j < first + count; ++j)
        term *= j == i ? 1 : (time - times[j]) / (times[i] - times[j]);
      sum += term;
    }
    return sum;
  }

  std::size_t width;
  std::vector<double> rows, times;
};

/// Each snapshot gets the largest difference since the one before.
void add_probes(const Case &the_case, const Trial &run, const Trial &other,
                std::vector<double> &gaps) {
  const std::size_t fields = the_case.form.fields();
  const Traces own(run, fields * the_case.output->probes.size()), others(other, own.width - 1);
  std::vector<double> largest(gaps.size());
  std::size_t snapshot = 0;
  for (std::size_t row = 0; row < own.times.size(); ++row) {
    const double time = own.times[row];
    while (snapshot < gaps.size() && run.record.times[snapshot] < time)
      ++snapshot;
    for (std::size_t first = 1; first < own.width && snapshot < gaps.size(); first += fields) {
      double sum = 0;
      for (std::size_t column = first; column < first + fields; ++column)
        sum += std::abs(own.rows[row * own.width + column] - others.at(time, column));
      largest[snapshot] = std::max(largest[snapshot], sum);
    }
  }
  std::ranges::transform(gaps, largest, gaps.begin(), std::plus());
}

/// Raises the history to these errors on the snapshots, of which a picture needs only some
/// hundreds.
void add_to_history(ErrorEstimate &estimate, const Trial &run, const std::vector<double> &errors) {
  const std::size_t stride = run.record.times.size() / 512 + 1;
  estimate.history.resize(std::max(estimate.history.size(), (errors.size() - 1) / stride + 1));
  for (std::size_t i = 0; i < errors.size(); ++i)
    estimate.history[i / stride] = {run.record.times[i],
                                    std::max(estimate.history[i / stride][1], errors[i])};
}

} // namespace

// The maximum norm is at the run's own points, where it starts from the data itself. Integrals
// must also see what its grid lacks.
std::vector<double> differences(const Case &the_case, const Trial &run, const Trial &other) {
  const Measure &measure = *the_case.measure;
  const Recording *on = run.recording.get(), *moved = other.recording.get();
  if (!measure.is_maximum() && moved->grid.global_size() > on->grid.global_size())
    std::swap(on, moved);
  std::optional<Interpolation> onto;
  if (!measure.unknowns().empty())
    onto.emplace(moved->grid, on->grid);
  std::vector<double> gaps(std::min(run.record.times.size(), other.record.times.size()));
  const std::size_t count = run.record.quantities.size() / run.record.times.size();
  for (std::size_t i = measure.is_maximum() ? 1 : 0; i < gaps.size(); ++i) {
    gaps[i] = measure.error(on->grid, [&](std::size_t k) {
      Vector difference = (*onto)(moved->field(i, k));
      add(difference, -1, on->field(i, k));
      return difference;
    });
  }
  // A quantity such as a packet's centre may have no value on some snapshot.
  for (std::size_t j = 0; j < gaps.size() * count; ++j)
    if (const double own = run.record.quantities[j], others = other.record.quantities[j];
        std::isfinite(own) && std::isfinite(others))
      gaps[j / count] += std::abs(own - others);
  if (measure.has_probes())
    add_probes(the_case, run, other, gaps);
  return gaps;
}

// Two runs round alike: a phase ωt is good to its last bit at best.
Rated Estimator::rated_by(const SharedTrial &run, const SharedTrial &witness,
                          std::vector<double> gaps, double factor) const {
  const TrialRecord &record = run->record;
  for (std::size_t i = 0; i < gaps.size(); ++i)
    gaps[i] = factor * gaps[i] + epsilon * record.measured_size *
                                     (4 + record.rate * (record.times[i] - record.times[0]) / 2);
  Rated rated{run,
              witness,
              {.total = gaps.back(), .solution_size = record.measured_size},
              std::ranges::max(gaps)};
  rated.estimate.largest = rated.error;
  add_to_history(rated.estimate, *run, gaps);
  // A solution that a source has yet to raise has no error that could grow.
  std::size_t risen = 1;
  while (risen + 1 < std::min(gaps.size(), record.sizes.size()) &&
         record.sizes[risen] < record.size / 100)
    ++risen;
  rated.growth = rated.error / gaps[risen];
  return rated;
}

Rated Estimator::rate(const SharedTrial &coarse, const SharedTrial &fine,
                      const std::vector<double> &gaps, const Trial *between) {
  const Indicators &own = coarse->indicators;
  const auto with_contraction = [&] {
    return rated_by(coarse, fine, gaps, 1 / (1 - model.contraction(own, fine->indicators)));
  };
  Rated rated = with_contraction();
  std::optional<double> in_time, in_space;
  if (between != nullptr) {
    const auto part = [&](const Trial &run, const Trial &finer, const ErrorModel &alone,
                          std::optional<double> &at_end) {
      const double factor = 1 / (1 - alone.contraction(own, fine->indicators));
      const std::vector<double> all = differences(the_case, run, finer);
      at_end = factor * all.back();
      return factor * std::ranges::max(all);
    };
    model.calibrate(own, part(*coarse, *between, {.space_gain = 1e-100}, in_time),
                    part(*between, *fine, {.time_gain = 0}, in_space));
  } else if (own.cells == fine->indicators.cells) {
    model.calibrate(own, rated_by(coarse, fine, gaps, 1).error, 0);
    last.reset();
    rated.estimate.largest = rated.error += model.in_space(own);
    return rated;
  } else {
    model.calibrate(own, rated.error);
  }

  // Only at a jump is it in earnest that an error stays as large as the solution.
  const bool has_jump = std::max(own.worst().order, fine->indicators.worst().order) <= 1.2;
  model.pace.reset();
  if (last && last->witness == coarse && (!last->is_saturated() || has_jump))
    model.measure_pace(last->run->indicators, own, rated.error / last->error);
  last = rated = with_contraction();
  rated.estimate.in_time = in_time;
  rated.estimate.in_space = in_space;
  return rated;
}

// The error at a corner comes and goes with its place between the points, so both grids count.
std::optional<Rated> Estimator::rate_finer(const Rated &coarse, std::vector<double> gaps) const {
  const SharedTrial &fine = coarse.witness;
  if (!model.pace || !fine->plan.may_be_result || fine->record.times.size() > gaps.size())
    return std::nullopt;
  if (coarse.run->indicators.worst().is_algebraic() && the_case.measure->is_maximum() &&
      model.in_space(fine->indicators) > model.in_time(fine->indicators))
    std::ranges::transform(gaps, differences(the_case, *fine, *coarse.run), gaps.begin(),
                           [](double a, double b) { return std::max(a, b); });
  const double share = model.contraction(coarse.run->indicators, fine->indicators);
  return rated_by(fine, coarse.run, std::move(gaps), share / (1 - share));
}

void Estimator::add_disturbance(Rated &rated, const Trial &disturbed) const {
  const std::vector<double> gaps = differences(the_case, *rated.run, disturbed);
  rated.estimate.largest = rated.error = std::max(rated.error, std::ranges::max(gaps));
  rated.estimate.total = std::max(rated.estimate.total.value_or(0), gaps.back());
  add_to_history(rated.estimate, *rated.run, gaps);
}

TrialPlan plan_between(const Numerics &coarse, const Trial &fine, double end_time) {
  TrialPlan plan{.numerics = fine.record.numerics, .stop_time = end_time};
  plan.numerics.points = coarse.points;
  for (const auto &[path, value] : coarse.settings)
    if (path.starts_with("Discretization/"))
      plan.numerics.settings[path] = value;
  return plan;
}

/// Nothing is known of how well given values resolve the solution, so they are refined generously.
static TrialPlan plan_check(Trials &trials, const Numerics &numerics, double end_time) {
  const Case &the_case = trials.the_case;
  const auto ratio_for = [](int order) { return order <= 4 ? 2 : 1.5; };
  // Between walls a series is sure of only the second order.
  const bool is_periodic = std::ranges::all_of(the_case.domain, &Extent::is_periodic);
  const int order = space_order(the_case, numerics);
  const double ratio = ratio_for(order == Discretization::spectral && !is_periodic ? 2 : order);
  const std::unique_ptr<Integrator> integrator = the_case.make_integrator(numerics);
  double steps = std::max(ratio, ratio_for(integrator->order()));

  const Simulation start(the_case, numerics, trials.resources);
  const double periods =
      the_case.schedule(numerics).step_size() / longest_resolving_step(*integrator, start.system());
  if (periods > steps && periods * total(numerics.points) * start.schedule().steps() >
                             most_work_to_resolve * the_case.parameters.number("Accuracy/Effort"))
    throw InputError("its steps span whole periods of the solution, and a run that resolves them "
                     "needs more work than Accuracy/Effort allows");
  steps = std::max(steps, periods);

  // Steps that end on the jumps have the full order, whatever the run's own steps did there.
  Numerics finer = with_more_points(the_case, numerics, {ratio, ratio, ratio});
  finer.jumps = the_case.term_features().jumps;
  finer = with_shorter_steps(the_case, finer, steps);
  return {.numerics = finer, .stable_from = finer.step_size / ratio, .stop_time = end_time};
}

ErrorEstimate estimate_error(Trials &trials, const Numerics &numerics,
                             std::unique_ptr<Recording> recording, double end_time) {
  const Case &the_case = trials.the_case;
  const auto run = [&](const TrialPlan &plan) {
    SharedTrial trial = trials(plan, "estimating the error");
    if (!trial->has_finished())
      throw InputError(fmt::format("it blew up at t = {:.6g}", trial->record.clock.time()));
    return trial;
  };
  try {
    const TrialPlan check = plan_check(trials, numerics, end_time);
    SharedTrial own = recording ? nullptr : run({.numerics = numerics, .stop_time = end_time});
    const SharedTrial fine = run(check), between = run(plan_between(numerics, *fine, end_time));
    if (!own) { // it shows what the run between does, but for its steps
      Trial like{between->plan, between->record, std::move(recording), between->indicators};
      Indicators &shown = like.indicators;
      const auto steps = static_cast<double>(the_case.schedule(numerics).steps());
      shown.in_time *= std::pow(std::exchange(shown.steps, steps) / steps, shown.time_order);
      own = std::make_shared<Trial>(std::move(like));
    }
    return Estimator(the_case)
        .rate(own, fine, differences(the_case, *own, *fine), between.get())
        .estimate;
  } catch (const InputError &refusal) {
    return {.failure = "a finer run failed: " + refusal.cause()};
  }
}

void add_estimate(const ErrorEstimate &estimate, Summary &summary) {
  summary.error_estimate = estimate.total;
  summary.largest_error_estimate = estimate.largest;
  summary.time_error_estimate = estimate.in_time;
  summary.space_error_estimate = estimate.in_space;
  if (!estimate.total) {
    summary.warnings.push_back("the error could not be estimated: " + estimate.failure);
    return;
  }
  const double harmless = summary.tolerance.value_or(1e-4 * estimate.solution_size);
  if (summary.error > std::max(10 * *estimate.total, harmless))
    summary.warnings.push_back(
        fmt::format("the error against the exact solution, {:.3g}, is far above the estimate: "
                    "either that solution does not fit these equations and this domain, or every "
                    "run missed a narrow feature",
                    *summary.error));

  const double largest = estimate.largest.value_or(*estimate.total);
  summary.trusted = largest <= ErrorModel::saturated_share * estimate.solution_size;
  if (summary.trusted)
    return;
  const bool is_in_space = estimate.in_space > estimate.in_time;
  summary.warnings.push_back(fmt::format(
      "this result cannot be trusted: its estimated error, {:.3g}, is above a tenth of the "
      "solution's size, {:.3g}; {}",
      largest, estimate.solution_size,
      summary.tolerance && largest <= *summary.tolerance ? "ask for a Relative tolerance"
      : summary.tolerance                                ? "the tolerance was out of reach"
      : is_in_space                                      ? "use more points"
                                                         : "use a smaller step"));
}

} // namespace trigwave
