#include "runner/stationary/state_search.h"

#include "numerics/interpolation.h"
#include "numerics/norms.h"
#include "runner/case/initial_values.h"
#include "runner/simulation/state_on_grid.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trigwave {
namespace {

/// A state that a grid misses by more than this share may be an artefact of the grid.
constexpr double resolved_share = 0.02;

/// Rates err by about the square of what a grid misses, so their search starts from such a grid.
constexpr double rough_share = 1e-3;

/// A narrow state may need more points than its guess. A given grid with more than so many points
/// starts from a coarser one.
constexpr int most_failures = 3;
constexpr double many_points = 1e4;

std::string explain_failure(const Case &the_case, const Numerics &numerics,
                            const Attempt &attempt) {
  const bool has_mass = stationary_data(the_case)->mass.has_value();
  const std::size_t count = attempt.residuals.size(), shown = std::min<std::size_t>(count, 10);
  std::vector<double> history;
  for (std::size_t i = 0; i < shown; ++i)
    history.push_back(attempt.residuals[shown > 1 ? i * (count - 1) / (shown - 1) : 0]);
  using End = Attempt::End;
  const auto [cause, remedy] =
      attempt.end == End::at_zero
          ? std::pair("the guess fell to zero",
                      "check that a state exists at this Frequency and Velocity: a localized one "
                      "must not resonate with linear waves. If so, try a taller or a wider Guess")
      : attempt.end == End::at_constant
          ? std::pair(
                "the guess fell to a constant",
                "try a Guess nearer to the state in height and width; if the constant is what "
                "you want, give it as the Guess")
      : has_mass
          ? std::pair("the descent to the ground state did not converge",
                      "check that the equations conserve an energy, and that it has a minimum "
                      "at this Mass; or give the Frequency")
          : std::pair("Newton's method did not converge",
                      "check that a state exists at this Frequency and Velocity; try a better "
                      "Guess, or sweep from a value at which one is found");
  return fmt::format(
      "no stationary state was found on {}: {}\n  the residual in {} iteration{}: {:.1e}\n  {}",
      the_case.in_words(numerics, " × "), cause, count - 1, count == 2 ? "" : "s",
      fmt::join(history, ", "), remedy);
}

/// What the tolerance applies to, on one grid.
struct Level {
  Numerics numerics;
  Grid grid;
  Vectors unknowns;
  std::vector<double> numbers;
  double size = 0, error = 0; ///< the latter of the iteration
};

class StateSearch {
public:
  StateSearch(const Case &described, const Resources &available, const Solution *known,
              const GridObserver &listener)
      : the_case(described), resources(available), data(stationary_data(the_case)),
        neighbour(known), observer(listener) {}

  StateChoice on_auto() {
    constexpr std::array most_points{4e4, 6e5, 3e6};
    GridSequence grids(the_case, resources,
                       coarsest_grid(the_case, the_case.discretizations.front()),
                       most_points.at(the_case.dimension() - 1));
    // A guess that does not fit the walls is never resolved.
    for (std::array before{HUGE_VAL, HUGE_VAL}; data != nullptr;) {
      const double missed = missed_of_guess(grids.numerics);
      if (missed < resolved_share / 4 || missed > before[0] / 3 || !grids.advance(0))
        break;
      before = {before[1], missed};
    }
    grids.numerics.noise_points = the_case.noise_points.value_or(grids.numerics.points);
    std::optional<Level> last, before;
    double error = HUGE_VAL;
    std::optional<Numerics> rough;
    int failures = 0;
    do {
      std::optional<Level> level = solve(grids.numerics);
      failures +=
          failure.empty() || (level && 10 * missed_share > level->error / level->size) ? 0 : 1;
      if (!level)
        continue;
      before = std::exchange(last, std::move(level));
      const double gap = before ? difference(*before, *last) : HUGE_VAL;
      error = before ? grids.observe(gap) * gap + last->error : HUGE_VAL;
      if (!rough && gap <= rough_share * last->size)
        rough = before->numerics;
    } while (!(last && error <= the_case.tolerance.for_size(last->size) / 2) &&
             failures < most_failures && grids.advance(last ? last->size : 0));
    if (!failure.empty())
      return {{.numerics = grids.numerics, .shortfall = failure}};
    StateChoice found = conclude(*last, error);
    found.rough = rough && rough->discretization == last->numerics.discretization
                      ? *rough
                      : (before ? before : last)->numerics;
    return found;
  }

  StateChoice on_given_grid() {
    const Numerics given = coarsest_grid(the_case, the_case.discretizations.front());
    std::vector<Numerics> grids{given};
    while (data != nullptr && total(grids.back().points) > many_points) {
      const Numerics coarser = scaled_grid(the_case, grids.back(), 0.5);
      if (coarser.points == grids.back().points || missed_of_guess(coarser) > resolved_share / 4)
        break;
      grids.push_back(coarser);
    }
    std::optional<Level> last, before;
    for (; !grids.empty(); grids.pop_back())
      before = std::exchange(last, solve(grids.back()));
    if (!failure.empty())
      return {{.numerics = given, .shortfall = failure}};
    if (the_case.end_time > the_case.start_time)
      return {{given}, given, true};

    // The coarser grid's error is a bound, and it may be good enough.
    double error = before ? difference(*before, *last) : HUGE_VAL;
    const Numerics finer = finer_grid(the_case, given);
    if (error > the_case.tolerance.for_size(last->size) / 2 &&
        fits_in_memory(the_case, finer, resources)) {
      const auto kept = data != nullptr ? data->best : std::nullopt;
      if (const std::optional<Level> check = solve(finer))
        error = 2 * difference(*last, *check) + check->error;
      if (data != nullptr)
        data->best = kept;
    }
    return conclude(*last, error + last->error);
  }

private:
  double share_missed(const Numerics &numerics, const Grid &grid, const Vectors &fields) const {
    double size = 0;
    for (const Vector &field : fields)
      size = std::max(size, grid.communicator.max(largest_magnitude(field)));
    Resolution resolution;
    resolution.add(grid, fields, space_order(the_case, numerics));
    return size > 0
               ? indicators_in_space(the_case, numerics, resolution, size).sum_in_space() / size
               : 0;
  }

  double missed_of_guess(const Numerics &numerics) const {
    const std::shared_ptr<const Discretization> space = set_up_space(the_case, numerics, resources);
    const Grid &grid = space->grid();
    return share_missed(numerics, grid,
                        neighbour != nullptr ? unknowns_on(grid, *neighbour)
                                             : finite_values(the_case, grid));
  }

  /// Whether a finer grid would not help: a wall may push the state from its place, as may the grid
  /// that the user has given. A front with the wrong velocity would only be pushed into a wall.
  bool is_pushed(const Numerics &numerics, const Stationary::Found &state,
                 const Attempt &attempt) const {
    const Solution &solution = state.solution;
    if (attempt.end != Attempt::End::nearly &&
        (attempt.end != Attempt::End::stalled || data->motion.velocity != Motion().velocity))
      return false;
    const double missed = share_missed(numerics, solution.grid, solution.fields) *
                          solution_size(solution.fields, resources.communicator);
    return the_case.points ? numerics.points == *the_case.points : missed < attempt.error / 10;
  }

  /// From the last grid's state if that was resolved, else from the neighbour, else from the guess.
  std::optional<Level> solve(const Numerics &numerics) {
    Level level{numerics};
    if (data != nullptr) {
      observer("finding the stationary state: " + the_case.in_words(numerics));
      const std::shared_ptr<const Discretization> space =
          set_up_space(the_case, numerics, resources);
      if (!data->best)
        finite_values(the_case, space->grid());
      StateOnGrid system(the_case, numerics, *space);
      const Solution *start = missed_share < resolved_share ? &data->best->solution : neighbour;
      auto found = system.find(start, start != nullptr, may_move);
      if (start != nullptr && !found.second.is_usable())
        found = system.find(nullptr, false, may_move);
      if (!may_move && is_pushed(numerics, found.first, found.second)) {
        const bool is_near = found.second.is_usable();
        auto moved = system.find(is_near ? &found.first.solution : start, is_near, true);
        may_move = moved.second.end == Attempt::End::converged;
        if (may_move)
          found = std::move(moved);
      }
      const Attempt &attempt = found.second;
      failure = attempt.end == Attempt::End::converged
                    ? ""
                    : explain_failure(the_case, numerics, attempt);
      if (!attempt.is_usable())
        return std::nullopt;
      level.error = attempt.error;
      data->best = data->latest = std::move(found.first);
      missed_share = share_missed(numerics, space->grid(), data->best->solution.fields);
    }
    Simulation simulation(the_case, numerics, resources);
    const Measure &measure = *the_case.measure;
    Snapshot snapshot = simulation.observe();
    level.grid = simulation.layout().grid;
    level.numbers = measure.quantities(level.grid, snapshot);
    if (measure.has_probes())
      std::ranges::copy(simulation.probe(), std::back_inserter(level.numbers));
    level.unknowns = std::move(snapshot.unknowns);
    level.size = measure.size(level.grid, [&](std::size_t k) { return level.unknowns[k]; });
    for (const double number : level.numbers)
      level.size = std::fmax(level.size, std::abs(number));
    return level;
  }

  /// As between runs: the maximum at the coarser points, and integrals on the finer grid.
  double difference(const Level &coarse, const Level &fine) const {
    const bool is_maximum = the_case.measure->is_maximum();
    const Level &on = is_maximum ? coarse : fine, &moved = is_maximum ? fine : coarse;
    Interpolation onto(moved.grid, on.grid);
    double gap = the_case.measure->error(on.grid, [&](std::size_t k) {
      Vector values = onto(moved.unknowns[k]);
      add(values, -1, on.unknowns[k]);
      return values;
    });
    for (std::size_t j = 0; j < on.numbers.size(); ++j)
      gap += std::fmax(std::abs(on.numbers[j] - moved.numbers[j]), 0);
    return gap;
  }

  StateChoice conclude(const Level &level, double error) const {
    error += 1e-15 * level.size;
    Choice choice{.numerics = level.numerics,
                  .estimate = ErrorEstimate{.solution_size = level.size},
                  .tolerance = the_case.tolerance.for_size(level.size)};
    if (error < HUGE_VAL)
      choice.estimate->total = choice.estimate->largest = error;
    else
      choice.estimate->failure = "no second grid had the state";
    if (error > the_case.tolerance.at_least_for_size(level.size) &&
        !(the_case.points && the_case.tolerance.is_default()))
      choice.shortfall = fmt::format(
          "the tolerance {:.3g} was not met: on {} the state at the start has an estimated error "
          "of {:.2e}\n  {}",
          choice.tolerance, the_case.in_words(level.numerics, " × "), error,
          the_case.points ? "use a finer grid, or leave it on auto"
          : data != nullptr && error > level.size / 100
              ? "each grid has another state; one that narrows without end has collapsed"
              : "loosen the tolerance, or raise Accuracy/Effort");
    return {choice, level.numerics, true};
  }

  const Case &the_case;
  const Resources &resources;
  const Stationary *data;
  const Solution *neighbour;
  const GridObserver &observer;
  bool may_move = false;
  std::string failure;            ///< on the last grid
  double missed_share = HUGE_VAL; ///< of the last state that was found
};

bool lies_on_domain(const Case &the_case, const Solution &state) {
  return state.fields.size() == the_case.form.fields() &&
         state.velocities.size() == the_case.form.waves.size() &&
         std::ranges::equal(state.grid.axes, the_case.domain, [](const Extent &a, const Extent &b) {
           return a.lower == b.lower && a.upper == b.upper;
         });
}

} // namespace

StateChoice find_state(const Case &the_case, const Resources &resources, const Solution *neighbour,
                       const GridObserver &observer) {
  StateSearch search(
      the_case, resources,
      neighbour != nullptr && lies_on_domain(the_case, *neighbour) ? neighbour : nullptr, observer);
  return the_case.points ? search.on_given_grid() : search.on_auto();
}

} // namespace trigwave
