// A picture of values as pixels, and its PNG file.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace trigwave {

/// Evenly spaced pixels, row by row from the bottom left.
struct Raster {
  static constexpr int top_level = 127;
  static constexpr std::int8_t outside = -128; ///< the level beside a mesh, which is drawn grey

  /// For values of either sign, for those from zero on, and for angles.
  enum class Scale { diverging, sequential, cyclic };

  /// At evenly spaced levels from the lowest to the highest.
  static std::span<const std::uint32_t> palette(Scale scale);

  std::size_t columns = 0, rows = 0;
  std::vector<std::int8_t> levels; ///< ±top_level stands for the two ends of the scale
  Scale scale = Scale::diverging;

  std::string as_png() const;
};

} // namespace trigwave
