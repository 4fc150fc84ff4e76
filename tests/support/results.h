// Whole runs inside the test's process, and the files that they leave.
#pragma once

#include "runner/run/solve.h"
#include "support/paths.h"

#include <map>

namespace trigwave::testing {

/// A sine-Gordon breather on 256 points, for 100 steps and 11 snapshots, without a report.
std::filesystem::path write_small_case(const ScratchFolder &folder);

/// run_case() for the file's only case.
Result run_file(const std::filesystem::path &file, const std::filesystem::path &directory,
                const std::vector<std::string> &overrides = {}, SolveOptions options = {});

/// The same with --resume.
Result resume_file(const std::filesystem::path &file, const std::filesystem::path &directory,
                   const std::vector<std::string> &overrides = {});

/// Arrays of numbers by name.
using Arrays = std::map<std::string, std::vector<double>>;

/// Every dataset of an HDF5 file, and every column of a CSV file of numbers.
Arrays read_datasets(const std::filesystem::path &file);
Arrays read_columns(const std::filesystem::path &file);

/// Infinite unless the two have the same names and sizes.
double largest_difference(const Arrays &a, const Arrays &b);

/// The content of every file below a folder, by its relative path.
std::map<std::string, std::string> read_folder(const std::filesystem::path &folder);

} // namespace trigwave::testing
