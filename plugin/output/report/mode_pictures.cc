#include "output/report/mode_pictures.h"

#include "numerics/mesh/sampling.h"
#include "output/report/typesetting.h"
#include "platform/archive.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trigwave {
namespace {

constexpr std::size_t most_shapes = 6, line_points = 512, side_points = 128;

/// One part of one shape, along x or on the middle plane across z.
struct Sample {
  std::size_t mode = 0;
  std::string name;
  std::vector<double> ends, values;
};

void archive_members(Archive &archive, Sample &sample) {
  archive("mode", sample.mode);
  archive("name", sample.name);
  archive("ends", sample.ends);
  archive("values", sample.values);
}

void add_map(Page &page, const Sample &sample, const std::string &caption) {
  Raster raster{side_points, side_points};
  for (std::size_t i = 0; i < sample.values.size(); ++i) {
    const double value = sample.values[i % side_points * side_points + i / side_points];
    raster.levels.push_back(std::isnan(value)
                                ? Raster::outside
                                : static_cast<std::int8_t>(std::lround(
                                      Raster::top_level * std::clamp(value, -1.0, 1.0))));
  }
  page.figure({ColourMap::Shape::square,
               {"x", sample.ends[0], sample.ends[1]},
               {"y", sample.ends[2], sample.ends[3]},
               1,
               {fmt::format("{} of mode {}", sample.name, sample.mode)},
               [&](std::size_t /*frame*/) { return raster; }},
              caption);
}

void add_shapes(Page &page, const Summary &summary, const std::vector<Sample> &samples) {
  for (std::size_t mode = 0; mode < std::min(most_shapes, summary.modes.size()); ++mode) {
    const std::string caption =
        fmt::format("Mode {}, with the frequency {:.6g} and the growth rate {:.6g}.", mode,
                    summary.modes[mode].frequency, summary.modes[mode].growth_rate);
    LinePlot plot{{"x"}, {fmt::format("mode {}", mode)}};
    for (const Sample &sample : samples) {
      if (sample.mode != mode)
        continue;
      if (sample.ends.size() > 2) {
        add_map(page, sample, caption);
        break;
      }
      Curve &curve = plot.curves.emplace_back(Curve{sample.name});
      for (std::size_t i = 0; i < line_points; ++i)
        curve.points.push_back(
            {std::lerp(sample.ends[0], sample.ends[1], i / (line_points - 1.0)), sample.values[i]});
    }
    page.figure(plot, caption);
  }
}

} // namespace

// A line shows every part that can be seen, and a map the one that reaches 1.
std::string sample_mode_shapes(const History &shapes, std::size_t fields) {
  const int dimension = shapes.grid.dimension();
  std::vector<Axis> axes;
  std::vector<double> ends;
  for (const Axis &axis : shapes.grid.axes) {
    axes.push_back(Axis::uniform({axis.lower, axis.upper, Boundary::neumann},
                                 dimension == 1 ? line_points : side_points));
    ends.insert(ends.end(), {axis.lower, axis.upper});
  }
  if (dimension == 3) {
    axes[2].points = {(axes[2].lower + axes[2].upper) / 2};
    axes[2].weights = {1};
  }
  const Grid pixels = Grid::shared_evenly(axes, shapes.grid.communicator);
  constexpr double reach = 0.01; // beyond a mesh's cells
  using Onto = std::function<Vector(const Vector &)>;
  const Onto onto =
      shapes.grid.is_tensor()
          ? Onto([&](const Vector &values) { return interpolate(shapes.grid, values, pixels); })
          : Onto(Sampling(shapes.grid, pixels.places(), reach));
  std::vector<Sample> samples;
  const std::size_t unknowns = shapes.unknowns.size() / 2;
  for (std::size_t mode = 0; mode < std::min(most_shapes, shapes.snapshots.size()); ++mode)
    for (std::size_t k = 0; k < 2 * unknowns; ++k) {
      const Vector &values = shapes.snapshots[mode].unknowns[k];
      if (k % unknowns >= fields ||
          pixels.communicator.max(largest_magnitude(values)) < (dimension == 1 ? 0.01 : 0.999))
        continue;
      Sample &sample = samples.emplace_back(
          Sample{mode, typeset(shapes.unknowns[k % unknowns]) + (k < unknowns ? "" : ", sine part"),
                 ends, std::vector<double>(pixels.global_size())});
      std::ranges::copy(onto(values), sample.values.begin() + pixels.first_point());
      pixels.communicator.sum(sample.values);
    }
  return Archive::encode(samples);
}

void add_state_and_modes(Page &page, const Summary &summary, const std::string &sampled_shapes) {
  if (const auto &state = summary.stationary) {
    page.heading("Stationary state");
    page.table({{"frequency", "velocity", "residual"},
                {fmt::format("{:.12g}", state->frequency),
                 fmt::format("{:g}", fmt::join(state->velocity, ", ")),
                 in_three_digits(state->residual)}});
  }
  if (summary.modes.empty())
    return;
  page.heading("Modes");
  TextTable table{{"mode", "frequency", "growth rate", "error estimate"}};
  LinePlot spectrum{
      {"frequency"},
      {"growth rate"},
      {{"not growing", {}, Curve::Style::dots, 0}, {"growing", {}, Curve::Style::dots, 1}}};
  for (const auto &[frequency, growth, error] : summary.modes) {
    table.push_back({std::to_string(table.size() - 1), fmt::format("{:.10g}", frequency),
                     fmt::format("{:.10g}", growth), in_three_digits(error)});
    spectrum.curves[growth > 0 ? 1 : 0].points.push_back({frequency, growth});
  }
  page.table(table);
  page.figure(
      spectrum,
      "The spectrum in the complex plane. A mode goes as exp((growth rate − i frequency) t).");
  if (!sampled_shapes.empty())
    add_shapes(page, summary, Archive::decode<std::vector<Sample>>(sampled_shapes));
}

} // namespace trigwave
