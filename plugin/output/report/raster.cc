#include "output/report/raster.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>

namespace trigwave {
namespace {

std::string big_endian(std::uint32_t number) {
  return {static_cast<char>(number >> 24), static_cast<char>(number >> 16),
          static_cast<char>(number >> 8), static_cast<char>(number)};
}

const Bytef *bytes_of(const std::string &text) {
  return reinterpret_cast<const Bytef *>(text.data());
}

std::string chunk(const char *kind, const std::string &data) {
  const std::string body = kind + data;
  return big_endian(data.size()) + body + big_endian(crc32_z(0, bytes_of(body), body.size()));
}

std::string deflated(const std::string &data) {
  constexpr int effort = 3;
  uLongf size = compressBound(data.size());
  std::string result(size, '\0');
  if (compress2(reinterpret_cast<Bytef *>(result.data()), &size, bytes_of(data), data.size(),
                effort) != Z_OK)
    throw std::bad_alloc();
  result.resize(size);
  return result;
}

/// Red, green and blue for each level, from Raster::outside on.
std::string colour_table(std::span<const std::uint32_t> palette) {
  std::string table(3, '\xc8');
  for (int level = 0; level <= 2 * Raster::top_level; ++level) {
    const double place = (palette.size() - 1.0) * level / (2 * Raster::top_level);
    const std::size_t below = std::min(static_cast<std::size_t>(place), palette.size() - 2);
    for (const int shift : {16, 8, 0})
      table += static_cast<char>(
          std::lround(std::lerp(palette[below] >> shift & 0xff, palette[below + 1] >> shift & 0xff,
                                place - static_cast<double>(below))));
  }
  return table;
}

} // namespace

// ColorBrewer's blue and red; van der Walt and Smith's viridis; and the first with its ends joined.
std::span<const std::uint32_t> Raster::palette(Scale scale) {
  static constexpr std::array<std::array<std::uint32_t, 11>, 3> palettes{
      {{0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xfcfcfc, 0xfddbc7, 0xf4a582, 0xd6604d,
        0xb2182b, 0x67001f},
       {0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151,
        0xbddf26, 0xfde725},
       {0x301437, 0x3a3f8f, 0x4380bb, 0x84b6d6, 0xc9e0ee, 0xfcfcfc, 0xfad3bd, 0xe9977a, 0xc4544a,
        0x821f48, 0x301437}}};
  return palettes[static_cast<int>(scale)];
}

std::string Raster::as_png() const {
  // Each line, from the top, opens with the number of its filter: 0 for none.
  std::string lines(rows * (columns + 1), '\0');
  for (std::size_t row = 0; row < rows; ++row)
    for (std::size_t column = 0; column < columns; ++column)
      lines[(rows - 1 - row) * (columns + 1) + 1 + column] =
          static_cast<char>(levels[row * columns + column] - outside);
  const std::string eight_bit_indexed{8, 3, 0, 0, 0};
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR", big_endian(columns) + big_endian(rows) + eight_bit_indexed) +
         chunk("PLTE", colour_table(palette(scale))) + chunk("IDAT", deflated(lines)) +
         chunk("IEND", "");
}

} // namespace trigwave
