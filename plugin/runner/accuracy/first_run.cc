#include "runner/accuracy/first_run.h"

#include "runner/case/initial_values.h"

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

/// A dear problem is first solved to so many times its tolerance, but at least to a share of its
/// size. Rough data is resolved no further than that, with up to so many times the first points.
constexpr double first_slack = 100, rough_share = 3e-3, growth_for_rough_data = 4;

/// Points are cheap for a series, so it leaves most of the error to the steps.
constexpr double share_of_series = 0.3;

/// The initial data on one grid. A mesh is not refined for it: its lowest degrees cost little, and
/// the estimate needs three runs.
struct Look {
  double size = 0, measured_size = 0;
  Indicators indicators;
};

Look look_at(const Case &the_case, const Numerics &numerics, const Resources &resources) {
  const std::shared_ptr<const Discretization> space = set_up_space(the_case, numerics, resources);
  const Grid &grid = space->grid();
  Vectors data = finite_values(the_case, grid);
  // A velocity acts for a radian of a wave that the grid resolves well.
  const Form &form = the_case.form;
  for (std::size_t k = 0; k < form.waves.size(); ++k) {
    const double squared = std::abs(form.waves[k].mass_squared) +
                           form.waves[k].speed_squared * space->largest_eigenvalue() / 64;
    Vector &velocity = data[form.fields() + k];
    assign(velocity, std::min(1 / std::sqrt(squared), the_case.end_time - the_case.start_time),
           velocity);
  }
  Look look;
  for (const Vector &values : data)
    look.size = std::max(look.size, grid.communicator.max(largest_magnitude(values)));
  look.measured_size = the_case.measure->size(grid, [&](std::size_t k) {
    const bool is_moving =
        k < form.waves.size() && !grid.communicator.any(largest_magnitude(data[k]) > 0);
    return data[is_moving ? form.fields() + k : k];
  });
  if (look.measured_size == 0)
    look.measured_size = look.size;
  Resolution resolution;
  resolution.add(grid, data, space_order(the_case, numerics));
  look.indicators = indicators_in_space(the_case, numerics, resolution, look.size);
  return look;
}

FirstRun plan_first_run(const Case &the_case, const Resources &resources,
                        const std::string &discretization, const FirstRun *first, bool glance) {
  Numerics numerics = coarsest_grid(the_case, discretization);
  if (the_case.end_time == the_case.start_time)
    return {{{numerics}}};
  if (!the_case.has_auto_values()) {
    numerics.integrator = the_case.integrator_name.value();
    numerics.step_size = the_case.step_size.value();
    return {{{numerics}}};
  }
  const PointCounts coarsest = numerics.points;
  const bool is_series = space_order(the_case, numerics) == Discretization::spectral;
  Look look = look_at(the_case, numerics, resources);
  FirstRun found;
  for (const bool is_rough : {true, false}) {
    double share = rough_share, last_share = rough_share;
    for (;;) {
      found.size = look.size;
      found.tolerance = the_case.tolerance.for_size(look.measured_size);
      const double size = look.size > 0 ? look.size : 1;
      // Without a size, only the first run can tell what the tolerance means.
      const Tolerance &asked = the_case.tolerance;
      const bool is_known = look.size > 0 || asked.absolute;
      const double wanted =
          look.size > 0 ? found.tolerance / look.measured_size : asked.for_size(1);
      last_share = std::clamp(ErrorModel::worth_trying(wanted, 1) / 4, 10 * ErrorModel::round_off,
                              rough_share);
      if (is_known)
        share = is_rough ? std::min(4 * first_slack * last_share, rough_share) : last_share;
      found.aim = share * size;
      found.last_aim = last_share * size;

      std::array<double, 3> ratios{1, 1, 1};
      for (int d = 0; d < the_case.dimension() && !the_case.points && !the_case.region().is_mesh;
           ++d) {
        const Decay &along = look.indicators.in_space[d];
        const bool is_slow = along.is_algebraic() && along.order < (is_series ? 6 : 2.7);
        const double allowed = std::max(is_series ? share_of_series * found.aim : found.aim / 2,
                                        is_slow || !is_series ? rough_share * size / 10 : 0);
        if (along.error > 2 * allowed &&
            !((is_slow || !is_series) && numerics.points[d] > growth_for_rough_data * coarsest[d]))
          ratios[d] = std::clamp(along.ratio_for(allowed), 1.1, 2.0);
      }
      const Numerics finer = with_more_points(the_case, numerics, ratios);
      if (finer.points == numerics.points || !fits_in_memory(the_case, finer, resources))
        break;
      look = look_at(the_case, numerics = finer, resources);
    }
    numerics.noise_points = the_case.noise_points.value_or(
        first != nullptr ? first->numerics().noise_points : numerics.points);
    Simulation start(the_case, numerics, resources);
    found.methods = rank_methods(the_case, start, share, last_share, !glance);
    found.evaluations += static_cast<double>(start.system().evaluations());
    // A multistep method finds its steps as it goes, and on a line a rough grid saves little.
    if (glance || (found.methods.front().work > dear_work &&
                   (the_case.dimension() > 1 ||
                    the_case.make_integrator(found.numerics())->cost().start == 0)))
      break;
  }
  return found;
}

} // namespace

Numerics coarsest_grid(const Case &the_case, const std::string &discretization) {
  Numerics numerics = the_case.numerics(
      the_case.points.value_or(PointCounts{1, 1, 1}), "",
      the_case.end_time > the_case.start_time ? the_case.end_time - the_case.start_time : 1);
  numerics.discretization = discretization;
  if (the_case.points)
    return numerics;
  const bool has_cells = the_case.region().is_mesh;
  if (discretization == repertoire::elements &&
      the_case.parameters.text("Discretization/Name") == "auto" &&
      the_case.may_set(repertoire::degree_of_elements))
    numerics.settings[repertoire::degree_of_elements] =
        std::to_string(has_cells ? 1 : repertoire::highest_degree);
  std::array<double, 3> wanted{};
  for (int d = 0; d < the_case.dimension(); ++d)
    wanted[d] = std::max({the_case.dimension() == 1 ? 24.0 : 12.0,
                          the_case.term_features().points[d], the_case.data_features().points[d]});
  numerics.points = the_case.sizing->at_least(*the_case.make_discretization(numerics),
                                              has_cells ? std::array<double, 3>{} : wanted);
  const double missing = std::ranges::max(wanted) / static_cast<double>(numerics.points[0]);
  return has_cells && missing > 1
             ? with_more_points(the_case, numerics, {missing, missing, missing})
             : numerics;
}

FirstRun first_run(const Case &the_case, const Resources &resources,
                   const std::string &discretization, const FirstRun *first) {
  return plan_first_run(the_case, resources, discretization, first, false);
}

// Its numerics are only a first run: they must see this case's features, and get their own check.
std::optional<FirstRun> first_run_after(const Precedent &precedent, const Case &the_case,
                                        const Resources &resources) {
  const auto is_near = [](double a, double b) { return a <= 1.25 * b && b <= 1.25 * a; };
  const Numerics &known = precedent.plan.numerics;
  if (the_case.points || the_case.step_size || the_case.region().is_mesh ||
      known.discretization != the_case.discretizations.front() || !known.jumps.empty() ||
      !the_case.term_features().jumps.empty() || the_case.signal_to_noise ||
      the_case.start_time != precedent.start_time || the_case.end_time != precedent.end_time)
    return std::nullopt;
  const PointCounts least = coarsest_grid(the_case, known.discretization).points;
  for (int d = 0; d < 3; ++d)
    if (known.points[d] != (d < the_case.dimension()
                                ? the_case.make_discretization(known)->usable_points(
                                      d, std::max(least[d], known.points[d]))
                                : 1))
      return std::nullopt;
  Numerics numerics = the_case.numerics(known.points, known.integrator, known.step_size);
  numerics.settings = known.settings;
  const Look look = look_at(the_case, numerics, resources);
  const double tolerance = the_case.tolerance.for_size(look.measured_size);
  if (!is_near(tolerance, precedent.tolerance) || look.size == 0 ||
      numerics.interval != known.interval)
    return std::nullopt;

  const double share = tolerance / look.measured_size / 4;
  Simulation start(the_case, numerics, resources);
  const std::optional<Method> method = plan_method(the_case, start, share);
  if (!method || method->skips_periods != precedent.methods.front().skips_periods ||
      method->longest_step < precedent.methods.front().longest_step / 1.05 ||
      !is_near(start.system().solution_rate(), precedent.rate))
    return std::nullopt;
  FirstRun found{precedent.methods, look.size,
                 tolerance,         share * look.size,
                 share * look.size, static_cast<double>(start.system().evaluations()),
                 precedent};
  found.methods.front().numerics = found.precedent->plan.numerics;
  found.methods.front().longest_step = method->longest_step;
  return found;
}

Numerics first_numerics(const Case &the_case, const Resources &resources, bool glance) {
  return plan_first_run(the_case, resources, the_case.discretizations.front(), nullptr, glance)
      .numerics();
}

} // namespace trigwave
