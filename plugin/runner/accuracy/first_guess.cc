#include "runner/accuracy/first_guess.h"

#include "numerics/batch_pointers.h"
#include "numerics/spectrum.h"
#include "platform/threads.h"
#include "runner/accuracy/first_elements.h"
#include "runner/accuracy/trial.h"
#include "runner/case/initial_values.h"
#include "runner/case/term_scan.h"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace trigwave {
namespace {

/// Of the integrator's limit. The first step is cheaper to lengthen than to take back.
constexpr double first_share_of_limit = 0.35;

constexpr double fewest_steps = 16;

/// The points that leave at most `lost` of some amplitudes unrepresented.
double points_for(const Axis &axis, const std::vector<double> &amplitudes, double lost) {
  std::size_t kept = amplitudes.size();
  for (double tail = 0; kept > 0 && (tail += amplitudes[kept - 1]) <= lost;)
    --kept;
  return axis.is_periodic() ? 2.0 * kept : kept + 1.0;
}

/// At least a radian in the whole run.
double frequency(const Case &the_case, const WaveField &wave, double wavenumber) {
  return std::max(
      std::sqrt(std::abs(wave.mass_squared) + wave.speed_squared * wavenumber * wavenumber),
      1 / (the_case.end_time - the_case.start_time));
}

/// The spectra of all unknowns along one direction, in the units of the fields.
struct DataSpectrum {
  std::vector<double> amplitudes;
  double of_velocities = 0; ///< their sum
  double visible = 0;
};

DataSpectrum data_spectrum(const Case &the_case, const Grid &grid, const Vectors &unknowns,
                           const std::vector<double> &sizes, int direction) {
  const std::vector<WaveField> waves = the_case.problem->wave_fields();
  const std::size_t fields = unknowns.size() - waves.size();
  DataSpectrum all;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    if (sizes[k] == 0)
      continue;
    Spectrum own = spectrum(grid, unknowns[k], direction);
    all.visible =
        std::max(all.visible, points_to_see(grid.axes[direction], own.amplitudes, sizes[k]));
    all.amplitudes.resize(own.amplitudes.size());
    for (std::size_t mode = 0; mode < own.amplitudes.size(); ++mode) {
      if (k >= fields) { // a velocity acts for a radian of its wave
        own.amplitudes[mode] /= frequency(the_case, waves[k - fields], mode * own.spacing);
        all.of_velocities += own.amplitudes[mode];
      }
      all.amplitudes[mode] += own.amplitudes[mode];
    }
  }
  return all;
}

/// The points for what the forces of the data will raise: a wave answers a force F with about F/ω².
std::array<double, 3> points_for_forces(const Case &the_case, const Grid &grid, Vectors data,
                                        double lost) {
  const Problem &problem = *the_case.problem;
  const std::vector<WaveField> waves = problem.wave_fields();
  std::array<double, 3> counts{};
  if (problem.general_form() != nullptr || std::ranges::none_of(waves, &WaveField::has_force))
    return counts;
  const std::span<Vector> fields = std::span(data).first(problem.field_names().size());
  const std::span<Vector> forces = std::span(data).last(waves.size()); // no velocity is needed
  grid.for_each_batch(the_case.start_time, [&](const Points &at) {
    problem.to_stepped_fields(at, OutputPointers(fields, at));
    const InputPointers u(fields.first(waves.size()), at), r(fields.subspan(waves.size()), at);
    problem.force(Batch{at, u, r}, OutputPointers(forces, at));
  });
  for (std::size_t k = 0; k < waves.size(); ++k) {
    if (!waves[k].has_force)
      continue;
    Resolution seen;
    seen.add(grid, forces.subspan(k, 1), Discretization::spectral);
    for (int d = 0; d < grid.dimension(); ++d) {
      const Axis &axis = grid.axes[d];
      const double spacing = (axis.is_periodic() ? 2 : 1) * std::numbers::pi / axis.length();
      std::vector<double> &amplitudes = seen.largest[d];
      for (std::size_t mode = 0; mode < amplitudes.size(); ++mode)
        amplitudes[mode] /= std::pow(frequency(the_case, waves[k], mode * spacing), 2);
      counts[d] = std::max(counts[d], points_for(axis, amplitudes, lost));
    }
  }
  return counts;
}

} // namespace

FirstGuess::FirstGuess(const Case &described, const Resources &available)
    : the_case(described), resources(available) {
  use_threads(resources.threads.value_or(the_case.dimension() == 1 ? 1 : resources.cores));
  if (the_case.needs_sides() && (!the_case.points || !the_case.step_size)) {
    const FirstElements first =
        first_elements(the_case, method_with(the_case.discretizations.front()), resources);
    visible = first.points;
    size = first.size;
  } else if (!the_case.points || !the_case.step_size) {
    look_at_data();
  }
  if (!the_case.points) {
    const std::array<double, 3> for_terms = points_to_see_terms(the_case, resources.communicator);
    std::ranges::transform(visible, for_terms, visible.begin(),
                           [](double a, double b) { return std::max(a, b); });
  }
  // A series that cannot even hold the data is tried second.
  const bool suits_series = missed <= the_case.tolerance.for_size(size);
  numerics =
      with(suits_series ? the_case.discretizations.front() : the_case.discretizations.back());
}

// The data is sampled finely, so that no narrow pulse is missed, and more finely if it needs that.
void FirstGuess::look_at_data() {
  const int dimension = the_case.dimension();
  const std::size_t finest = finest_sampling(dimension);
  for (std::size_t points = std::array{4096, 256, 64}[dimension - 1];;
       points = size == 0 ? finest : 2 * points) {
    const Grid grid = the_case.points
                          ? uniform_grid(the_case, *the_case.points, resources.communicator)
                          : sampling_grid(the_case, points, resources.communicator);
    Vectors data = finite_values(the_case, grid);
    std::vector<double> sizes;
    for (const Vector &values : data)
      sizes.push_back(largest_magnitude(values));
    resources.communicator.max(sizes);
    size = std::ranges::max(std::span(sizes).first(the_case.problem->field_names().size()));

    std::vector<DataSpectrum> spectra;
    for (int d = 0; d < dimension; ++d) {
      spectra.push_back(data_spectrum(the_case, grid, data, sizes, d));
      size = std::max(size, spectra[d].of_velocities / 2);
    }
    const double tolerance = the_case.tolerance.for_size(size);
    bool is_sampled_well = size > tolerance;
    missed = 0;
    is_rough = false;
    for (int d = 0; d < dimension; ++d) {
      const std::vector<double> &amplitudes = spectra[d].amplitudes;
      rough[d] = points_for(grid.axes[d], amplitudes, std::max(1e-2 * size, tolerance));
      fine[d] = points_for(grid.axes[d], amplitudes, std::max(1e-12 * size, tolerance / 16));
      visible[d] = std::min(fine[d], spectra[d].visible);
      if (points >= finest && rough[d] > 0.75 * points) // a jump, which no grid resolves
        rough[d] = std::max(visible[d] / 2, std::array{128.0, 16.0, 8.0}[dimension - 1]);
      // Where the spectrum falls slowly the search starts from a rough picture, and refines.
      is_rough = is_rough || fine[d] > 32 * rough[d] || fine[d] > 0.75 * points;
      fine[d] = std::min(fine[d], 8 * rough[d]);
      is_sampled_well = is_sampled_well && std::max(fine[d], visible[d]) < 0.75 * points;
      const auto kept =
          static_cast<std::size_t>(grid.axes[d].is_periodic() ? fine[d] / 2 : fine[d]);
      missed += std::accumulate(amplitudes.begin() + std::min(kept, amplitudes.size()),
                                amplitudes.end(), 0.0);
    }
    if (the_case.points || (size == 0 && points >= finest))
      return;
    if (is_sampled_well || points >= finest) {
      const auto raised = points_for_forces(the_case, grid, std::move(data),
                                            std::max(1e-12 * size, tolerance / 256));
      for (int d = 0; d < dimension; ++d)
        if (raised[d] < 2 * fine[d]) // else a corner or a wall, which the search will judge
          fine[d] = std::max(fine[d], raised[d]);
      return;
    }
  }
}

PointCounts FirstGuess::first_points(const Discretization &space) const {
  const bool is_series = space.order() == Discretization::spectral;
  const double on_a_box = the_case.dimension() > 1 ? 12 : (is_series ? 48 : 24);
  const double fewest = the_case.sizing->coarse_cells() ? 0 : on_a_box;
  const auto most = static_cast<double>(finest_sampling(the_case.dimension()));
  std::array<double, 3> wanted{};
  for (int d = 0; d < the_case.dimension(); ++d)
    wanted[d] = std::max({fewest, std::min(is_series ? fine[d] : 3 * rough[d], most), visible[d]});
  return the_case.sizing->at_least(space, wanted);
}

Numerics FirstGuess::method_with(const std::string &discretization) const {
  const double duration = the_case.end_time - the_case.start_time;
  Numerics first = the_case.numerics({}, the_case.integrator_name.value_or(repertoire::multistep),
                                     the_case.step_size.value_or(duration));
  first.discretization = discretization;
  if (discretization == repertoire::elements && !the_case.points &&
      the_case.parameters.text("Discretization/Name") == "auto" &&
      the_case.may_set(repertoire::degree_of_elements))
    first.settings[repertoire::degree_of_elements] = std::to_string(high_degree(the_case));
  if (!the_case.integrator_name && the_case.region().has_condition(&Condition::damps))
    first.integrator = repertoire::for_open_sides;
  return first;
}

Numerics FirstGuess::with(const std::string &discretization) const {
  const double duration = the_case.end_time - the_case.start_time;
  Numerics first = method_with(discretization);
  first.points =
      the_case.points ? *the_case.points : first_points(*the_case.make_discretization(first));
  // Every discretization gets the same noise.
  first.noise_points = the_case.noise_points.value_or(
      numerics.discretization.empty() ? first.points : numerics.noise_points);
  const bool is_general = the_case.problem->general_form() != nullptr;
  if (the_case.step_size) {
    if (!the_case.integrator_name && first.integrator == repertoire::multistep &&
        *the_case.step_size > safe_share_of_limit * pace_of(the_case, first, resources).step_limit)
      first.integrator = is_general ? repertoire::general_one_step : repertoire::one_step;
    return first;
  }

  // Beyond order 6 the fastest wave limits the step, and dispersion makes that one very fast.
  const bool may_set_order = first.integrator == repertoire::multistep &&
                             (is_general || !the_case.integrator_name) &&
                             the_case.may_set(repertoire::order_of_multistep);
  if (may_set_order && is_general)
    first.settings[repertoire::order_of_multistep] = std::to_string(6);

  // A high order pays at a tight tolerance. The search lowers it where it does not.
  const TimeDependence &terms = the_case.terms_in_time();
  const Pace pace = pace_of(the_case, first, resources);
  if (may_set_order) {
    const bool is_loose = size > 0 && the_case.tolerance.for_size(size) > 3e-4 * size;
    first.settings[repertoire::order_of_multistep] =
        std::to_string(pace.is_linear ? 2 : (is_loose || is_general ? 6 : 8));
  }
  first.jumps = terms.jumps;
  first.step_size = std::min({duration / std::max(fewest_steps, terms.steps),
                              first_share_of_limit * pace.step_limit, pace.useful_step,
                              pace.is_linear ? HUGE_VAL : pace.damping_time});
  first.step_size = the_case.schedule(first).step_size();
  return first;
}

} // namespace trigwave
