#include "runner/run/disk_space.h"

#include "output/directory.h"
#include "platform/memory.h"
#include "platform/on_root.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {

namespace fs = std::filesystem;

double disk_needed(const Case &the_case, const Numerics &numerics) {
  constexpr double binary = sizeof(double);
  constexpr double cell = 22;     // a number in a table, with its comma
  constexpr double vtu_mesh = 12; // for each point, compressed
  constexpr double report = 1e6;
  constexpr double checkpoints = 3; // two are kept while the next is written

  const OutputSettings &output = *the_case.output;
  const auto count = [](const auto &list) { return static_cast<double>(list.size()); };
  const double fields = count(the_case.problem->field_names());
  const double saved = count(output.saved) + count(output.quantities.derived_names());
  const double points = total(numerics.points);

  const double per_point = (output.hdf5 ? saved * binary : 0) +
                           (output.vtu ? saved * binary * 4 / 3 + vtu_mesh : 0) +
                           (output.csv ? (saved + the_case.dimension()) * cell : 0);
  const double per_snapshot =
      points * per_point +
      (2 + count(the_case.problem->invariants()) + count(output.quantities.names())) * cell +
      (output.spectra ? (2 + saved) * cell * std::ranges::max(numerics.points) : 0);
  const double per_step = output.probes.empty() ? 0 : (1 + count(output.probes) * fields) * cell;
  const double vectors = count(the_case.problem->unknown_names()) +
                         (numerics.integrator.empty()
                              ? 0
                              : fields * the_case.make_integrator(numerics)->vectors_per_field());
  // Trial runs are recorded: about three, of which the finest has twice the points.
  const double recorded =
      the_case.has_auto_values() || the_case.estimate_error
          ? 4 * (fields + count(the_case.problem->unknown_names())) * points * binary
          : 0;
  const Schedule schedule = the_case.schedule(numerics);
  return static_cast<double>(schedule.snapshots()) * (per_snapshot + recorded) +
         static_cast<double>(schedule.steps()) * per_step +
         checkpoints * vectors * points * binary + (output.report ? report : 0);
}

void require_disk_space(double bytes, const fs::path &directory, const SolveOptions &options) {
  on_root(options.communicator, [&] {
    fs::path existing = directory.empty() ? fs::temp_directory_path() : fs::absolute(directory);
    std::error_code unknown;
    while (!fs::exists(existing, unknown) && existing.has_relative_path())
      existing = existing.parent_path();
    const fs::space_info space = fs::space(existing, unknown);
    auto available = static_cast<double>(space.available);
    if (unknown || space.capacity == 0 || bytes <= available)
      return;
    if (options.overwrite || options.resume)
      available += bytes_of_results(directory);
    if (bytes > available)
      throw InputError(
          fmt::format("the results need about {} of disk space, but {} has only {} free",
                      describe_bytes(bytes), directory.string(), describe_bytes(available)),
          "in subsection \"Output\" set a longer Interval, or fewer Fields, Formats or Probes; or "
          "choose another disk with --output");
  });
}

} // namespace trigwave
