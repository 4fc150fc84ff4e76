// Cases side by side. Each has a process, since neither HDF5 nor FFTW's planner suits threads.
#pragma once

#include "runner/study/plan.h"

#include <functional>

namespace trigwave {

/// How many cases may run at once: no more than were asked for, than there are cores, or than fit
/// into memory. One under MPI.
int affordable_jobs(const std::vector<StudyCase> &cases, const SolveOptions &options, int wanted);

/// Runs the cases into their folders below `directory`, calling `on_end` with the number of each
/// that has ended. Failures are silent here: resuming the case meets them again. After an
/// interruption it starts no more. Returns how many it started.
std::size_t run_side_by_side(const std::vector<StudyCase> &cases,
                             const std::filesystem::path &directory, SolveOptions options, int jobs,
                             const std::function<void(std::size_t)> &on_end);

} // namespace trigwave
