#include "runner/interruption.h"

#include <atomic>
#include <csignal>

namespace trigwave {
namespace {

// A signal handler has no other way to speak than through a global.
std::atomic<bool> is_requested = false;

} // namespace

void listen_for_interruption() {
  struct sigaction action {};
  action.sa_handler = [](int) { is_requested = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool is_interruption_requested() { return is_requested; }

} // namespace trigwave
