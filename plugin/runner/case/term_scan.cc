#include "runner/case/term_scan.h"

#include "numerics/batch_pointers.h"
#include "numerics/edges.h"
#include "numerics/norms.h"
#include "numerics/scattered.h"
#include "numerics/spectrum.h"
#include "runner/case/initial_values.h"

#include <algorithm>
#include <numeric>

namespace trigwave {
namespace {

std::vector<Condition::Kernel> data_on_sides(const Region &region) {
  std::vector<Condition::Kernel> all;
  for (const Region::Field &field : region.fields)
    for (const Condition &condition : field.conditions)
      if (condition.reads_time)
        all.push_back(condition.g);
  return all;
}

/// The terms with every field held at a constant, mixed into one function of x and t.
class Mixture {
public:
  explicit Mixture(const Case &described)
      : the_case(described), form(the_case.form), side_data(data_on_sides(the_case.region())),
        places(the_case.domain) {
    fields.assign(the_case.problem->field_names().size(), Vector(Points::capacity));
    for (const Vector &field : fields)
      pointers.push_back(field.data());
    const double size = typical_size();
    for (std::size_t k = 0; k < fields.size(); ++k)
      std::ranges::fill(fields[k], size * scattered(k, 0, 0.2, 0.8));
  }

  void add(const Points &at, double weight, double *sum) const {
    const Batch batch{at, Inputs(pointers).first(form.waves.size()),
                      Inputs(pointers).last(form.transports.size())};
    std::size_t count = 0;
    const auto mix = [&](const Form::Term & /*term*/, const double *term) {
      at.for_each([=, share = weight * scattered(count++, 1, 0.5, 1)](auto i) {
        sum[i] += std::abs(term[i]) < HUGE_VAL ? share * term[i] : 0;
      });
    };
    form.visit_terms(batch, mix);
    visit_damping(*the_case.problem, form, at, mix);
  }

  double time(std::size_t number) const {
    return scattered(number, 3, the_case.start_time, the_case.end_time);
  }

  /// Looks at many scattered places and times for where the terms vary most in space, and returns
  /// that time; nothing if they do not vary. That place becomes the first of those of at_time().
  std::optional<double> find_peak() {
    std::optional<double> peak_time;
    double largest = 0;
    for (std::size_t batch = 0; batch < 256; ++batch) {
      const ScatteredPlaces x(the_case.domain, batch);
      std::array<double, Points::capacity> sum{};
      add(x.at(time(batch)), 1, sum.data());
      const double variation = largest_difference(std::span(sum).first(sum.size() / 2),
                                                  std::span(sum).last(sum.size() / 2));
      if (variation <= largest)
        continue;
      largest = variation;
      const double mean = std::accumulate(sum.begin(), sum.end(), 0.0) / sum.size();
      const auto [low, high] = std::ranges::minmax_element(sum);
      peak_time = time(batch);
      for (int d = 0; d < 3; ++d)
        places.x[d][0] = x.x[d][(*high - mean > mean - *low ? high : low) - sum.begin()];
    }
    return peak_time;
  }

  /// Mixed over a few places.
  double at_time(double t) const {
    std::array<double, 8> sum{};
    add(places.at(t, sum.size()), 1, sum.data());
    std::array<double, sum.size()> on_side{};
    Batch batch{places.at(t, sum.size()), pointers};
    const std::array normal{pointers[0], pointers[0], pointers[0]};
    batch.derivatives = normal;
    for (const Condition::Kernel &data : side_data) {
      data(batch, on_side.data());
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] = 0.83 * sum[i] + (std::abs(on_side[i]) < HUGE_VAL ? on_side[i] : 0);
    }
    return std::accumulate(sum.begin(), sum.end(), 0.0);
  }

private:
  /// Fields of another size could make one term drown the others. It is that of the data or,
  /// without any, what the sources do in a hundredth of the run.
  double typical_size() const {
    const Points at = places.at(the_case.start_time);
    Vectors data(the_case.problem->unknown_names().size(), Vector(at.size));
    the_case.initial_data->evaluate(at, OutputPointers(data, at));
    double size = 0;
    for (std::size_t k = 0; k < fields.size(); ++k)
      size = std::max(size, largest_magnitude(data[k]));
    Vector sources(at.size);
    for (std::size_t i = 0; i < 16 && size == 0; ++i)
      add(places.at(time(i)), 1, sources.data());
    size +=
        largest_magnitude(sources) * std::pow((the_case.end_time - the_case.start_time) / 100, 2);
    return std::isnormal(size) ? size : 1;
  }

  const Case &the_case;
  const Form &form;
  const std::vector<Condition::Kernel> side_data;
  ScatteredPlaces places;
  Vectors fields;
  std::vector<const double *> pointers;
};

/// Formulas have their poles and their 0/0 at round numbers, which these points avoid.
Axis off_round_numbers(Axis axis) {
  for (std::size_t i = 0; i < axis.size(); ++i)
    axis.points[i] = axis.lower + axis.length() * (i + 0.5) / axis.size();
  return axis;
}

/// Like a logarithm for values above the typical one. A pole then has the spectrum of a jump.
Vector compressed(Vector values, const Grid &grid) {
  const double least = 1e-6 * grid.communicator.max(largest_magnitude(values));
  double logarithms = 0;
  for (const double value : values)
    logarithms += std::log(std::abs(value) + least);
  const double typical = std::exp(grid.communicator.sum(logarithms) / grid.global_size());
  for (double &value : values)
    value = std::asinh(value / typical);
  return values;
}

double points_to_see(const Grid &grid, const Vector &values, int direction) {
  return trigwave::points_to_see(grid.axes[direction], spectrum(grid, values, direction).amplitudes,
                                 grid.communicator.max(largest_magnitude(values)));
}

/// The same on a long line. Means over runs of values keep every narrow feature, and their
/// short transform mostly shows that there is none.
double points_to_see_on_line(const Grid &line, const Vector &values) {
  constexpr std::ptrdiff_t run = 16;
  const Axis &axis = line.axes[0];
  const std::ptrdiff_t size = std::ssize(values), last = size - 1;
  const auto value = [&](std::ptrdiff_t i) { // continued as the series continues it
    if (i >= 0 && i <= last)
      return values[i];
    const std::ptrdiff_t wall = i < 0 ? 0 : last;
    return axis.is_periodic()                   ? values[(i + size) % size]
           : axis.boundary == Boundary::neumann ? values[2 * wall - i]
                                                : 2 * values[wall] - values[2 * wall - i];
  };
  Vector means((size + run - 1) / run);
  for (std::ptrdiff_t i = 0; i < std::ssize(means); ++i)
    for (std::ptrdiff_t offset = -run / 2; offset <= run / 2; ++offset)
      means[i] += value(i * run + offset) * (2 * std::abs(offset) == run ? 0.5 : 1);
  const double count =
      points_to_see(Grid::shared_evenly({Axis::uniform(axis, means.size())}), means, 0);
  return count < means.size() / 4.0 ? count : points_to_see(line, values, 0);
}

std::array<double, 3> points_to_see(const Case &the_case, const Mixture &mixture, double peak_time,
                                    std::size_t sampling, const Communicator &communicator) {
  Grid grid = sampling_grid(the_case, sampling, communicator);
  std::ranges::transform(grid.axes, grid.axes.begin(), off_round_numbers);
  Vector values(grid.local_size());
  for (std::size_t i = 0; i < (the_case.problem->may_depend_on_time() ? 4 : 1); ++i)
    grid.for_each_batch(i == 0 ? peak_time : mixture.time(i), [&](const Points &at) {
      mixture.add(at, scattered(i, 2, 0.5, 1), &values[at.first]);
    });
  std::array<double, 3> counts{};
  for (int d = 0; d < the_case.dimension(); ++d) {
    counts[d] = grid.dimension() == 1 ? points_to_see_on_line(grid, values)
                                      : points_to_see(grid, values, d);
    if (counts[d] < grid.axes[d].size() / 8.0 || sampling < finest_sampling(grid.dimension()))
      continue;
    // A pole is narrower than any sampling, but every grid sees its flanks.
    const double for_flanks = points_to_see(grid, compressed(values, grid), d);
    if (for_flanks < counts[d] / 8)
      counts[d] = for_flanks;
  }
  return counts;
}

} // namespace

std::size_t finest_sampling(int dimension) { return std::array{1 << 16, 1024, 128}[dimension - 1]; }

Grid sampling_grid(const Case &the_case, std::size_t points, const Communicator &communicator) {
  PointCounts counts{1, 1, 1};
  for (int d = 0; d < the_case.dimension(); ++d)
    counts[d] = the_case.domain[d].is_periodic() ? points : points + 1;
  return uniform_grid(the_case, counts, communicator);
}

// The spectrum of a feature of width w is flat up to about 1/w. That of a jump, which any grid
// sees, halves with each octave.
double points_to_see(const Axis &axis, std::vector<double> amplitudes, double size) {
  for (std::size_t k = amplitudes.size() - 1; k > 0; --k)
    amplitudes[k - 1] = std::max(amplitudes[k - 1], amplitudes[k]);
  std::size_t flat = amplitudes.size() / 4;
  while (flat > 0 && amplitudes[2 * flat] <= std::max(1e-10 * size, 0.75 * amplitudes[flat]))
    --flat;
  return (axis.is_periodic() ? 8.0 : 4.0) * flat;
}

std::array<double, 3> points_to_see_terms(const Case &the_case, const Communicator &communicator) {
  std::array<double, 3> counts{};
  if (!the_case.problem->may_depend_on_place())
    return counts;
  Mixture mixture(the_case);
  const std::optional<double> peak_time = the_case.problem->may_depend_on_time()
                                              ? the_case.terms_in_time().peak_time
                                              : mixture.find_peak();
  if (!peak_time)
    return counts;
  // A coarser sampling meets the flanks of whatever the finest could resolve.
  const std::size_t coarse = std::array{1 << 14, 256, 48}[the_case.dimension() - 1];
  counts = points_to_see(the_case, mixture, *peak_time, coarse, communicator);
  return std::ranges::max(counts) < coarse / 2.0
             ? counts
             : points_to_see(the_case, mixture, *peak_time, finest_sampling(the_case.dimension()),
                             communicator);
}

TimeDependence time_dependence(const Case &the_case) {
  if (!the_case.problem->may_depend_on_time() && data_on_sides(the_case.region()).empty())
    return {};
  Mixture mixture(the_case);
  const std::optional<double> peak_time =
      the_case.problem->may_depend_on_place() ? mixture.find_peak() : std::nullopt;
  // Schemes look beyond the end, so a jump right there counts too. The odd length avoids round
  // times.
  constexpr std::size_t samples = 16385;
  const double duration = the_case.end_time - the_case.start_time;
  const Axis times =
      Axis::uniform({the_case.just_after_start(), the_case.end_time + 8.37 / samples * duration,
                     Boundary::neumann},
                    samples);
  const auto term = [&](double t) { return mixture.at_time(t); };
  Vector series(samples);
  std::ranges::transform(times.points, series.begin(), term);
  if (std::ranges::min(series) == std::ranges::max(series))
    return {.peak_time = peak_time};

  TimeDependence found{true, points_to_see_on_line(Grid::shared_evenly({times}), series),
                       find_edges(term, times.lower, times.upper, series), peak_time};
  std::erase_if(found.jumps, [&](double t) { return t < the_case.start_time + 1e-12 * duration; });
  return found;
}

} // namespace trigwave
