#include "runner/study/branch.h"

#include "parameters/parameter_tree.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {

bool follows_branch(const std::vector<StudyCase> &cases) {
  return std::ranges::any_of(cases, [](const StudyCase &one) {
    return one.loaded.parameters.text("Initial data/Name") == "Stationary";
  });
}

const Solution *neighbour_of(const LoadedCase &loaded, const std::vector<StudyCase> &earlier) {
  constexpr auto guess = "Initial data/Stationary/Guess";
  const Solution *nearest = nullptr;
  std::ptrdiff_t fewest = PTRDIFF_MAX;
  for (const StudyCase &other : earlier) {
    const Parameters &theirs = other.loaded.parameters;
    if (!other.outcome.stationary_state || theirs.text(guess) != loaded.parameters.text(guess) ||
        theirs.text("Domain/Geometry") != loaded.parameters.text("Domain/Geometry"))
      continue;
    const auto differing = std::ranges::count_if(other.loaded.varied, [&](const auto &varied) {
      return is_physics(varied.first) &&
             theirs.text(varied.first) != loaded.parameters.text(varied.first);
    });
    if (differing <= fewest) {
      fewest = differing;
      nearest = &*other.outcome.stationary_state;
    }
  }
  return nearest;
}

std::vector<std::pair<std::string, double>> branch_readings(const Summary &summary) {
  std::vector<std::pair<std::string, double>> readings;
  if (!summary.modes.empty())
    readings.emplace_back(
        "growth_rate", std::ranges::max(summary.modes, {}, &NormalMode::growth_rate).growth_rate);
  if (summary.stationary) {
    readings.emplace_back("frequency", summary.stationary->frequency);
    for (const InvariantHistory &invariant : summary.invariants)
      readings.emplace_back(invariant.name, invariant.initial);
  }
  for (std::size_t i = 0; i < summary.modes.size(); ++i)
    readings.emplace_back(fmt::format("mode_{}", i), summary.modes[i].frequency);
  return readings;
}

} // namespace trigwave
