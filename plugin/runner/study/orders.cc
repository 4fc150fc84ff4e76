#include "runner/study/orders.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

namespace trigwave {
namespace {

/// The logarithms of two factors. Rounded points and shortened steps make them differ a little.
bool are_alike(double a, double b) { return std::abs(a - b) <= 0.1 * std::abs(a); }

/// log(h₁/h₂), if all directions that were refined were so by one factor.
std::optional<double> spacing_ratio(const StudyCase &first, const StudyCase &second) {
  std::optional<double> ratio;
  for (std::size_t d = 0; d < first.domain.size(); ++d) {
    const double walls = first.domain[d].is_periodic() ? 0 : 1;
    const double along =
        std::log((second.outcome.points[d] - walls) / (first.outcome.points[d] - walls));
    if (along == 0)
      continue;
    if (ratio && !are_alike(*ratio, along))
      return {};
    ratio = along;
  }
  return ratio;
}

std::optional<double> refinement(const StudyCase &first, const StudyCase &second) {
  const auto changes = [&](const char *key) {
    return first.method.at(key) != second.method.at(key);
  };
  const double steps = std::log(first.outcome.summary.step_size / second.outcome.summary.step_size);
  if (!changes(points_key))
    return changes(step_key) ? std::optional(steps) : std::nullopt;
  const std::optional<double> spacings = spacing_ratio(first, second);
  return !changes(step_key) || (spacings && are_alike(*spacings, steps)) ? spacings : std::nullopt;
}

Refined find_refined(const std::vector<StudyCase> &cases, const std::vector<std::size_t> &family) {
  std::set<std::string> points;
  std::set<std::string> steps;
  std::set<std::pair<std::string, std::string>> pairs;
  Refined first = Refined::nothing;
  for (const std::size_t i : family) {
    const Values &method = cases[i].method;
    points.insert(method.at(points_key));
    steps.insert(method.at(step_key));
    pairs.emplace(method.at(points_key), method.at(step_key));
    if (first == Refined::nothing && pairs.size() > 1)
      first = points.size() > 1 ? Refined::points : Refined::step;
  }
  return pairs.size() == points.size() * steps.size() ? first : Refined::both;
}

/// The cases that differ in nothing but the given keys, in the order of their first members.
std::vector<std::vector<std::size_t>> grouped(const std::vector<StudyCase> &cases,
                                              const std::vector<std::size_t> &among,
                                              const std::vector<std::string> &keys) {
  std::vector<std::vector<std::size_t>> groups;
  std::map<std::tuple<std::string, std::size_t, Values>, std::size_t> numbers;
  for (const std::size_t i : among) {
    Values rest = cases[i].method;
    for (const std::string &key : keys)
      rest.erase(key);
    const auto [entry, is_new] =
        numbers.insert({{cases[i].loaded.file, cases[i].problem, rest}, groups.size()});
    if (is_new)
      groups.emplace_back();
    groups[entry->second].push_back(i);
  }
  return groups;
}

} // namespace

std::vector<std::string> refined_keys(Refined refined) {
  switch (refined) {
  case Refined::step:
    return {step_key, steps_key};
  case Refined::points:
    return {points_key, repertoire::refinements};
  case Refined::both:
    return {points_key, repertoire::refinements, step_key, steps_key};
  default:
    return {tolerance_key, relative_tolerance_key};
  }
}

std::vector<std::vector<std::size_t>> find_series(std::vector<StudyCase> &cases) {
  std::vector<std::size_t> all;
  for (std::size_t i = 0; i < cases.size(); ++i)
    all.push_back(i);

  std::vector<std::vector<std::size_t>> series;
  for (const auto &family :
       grouped(cases, all, {points_key, step_key, tolerance_key, relative_tolerance_key})) {
    const Refined refined = find_refined(cases, family);
    for (const std::size_t i : family)
      cases[i].refined = refined;
    std::ranges::move(grouped(cases, family, refined_keys(refined)), std::back_inserter(series));
  }
  return series;
}

bool is_measured(const StudyCase &one) {
  return one.error > smallest_error && one.limit == Limit::none;
}

std::optional<double> order_between(const StudyCase &before, const StudyCase &one,
                                    std::optional<double> coarse, std::optional<double> fine) {
  const std::optional<double> ratio = refinement(before, one);
  const bool is_known = ratio && std::abs(*ratio) > 1e-6 && coarse > 0 && fine > 0;
  return is_known ? std::optional(std::log(*coarse / *fine) / *ratio) : std::nullopt;
}

void observe_orders(std::vector<StudyCase> &cases, const std::vector<std::size_t> &series) {
  for (std::size_t i = 1; i < series.size(); ++i) {
    const StudyCase &before = cases[series[i - 1]];
    StudyCase &one = cases[series[i]];
    const auto order = [&](std::optional<double> coarse, std::optional<double> fine) {
      return is_measured(before) && is_measured(one) ? order_between(before, one, coarse, fine)
                                                     : std::nullopt;
    };
    one.order = order(before.error, one.error);
    one.l2_order = order(before.outcome.summary.l2_error, one.outcome.summary.l2_error);
    one.h1_order = order(before.outcome.summary.h1_error, one.outcome.summary.h1_error);
  }
}

} // namespace trigwave
