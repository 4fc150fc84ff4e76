#include "runner/study/jobs.h"

#include "platform/interruption.h"
#include "platform/memory.h"
#include "platform/threads.h"

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <thread>

#include <fcntl.h>
#include <omp.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

namespace trigwave {
namespace {

/// Returns the child's id, which is negative if there is none.
pid_t start(const StudyCase &one, const std::filesystem::path &directory,
            const SolveOptions &options) {
  const pid_t parent = getpid();
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child != 0)
    return child;

  // If the study is killed, its cases must not go on holding their folders.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent)
    _exit(1);
  unbind_thread(); // or else all cases would share the first core
  // The study repeats the warnings, in order, when it collects the outcome.
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  try {
    if (one.refusal.empty())
      run_case(one.loaded, directory / one.folder, options);
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

} // namespace

int affordable_jobs(const std::vector<StudyCase> &cases, const SolveOptions &options, int wanted) {
  if (wanted <= 1 || options.communicator.size() > 1)
    return 1;
  double largest = 1;
  for (const StudyCase &one : cases) {
    if (!one.refusal.empty())
      continue;
    const Case the_case(one.loaded.parameters);
    largest = std::max(largest, the_case.memory_needed(first_numerics(the_case, {})));
  }
  const double memory = available_memory();
  const int by_cores = resources_for(options).cores / options.threads.value_or(1);
  return std::max(1, static_cast<int>(std::min<double>(
                         {memory / largest, 1.0 * by_cores, 1.0 * wanted, 1.0 * cases.size()})));
}

std::size_t run_side_by_side(const std::vector<StudyCase> &cases,
                             const std::filesystem::path &directory, SolveOptions options, int jobs,
                             const std::function<void(std::size_t)> &on_end) {
  options.cores = resources_for(options).cores / jobs;
  options.quiet = true;
  // A child would wait for ever for OpenMP's threads, which fork() does not copy.
  omp_pause_resource_all(omp_pause_hard);

  std::map<pid_t, std::size_t> running;
  std::size_t started = 0;
  bool is_stopping = false;
  while (!running.empty() || (started < cases.size() && !is_stopping)) {
    if (!is_stopping && is_interruption_requested()) {
      is_stopping = true;
      for (const auto &job : running)
        kill(job.first, SIGTERM);
    }
    if (!is_stopping && started < cases.size() && std::ssize(running) < jobs) {
      if (const pid_t child = start(cases[started], directory, options); child > 0)
        running[child] = started;
      ++started;
      continue;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    std::erase_if(running, [&](const auto &job) {
      const bool has_ended = waitpid(job.first, nullptr, WNOHANG) != 0;
      if (has_ended && !is_interruption_requested())
        on_end(job.second);
      return has_ended;
    });
  }
  return started;
}

} // namespace trigwave
