// What the command line asks for.
#pragma once

#include "runner/run/solve.h"

namespace trigwave {

struct Arguments {
  std::string command; ///< run, compare, check, list, parameters, help or version
  std::vector<std::filesystem::path> files;
  std::vector<std::string> overrides;
  int jobs = 1; ///< how many cases of a study run side by side
  SolveOptions options;
  bool markdown = false;
  bool prints_folder = false;
  bool may_use_mpi = true;
};

/// `words` leaves out the program's name. Throws an InputError.
Arguments parse_arguments(const std::vector<std::string> &words);

/// The text of --help.
std::string usage();

} // namespace trigwave
