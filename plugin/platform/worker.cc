#include "platform/worker.h"

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <optional>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace trigwave {
namespace {

struct Request {
  int stream, output, errors;
};

std::optional<Request> next_request() {
  char byte = 0;
  iovec data{&byte, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(Request))> control{};
  msghdr message{};
  message.msg_iov = &data;
  message.msg_iovlen = 1;
  message.msg_control = control.data();
  message.msg_controllen = control.size();
  if (TEMP_FAILURE_RETRY(recvmsg(STDIN_FILENO, &message, MSG_CMSG_CLOEXEC)) <= 0)
    return std::nullopt;
  const cmsghdr *header = CMSG_FIRSTHDR(&message);
  if (header == nullptr || header->cmsg_len != CMSG_LEN(sizeof(Request)))
    return std::nullopt;
  Request request{};
  std::memcpy(&request, CMSG_DATA(header), sizeof request);
  return request;
}

std::vector<std::string> read_words(int stream) {
  std::vector<std::string> words(1);
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0;
       (count = TEMP_FAILURE_RETRY(read(stream, buffer.data(), buffer.size()))) > 0;)
    for (const char letter : std::string_view(buffer.data(), count))
      if (letter == 0)
        words.emplace_back();
      else
        words.back() += letter;
  words.pop_back();
  return words;
}

} // namespace

void serve_commands(int (*carry_out)(const std::vector<std::string> &)) {
  const pid_t worker = getpid();
  std::signal(SIGCHLD, SIG_IGN); // the copies are not waited for
  while (const std::optional<Request> request = next_request()) {
    if (fork() != 0) {
      for (const int descriptor : {request->stream, request->output, request->errors})
        close(descriptor);
      continue;
    }
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    std::signal(SIGCHLD, SIG_DFL);
    std::signal(SIGPIPE, SIG_IGN); // without a client, it must still get to write its checkpoint
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(request->output, STDOUT_FILENO);
    dup2(request->errors, STDERR_FILENO);
    dprintf(request->stream, "%d\n", getpid());
    const std::vector<std::string> words = read_words(request->stream);
    if (getppid() != worker || words.empty() || chdir(words[0].c_str()) != 0)
      _exit(1);
    dprintf(request->stream, "%d\n", carry_out({words.begin() + 1, words.end()}));
    // The client need not wait while the system takes the process apart.
    for (const int descriptor :
         {STDOUT_FILENO, STDERR_FILENO, request->stream, request->output, request->errors})
      close(descriptor);
    _exit(0);
  }
}

} // namespace trigwave
