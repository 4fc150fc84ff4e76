#include "initial_data/coefficients.h"

#include "formulas/constants.h"
#include "initial_data/labelled_array.h"
#include "initial_data/sampled_axis.h"
#include "initial_data/sampled_fields.h"
#include "initial_data/table.h"
#include "parameters/parameter_tree.h"
#include "parameters/parameter_value.h"
#include "text/limits.h"
#include "text/spelling.h"
#include "text/text_file.h"

#include <fmt/format.h>

#include <algorithm>

#include <hdf5_hl.h>

namespace trigwave {
namespace {

namespace fs = std::filesystem;
using Shared = std::shared_ptr<const Tabulated>;

Shared over_wavenumbers(const std::string &coordinate, const std::vector<double> &places,
                        const std::vector<double> &values) {
  std::map<double, double> sorted;
  for (std::size_t i = 0; i < places.size() && places.size() == values.size(); ++i)
    if (std::isfinite(places[i] + values[i]))
      sorted[places[i]] = values[i];
  if (sorted.size() < std::max<std::size_t>(2, places.size()))
    throw InputError("it needs one finite value for each of two or more different " + coordinate);
  Axis axis{{sorted.begin()->first, sorted.rbegin()->first, Boundary::dirichlet}, {}, {}};
  Vector ordered;
  for (const auto &[place, value] : sorted) {
    axis.points.push_back(place);
    ordered.push_back(value);
  }
  return std::make_shared<Tabulated>(std::vector{"#" + coordinate}, std::vector{axis}, ordered);
}

Shared in_space(const SampledFields &fields, const Domain &domain) {
  const Grid grid = fields.grid({});
  if (!grid.is_tensor())
    throw InputError("values at the nodes of a mesh cannot be a coefficient",
                     "give them on a box around the domain");
  return std::make_shared<Tabulated>(coordinate_names(domain), grid.axes, fields.slab(0, grid));
}

Shared from_hdf5(const std::string &name, const fs::path &path, const Domain &domain) {
  const hdf5::Handle file = hdf5::open_for_reading(path);
  for (const char *k : {"k", "k_x"})
    if (LabelledArray::exists(file, k) && LabelledArray::exists(file, name) &&
        !LabelledArray::exists(file, "x"))
      return over_wavenumbers(k, LabelledArray(file, k).read(), LabelledArray(file, name).read());
  Parameters choice;
  choice.declare("Path", "", Pattern::path(), "");
  choice.declare("Time", "last", Pattern::text(), "");
  choice.set("Path", written_value(Pattern::path(), path));
  return in_space(*read_snapshot_fields(choice, {name}, domain), domain);
}

Shared from_csv(const std::string &name, const fs::path &path, const Domain &domain) {
  const std::string text = decode_text(read_bytes(path, limits::table_bytes), path.string());
  try {
    return in_space(*read_csv_fields(text, path.string(), {name}, domain), domain);
  } catch (const InputError &) {
    for (const char *k : {"k_x", "k"}) {
      Table table;
      try {
        table = parse_table(text, path.string(), {k, name, "time"});
      } catch (const InputError &) { // then the mistakes are those of a table in x
        continue;
      }
      if (!table.columns[0].empty() && !table.columns[1].empty())
        return over_wavenumbers(k, table.columns[0], table.columns[1]);
    }
    throw;
  }
}

void require_free(const std::string &name, const Constants &constants) {
  const Expression parsed = parse_expression(name);
  if (parsed.kind != Expression::Kind::name || is_reserved_name(name) || name == "time")
    throw InputError(cited(name) + " cannot be the name of a coefficient",
                     "choose one that is not x, y, z, t, time or pi");
  if (constants.contains(name))
    throw InputError(cited(name) + " is a constant too", "keep one of the two");
}

} // namespace

std::vector<std::string> read_coefficients(const Parameters &root, const Domain &domain) {
  ParameterTree &tree = root.tree();
  std::vector<std::string> notes;
  tree.tables.clear();
  for (const auto &[name, path] : named_paths_in(root.text(ParameterTree::coefficients))) {
    const std::string place = tree.locate(ParameterTree::coefficients);
    try {
      require_free(name, tree.constants_in_force());
      if (std::error_code error; !fs::is_regular_file(path, error))
        throw InputError("there is no such file",
                         "a relative path starts from the folder of the file that names it");
      const Shared table = tree.tables[name] =
          (is_hdf5_file(path) ? from_hdf5 : from_csv)(name, path, domain);
      if (!table->is_smooth_everywhere())
        notes.push_back(
            fmt::format("the table of {} is not smooth, and is joined by monotone cubics", name));
    } catch (const InputError &mistake) {
      throw mistake.at(place + ": " + path.string());
    } catch (const Error &failure) {
      throw InputError(failure.what()).at(place + ": " + path.string());
    }
  }
  return notes;
}

void store_coefficient(const std::string &name, const Tabulated &table, const fs::path &file) {
  const std::string action = "write " + file.string();
  hdf5::start();
  hdf5::Handle stored(H5Fcreate(file.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), action);
  const auto write = [&](const std::string &title, std::vector<hsize_t> shape, const double *data) {
    hdf5::check(H5LTmake_dataset_double(stored, title.c_str(), static_cast<int>(shape.size()),
                                        shape.data(), data),
                action);
    return hdf5::open_dataset(stored, title);
  };
  {
    std::vector<hsize_t> shape(table.axes.size());
    std::ranges::transform(table.axes, shape.begin(), &Axis::size);
    const hdf5::Handle values = write(name, shape, table.values.data());
    hdf5::set_attribute(values, "format_version", 1);
    for (unsigned d = 0; d < shape.size(); ++d) {
      const std::string title = table.coordinates[d].substr(table.is_in_space() ? 0 : 1);
      const hdf5::Handle scale = write(title, {shape[d]}, table.axes[d].points.data());
      hdf5::check(H5DSset_scale(scale, title.c_str()), action);
      hdf5::check(H5DSattach_scale(values, scale, d), action);
    }
  }
  stored.close(action);
}

Parameters with_stored_coefficients(const Parameters &root, const fs::path &folder) {
  NamedPaths paths = named_paths_in(root.text(ParameterTree::coefficients));
  Parameters amended = paths.empty() ? root : root.tree().clone();
  for (auto &[name, path] : paths)
    if (const fs::path copy = folder / ParameterTree::stored_name(name);
        !fs::exists(path) && fs::exists(copy)) {
      path = copy;
      amended.set(ParameterTree::coefficients, to_text(paths));
    }
  return amended;
}

} // namespace trigwave
