// The kinds of picture in a report. gnuplot draws curves and axes as SVG, which takes it a
// hundredth of the time that pixels would; the pixels of a colour map are laid under that.
#pragma once

#include "output/report/gnuplot.h"
#include "output/report/raster.h"

#include <array>
#include <functional>
#include <vector>

namespace trigwave {

struct Curve {
  enum class Style { line, dashed, faint, marked, dots };

  std::string label;
  std::vector<std::array<double, 2>> points;
  Style style = Style::line;
  std::optional<std::size_t> colour; ///< to keep one from plot to plot; by default the next
};

struct LinePlot {
  struct Scale {
    std::string label;
    bool is_logarithmic = false;
  };

  Scale x, y;
  std::vector<Curve> curves;

  /// Removes the points that the scales cannot show, and the curves that this leaves empty.
  void drop_hidden_points();
};

/// Values as colours, up to ±limit or from zero to it. Several frames make an animation.
struct ColourMap {
  struct Side {
    std::string label;
    double lower = 0, upper = 1; ///< the middles of the first and the last pixel
  };
  enum class Shape { wide, square };

  /// A raster no larger than this loses no pixel, in a wide map and in a square one.
  static constexpr std::size_t wide_columns = 1024, wide_rows = 560, square_pixels = 400;

  Shape shape = Shape::wide;
  Side x, y;
  double limit = 1;
  std::vector<std::string> titles;           ///< one for each frame
  std::function<Raster(std::size_t)> raster; ///< makes one frame at a time, to save memory
  Raster::Scale scale = Raster::Scale::diverging;
};

/// Collects figures, and draws them all in one process.
class Figures {
public:
  Figures();

  /// Each returns the figure's number. A plot must have points, and only such as it can show.
  std::size_t add(const LinePlot &plot);
  std::size_t add(const ColourMap &map);

  /// An animation with a frame for each curve, under its label.
  std::size_t add_in_turn(const LinePlot &plot);

  /// Returns why pictures are missing, or nothing.
  std::optional<std::string> draw();

  /// As SVG; empty if it could not be drawn.
  std::string picture(std::size_t figure) const;

  /// An animation's picture is only its axes. Its frames are an SVG element to lay under them,
  /// with a group for each title.
  std::string frames(std::size_t figure) const;
  const std::vector<std::string> &titles(std::size_t figure) const {
    return figures[figure].titles;
  }

private:
  struct Canvas {
    int width, height, font_size;
  };
  struct Figure {
    std::string file;
    Canvas canvas;
    std::vector<std::string> frames, titles; ///< the former are SVG elements
  };
  void begin(const Canvas &canvas);

  Gnuplot gnuplot;
  std::string script;
  std::vector<Figure> figures;
};

} // namespace trigwave
