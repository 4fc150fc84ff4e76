#include "runner/run/progress.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include <sys/ioctl.h>
#include <unistd.h>

namespace trigwave {
namespace {

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

} // namespace

Progress::Progress(const Communicator &communicator, bool quiet)
    : prints_warnings(communicator.is_root()), prints_progress(prints_warnings && !quiet),
      is_terminal(isatty(STDERR_FILENO) == 1) {}

Progress::~Progress() { erase_bar(); }

void Progress::show(const std::string &activity, double fraction) {
  if (!prints_progress)
    return;
  fraction = std::clamp(fraction, 0.0, 1.0);
  if (activity != current || fraction < last_fraction) {
    current = activity;
    first_fraction = printed_fraction = fraction;
    since_beginning.lap();
  }
  last_fraction = fraction;

  // A log gets a line early in a long activity, one for each tenth, and one an hour in any case.
  const double waited = since_printing.seconds();
  const bool is_due =
      is_terminal ? waited > 0.1
                  : (waited > 5 && fraction >= printed_fraction + 0.1) || waited > 3600 ||
                        (printed_fraction == first_fraction && since_beginning.seconds() > 2);
  if (!is_due || fraction == first_fraction || fraction == 1)
    return;
  const std::string time_left =
      duration_in_words(since_beginning.seconds() * (1 - fraction) / (fraction - first_fraction));
  if (is_terminal)
    draw_bar(fraction, time_left);
  else
    say(fmt::format("{}: {:.0f} %, {} left", current, std::floor(100 * fraction), time_left));
  printed_fraction = fraction;
  since_printing.lap();
}

void Progress::draw_bar(double fraction, const std::string &time_left) {
  constexpr int cells = 24;
  const std::string bar(static_cast<std::size_t>(fraction * cells), '#');
  const std::string line = fmt::format("[{:<{}}] {:3.0f} %  {} left  {}", bar, cells,
                                       std::floor(100 * fraction), time_left, current);
  // A line that wraps could not be drawn over.
  std::cerr << fmt::format("\r{:.{}}\x1b[K", line, terminal_width() - 1);
  is_bar_visible = true;
}

void Progress::erase_bar() {
  if (is_bar_visible)
    std::cerr << "\r\x1b[K";
  is_bar_visible = false;
}

void Progress::say(const std::string &line) {
  if (!prints_progress)
    return;
  erase_bar();
  std::cerr << line + '\n';
  since_printing.lap();
}

void Progress::warn(const std::string &warning) {
  if (!prints_warnings)
    return;
  erase_bar();
  std::cerr << fmt::format("warning: {}\n", warning);
}

std::string duration_in_words(double seconds) {
  if (seconds < 100)
    return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 100 * 60)
    return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 48 * 3600)
    return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.1f} days", seconds / (24 * 3600));
}

} // namespace trigwave
