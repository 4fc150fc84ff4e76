#include "discretizations/fourier/wisdom.h"

#include "platform/fftw.h"

#include <fftw3-mpi.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include <unistd.h>

namespace trigwave {
namespace {

namespace fs = std::filesystem;

/// Everything that decides which plans are needed, as in "p128-p128-d65-threads2-ranks1".
std::string shape_name(const Grid &grid) {
  std::string name;
  for (const Axis &axis : grid.axes)
    name += fmt::format("{}{}-", "pnd"[static_cast<int>(axis.boundary)], axis.size());
  return name + fmt::format("threads{}-ranks{}", thread_count(), grid.communicator.size());
}

/// Empty if there is none that can be written.
fs::path cache_folder() {
  const char *cache = std::getenv("XDG_CACHE_HOME");
  const char *home = std::getenv("HOME");
  fs::path folder;
  if (cache != nullptr && *cache == '/')
    folder = fs::path(cache) / "trigwave";
  else if (home != nullptr && *home == '/')
    folder = fs::path(home) / ".cache" / "trigwave";
  std::error_code error;
  fs::create_directories(folder, error);
  return !error && access(folder.c_str(), W_OK) == 0 ? folder : fs::path();
}

/// Empty if the file is missing, damaged, or from another FFTW or processor.
std::string read_wisdom(const fs::path &file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  reset_planner(thread_count());
  return fftw_import_wisdom_from_string(text.str().c_str()) != 0 ? text.str() : "";
}

/// Of two runs that measure at once the first to finish wins, since a link replaces nothing.
void keep_wisdom(const fs::path &file, const std::string &wisdom) {
  const fs::path draft = fmt::format("{}.{}", file.string(), getpid());
  std::error_code error;
  if (read_wisdom(file).empty())
    fs::remove(file, error);
  if (std::ofstream(draft) << wisdom << std::flush) {
    fs::create_hard_link(draft, file, error);
    if (error && error != std::errc::file_exists)
      fs::rename(draft, file, error);
  }
  fs::remove(draft, error);
}

/// The root's result is the wisdom of all ranks.
std::string measure(Transform &transform, const Grid &grid) {
  reset_planner(thread_count());
  fftw_set_timelimit(std::clamp(4e-6 * grid.global_size(), 1.0, 10.0)); // seconds for each plan
  transform.plan(FFTW_MEASURE);
  fftw_set_timelimit(FFTW_NO_TIMELIMIT);
  if (grid.communicator.size() > 1)
    fftw_mpi_gather_wisdom(MPI_COMM_WORLD);
  std::string wisdom;
  fftw_export_wisdom([](char c, void *text) { static_cast<std::string *>(text)->push_back(c); },
                     &wisdom);
  return wisdom;
}

std::string cached_wisdom(Transform &transform, const Grid &grid) {
  const Communicator &ranks = grid.communicator;
  const fs::path folder = ranks.broadcast(ranks.is_root() ? cache_folder().string() : "");
  if (folder.empty())
    return "";
  // The number changes with the plans that a grid needs, so that those are measured anew.
  const fs::path file = folder / (shape_name(grid) + "-3.wisdom");
  const auto read = [&] { return ranks.broadcast(ranks.is_root() ? read_wisdom(file) : ""); };
  if (std::string wisdom = read(); !wisdom.empty())
    return wisdom;
  const std::string measured = measure(transform, grid);
  if (ranks.is_root())
    keep_wisdom(file, measured);
  return read();
}

} // namespace

std::string plan_transform(Transform &transform, const Grid &grid, const GridRequest &request) {
  const std::string heading = shape_name(grid) + "\n";
  std::string wisdom;
  if (request.tuning.starts_with(heading))
    wisdom = request.tuning.substr(heading.size());
  else if (request.tune)
    wisdom = cached_wisdom(transform, grid);

  // An estimate follows wisdom where there is some and times nothing, so the plans depend on the
  // wisdom alone, even if the measurement ran out of time.
  reset_planner(thread_count());
  if (!wisdom.empty())
    fftw_import_wisdom_from_string(wisdom.c_str());
  transform.plan(FFTW_ESTIMATE);
  return heading + wisdom;
}

} // namespace trigwave
