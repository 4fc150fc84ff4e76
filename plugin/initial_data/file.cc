// Initial data from a file, interpolated to the run's grid: a table, or an HDF5 file.
#include "initial_data/sampled_fields.h"
#include "numerics/interpolation.h"
#include "parameters/with_place.h"
#include "text/limits.h"
#include "text/text_file.h"
#include <trigwave/sides.h>

#include <trigwave/initial_data.h>

#include <fmt/format.h>

namespace trigwave {
namespace {

class File final : public InitialData {
public:
  static void declare_parameters(Parameters &parameters) {
    parameters.declare("Path", "", Pattern::path(),
                       "A CSV file with a header and the columns x (y, z), the fields and their "
                       "velocities, where one that is left out is zero; an earlier solution.h5; or "
                       "an HDF5 or netCDF-4 file with such variables.");
    parameters.declare("Time", "last", Pattern::number().or_word("first").or_word("last"),
                       "Which of the file's snapshots to take. It does not set the start time.");
  }

  File(const Parameters &section, const InitialDataContext &context)
      : parameters(section), path(existing_file(parameters, "Path", "a CSV file or a solution.h5")),
        is_on_mesh(region_of(context.domain).is_mesh) {
    const std::vector<std::string> unknowns = context.problem.unknown_names();
    if (is_hdf5_file(path)) {
      try {
        fields = read_snapshot_fields(parameters, unknowns, context.domain);
      } catch (const Error &failure) {
        refuse(failure.what());
      }
    } else {
      std::string text = read_bytes(path, limits::table_bytes);
      if (text.starts_with("CDF\1") || text.starts_with("CDF\2") || text.starts_with("CDF\5"))
        parameters.refuse("Path", path.string() + " is in netCDF's classic format",
                          "save it as netCDF-4, as xarray does with engine=\"h5netcdf\"");
      text = decode_text(text, path.string());
      fields =
          read_csv_fields(text, path.string(), unknowns, context.domain, parameters.text("Time"));
    }
    if (const double time = fields->snapshot_time.value_or(context.start_time);
        time != context.start_time && !parameters.root().is_given("Time stepping/Start time"))
      fields->notes.push_back(
          fmt::format("the snapshot is of t = {0}, but the clock starts again at {1}; to go on "
                      "with it, set Start time = {0}",
                      time, context.start_time));
  }

  bool leaves_out(std::size_t unknown) const override { return !fields->has(unknown); }

  std::vector<std::string> notes() const override {
    std::vector<std::string> lines;
    for (const std::string &note : fields->notes)
      lines.push_back(fmt::format("{}: {}", path.filename().string(), note));
    return lines;
  }

  void fill(const Grid &grid, double /*time*/, Vectors &unknowns) const override {
    const Grid own_grid = file_grid(grid.communicator);
    Interpolation to_grid(own_grid, grid);
    for (std::size_t i = 0; i < unknowns.size(); ++i)
      if (fields->has(i))
        unknowns[i] = to_grid(read_together(i, own_grid));
    // The box around a mesh is only looked at, and need not be covered.
    if (!own_grid.is_tensor() && !(is_on_mesh && grid.is_tensor()) &&
        grid.communicator.any(!std::isfinite(largest_magnitude(unknowns[0]))))
      parameters.refuse("Path",
                        fmt::format("the mesh of {} does not cover the domain", path.string()),
                        "use that run's domain, or a part of it");
  }

private:
  [[noreturn]] void refuse(const std::string &cause) const {
    parameters.refuse("Path", fmt::format("{}: {}", path.string(), cause));
  }

  Grid file_grid(const Communicator &ranks) const {
    try {
      return fields->grid(ranks);
    } catch (const Error &failure) {
      refuse(failure.what());
    }
  }

  /// If one rank fails, all do: the others would wait for it for ever.
  Vector read_together(std::size_t unknown, const Grid &grid) const {
    Vector values;
    std::string failure;
    try {
      values = fields->slab(unknown, grid);
    } catch (const Error &error) {
      failure = error.what();
    }
    if (grid.communicator.any(!failure.empty()))
      refuse(failure.empty() ? "a part of the snapshot is unreadable or not finite" : failure);
    return values;
  }

  Parameters parameters;
  std::filesystem::path path;
  bool is_on_mesh;
  std::unique_ptr<SampledFields> fields;
};

TRIGWAVE_REGISTER(File, "File",
                  "a CSV table, an earlier solution.h5, or another HDF5 or netCDF-4 file")

} // namespace
} // namespace trigwave
