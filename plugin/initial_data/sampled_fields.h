// Fields that a file gives at the points of a grid of its own.
#pragma once

#include <trigwave/grid.h>
#include <trigwave/parameters.h>
#include <trigwave/vector.h>

#include <optional>

namespace trigwave {

struct SampledFields {
  virtual ~SampledFields() = default;

  /// Whether the file has this one of the unknowns that were asked for.
  virtual bool has(std::size_t /*unknown*/) const { return true; }

  /// The file's own. Collective.
  virtual Grid grid(const Communicator &ranks) const { return Grid::shared_evenly(axes, ranks); }

  /// An unknown's values on this rank's slab of that grid. Throws an Error if it cannot.
  virtual Vector slab(std::size_t unknown, const Grid &grid) const = 0;

  std::vector<Axis> axes;
  std::optional<double> snapshot_time; ///< if the file tells it
  std::vector<std::string> notes;      ///< what was ignored or assumed in reading the file
};

/// From the decoded text of a table with a row for each point, in any order. `time` is the value
/// of the parameter "Time".
std::unique_ptr<SampledFields> read_csv_fields(std::string_view text, const std::string &file,
                                               const std::vector<std::string> &unknowns,
                                               const Domain &domain,
                                               const std::string &time = "last");

bool is_hdf5_file(const std::filesystem::path &file);

/// From the snapshot of an HDF5 file that the parameters "Path" and "Time" name. The file stays
/// open, so it may be moved or removed afterwards.
std::unique_ptr<SampledFields> read_snapshot_fields(const Parameters &parameters,
                                                    const std::vector<std::string> &unknowns,
                                                    const Domain &domain);

/// The same for a solution.h5 on a mesh, to which that function turns.
std::unique_ptr<SampledFields> read_mesh_fields(const Parameters &parameters,
                                                const std::vector<std::string> &unknowns,
                                                const Domain &domain);

} // namespace trigwave
