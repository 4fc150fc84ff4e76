// Starts the runner, or any other program, as a user would.
#pragma once

#include "support/paths.h"

#include <vector>

namespace trigwave::testing {

struct Ended {
  int exit_code = 0; ///< 128 + the signal's number if one ended the program
  std::string out, err;
};

/// A program that runs beside the test, and is killed if the test does not wait for it.
class Process {
public:
  /// The command's first word is looked up in PATH. No shell is involved.
  Process(std::vector<std::string> command, const std::filesystem::path &working_directory);
  ~Process();
  Process(const Process &) = delete;
  Process &operator=(const Process &) = delete;

  void signal(int number) const;
  bool is_running() const;
  Ended wait();

private:
  ScratchFolder streams;
  int id = 0;
};

/// The command that starts the runner; under mpirun if `ranks` is not zero.
std::vector<std::string> runner_command(const std::vector<std::string> &arguments, int ranks = 0);

Ended run_trigwave(const std::vector<std::string> &arguments,
                   const std::filesystem::path &working_directory, int ranks = 0);

} // namespace trigwave::testing
