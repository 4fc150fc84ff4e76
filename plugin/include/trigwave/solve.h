// Solves a case within the caller's process. The command line and its studies do it this way too.
#pragma once

#include "parameters.h"
#include "results.h"

#include <map>

namespace trigwave {

/// All parameters with their defaults, but for these values, such as
/// {"Time stepping/End time", "50"}. Throws an InputError, as all of the following do.
Parameters make_parameters(const std::map<std::string, std::string> &values = {});

/// Those of a file without alternatives, whose plugins are loaded. An override reads "path=value".
Parameters read_parameters(const std::filesystem::path &file,
                           const std::vector<std::string> &overrides = {});

/// The command line's options have the same names.
struct SolveOptions {
  /// The folder for the result files. Without one nothing is written, and the Result holds it all.
  std::optional<std::filesystem::path> output;
  bool overwrite = false, resume = false;
  bool quiet = false; ///< standard error then gets no progress, but still the warnings
  std::optional<int> threads;
  std::optional<int> cores; ///< at most so many, where cases share the machine
  Communicator communicator;

  std::string title = "trigwave";    ///< of the report
  std::vector<std::string> warnings; ///< about the parameters, to be kept with the results
  bool defer_report = false;
};

/// A blow-up, a tolerance that was not met and an interruption are results, not exceptions: see
/// Summary::status. With `resume`, a finished run gives its result again without stepping.
/// Collective, and for one thread at a time.
Result solve(const Parameters &parameters, const SolveOptions &options = {});

} // namespace trigwave
