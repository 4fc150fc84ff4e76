#include "support/results.h"

#include "platform/hdf5.h"
#include "text/spelling.h"

#include <fstream>

namespace trigwave::testing {

namespace fs = std::filesystem;

fs::path write_small_case(const ScratchFolder &folder) {
  return folder.write("small.prm", R"(
subsection Problem
  set Name = Sine-Gordon
end
subsection Initial data
  set Name = Breather
end
subsection Discretization
  set Points = 256
end
subsection Time stepping
  set Name      = Gautschi
  set Step size = 0.02
  set End time  = 2
end
subsection Output
  set Interval = 0.2
  set Formats  = hdf5
end
)");
}

Result run_file(const fs::path &file, const fs::path &directory,
                const std::vector<std::string> &overrides, SolveOptions options) {
  options.quiet = true;
  return run_case(load_cases(file, overrides).at(0), directory, options);
}

Result resume_file(const fs::path &file, const fs::path &directory,
                   const std::vector<std::string> &overrides) {
  return run_file(file, directory, overrides, {.resume = true});
}

Arrays read_datasets(const fs::path &file) {
  const hdf5::Handle opened = hdf5::open_for_reading(file);
  Arrays arrays;
  const H5L_iterate_t note = [](hid_t, const char *name, const H5L_info_t *, void *result) {
    static_cast<Arrays *>(result)->try_emplace(name);
    return 0;
  };
  hdf5::check(H5Literate(opened, H5_INDEX_NAME, H5_ITER_INC, nullptr, note, &arrays), "list");
  for (auto &[name, values] : arrays)
    values = hdf5::read(hdf5::open_dataset(opened, name));
  return arrays;
}

Arrays read_columns(const fs::path &file) {
  std::ifstream lines(file);
  std::string header;
  if (!std::getline(lines, header))
    throw std::runtime_error("cannot read " + file.string());
  const std::vector<std::string_view> names = split(header, ',');
  Arrays arrays;
  for (std::string row; std::getline(lines, row);) {
    const std::vector<std::string_view> cells = split(row, ',');
    if (cells.size() != names.size() || lines.eof())
      throw std::runtime_error(file.string() + " has a broken row: " + row);
    for (std::size_t i = 0; i < names.size(); ++i)
      arrays[std::string(names[i])].push_back(std::strtod(cells[i].data(), nullptr));
  }
  return arrays;
}

double largest_difference(const Arrays &a, const Arrays &b) {
  constexpr double unlike = std::numeric_limits<double>::infinity();
  double largest = a.size() == b.size() ? 0 : unlike;
  for (const auto &[name, values] : a) {
    if (!b.contains(name) || b.at(name).size() != values.size())
      return unlike;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double difference = std::abs(values[i] - b.at(name)[i]);
      largest = std::isnan(difference) ? unlike : std::max(largest, difference);
    }
  }
  return largest;
}

std::map<std::string, std::string> read_folder(const fs::path &folder) {
  std::map<std::string, std::string> files;
  for (const auto &entry : fs::recursive_directory_iterator(folder))
    if (entry.is_regular_file())
      files[entry.path().lexically_relative(folder)] = read_file(entry.path());
  return files;
}

} // namespace trigwave::testing
