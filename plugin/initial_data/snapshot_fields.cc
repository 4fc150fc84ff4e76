// One snapshot of an HDF5 file: an earlier run's solution.h5, or what xarray, netCDF or h5py wrote.
// Each rank reads its own slab, when it is needed.
#include "initial_data/column_titles.h"
#include "initial_data/labelled_array.h"
#include "initial_data/sampled_axis.h"
#include "initial_data/sampled_fields.h"
#include "initial_data/snapshot_choice.h"
#include "numerics/stored_names.h"
#include "platform/memory.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace trigwave {
namespace {

constexpr int newest_format = format_of_meshes;

bool is_finite(double value) { return std::isfinite(value); }

/// The shape is all that a small, damaged file needs to ask for any amount of memory.
void refuse_beyond_memory(double numbers, const std::string &name) {
  constexpr double copies = 4; // while it is interpolated
  if (copies * sizeof(double) * numbers > available_memory())
    throw InputError(fmt::format("/{} has {} numbers, too many for the memory", name, numbers),
                     "start from a smaller file, or use more machines");
}

template <typename Kind> std::optional<Kind> named(const auto &names, const std::string &name) {
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? std::nullopt
                              : std::optional(static_cast<Kind>(found - names.begin()));
}

/// The axis that a dataset's attributes describe, if it has them.
std::optional<Axis> described_axis(hid_t dataset, const std::string &name,
                                   const std::vector<double> &points) {
  const auto interpolant_name = hdf5::text_attribute(dataset, "interpolant");
  if (!interpolant_name)
    return std::nullopt;

  const auto interpolant = named<Interpolant>(interpolant_names, *interpolant_name);
  const auto boundary =
      named<Boundary>(boundary_names, hdf5::text_attribute(dataset, "boundary").value_or(""));
  const double degree = hdf5::number_attribute(dataset, "degree").value_or(0);
  constexpr double highest_degree = 64;
  if (boundary && interpolant && degree >= 0 && degree <= highest_degree) {
    const Extent extent{hdf5::number_attribute(dataset, "lower").value_or(NAN),
                        hdf5::number_attribute(dataset, "upper").value_or(NAN), *boundary};
    Axis axis{extent, points, {}, *interpolant, static_cast<int>(degree)};
    // A script that cuts or thins the data may have kept the attributes.
    const std::size_t run = axis.interpolant == Interpolant::elements ? axis.degree : 1;
    const std::size_t cells = axis.size() - (axis.is_periodic() ? 0 : 1);
    bool fits = run > 0 && cells % run == 0;
    for (std::size_t i = 0; fits && i < axis.size(); i += run)
      fits = std::abs(points[i] - axis.lower - axis.length() * i / cells) <= 1e-9 * axis.length();
    return fits && is_finite(axis.length()) ? std::optional(axis) : std::nullopt;
  }
  throw InputError(fmt::format("the attributes of /{} describe no grid", name),
                   "name a solution.h5 as a run wrote it");
}

/// What a dimension of a field runs along: the time, or a direction of the domain.
struct Coordinate {
  std::vector<std::string> labels; ///< by which a field's dimension may name it
  hsize_t size = 1;                ///< in the file
  hsize_t first = 0;               ///< of the entries that are used, counted in ascending order
  bool descends = false;
};

/// The entries of a dataset of coordinates, which may also be a single number.
std::vector<double> read_coordinate(const LabelledArray &array, Coordinate &coordinate) {
  if (array.shape.size() > 1)
    throw InputError(fmt::format("/{} is not a list of numbers", array.name),
                     "store each direction's coordinates once, not for every point");
  refuse_beyond_memory(array.size(), array.name);
  coordinate.labels.push_back(array.name);
  if (!array.shape.empty() && !array.dimensions[0].empty())
    coordinate.labels.push_back(array.dimensions[0]);
  coordinate.size = static_cast<hsize_t>(array.size());
  return array.read();
}

struct StoredField {
  LabelledArray array;
  std::vector<std::optional<std::size_t>> along; ///< each dimension's coordinate, if it has one
};

class SnapshotFields final : public SampledFields {
public:
  SnapshotFields(const Parameters &parameters, const std::vector<std::string> &unknowns,
                 const Domain &domain)
      : file(hdf5::open_for_reading(parameters.path("Path"))), coordinates(1 + domain.size()) {
    const auto format = hdf5::number_attribute(file, "format_version");
    if (format > newest_format)
      throw InputError(fmt::format("its format_version is {}, but this trigwave reads up to {}",
                                   *format, newest_format),
                       "use the version that wrote it, or a later one");
    is_of_a_run = format.has_value();
    choose_time(parameters.text("Time"), unknowns);

    const char *next_direction = domain.size() == 1 ? "y" : "z";
    if (domain.size() < 3 && LabelledArray::exists(file, next_direction) &&
        LabelledArray(file, next_direction).size() > 1)
      throw InputError(fmt::format("it has more dimensions than {}", domain.size()),
                       "set Dimension to that of the data");
    for (const std::string &name : coordinate_names(domain))
      add_axis(name, domain[axes.size()]);

    for (std::size_t k = 0; k < unknowns.size(); ++k)
      if (std::optional<LabelledArray> array = array_of(k, unknowns))
        add_field(unknowns[k], std::move(*array));
      else
        leave_out(k, unknowns);
    if (!is_of_a_run)
      note_other_datasets(unknowns);
    if (std::ranges::none_of(fields, [](const auto &field) { return field.has_value(); }))
      throw InputError("there is no dataset for any field",
                       fmt::format("add some of {}", fmt::join(unknowns, ", ")));
  }

  bool has(std::size_t unknown) const override { return fields[unknown].has_value(); }

  Vector slab(std::size_t unknown, const Grid &grid) const override {
    const auto &[array, along] = fields[unknown].value();
    std::vector<hsize_t> offset(along.size()), count(along.size(), 1);
    std::array<std::ptrdiff_t, 3> strides{};
    std::ptrdiff_t stride = 1, origin = 0;
    for (std::size_t k = along.size(); k-- > 0;) {
      if (!along[k])
        continue;
      const std::size_t c = *along[k];
      const Coordinate &coordinate = coordinates[c];
      count[k] = c == 0 ? 1 : c == 1 ? grid.planes : axes[c - 1].size();
      offset[k] = coordinate.first + (c == 1 ? grid.first_plane : 0);
      const auto size = static_cast<std::ptrdiff_t>(count[k]);
      if (coordinate.descends) {
        offset[k] = coordinate.size - offset[k] - count[k];
        origin += (size - 1) * stride;
      }
      if (c > 0)
        strides[c - 1] = coordinate.descends ? -stride : stride;
      stride *= size;
    }

    Vector stored(grid.local_size()), values(grid.local_size());
    array.read(offset, count, stored.data());
    if (!std::ranges::all_of(stored, is_finite))
      throw InputError(fmt::format("/{} is missing or not finite at some points", array.name),
                       "fill them in, or set Time to another snapshot");
    for (std::size_t i = 0; i < values.size(); ++i) {
      std::array<std::size_t, 3> index = grid.indices(i);
      index[0] -= grid.first_plane;
      std::ptrdiff_t place = origin;
      for (std::size_t d = 0; d < axes.size(); ++d)
        place += static_cast<std::ptrdiff_t>(index[d]) * strides[d];
      values[i] = stored[place];
    }
    return values;
  }

private:
  void choose_time(const std::string &wanted, const std::vector<std::string> &unknowns) {
    for (const char *name : {"time", "t"})
      if (LabelledArray::exists(file, name) && std::ranges::count(unknowns, name) == 0) {
        const auto times = read_coordinate(LabelledArray(file, name), coordinates[0]);
        coordinates[0].first = choose_snapshot(times, wanted);
        snapshot_time = times[coordinates[0].first];
        return;
      }
    require_no_choice(wanted);
  }

  void add_axis(const std::string &name, const Extent &domain) {
    if (!LabelledArray::exists(file, name))
      throw InputError(
          fmt::format("there is no dataset /{}", name),
          "store the coordinates under that name, or set Dimension to that of the data");
    const LabelledArray array(file, name);
    Coordinate &coordinate = coordinates[1 + axes.size()];
    std::vector<double> points = read_coordinate(array, coordinate);
    coordinate.descends = points.size() > 1 && points.front() > points.back();
    if (coordinate.descends)
      std::ranges::reverse(points);
    if (points.size() < 2 || !std::ranges::all_of(points, is_finite) ||
        std::ranges::adjacent_find(points, std::greater_equal()) != points.end())
      throw InputError(fmt::format("/{} holds neither ascending nor descending coordinates", name),
                       "sort the data along it");

    if (const std::optional<Axis> axis = described_axis(array.dataset, name, points)) {
      const double rounding = 1e-12 * axis->length();
      if (domain.lower < axis->lower - rounding || domain.upper > axis->upper + rounding)
        throw not_covering("/" + name, name, axis->lower, axis->upper, domain);
      axes.push_back(*axis);
      is_of_a_run = true;
      return;
    }
    SampledAxis fit = fit_axis(points, domain, name, [&](std::size_t i) {
      return fmt::format("/{}[{}]", name, coordinate.descends ? points.size() - 1 - i : i);
    });
    coordinate.first = fit.first;
    axes.push_back(std::move(fit.axis));
  }

  void note_other_datasets(const std::vector<std::string> &unknowns) {
    std::vector<std::string> missing, others = LabelledArray::names_in(file);
    for (std::size_t k = 0; k < unknowns.size(); ++k)
      if (fields[k])
        std::erase(others, fields[k]->array.name);
      else
        missing.push_back(unknowns[k]);
    for (const Coordinate &coordinate : coordinates)
      for (const std::string &label : coordinate.labels)
        std::erase(others, label);
    for (const std::string &other : others)
      if (const auto meant = mistyped_column(other, missing))
        throw InputError(fmt::format("unknown dataset {}", cited(other)),
                         fmt::format("rename or remove it: did you mean \"{}\"?", *meant));
      else
        notes.push_back(fmt::format("the dataset {} is not used", cited(other)));
  }

  /// A complex field may be stored whole. Real data for it is its real part.
  std::optional<LabelledArray> array_of(std::size_t unknown,
                                        const std::vector<std::string> &unknowns) const {
    const std::string &own = unknowns[unknown];
    if (LabelledArray::exists(file, own) ? LabelledArray(file, own).complex_parts().has_value()
                                         : !parts_named(own, LabelledArray::names_in(file)).empty())
      throw InputError(
          fmt::format("/{} is complex, but that field is real", own),
          "store its real part or, in typed equations, list the field in \"Complex fields\"");
    if (LabelledArray::exists(file, own))
      return LabelledArray(file, own);
    for (const auto &[name, re, im] : complex_names(unknowns))
      if ((unknown == re || unknown == im) && LabelledArray::exists(file, name)) {
        LabelledArray array(file, name);
        if (const auto parts = array.complex_parts())
          array.part = (*parts)[unknown == re ? 0 : 1];
        if (unknown == re || !array.part.empty())
          return array;
      }
    return std::nullopt;
  }

  void leave_out(std::size_t unknown, const std::vector<std::string> &unknowns) {
    fields.emplace_back();
    std::string name = unknowns[unknown];
    for (const auto &[whole, re, im] : complex_names(unknowns))
      if ((unknown == re || unknown == im) &&
          !LabelledArray::exists(file, unknowns[re + im - unknown])) {
        if (unknown == im) // the data is real, or is missing as a whole
          return;
        name = whole;
      }
    // What a run did not save was not zero.
    if (is_of_a_run)
      throw InputError(fmt::format("there is no dataset /{}", name),
                       "start from a run of the same problem that saved all of its fields");
    notes.push_back(fmt::format("it has no dataset /{}, so that is zero", name));
  }

  void add_field(const std::string &name, LabelledArray array) {
    const bool is_labelled =
        std::ranges::any_of(array.dimensions, std::not_fn(&std::string::empty));
    auto along = is_labelled ? by_labels(array) : by_position(array);
    double points = 1;
    for (const Axis &axis : axes)
      points *= axis.size();
    refuse_beyond_memory(points / Communicator::world().size(), name);
    fields.emplace_back(StoredField{std::move(array), std::move(along)});
  }

  bool fits(hsize_t size, std::size_t c) const {
    return c == 0 ? size > coordinates[0].first && (size == 1 || !coordinates[0].labels.empty())
                  : size == coordinates[c].size;
  }

  std::vector<std::optional<std::size_t>> by_labels(const LabelledArray &array) const {
    std::vector<std::optional<std::size_t>> along(array.shape.size());
    const bool is_number = is_of_a_run && along.size() == 1; // it has the time alone
    bool is_clear = true;
    for (std::size_t c = 0; c < coordinates.size(); ++c) {
      int uses = 0;
      for (std::size_t k = 0; k < along.size(); ++k)
        if (std::ranges::count(coordinates[c].labels, array.dimensions[k]) > 0) {
          is_clear = is_clear && !along[k] && fits(array.shape[k], c);
          along[k] = c;
          ++uses;
        }
      is_clear = is_clear && (uses == 1 || (uses == 0 && (c == 0 || is_number)));
    }
    for (std::size_t k = 0; k < along.size(); ++k)
      is_clear = is_clear && (along[k] || array.shape[k] == 1);
    if (!is_clear)
      throw InputError(fmt::format("/{} has the dimensions ({}) and the shape {}", array.name,
                                   fmt::join(array.dimensions, ", "),
                                   fmt::join(array.shape, " × ")),
                       "it needs one dimension for each direction, named after its coordinates "
                       "x, y or z and as long as they are, and may have one along /time");
    return along;
  }

  std::vector<std::optional<std::size_t>> by_position(const LabelledArray &array) {
    const std::size_t first = array.shape.size() == axes.size() ? 1 : 0;
    std::vector<std::optional<std::size_t>> along;
    std::vector<hsize_t> wanted;
    bool is_right = array.shape.size() + first == coordinates.size();
    for (std::size_t c = first; c < coordinates.size(); ++c) {
      is_right = is_right && fits(array.shape[c - first], c);
      along.emplace_back(c);
      wanted.push_back(coordinates[c].size);
    }
    if (!is_right)
      throw InputError(fmt::format("/{} has the shape {}, not {}", array.name,
                                   fmt::join(array.shape, " × "), fmt::join(wanted, " × ")),
                       "shape it as time × x × y × z, as far as the dimension goes, or name its "
                       "dimensions");
    if (std::set(wanted.end() - axes.size(), wanted.end()).size() < axes.size())
      notes.push_back(
          fmt::format("/{} does not name its dimensions: x is taken to come first", array.name));
    return along;
  }

  hdf5::Handle file;
  std::vector<Coordinate> coordinates; ///< the time, then the directions
  std::vector<std::optional<StoredField>> fields;
  bool is_of_a_run = false;
};

} // namespace

bool is_hdf5_file(const std::filesystem::path &file) {
  hdf5::start();
  return H5Fis_hdf5(file.c_str()) > 0;
}

std::unique_ptr<SampledFields> read_snapshot_fields(const Parameters &parameters,
                                                    const std::vector<std::string> &unknowns,
                                                    const Domain &domain) {
  if (hdf5::number_attribute(hdf5::open_for_reading(parameters.path("Path")), "format_version") ==
      format_of_meshes)
    return read_mesh_fields(parameters, unknowns, domain);
  return std::make_unique<SnapshotFields>(parameters, unknowns, domain);
}

} // namespace trigwave
