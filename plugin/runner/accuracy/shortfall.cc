#include "runner/accuracy/shortfall.h"

#include "numerics/interpolation.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

/// Where the coarser of two runs misses most of the data that the finer one has.
struct Roughest {
  double missed = 0;
  std::array<double, 3> place{};
};

Roughest roughest_place(const Recording &coarse, const Recording &fine) {
  const Grid &grid = fine.grid;
  Roughest own;
  for (std::size_t k = 0; k < fine.values; ++k) {
    Vector missed = interpolate(coarse.grid, coarse.field(0, k), grid);
    add(missed, -1, fine.field(0, k));
    for (std::size_t i = 0; i < missed.size(); ++i)
      if (std::abs(missed[i]) > own.missed) {
        own.missed = std::abs(missed[i]);
        own.place = grid.place(i);
      }
  }
  Roughest found{grid.communicator.max(own.missed)};
  const bool is_witness =
      grid.communicator.max(own.missed == found.missed ? grid.communicator.rank() : -1) ==
      grid.communicator.rank();
  if (is_witness)
    found.place = own.place;
  grid.communicator.sum(found.place);
  return found;
}

std::string cause_of_roughness(const Case &the_case, const Rated &best) {
  if (!the_case.points && !the_case.data_features().roughness.empty())
    return the_case.data_features().roughness;
  const Recording *coarse = best.run->recording.get(), *fine = best.witness->recording.get();
  if (coarse->grid.global_size() > fine->grid.global_size())
    std::swap(coarse, fine);
  const Roughest data = roughest_place(*coarse, *fine);
  const std::string &of_terms = the_case.term_features().roughness;
  const double share = best.error / best.estimate.solution_size;
  if (data.missed < share * best.run->record.size / 100)
    return !of_terms.empty()
               ? of_terms + ", which makes the solution rough, so more points help only slowly"
               : "the solution becomes rough, so more points help only slowly. The cause is not "
                 "known: it may be the velocity at the start, a side, a corner or steepening";

  std::string end;
  double widest_cell = 0;
  for (int d = 0; d < coarse->grid.dimension(); ++d) {
    const Axis &axis = coarse->grid.axes[d];
    const double cell =
        axis.length() / (coarse->grid.is_tensor() ? axis.size()
                                                  : std::pow(coarse->grid.global_size(),
                                                             1.0 / coarse->grid.dimension()));
    widest_cell = std::max(widest_cell, cell / axis.length());
    if (std::min(data.place[d] - axis.lower, axis.upper - data.place[d]) < 3 * cell)
      end = fmt::format("the data misses its {} along {}, which makes the solution rough, so more "
                        "points help only slowly; widen the domain, or let the data fit",
                        axis.is_periodic() ? "periodic ends" : "walls", "xyz"[d]);
  }
  return !end.empty() ? end
                      : fmt::format("the data has a corner or a jump near {}, and on so rough a "
                                    "solution more points help only slowly; round it off",
                                    the_case.rough_place(data.place, widest_cell));
}

std::string cause(const Case &the_case, const Sequence &sequence, const Rated &best,
                  double tolerance) {
  const double size = best.estimate.solution_size;
  const ErrorModel &model = sequence.model();
  const Indicators &finest = sequence.newest->indicators;
  const bool is_in_space = model.in_space(finest) > model.in_time(finest);
  if (!sequence.refusal.empty())
    return sequence.refusal;
  if (best.error < 1e-12 * size ||
      (ErrorModel::worth_trying(tolerance, size) > tolerance && best.error < 1e-8 * size) ||
      (best.error < 1e-8 * size && best.growth < 1e4 && sequence.has_stalled() &&
       sequence.freedom.is_whole()))
    return "it is below what round-off allows";
  if (is_in_space && !sequence.freedom.points)
    return "the given Points are too few for it";
  if (!sequence.freedom.steps && (!is_in_space || sequence.blown_up))
    return "the given Step size is too long for it";
  const double order = finest.worst().order * model.pace.value_or(1);
  const bool is_rough =
      finest.worst().is_algebraic() && order < 4 && finest.sum_in_space() > best.error / 1e3;
  if (!is_rough && (best.growth > 1e4 || (sequence.has_stalled() && best.error > 1e-8 * size)))
    return "errors grow by many orders during the run, as in chaotic or unstable dynamics; try an "
           "earlier End time";
  if (sequence.ends_in_blow_up)
    return "finer runs blow up";
  if (is_rough)
    return cause_of_roughness(the_case, best) +
           (the_case.measure->is_default()
                ? ". Rough solutions converge faster with Accuracy/Norm = L2, or where "
                  "Accuracy/Applies to names a quantity or the probes"
                : "");
  return "it needs more work or memory than the search may take: use methods of higher order, or "
         "raise Accuracy/Effort";
}

/// Upwards, to one digit.
double rounded_up(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)));
  return unit * std::ceil(value / unit);
}

} // namespace

std::string explain_shortfall(const Case &the_case, const Sequence &sequence, double tolerance) {
  const Rated &best = sequence.best.value();
  // A search for that one takes another course, and needs some room.
  const double within_reach = rounded_up(1.5 * best.error / ErrorModel::accepted_share);
  return fmt::format(
      "the tolerance {:.3g} was not met, since {}. The best result, which is kept, has an "
      "estimated error of up to {:.3g} during the run{}{}{}",
      tolerance, cause(the_case, sequence, best, tolerance), best.error,
      best.error <= tolerance ? ", and half the tolerance is required" : "",
      best.is_saturated() ? "" : fmt::format("\n  a tolerance of {:.1g} can be had", within_reach),
      the_case.points && the_case.step_size
          ? "\n  the tolerance applies because Time stepping/Name is "
            "auto: name an integrator to run your values as they are"
          : "");
}

std::string explain_long_run(const Case &the_case, const FirstRun &first, double effort) {
  const Numerics &numerics = first.numerics();
  return fmt::format(
      "the tolerance {:.3g} was not tried for, since the run is too long: even a "
      "rough one takes {:.0e} steps on {}\n  use an earlier End time, or an "
      "Accuracy/Effort of {:.1g}{}",
      first.tolerance, (the_case.end_time - the_case.start_time) / numerics.step_size,
      the_case.in_words(numerics), rounded_up(effort),
      has_medium(*the_case.problem)
          ? "\n  a medium that vanishes at a wall makes the shortest waves very fast: "
            "for a radius, write laplace(u) with Domain/Geometry = Radial"
          : "");
}

} // namespace trigwave
