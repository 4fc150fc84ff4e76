#include "support/runner.h"

#include <csignal>
#include <stdexcept>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace trigwave::testing {

Process::Process(std::vector<std::string> command, const std::filesystem::path &working_directory) {
  std::vector<char *> words;
  for (std::string &word : command)
    words.push_back(word.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (streams.path() / "out").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (streams.path() / "err").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addchdir_np(&actions, working_directory.c_str());
  const int failure = posix_spawnp(&id, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0)
    throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  signal(SIGKILL);
  if (id != 0)
    waitpid(id, nullptr, 0);
}

void Process::signal(int number) const {
  if (id != 0)
    kill(id, number);
}

bool Process::is_running() const {
  siginfo_t ended{};
  return id != 0 && waitid(P_PID, id, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         ended.si_pid == 0;
}

Ended Process::wait() {
  int status = 0;
  if (id == 0 || waitpid(id, &status, 0) != id)
    throw std::runtime_error("there is no program to wait for");
  id = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(streams.path() / "out"), read_file(streams.path() / "err")};
}

std::vector<std::string> runner_command(const std::vector<std::string> &arguments, int ranks) {
  std::vector<std::string> command;
  if (ranks >
      0) // Open MPI leaks, in modules that are gone when the sanitizer looks for their names
    command = {
        "env", "LSAN_OPTIONS=detect_leaks=0", "mpirun", "--allow-run-as-root", "--oversubscribe",
        "-n",  std::to_string(ranks)};
  command.push_back(build_directory() / "trigwave");
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

Ended run_trigwave(const std::vector<std::string> &arguments,
                   const std::filesystem::path &working_directory, int ranks) {
  return Process(runner_command(arguments, ranks), working_directory).wait();
}

} // namespace trigwave::testing
