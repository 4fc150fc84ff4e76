#include "runner/case/sampled_features.h"

#include "numerics/batch_pointers.h"
#include "numerics/edges.h"
#include "numerics/scattered.h"
#include "numerics/spectrum.h"
#include "runner/case/initial_values.h"

#include <algorithm>
#include <numeric>

namespace trigwave {
namespace {

/// Points along each direction, by the dimension. The first sampling meets the flanks of whatever
/// the second could resolve.
constexpr std::array<std::array<std::size_t, 3>, 2> samplings{
    {{4096, 256, 48}, {65536, 1024, 128}}};

constexpr std::size_t samples_in_time = 16385;

// The spectrum of a feature of width w, or of noise, is flat up to about 1/w. That of a jump, which
// any grid sees, halves with each octave.
double points_to_see(const Grid &grid, const Vector &values, int direction) {
  std::vector<double> amplitudes = spectrum(grid, values, direction).amplitudes;
  for (std::size_t k = amplitudes.size() - 1; k > 0; --k)
    amplitudes[k - 1] = std::max(amplitudes[k - 1], amplitudes[k]);
  const double faintest = 1e-12 * largest_magnitude(values);
  std::size_t flat = amplitudes.size() / 4;
  while (flat > 0 && amplitudes[2 * flat] <= std::max(faintest, 0.75 * amplitudes[flat]))
    --flat;
  return (grid.axes[direction].is_periodic() ? 8.0 : 4.0) * flat;
}

/// Nothing if even the finest sampling resolves no end of the spectrum.
std::optional<std::array<double, 3>> points_to_see(const Case &the_case,
                                                   FunctionRef<Vectors(Grid &)> sample) {
  std::array<double, 3> counts{};
  for (const auto &sampling : samplings) {
    const std::size_t points = sampling[the_case.dimension() - 1];
    PointCounts even{1, 1, 1};
    for (int d = 0; d < the_case.dimension(); ++d)
      even[d] = the_case.domain[d].is_periodic() ? points : points + 1;
    Grid grid = uniform_grid(the_case, even, {});
    counts = {};
    for (const Vector &values : sample(grid))
      for (int d = 0; d < the_case.dimension() && largest_magnitude(values) > 0; ++d)
        counts[d] = std::max(counts[d], points_to_see(grid, values, d));
    if (std::ranges::max(counts) < 0.8 * points)
      return counts;
  }
  return std::nullopt;
}

/// The terms with every field held at a constant, mixed into one function of x and t.
class Mixture {
public:
  explicit Mixture(const Case &described) : the_case(described) {
    // Fields of another size than the data's could make one term drown the others.
    const ScatteredPlaces places(the_case.domain);
    const Points at = places.at(the_case.start_time);
    fields.assign(the_case.form.unknowns(), Vector(Points::capacity));
    the_case.initial_data->evaluate(at, OutputPointers(fields, at));
    fields.resize(the_case.form.fields());
    double size = 0;
    for (const Vector &field : fields)
      size = std::max(size, largest_magnitude(field));
    for (std::size_t k = 0; k < fields.size(); ++k)
      std::ranges::fill(fields[k], (std::isnormal(size) ? size : 1) * scattered(k, 0, 0.2, 0.8));
  }

  void add(const Points &at, double *sum) const {
    const InputPointers pointers(fields, Points{});
    const Inputs all = pointers;
    std::size_t count = 0;
    const auto mix = [&](const Form::Term & /*term*/, const double *term) {
      at.for_each([=, share = scattered(count++, 1, 0.5, 1)](auto i) {
        sum[i] += std::abs(term[i]) < HUGE_VAL ? share * term[i] : 0;
      });
    };
    const Form &form = the_case.form;
    form.visit_terms({at, all.first(form.waves.size()), all.last(form.transports.size())}, mix);
    visit_damping(*the_case.problem, form, at, mix);
  }

private:
  const Case &the_case;
  Vectors fields;
};

} // namespace

Features sample_terms(const Case &the_case) {
  const Problem &problem = *the_case.problem;
  Features found;
  if (!problem.may_depend_on_time() && !problem.may_depend_on_place())
    return found;
  const Mixture mixture(the_case);
  const double duration = the_case.end_time - the_case.start_time;
  double peak_time = the_case.just_after_start();
  if (problem.may_depend_on_time()) {
    // Each time gets the same places. The odd length avoids round times, and reaches past the end.
    const ScatteredPlaces places(the_case.domain);
    const auto term = [&](double t) {
      std::array<double, 64> sum{};
      mixture.add(places.at(t, sum.size()), sum.data());
      return std::accumulate(sum.begin(), sum.end(), 0.0);
    };
    const Axis times = Axis::uniform(
        {peak_time, the_case.end_time + 8.37 / samples_in_time * duration, Boundary::neumann},
        samples_in_time);
    Vector series(times.size());
    std::ranges::transform(times.points, series.begin(), term);
    if (std::ranges::min(series) < std::ranges::max(series)) {
      found.steps = std::max(1.0, points_to_see(Grid::shared_evenly({times}), series, 0));
      found.jumps = find_edges(term, times.lower, times.upper, series);
      std::erase_if(found.jumps, [&](double t) { return t < times.lower + 1e-12 * duration; });
      const auto change = [first = series[0]](double value) { return std::abs(value - first); };
      peak_time = times.points[std::ranges::max_element(series, {}, change) - series.begin()];
    }
  }
  if (!problem.may_depend_on_place())
    return found;
  const auto points = points_to_see(the_case, [&](Grid &grid) {
    for (Axis &axis : grid.axes) // terms have their poles and their 0/0 at round numbers
      for (std::size_t i = 0; i < axis.size(); ++i)
        axis.points[i] = axis.lower + axis.length() * (i + 0.5) / axis.size();
    Vectors values(1, Vector(grid.local_size()));
    for (const double t : {peak_time, the_case.start_time + 0.37 * duration})
      grid.for_each_batch(t, [&](const Points &at) { mixture.add(at, &values[0][at.first]); });
    return values;
  });
  found.points = points.value_or(found.points);
  found.roughness = points ? "" : "a term is singular, or varies on every scale";
  return found;
}

Features sample_data(const Case &the_case) {
  if (the_case.region().is_mesh)
    return {};
  const auto points =
      points_to_see(the_case, [&](const Grid &grid) { return finite_values(the_case, grid); });
  if (points)
    return {*points};
  return {.roughness = "the data's spectrum has no end that a grid could reach; cut it off, as a "
                       "factor (k < 2) does in a Spectrum"};
}

} // namespace trigwave
