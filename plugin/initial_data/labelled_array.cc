#include "initial_data/labelled_array.h"

#include "text/spelling.h"

#include <trigwave/error.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace trigwave {
namespace {

using hdf5::Handle;

constexpr auto action = "read the names of the dimensions";

/// An attribute with an entry for each dimension.
std::optional<Handle> list_attribute(hid_t dataset, const char *name, std::size_t rank) {
  if (H5Aexists(dataset, name) <= 0)
    return std::nullopt;
  Handle attribute(H5Aopen(dataset, name, H5P_DEFAULT), action);
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute), action)) != hssize_t(rank))
    throw Error(std::string("cannot ") + action + ": " + name + " has the wrong length");
  return attribute;
}

/// netCDF attaches each dimension's coordinates as a dimension scale.
void name_by_scales(hid_t dataset, std::vector<std::string> &names) {
  const auto attribute = list_attribute(dataset, "DIMENSION_LIST", names.size());
  if (!attribute)
    return;
  std::vector<hvl_t> lists(names.size());
  const Handle type(H5Tvlen_create(H5T_STD_REF_OBJ), action);
  hdf5::check(H5Aread(*attribute, type, lists.data()), action);
  std::vector<std::optional<hobj_ref_t>> scales;
  for (const hvl_t &list : lists) {
    scales.push_back(list.len > 0 ? std::optional(*static_cast<hobj_ref_t *>(list.p))
                                  : std::nullopt);
    H5free_memory(list.p);
  }
  for (std::size_t d = 0; d < names.size(); ++d) {
    if (!scales[d])
      continue;
    const Handle scale(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &*scales[d]), action);
    std::array<char, 256> path{};
    hdf5::check(H5Iget_name(scale, path.data(), path.size()), action);
    names[d] = std::filesystem::path(path.data()).filename();
  }
}

/// As h5py's `dims[d].label` writes them.
void name_by_labels(hid_t dataset, std::vector<std::string> &names) {
  const auto attribute = list_attribute(dataset, "DIMENSION_LABELS", names.size());
  if (!attribute)
    return;
  const Handle type(H5Aget_type(*attribute), action);
  if (H5Tis_variable_str(type) <= 0)
    throw Error(std::string("cannot ") + action +
                ": the labels are not strings of variable length");
  std::vector<char *> labels(names.size());
  hdf5::check(H5Aread(*attribute, type, labels.data()), action);
  for (std::size_t d = 0; d < names.size(); ++d) {
    if (labels[d] != nullptr && names[d].empty())
      names[d] = labels[d];
    H5free_memory(labels[d]);
  }
}

/// The numbers of an attribute. Like netCDF's library, it passes over one with a number that the
/// dataset's type cannot hold.
std::vector<double> stored_numbers(hid_t dataset, hid_t type, const char *name) {
  if (H5Aexists(dataset, name) <= 0)
    return {};
  const std::string reading = std::string("read the attribute ") + name;
  const Handle attribute(H5Aopen(dataset, name, H5P_DEFAULT), reading);
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute), reading));
  if (count < 1 || count > 1 << 16 ||
      H5Tget_class(Handle(H5Aget_type(attribute), reading)) == H5T_STRING)
    return {};
  std::vector<double> numbers(count);
  hdf5::check(H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()), reading);
  const double range = std::ldexp(1, 8 * static_cast<int>(H5Tget_size(type)));
  const auto fits = [&](double number) {
    if (H5Tget_class(type) != H5T_INTEGER)
      return H5Tget_size(type) != sizeof(float) || !std::isfinite(number) ||
             static_cast<float>(number) == number;
    const double lowest = H5Tget_sign(type) == H5T_SGN_NONE ? 0 : -range / 2;
    return number == std::round(number) && number >= lowest && number <= lowest + range - 1;
  };
  return std::ranges::all_of(numbers, fits) ? numbers : std::vector<double>();
}

/// What netCDF writes where no value was given. Bytes need all their values, unless it did so.
double default_fill(hid_t dataset, hid_t type) {
  if (H5Tget_class(type) != H5T_INTEGER)
    return 9.969209968386869e36;
  H5D_fill_value_t filling{};
  hdf5::check(
      H5Pfill_value_defined(Handle(H5Dget_create_plist(dataset), "read a fill value"), &filling),
      "read a fill value");
  const double range = std::ldexp(1, 8 * static_cast<int>(H5Tget_size(type)));
  if (range == 256 && filling != H5D_FILL_VALUE_USER_DEFINED)
    return NAN;
  return H5Tget_sign(type) == H5T_SGN_NONE ? range - 1 : 1 - range / 2;
}

} // namespace

LabelledArray::LabelledArray(hid_t file, const std::string &dataset_name)
    : name(dataset_name), dataset(hdf5::open_dataset(file, name)), shape(hdf5::shape(dataset)),
      dimensions(shape.size()) {
  name_by_scales(dataset, dimensions);
  name_by_labels(dataset, dimensions);
}

bool LabelledArray::exists(hid_t file, const std::string &name) {
  if (!hdf5::has_dataset(file, name) || H5Oexists_by_name(file, name.c_str(), H5P_DEFAULT) <= 0)
    return false;
  const Handle object(H5Oopen(file, name.c_str(), H5P_DEFAULT), "open " + name);
  return H5Iget_type(object) == H5I_DATASET && !hdf5::text_attribute(object, "NAME")
                                                    .value_or("")
                                                    .starts_with("This is a netCDF dimension");
}

std::vector<std::string> LabelledArray::names_in(hid_t file) {
  H5G_info_t group{};
  hdf5::check(H5Gget_info(file, &group), "list the datasets");
  std::vector<std::string> names;
  for (hsize_t k = 0; k < group.nlinks; ++k) {
    std::array<char, 256> name{};
    hdf5::check(H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC, k, name.data(),
                                   name.size(), H5P_DEFAULT),
                "list the datasets");
    if (exists(file, name.data()))
      names.emplace_back(name.data());
  }
  return names;
}

// As h5py and netCDF, MATLAB and Octave, and Julia name them.
std::optional<std::array<std::string, 2>> LabelledArray::complex_parts() const {
  using Names = std::array<std::string, 2>;
  const Handle type(H5Dget_type(dataset), "read a type");
  if (H5Tget_class(type) == H5T_COMPOUND)
    for (const Names &names : {Names{"r", "i"}, Names{"real", "imag"}, Names{"re", "im"}})
      if (H5Tget_member_index(type, names[0].c_str()) >= 0 &&
          H5Tget_member_index(type, names[1].c_str()) >= 0)
        return names;
  return std::nullopt;
}

double LabelledArray::size() const {
  return std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies());
}

void LabelledArray::read(std::span<const hsize_t> offset, std::span<const hsize_t> count,
                         double *values) const {
  hdf5::read(dataset, offset, count, values, part);
  unpack({values, std::accumulate(count.begin(), count.end(), std::size_t{1}, std::multiplies())});
}

std::vector<double> LabelledArray::read() const {
  std::vector<double> values = hdf5::read(dataset);
  unpack(values);
  return values;
}

void LabelledArray::unpack(std::span<double> values) const {
  const Handle type(H5Dget_type(dataset), "read a type");
  const bool is_unsigned =
      H5Tget_class(type) == H5T_INTEGER &&
      folded(hdf5::text_attribute(dataset, "_Unsigned").value_or("")) == "true";
  const auto take_signs = [&](std::span<double> numbers) {
    for (double &number : numbers)
      number +=
          is_unsigned && number < 0 ? std::ldexp(1, 8 * static_cast<int>(H5Tget_size(type))) : 0;
  };
  const auto attribute = [&](const char *key) {
    std::vector<double> numbers = stored_numbers(dataset, type, key);
    take_signs(numbers);
    return numbers;
  };
  std::vector<double> missing = attribute("_FillValue"), valid = attribute("valid_range");
  if (missing.empty())
    missing = {default_fill(dataset, type)};
  std::ranges::copy(attribute("missing_value"), std::back_inserter(missing));
  if (valid.size() != 2) {
    const std::vector<double> lowest = attribute("valid_min"), highest = attribute("valid_max");
    valid = {lowest.empty() ? -HUGE_VAL : lowest[0], highest.empty() ? HUGE_VAL : highest[0]};
  }
  take_signs(values);
  for (double &value : values)
    if (value < valid[0] || value > valid[1] || std::ranges::count(missing, value) > 0)
      value = NAN;

  const auto scale = hdf5::number_attribute(dataset, "scale_factor");
  const auto offset = hdf5::number_attribute(dataset, "add_offset");
  if (scale || offset)
    for (double &value : values)
      value = value * scale.value_or(1) + offset.value_or(0);
}

} // namespace trigwave
