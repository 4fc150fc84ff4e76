#include "output/report/figures.h"

#include "output/report/markup.h"
#include "output/report/typesetting.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace trigwave {
namespace {

/// gnuplot's arithmetic on an axis overflows beyond this, and underflows below its inverse.
constexpr double largest_shown = 1e290;

constexpr int plot_width = 1120;
constexpr int plot_height = 630;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and two more.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                             "#e69f00", "#56b4e9", "#5b3a9b", "#7a5230"};
constexpr std::array marks{7, 5, 9, 13, 11, 6, 4};

struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
};

Range range_of(const LinePlot &plot, int coordinate) {
  Range range;
  for (const Curve &curve : plot.curves)
    for (const auto &point : curve.points)
      range = {std::min(range.low, point[coordinate]), std::max(range.high, point[coordinate])};
  return range;
}

/// With a margin, which is a share of its width, and never empty.
Range widened(Range range, double margin) {
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  double room = margin * (range.high - range.low);
  if (size < 1 / largest_shown)
    room = 1;
  else if (range.high - range.low < 1e-9 * size)
    room = size / 10;
  return {range.low - room, range.high + room};
}

std::string linear_axis(char axis, Range range, double margin) {
  const auto [low, high] = widened(range, margin);
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const int digits = std::max(6, 2 + static_cast<int>(std::log10(1 + size / (high - low))));
  return fmt::format("set {0}range [{1:.17e}:{2:.17e}]\nset format {0} '%.{3}h'\n", axis, low, high,
                     digits);
}

/// The least of 1, 2 and 5 times a power of ten that is not below a positive number.
double round_up(double least) {
  const double decade = std::pow(10, std::floor(std::log10(least)));
  return decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
}

std::string logarithmic_axis(char axis, Range range) {
  const double room = std::max(0.04 * (std::log10(range.high) - std::log10(range.low)), 0.05);
  const double low = std::log10(range.low) - room;
  const double high = std::log10(range.high) + room;
  std::string commands = fmt::format("set logscale {0}\nset {0}range [{1:.17e}:{2:.17e}]\n", axis,
                                     std::pow(10, low), std::pow(10, high));
  std::string ticks;
  const auto add_tick = [&](const std::string &label, double value) {
    ticks += fmt::format("{}'{}' {:e}", ticks.empty() ? "" : ", ", label, value);
  };
  const int stride = static_cast<int>(high - low) / 8 + 1;
  for (int power = std::floor(low); power <= high; ++power) {
    const double decade = std::pow(10, power);
    if (high - low > 2.2) {
      if (power % stride == 0)
        add_tick(fmt::format("10^{{{}}}", power), decade);
      continue;
    }
    // Few decades need ticks between them, or an axis might have none.
    for (int digit = 1; digit < 10; ++digit)
      if (high - low < 0.8 || digit == 1 || digit == 2 || digit == 5)
        add_tick(std::abs(power) < 4 || power == 4 ? fmt::format("{:g}", digit * decade)
                                                   : fmt::format("{}×10^{{{}}}", digit, power),
                 digit * decade);
  }
  if (high - low < 0.35)
    return commands + fmt::format("unset logscale {}\n", axis) +
           linear_axis(axis, {std::pow(10, low), std::pow(10, high)}, 0);
  return commands + fmt::format("set {}tics ({})\n", axis, ticks);
}

std::string label(const std::string &what, const std::string &text) {
  const bool is_symbol = what == "ylabel" && width_of(text) <= 3;
  return fmt::format("set {} {} noenhanced{}\n", what, Gnuplot::quote(text),
                     is_symbol ? " norotate" : "");
}

std::string style_of(const Curve &curve, std::size_t number) {
  const char *colour = colours[number % colours.size()];
  const std::size_t dashes = 1 + number / colours.size() % 5;
  switch (curve.points.size() == 1 ? Curve::Style::marked : curve.style) {
  case Curve::Style::faint:
    return "lines lw 2.5 lc rgb '#a8adb5'";
  case Curve::Style::dashed:
    return "lines lw 2 dt (6,4) lc rgb '#202020'";
  case Curve::Style::marked:
    return fmt::format("linespoints lw 2.5 dt {} pt {} ps 1 lc rgb '{}'", dashes,
                       marks[number % marks.size()], colour);
  case Curve::Style::dots:
    return fmt::format("points pt {} ps 1 lc rgb '{}'", marks[number % marks.size()], colour);
  default:
    return fmt::format("lines lw 2.5 dt {} lc rgb '{}'", dashes, colour);
  }
}

struct Legend {
  std::string commands;
  int extra_height = 0;
};

/// A legend never hides a curve: it is a line above the plot, or a column beside or above it.
Legend legend_of(const LinePlot &plot) {
  std::size_t longest = 0;
  for (const Curve &curve : plot.curves)
    longest = std::max(longest, width_of(curve.label));
  const std::string key = "set key noenhanced Left reverse samplen 1.5";
  if (plot.curves.size() * (longest + 6) < 60)
    return {key + " tmargin right horizontal width 2\n"};
  if (longest <= 26)
    return {key + " outside right top font ',21'\n"};
  const int height = 32 * static_cast<int>(plot.curves.size()) + 20;
  return {fmt::format("{} at screen 0.1,0.99 left top font ',21'\nset tmargin at screen {}\n", key,
                      1.0 * plot_height / (plot_height + height)),
          height};
}

/// In pixels from the top left.
struct Box {
  double left, top, width, height;
};

std::string margins_of(const Box &box, double width, double height) {
  return fmt::format("set lmargin at screen {}\nset rmargin at screen {}\n"
                     "set bmargin at screen {}\nset tmargin at screen {}\n",
                     box.left / width, (box.left + box.width) / width,
                     1 - (box.top + box.height) / height, 1 - box.top / height);
}

std::string title_over(const Box &box, const std::string &title, int font_size) {
  return fmt::format("<text x='{}' y='{}' text-anchor='middle' font-family='sans-serif' "
                     "font-size='{}'>{}</text>\n",
                     box.left + box.width / 2, box.top - 0.7 * font_size, font_size, escape(title));
}

/// The middles of the outer pixels lie on the box's edges.
std::string pixels_in(const Box &box, const Raster &raster) {
  return fmt::format("<svg x='{}' y='{}' width='{}' height='{}' viewBox='0.5 0.5 {} {}' "
                     "preserveAspectRatio='none'>"
                     "<image width='{}' height='{}' href='{}'/></svg>\n",
                     box.left, box.top, box.width, box.height, raster.columns - 1, raster.rows - 1,
                     raster.columns, raster.rows, data_address("image/png", raster.as_png()));
}

std::string line_in(const Box &box, const Curve &curve, Range x, Range y) {
  std::string points;
  for (const auto &point : curve.points)
    points += fmt::format("{:.0f},{:.0f} ",
                          4 * (box.left + box.width * (point[0] - x.low) / (x.high - x.low)),
                          4 * (box.top + box.height * (y.high - point[1]) / (y.high - y.low)));
  return fmt::format("<polyline transform='scale(0.25)' fill='none' stroke='{}' stroke-width='10' "
                     "stroke-linejoin='round' points='{}'/>\n",
                     colours[0], points);
}

/// Shows each frame in its turn, again and again; the first where nothing can move.
std::string animation(const std::vector<std::string> &frames) {
  constexpr double seconds_a_frame = 0.16;
  std::string elements;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    std::vector<const char *> turns(frames.size(), "hidden");
    turns[frame] = "visible";
    elements += fmt::format("<g visibility='{}'><animate attributeName='visibility' values='{}' "
                            "dur='{:g}s' repeatCount='indefinite'/>\n{}</g>\n",
                            turns[0], fmt::join(turns, ";"), seconds_a_frame * frames.size(),
                            frames[frame]);
  }
  return elements;
}

std::string palette_commands(Raster::Scale scale) {
  std::vector<std::string> stops;
  for (const std::uint32_t colour : Raster::palette(scale))
    stops.push_back(fmt::format("{} '#{:06x}'", stops.size(), colour));
  return fmt::format("set palette defined ({})\n", fmt::join(stops, ", "));
}

} // namespace

void LinePlot::drop_hidden_points() {
  const auto is_shown = [](double value, const Scale &scale) {
    return std::abs(value) < largest_shown && (!scale.is_logarithmic || value > 1 / largest_shown);
  };
  for (Curve &curve : curves)
    std::erase_if(curve.points,
                  [&](const auto &at) { return !is_shown(at[0], x) || !is_shown(at[1], y); });
  std::erase_if(curves, [](const Curve &curve) { return curve.points.empty(); });
}

Figures::Figures() : script("set encoding utf8\n") {}

void Figures::begin(const Canvas &canvas) {
  figures.push_back({fmt::format("figure-{}.svg", figures.size()), canvas});
  script += fmt::format("reset\nset terminal svg enhanced size {},{} font 'sans-serif,{}'\n"
                        "set output '{}'\nset minussign\nset tics out nomirror scale 0.6\n"
                        "set xtics offset 0,0.3\nset xlabel offset 0,0.8\nset ylabel offset 1,0\n",
                        canvas.width, canvas.height, canvas.font_size, figures.back().file);
}

std::size_t Figures::add(const LinePlot &plot) {
  const Legend legend = legend_of(plot);
  begin({plot_width, plot_height + legend.extra_height, 23});
  const bool has_marks = std::ranges::any_of(
      plot.curves, [](const Curve &curve) { return curve.style >= Curve::Style::marked; });
  script += plot.x.is_logarithmic ? logarithmic_axis('x', range_of(plot, 0))
                                  : linear_axis('x', range_of(plot, 0), has_marks ? 0.04 : 0);
  script += plot.y.is_logarithmic ? logarithmic_axis('y', range_of(plot, 1))
                                  : linear_axis('y', range_of(plot, 1), 0.06);
  script += label("xlabel", plot.x.label) + label("ylabel", plot.y.label) + legend.commands +
            "set border 3 lw 1.5\nset grid lt 1 lw 1 lc rgb '#e6e8eb'\nplot ";

  std::size_t coloured = 0;
  for (const Curve &curve : plot.curves) {
    script += fmt::format("'{}' binary format='%2float64' using 1:2 with {} title {}{}",
                          gnuplot.store(std::as_bytes(std::span(curve.points))),
                          style_of(curve, curve.colour.value_or(coloured)),
                          Gnuplot::quote(curve.label), &curve == &plot.curves.back() ? "\n" : ", ");
    if (curve.style == Curve::Style::line || curve.style == Curve::Style::marked)
      ++coloured;
  }
  script += "unset output\n";
  return figures.size() - 1;
}

std::size_t Figures::add(const ColourMap &map) {
  const bool is_wide = map.shape == ColourMap::Shape::wide;
  Box box = is_wide ? Box{140, 60, 1040, 590} : Box{130, 55, 500, 500};
  // Circles stay round, unless the domain is so slender that nothing would be seen.
  if (const double aspect = (map.y.upper - map.y.lower) / (map.x.upper - map.x.lower);
      !is_wide && aspect > 0.2 && aspect < 5)
    (aspect < 1 ? box.height : box.width) *= std::min(aspect, 1 / aspect);
  constexpr int room_below = 115;
  const Canvas canvas{is_wide ? 1360 : 800, static_cast<int>(box.top + box.height) + room_below,
                      is_wide ? 28 : 24};
  begin(canvas);

  // Fixed margins tell where the pixels belong.
  script +=
      margins_of(box, canvas.width, canvas.height) +
      fmt::format("set colorbox user origin {},{} size {},{}\n",
                  (box.left + box.width) / canvas.width + 0.015, 1.0 * room_below / canvas.height,
                  26.0 / canvas.width, box.height / canvas.height);
  const double limit = map.limit > 1 / largest_shown ? std::min(map.limit, largest_shown) : 1;
  script += linear_axis('x', {map.x.lower, map.x.upper}, 0) +
            linear_axis('y', {map.y.lower, map.y.upper}, 0) + label("xlabel", map.x.label) +
            label("ylabel", map.y.label) +
            fmt::format("set cbrange [{:.17e}:{:.17e}]\nset format cb '%.3h'\n",
                        map.scale == Raster::Scale::sequential ? 0 : -limit, limit);

  // gnuplot's own ticks would crowd a narrow map.
  script += fmt::format("set xtics {:e}\n",
                        round_up((map.x.upper - map.x.lower) * 3 * canvas.font_size / box.width));
  // An invisible point brings out the colour box.
  script += palette_commands(map.scale) +
            fmt::format("plot '{}' binary format='%3float64' using 1:2:3 with "
                        "points ps 0 lc palette notitle\nunset output\n",
                        gnuplot.store(std::as_bytes(
                            std::span<const double>(std::array{map.x.lower, map.y.lower, 0.0}))));

  Figure &figure = figures.back();
  figure.titles = map.titles;
  for (const std::string &title : map.titles) {
    Raster raster = map.raster(figure.frames.size());
    raster.scale = map.scale;
    figure.frames.push_back(pixels_in(box, raster) + title_over(box, title, canvas.font_size));
  }
  return figures.size() - 1;
}

std::size_t Figures::add_in_turn(const LinePlot &plot) {
  const Canvas canvas{plot_width, plot_height, 23};
  const Box box{150, 50, plot_width - 190, plot_height - 150};
  begin(canvas);
  const Range x = range_of(plot, 0), y = range_of(plot, 1);
  script += margins_of(box, canvas.width, canvas.height) + linear_axis('x', x, 0) +
            linear_axis('y', y, 0.06) + label("xlabel", plot.x.label) +
            label("ylabel", plot.y.label) + "set border 3 lw 1.5\nplot NaN notitle\nunset output\n";
  for (const Curve &curve : plot.curves) {
    figures.back().titles.push_back(curve.label);
    figures.back().frames.push_back(line_in(box, curve, widened(x, 0), widened(y, 0.06)) +
                                    title_over(box, curve.label, canvas.font_size));
  }
  return figures.size() - 1;
}

std::optional<std::string> Figures::draw() {
  if (figures.empty())
    return {};
  if (auto failure = gnuplot.run(script))
    return failure;
  for (std::size_t figure = 0; figure < figures.size(); ++figure)
    if (picture(figure).empty())
      return "gnuplot did not draw them all";
  return {};
}

std::string Figures::picture(std::size_t figure) const {
  const auto &[file, canvas, layers, names] = figures[figure];
  const std::string drawn = gnuplot.read(file);
  // A picture cut short by a full disk or a crash lacks its last tag.
  const std::size_t start = drawn.find("<svg");
  if (start == std::string::npos || drawn.find("</svg>", start) == std::string::npos)
    return "";
  return fmt::format("<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' "
                     "viewBox='0 0 {0} {1}'>\n<style>polygon {{ shape-rendering: crispEdges }}"
                     "</style>\n{2}{3}</svg>\n",
                     canvas.width, canvas.height, layers.size() == 1 ? layers[0] : "",
                     drawn.substr(start));
}

std::string Figures::frames(std::size_t figure) const {
  const Canvas &canvas = figures[figure].canvas;
  return fmt::format("<svg viewBox='0 0 {} {}'>\n{}</svg>", canvas.width, canvas.height,
                     animation(figures[figure].frames));
}

} // namespace trigwave
