// A dataset of an HDF5 file, with what it says of itself by the conventions of netCDF and xarray:
// the names of its dimensions, its packing, and what marks a missing one.
#pragma once

#include "platform/hdf5.h"

#include <array>

namespace trigwave {

class LabelledArray {
public:
  LabelledArray(hid_t file, const std::string &dataset_name);

  /// Whether the file has such a dataset, and not just netCDF's stand-in for a dimension.
  static bool exists(hid_t file, const std::string &name);

  /// Those of the file's top level that exist in this sense.
  static std::vector<std::string> names_in(hid_t file);

  /// The box of `count` entries from `offset` on, unpacked, with NaN where a value is missing.
  void read(std::span<const hsize_t> offset, std::span<const hsize_t> count, double *values) const;
  std::vector<double> read() const;

  /// The names of the real and the imaginary part, if the entries are complex.
  std::optional<std::array<std::string, 2>> complex_parts() const;

  /// The number of entries, which a damaged file may put beyond any integer.
  double size() const;

  std::string name;
  hdf5::Handle dataset;
  std::vector<hsize_t> shape;
  std::vector<std::string> dimensions; ///< a name for each; empty where the file gives none
  std::string part;                    ///< the one of complex_parts() of which a box is read

private:
  void unpack(std::span<double> values) const;
};

} // namespace trigwave
