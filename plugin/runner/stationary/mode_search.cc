#include "runner/stationary/mode_search.h"

#include "numerics/interpolation.h"
#include "runner/simulation/state_on_grid.h"
#include "stationary/eigenmodes.h"
#include "stationary/krylov.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// Another grid confirms a mode by one whose shape overlaps it, and whose rate is within a share.
/// Each grid finds spare ones, since the last of those asked for may have copies or change places.
constexpr double least_overlap = 0.1, confirming_share = 0.05;
constexpr std::size_t spare_modes = 2;

/// A given grid with more points than this is checked by a coarser one, not by a finer.
constexpr double many_points = 3e4;

struct Level {
  Numerics numerics;
  Grid grid;
  Eigenmodes found;
};

/// The fields of each mode on a grid, as a complex vector of length 1.
Vectors unit_shapes(const Level &level, const Grid &grid, std::size_t fields) {
  std::optional<Interpolation> onto;
  if (&grid != &level.grid)
    onto.emplace(level.grid, grid);
  Vectors all;
  for (const Eigenmode &mode : level.found.modes) {
    Vector &shape = all.emplace_back();
    for (std::size_t k = 0; k < mode.shape.size(); ++k)
      if (k % (mode.shape.size() / 2) < fields)
        std::ranges::replace_copy_if(
            onto ? (*onto)(mode.shape[k]) : mode.shape[k], std::back_inserter(shape),
            [](double u) { return std::isnan(u); }, 0);
    assign(shape, 1 / length(shape, grid.communicator), shape);
  }
  return all;
}

/// For each mode of a level, the nearest rate that the witness has with such a shape, or infinity.
std::vector<std::complex<double>> witnessed_rates(const Level &level, const Level &witness,
                                                  std::size_t fields) {
  const Grid &grid =
      level.grid.global_size() < witness.grid.global_size() ? level.grid : witness.grid;
  const Vectors own = unit_shapes(level, grid, fields), others = unit_shapes(witness, grid, fields);
  std::vector<std::complex<double>> rates(own.size(), HUGE_VAL);
  for (std::size_t i = 0; i < own.size(); ++i)
    for (std::size_t j = 0; j < others.size(); ++j)
      if (const auto rate = level.found.modes[i].rate, other = witness.found.modes[j].rate;
          std::abs(other - rate) < std::abs(rates[i] - rate) &&
          std::abs(product(own[i], others[j], true, grid.communicator)) > least_overlap)
        rates[i] = other;
  return rates;
}

// The shapes of split zeros are complex mixtures of the symmetries' own. Gauss and Jordan's
// elimination on their real and imaginary parts makes real ones, each of which is zero where the
// others are 1.
void separate_zeros(const std::vector<Vectors *> &shapes, std::size_t fields,
                    const Communicator &ranks) {
  std::vector<Vectors> parts;
  for (const Vectors *shape : shapes) {
    const auto middle = shape->begin() + std::ssize(*shape) / 2;
    parts.insert(parts.end(), {Vectors(shape->begin(), middle), Vectors(middle, shape->end())});
  }
  for (std::size_t done = 0; done < shapes.size(); ++done) {
    std::tuple<double, std::size_t, std::size_t> largest{};
    for (std::size_t j = done; j < parts.size(); ++j)
      for (std::size_t k = 0; k < fields; ++k)
        largest = std::max(largest, {ranks.max(largest_magnitude(parts[j][k])), j, k});
    const auto &[size, chosen, field] = largest;
    std::swap(parts[done], parts[chosen]);
    const Vector &values = parts[done][field];
    const std::size_t place =
        std::ranges::find(values, size, [](double u) { return std::abs(u); }) - values.begin();
    const bool is_owner = ranks.max(place < values.size() ? ranks.rank() : -1) == ranks.rank();
    const double pivot = ranks.sum(is_owner ? values[place] : 0);
    for (Vector &unknown : parts[done])
      assign(unknown, 1 / pivot, unknown);
    for (std::size_t j = 0; j < parts.size(); ++j) {
      const double factor = j == done ? 0 : ranks.sum(is_owner ? parts[j][field][place] : 0);
      for (std::size_t k = 0; k < parts[j].size(); ++k)
        add(parts[j][k], -factor, parts[done][k]);
    }
  }
  for (std::size_t j = 0; j < shapes.size(); ++j) {
    parts[j].resize(shapes[j]->size(), Vector(parts[j][0].size()));
    *shapes[j] = parts[j];
  }
}

/// The modes of a level that are to be listed.
struct Rating {
  std::vector<std::pair<NormalMode, std::size_t>> confirmed; ///< with their places
  std::size_t unconfirmed = 0;
  double error = 0; ///< the largest, as the tolerance sees it
};

class ModeSearch {
public:
  ModeSearch(const Case &described, const Resources &available, const GridObserver &listener)
      : the_case(described), resources(available), observer(listener),
        count(the_case.parameters.integer("Modes/Count")),
        request{count + spare_modes, std::abs(the_case.parameters.number("Modes/Near")),
                [this](double size) { return the_case.tolerance.for_size(size); }} {}

  ModeChoice on_auto(const Numerics &first) {
    constexpr std::array most_points{2e4, 1.5e5, 3e5};
    GridSequence grids(the_case, resources, first,
                       std::max(most_points.at(the_case.dimension() - 1), 4 * total(first.points)));
    while (total(grids.numerics.points) < 4.0 * request.count && grids.advance(0))
      continue;
    Level last = solve(grids.numerics);
    Rating rating{.unconfirmed = count};
    // Iterations that fail on three grids in a row will not do better on a fourth.
    for (int failures = 0;
         (rating.unconfirmed > 0 || rating.error > the_case.tolerance.for_size(last.found.scale)) &&
         failures < 3 && grids.advance(last.found.scale);) {
      const Level before = std::exchange(last, solve(grids.numerics));
      failures = last.found.is_complete ? 0 : failures + 1;
      const auto rates = witnessed_rates(last, before, the_case.form.fields());
      rating = rate(last, rates, 1);
      rating = rate(last, rates,
                    grids.observe(rating.unconfirmed > 0 ? last.found.scale : rating.error));
    }
    return conclude(last, rating);
  }

  ModeChoice on_given_grid(const Numerics &given) {
    const Numerics coarser = scaled_grid(the_case, given, 0.5);
    const bool is_large = total(given.points) > many_points && coarser.points != given.points;
    const Level coarse = solve(is_large ? coarser : given);
    request.count = is_large ? count : request.count;
    const Level fine = solve(is_large ? given : finer_grid(the_case, given));
    const Level &own = is_large ? fine : coarse;
    return conclude(
        own, rate(own, witnessed_rates(own, is_large ? coarse : fine, the_case.form.fields()),
                  is_large ? 1 : 2.5));
  }

private:
  Level solve(const Numerics &numerics) {
    observer("finding the modes: " + the_case.in_words(numerics));
    const std::shared_ptr<const Discretization> space = set_up_space(the_case, numerics, resources);
    settle_state(the_case, numerics, *space);
    StateOnGrid on(the_case, numerics, *space);
    Motion motion;
    if (const Stationary *data = stationary_data(the_case)) {
      const Stationary::Found &state = data->latest ? *data->latest : *data->best;
      motion = {data->motion.velocity, state.summary.frequency};
      on.data = on.stepped(unknowns_on(on.grid, state.solution));
    }
    Level level{numerics, on.grid,
                find_eigenmodes(on.system, motion, the_case.just_after_start(), on.data, request)};

    for (Eigenmode &mode : level.found.modes)
      show(on, mode.shape);
    return level;
  }

  /// The wave fields are shown as they are stepped. For the others it takes a difference quotient.
  static void show(const StateOnGrid &on, Vectors &shape) {
    constexpr double step = 1e-4;
    const std::size_t unknowns = on.data.size(), waves = on.the_case.form.waves.size();
    for (std::size_t first = 0; first < shape.size() && waves > 0 && unknowns > 2 * waves;
         first += unknowns) {
      std::array<Vectors, 2> ends{on.data, on.data};
      for (std::size_t k = 0; k < unknowns; ++k) {
        add(ends[0][k], step, shape[first + k]);
        add(ends[1][k], -step, shape[first + k]);
      }
      ends = {on.shown(ends[0]), on.shown(ends[1])};
      for (std::size_t k = waves; k < unknowns - waves; ++k) {
        assign(shape[first + k], 0.5 / step, ends[0][k]);
        add(shape[first + k], -0.5 / step, ends[1][k]);
      }
    }
  }

  // A symmetry's double zero splits by the root of the error, differently on each grid. It is
  // listed as zero, give or take the split, and the tolerance applies to the square.
  Rating rate(const Level &level, const std::vector<std::complex<double>> &witnessed,
              double factor) const {
    Rating rating;
    for (std::size_t i = 0; i < witnessed.size(); ++i) {
      const Eigenmode &mode = level.found.modes[i];
      const double size = std::abs(mode.rate), gap = std::abs(witnessed[i] - mode.rate);
      const bool is_zero =
          size < 0.03 * level.found.scale && (gap > 0.3 * size || size < 3e-5 * level.found.scale);
      const double error = mode.error + 1e-14 * size + (is_zero ? 2 * size : factor * gap);
      const double growth = mode.rate.real();
      const bool has_growth = !is_zero && std::abs(growth) > mode.error &&
                              !(std::abs(witnessed[i].real() - growth) > std::abs(growth) / 50 &&
                                std::abs(growth) < error);
      if (i >= count && !(has_growth && growth > 0))
        continue;
      if (!is_zero && !(gap < confirming_share * size)) {
        ++rating.unconfirmed;
        continue;
      }
      rating.error = std::max(rating.error, is_zero ? size * size / level.found.scale : error);
      rating.confirmed.push_back(
          {{is_zero ? 0 : std::abs(mode.rate.imag()), has_growth ? growth : 0, error}, i});
    }
    rating.unconfirmed += count - std::min(count, witnessed.size());
    return rating;
  }

  ModeChoice conclude(const Level &level, const Rating &rating) const {
    ModeChoice choice{level.numerics,
                      the_case.tolerance.for_size(level.found.scale),
                      {},
                      {level.grid, the_case.problem->unknown_names()}};
    for (const std::string &name : the_case.problem->unknown_names())
      choice.shapes.unknowns.push_back(name + "_sine");
    for (const auto &[mode, place] : rating.confirmed) {
      choice.shapes.snapshots.push_back(
          {static_cast<double>(choice.modes.size()), level.found.modes[place].shape});
      choice.modes.push_back(mode);
    }
    std::vector<Vectors *> zeros;
    for (std::size_t i = 0; i < choice.modes.size(); ++i)
      if (choice.modes[i].frequency == 0 && choice.modes[i].growth_rate == 0)
        zeros.push_back(&choice.shapes.snapshots[i].unknowns);
    separate_zeros(zeros, the_case.form.fields(), level.grid.communicator);
    if (stationary_data(the_case) == nullptr && level.found.drift > 1e-3)
      choice.warnings.push_back(
          fmt::format("the initial state is not at rest: its terms are out of balance by {:.1e} of "
                      "their size, so its "
                      "modes say little; the initial data \"Stationary\" finds a state that is",
                      level.found.drift));

    const std::string grid = the_case.in_words(level.numerics, " × ");
    const char *remedy =
        !level.found.is_complete ? "ask for fewer modes, or move Near closer to them"
        : the_case.points        ? "use a finer grid, or leave it on auto"
                          : "loosen the tolerance, ask for fewer modes, or raise Accuracy/Effort";
    const double tolerance = the_case.tolerance.at_least_for_size(level.found.scale);
    std::string lack;
    if (rating.unconfirmed > 0)
      lack = fmt::format(
          "{} of the modes on {} {}, and {} not listed\n  {}", rating.unconfirmed, grid,
          level.found.is_complete ? "found no match on a second grid" : "did not converge",
          rating.unconfirmed == 1 ? "is" : "are", remedy);
    if (the_case.points && the_case.tolerance.is_default() && level.found.is_complete) {
      if (!lack.empty())
        choice.warnings.push_back(lack);
    } else if (!lack.empty() || rating.error > tolerance)
      choice.shortfall = !lack.empty()
                             ? lack
                             : fmt::format("the tolerance {:.3g} was not met: on {} the modes have "
                                           "estimated errors up to {:.2e}\n  {}",
                                           tolerance, grid, rating.error, remedy);
    return choice;
  }

  const Case &the_case;
  const Resources &resources;
  const GridObserver &observer;
  const std::size_t count;
  ModeRequest request;
};

} // namespace

ModeChoice find_modes(const Case &the_case, const Resources &resources, const Numerics &first,
                      const GridObserver &observer) {
  ModeSearch search(the_case, resources, observer);
  return the_case.points ? search.on_given_grid(first) : search.on_auto(first);
}

} // namespace trigwave
