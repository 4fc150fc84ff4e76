// One case from its parameters to its folder of results.
#pragma once

#include "runner/accuracy.h"
#include "runner/case_loading.h"

namespace trigwave {

/// The command line's options.
struct RunOptions {
  std::vector<std::string> overrides;
  std::optional<std::filesystem::path> output;
  bool overwrite = false, resume = false, quiet = false;
  std::optional<int> threads;
  std::optional<int> cores; ///< at most so many, where cases share the machine
  int jobs = 1;             ///< how many cases of a study run side by side
  Communicator communicator;
};

struct Outcome {
  Summary summary;
  Numerics numerics;
  double stepping_seconds = 0;      ///< `summary.seconds.solve` without the trial runs
  std::optional<Solution> solution; ///< the final fields, if the run reached its end
  std::vector<std::pair<std::string, double>> probes; ///< the last row of probes.csv, less the time
};

/// Everything that can be checked without stepping or writing. Throws an InputError.
void validate_case(const LoadedCase &loaded, const RunOptions &options);

/// Solves the case and writes its results into `directory`. Progress and warnings go to standard
/// error, nothing to standard output. A blow-up or an interruption is an outcome, not an
/// exception. With `resume`, a finished run gives its outcome again without stepping.
Outcome run_case(const LoadedCase &loaded, const std::filesystem::path &directory,
                 const RunOptions &options);

} // namespace trigwave
