#include "output/mode_files.h"

#include "output/solution_file.h"
#include "platform/files.h"
#include "platform/on_root.h"

#include <fmt/format.h>

#include <numeric>

namespace trigwave {

void write_modes(const std::filesystem::path &directory, const std::vector<NormalMode> &modes,
                 const History &shapes, bool with_shapes, const std::string &parameters) {
  std::string table = "frequency,growth_rate,error_estimate\n";
  for (const auto &[frequency, growth_rate, error_estimate] : modes)
    table += fmt::format("{},{},{:.3g}\n", frequency, growth_rate, error_estimate);
  on_root(shapes.grid.communicator, [&] { write_file(directory / modes_table_name, table); });
  if (!with_shapes)
    return;
  const SnapshotLayout layout{shapes.grid, shapes.unknowns};
  std::vector<std::size_t> all(layout.unknowns.size());
  std::iota(all.begin(), all.end(), 0);
  SolutionFile::create(directory / mode_shapes_name, layout, all, std::ssize(modes), "mode");
  SolutionFile file(directory / mode_shapes_name, layout, all, parameters, "mode");
  for (const Snapshot &shape : shapes.snapshots)
    file.append(shape);
  file.close();
}

} // namespace trigwave
