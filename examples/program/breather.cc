// Solves a case within this process, and reads its results from memory.
#include <trigwave/solve.h>

#include <iostream>

int main() {
  const trigwave::Parameters parameters =
      trigwave::make_parameters({{"Problem/Name", "Sine-Gordon"},
                                 {"Initial data/Name", "Breather"},
                                 {"Accuracy/Tolerance", "1e-8"},
                                 {"Output/Interval", "2"}});
  const trigwave::Result result = trigwave::solve(parameters, {.quiet = true});

  for (const trigwave::Snapshot &snapshot : result.history.snapshots)
    std::cout << "t = " << snapshot.time
              << ": max |u| = " << trigwave::largest_magnitude(snapshot.unknowns[0]) << '\n';
  std::cout << "estimated error: " << result.summary.error_estimate.value_or(-1) << '\n';
  return result.summary.status == trigwave::Status::completed ? 0 : 1;
}
