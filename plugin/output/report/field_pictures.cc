#include "output/report/field_pictures.h"

#include "numerics/interpolation.h"
#include "output/report/typesetting.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace trigwave {
namespace {

using Scale = Raster::Scale;

constexpr std::array coordinates{"x", "y", "z"};

static_assert(ReportRecord::line_cells <= ColourMap::wide_columns);
static_assert(ReportRecord::slice_cells <= ColourMap::square_pixels);

/// From cells, which may be unevenly spaced, to evenly spaced pixels.
class Resampling {
public:
  Resampling(const Axis &axis, std::size_t most_cells, std::size_t pixels) {
    const Cells cells(axis, most_cells);
    const std::size_t last = cells.size() - 1;
    lower = last > 0 ? cells.middle(0) : axis.lower;
    upper = last > 0 ? cells.middle(last) : axis.upper;
    const double spacing = (upper - lower) / (pixels - 1);
    for (std::size_t pixel = 0, cell = 0; pixel < pixels; ++pixel) {
      const double x = lower + spacing * pixel;
      while (cell + 1 < last && cells.middle(cell + 1) < x)
        ++cell;
      const std::size_t next = std::min(cell + 1, last);
      const double gap = cells.middle(next) - cells.middle(cell);
      between.push_back({cell, next, gap > 0 ? (x - cells.middle(cell)) / gap : 0});
    }
    // Cells less than two pixels wide could fall between the pixels.
    if (2 * cells.size() > pixels)
      for (std::size_t cell = 0; cell <= last; ++cell)
        nearest_pixel.push_back(std::lround((cells.middle(cell) - lower) / spacing));
    cell_count = cells.size();
  }

  std::size_t cells() const { return cell_count; }
  std::size_t pixels() const { return between.size(); }

  /// value(cell) gives the data. Angles are not mixed where they wrap, which would draw a line.
  std::vector<double> operator()(Scale scale, const auto &value) const {
    std::vector<double> smooth;
    for (const auto &[cell, next, share] : between)
      if (scale == Scale::cyclic && std::abs(value(cell) - value(next)) > std::numbers::pi)
        smooth.push_back(value(share < 0.5 ? cell : next));
      else
        smooth.push_back((1 - share) * value(cell) + share * value(next));
    std::vector<double> result = smooth;
    for (std::size_t cell = 0; cell < nearest_pixel.size(); ++cell)
      if (const std::size_t pixel = nearest_pixel[cell];
          std::abs(value(cell) - smooth[pixel]) > std::abs(result[pixel] - smooth[pixel]))
        result[pixel] = value(cell);
    return result;
  }

  double lower = 0, upper = 0;

private:
  struct Between {
    std::size_t cell, next;
    double share;
  };
  std::vector<Between> between;
  std::vector<std::size_t> nearest_pixel;
  std::size_t cell_count = 0;
};

std::int8_t level(double value, double limit, Scale scale) {
  if (std::isnan(value))
    return Raster::outside;
  const double share = limit > 0 ? std::clamp(value / limit, -1.0, 1.0) : 0;
  return static_cast<std::int8_t>(std::lround(
      Raster::top_level * (scale == Scale::sequential ? 2 * std::abs(share) - 1 : share)));
}

/// What a series of pictures shows.
struct Subject {
  std::string name;
  Scale scale = Scale::diverging;
  bool blew_up = false;
};

struct ColourLimit {
  double value = 0;
  std::string remark;
};

ColourLimit colour_limit(const auto &timeline, double last_size, const Subject &subject) {
  if (subject.scale == Scale::cyclic)
    return {std::numbers::pi, ""};
  std::vector<double> sizes{last_size};
  for (const auto &entry : timeline.entries)
    sizes.push_back(entry.item.largest);
  std::ranges::sort(sizes);
  const double usual = sizes[(sizes.size() - 1) / 2];
  if (sizes.back() == 0)
    return {0, " It is zero throughout."};
  if (subject.blew_up && usual > 0 && sizes.back() > 4 * usual)
    return {2 * usual, fmt::format(" The colours end at ±{:.3g}, but the values reach {:.3g}.",
                                   2 * usual, sizes.back())};
  return {sizes.back(), ""};
}

/// Each row of pixels shows the entry that is nearest in time.
Raster space_time_raster(const FieldRecord &field, const Resampling &along_x, double limit,
                         Scale scale) {
  const auto &entries = field.rows.entries;
  const double start = entries.front().first_time;
  const double span = entries.back().last_time - start;
  const double gap = span / (entries.size() - 1);
  bool is_even = true;
  for (std::size_t i = 0; i < entries.size(); ++i)
    is_even = is_even && std::abs(entries[i].first_time - start - i * gap) < 1e-6 * gap;

  Raster raster{along_x.pixels(), is_even ? entries.size() : ColourMap::wide_rows};
  for (std::size_t row = 0, i = 0; row < raster.rows; ++row) {
    const double time = start + span * row / (raster.rows - 1);
    while (i + 1 < entries.size() && entries[i + 1].first_time - time < time - entries[i].last_time)
      ++i;
    for (const double value :
         along_x(scale, [&](std::size_t cell) { return entries[i].item[cell]; }))
      raster.levels.push_back(level(value, limit, scale));
  }
  return raster;
}

/// Straight lines between a few points would make an accurate solution look coarse.
Polyline interpolant_of(const Envelope &line, const Axis &axis) {
  const Axis fine =
      Axis::uniform({axis.lower, axis.upper, Boundary::neumann}, ReportRecord::line_cells);
  const Vector values =
      interpolate(Grid::shared_evenly({axis}), Vector(line.low.begin(), line.low.end()),
                  Grid::shared_evenly({fine}));
  Polyline points;
  for (std::size_t i = 0; i < values.size(); ++i)
    points.push_back({fine.points[i], values[i]});
  return points;
}

std::string animation_caption(const std::string &name, std::size_t frames,
                              const ReportRecord &record) {
  return fmt::format(
      "Animation of {}, from {} of {} snapshots. The buttons and the arrow keys step through them.",
      name, frames, record.snapshots());
}

void add_line_pictures(Page &page, const ReportRecord &record, const FieldRecord &field,
                       const Subject &subject, bool is_smooth) {
  const std::string &name = subject.name;
  const Axis &axis = record.layout.grid.axes[0];
  const double first_time = record.content.first_time;
  const double last_time = record.content.last_time;
  if (record.snapshots() > 2) {
    const Resampling along_x(axis, ReportRecord::line_cells, ColourMap::wide_columns);
    const ColourLimit limit = colour_limit(field.rows, field.rows.entries[0].item.largest, subject);
    page.figure({ColourMap::Shape::wide,
                 {"x", along_x.lower, along_x.upper},
                 {"t", first_time, last_time},
                 limit.value,
                 {name + "(x, t)"},
                 [&](std::size_t /*frame*/) {
                   return space_time_raster(field, along_x, limit.value, subject.scale);
                 },
                 subject.scale},
                fmt::format("Space–time map of {}, from {} snapshots.{}", name, record.snapshots(),
                            limit.remark));
  }

  const Cells cells(axis, ReportRecord::line_cells);
  const auto profile = [&](const Envelope &line) {
    return is_smooth && 3 * axis.size() < ReportRecord::line_cells ? interpolant_of(line, axis)
                                                                   : outline(line, cells);
  };
  LinePlot profiles{{"x"}, {name}};
  if (record.snapshots() > 1)
    profiles.curves.push_back(
        {fmt::format("t = {:g}", first_time), profile(field.first_profile), Curve::Style::faint});
  profiles.curves.push_back({fmt::format("t = {:g}", last_time), profile(field.last_profile)});
  page.figure(profiles, fmt::format("{} profile of {}.",
                                    record.snapshots() > 1 ? "First and last" : "The", name));

  // After a blow-up the last profiles would flatten all others.
  if (record.snapshots() <= 2 || subject.blew_up || subject.scale == Scale::cyclic)
    return;
  profiles.curves.clear();
  for (const auto &entry : field.profiles.entries)
    if (entry.first_time < last_time)
      profiles.curves.push_back({fmt::format("t = {:g}", entry.first_time), profile(entry.item)});
  profiles.curves.push_back({fmt::format("t = {:g}", last_time), profile(field.last_profile)});
  page.animation(profiles, animation_caption(name, profiles.curves.size(), record));
}

Raster slice_raster(const Shades &slice, const Resampling &across, const Resampling &up,
                    double limit, Scale scale) {
  std::vector<std::vector<double>> columns;
  for (std::size_t i = 0; i < across.cells(); ++i)
    columns.push_back(up(scale, [&](std::size_t j) { return slice[i * up.cells() + j]; }));
  Raster raster{across.pixels(), up.pixels()};
  for (std::size_t row = 0; row < raster.rows; ++row)
    for (const double value : across(scale, [&](std::size_t i) { return columns[i][row]; }))
      raster.levels.push_back(level(value, limit, scale));
  return raster;
}

struct Frame {
  double time;
  const Shades *slice;
};

void add_slice(Page &page, const Grid &grid, const Cut &cut, const std::vector<Frame> &frames,
               const Subject &subject, const ColourLimit &limit, const std::string &caption) {
  const int first = cut.directions[0];
  const int second = cut.directions[1];
  const Axis &horizontal = grid.axes[first];
  const Axis &vertical = grid.axes[second];
  // gnuplot's time goes with the pixels, so coarse grids and animations get fewer.
  const std::size_t points = std::max(horizontal.size(), vertical.size());
  const std::size_t pixels =
      frames.size() > 1
          ? cut.most_cells * 5 / 4
          : std::clamp(2 * points, ColourMap::square_pixels / 2, ColourMap::square_pixels);
  const Resampling across(horizontal, cut.most_cells, pixels);
  const Resampling up(vertical, cut.most_cells, pixels);

  std::string place;
  if (const int normal = 3 - first - second; grid.dimension() == 3)
    place = fmt::format("{} = {:.4g}, ", coordinates[normal],
                        grid.axes[normal].points[cut.through[normal]]);
  ColourMap map{ColourMap::Shape::square,
                {coordinates[first], across.lower, across.upper},
                {coordinates[second], up.lower, up.upper},
                limit.value};
  for (const Frame &frame : frames)
    map.titles.push_back(fmt::format("{} at {}t = {:g}", subject.name, place, frame.time));
  map.raster = [&](std::size_t i) {
    return slice_raster(*frames[i].slice, across, up, map.limit, map.scale);
  };
  map.scale = subject.scale;
  page.figure(map, caption + limit.remark);
}

void add_slice_pictures(Page &page, const ReportRecord &record, const FieldRecord &field,
                        const Subject &subject) {
  const std::string &name = subject.name;
  const Grid &grid = record.layout.grid;
  std::vector<Cut> cuts = record.slices(field.planes);
  const auto add_stills = [&](const std::vector<Shades> &slices, double time, const char *which) {
    const double largest = std::ranges::max(slices, {}, &Shades::largest).largest;
    for (std::size_t i = 0; i < cuts.size(); ++i)
      add_slice(page, grid, cuts[i], {{time, &slices[i]}}, subject,
                {subject.scale == Scale::cyclic ? std::numbers::pi : largest,
                 largest == 0 ? " It is zero here." : ""},
                fmt::format("The {} snapshot of {}: a slice along {} and {}.", which, name,
                            coordinates[cuts[i].directions[0]],
                            coordinates[cuts[i].directions[1]]));
  };
  add_stills(field.first_slices, record.content.first_time, "first");
  if (record.snapshots() < 2)
    return;
  add_stills(field.last_slices, record.content.last_time, "last");

  std::vector<Frame> frames;
  for (const auto &entry : field.frames.entries)
    frames.push_back({entry.first_time, &entry.item});
  cuts[0].most_cells = ReportRecord::frame_cells;
  add_slice(page, grid, cuts[0], frames, subject,
            colour_limit(field.frames, frames[0].slice->largest, subject),
            animation_caption(name, frames.size(), record));
}

} // namespace

void add_field_pictures(Page &page, const ReportRecord &record, bool blew_up) {
  const bool is_line = record.layout.grid.dimension() == 1;
  if (is_line && record.snapshots() == 2)
    page.paragraph("A space–time map needs more than two snapshots: set a shorter Interval in the "
                   "subsection Output.");
  if (record.fields_left_out > 0)
    page.paragraph(fmt::format("{} more fields are not drawn. Fields, in the subsection Output, "
                               "chooses among them.",
                               record.fields_left_out));
  for (std::size_t i = 0; i < record.shown.size(); ++i) {
    using Kind = ReportRecord::View::Kind;
    const auto [kind, name, re, im] = record.view(i);
    std::string symbol = typeset(name);
    if (kind != Kind::phase && (!is_line || record.snapshots() > 2 || i == 0))
      page.heading(is_line && record.snapshots() <= 2 ? "Fields"
                   : symbol == name                   ? "Field " + name
                                                      : fmt::format("Field {} ({})", symbol, name));
    if (kind == Kind::phase)
      page.paragraph(
          fmt::format("The phase is drawn as zero where |{}| is below {:g} % of its largest value.",
                      symbol, 100 * ReportRecord::faintest_with_phase));
    if (kind != Kind::values)
      symbol = kind == Kind::modulus ? fmt::format("|{}|", symbol) : "arg " + symbol;
    // A phase or a derived field may have jumps, which a series would not follow.
    const bool is_smooth =
        !blew_up && kind == Kind::values && record.shown[i] < record.layout.fields;
    const Subject subject{symbol,
                          kind == Kind::modulus ? Scale::sequential
                          : kind == Kind::phase ? Scale::cyclic
                                                : Scale::diverging,
                          blew_up};
    if (is_line)
      add_line_pictures(page, record, record.content.fields[i], subject, is_smooth);
    else
      add_slice_pictures(page, record, record.content.fields[i], subject);
  }
}

} // namespace trigwave
