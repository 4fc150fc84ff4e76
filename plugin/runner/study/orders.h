// Observed orders of convergence: log(e₁/e₂) / log(h₁/h₂), with h the step or the spacing.
#pragma once

#include "runner/study/plan.h"

namespace trigwave {

/// Below this an error is round-off, whose ratios mean nothing.
constexpr double smallest_error = 1e-14;

/// The parameters that change within a series.
std::vector<std::string> refined_keys(Refined refined);

/// Sorts the cases, by their numbers, into series: those of a series have the same file, problem
/// and method, and differ only in what `refined` says or, if that is nothing, in the tolerance.
/// Where points and step vary independently, the one that changes first is the refined one.
std::vector<std::vector<std::size_t>> find_series(std::vector<StudyCase> &cases);

/// Whether its error says something about the refinement.
bool is_measured(const StudyCase &one);

/// The order that two errors would show, had these neighbours in a series made them.
std::optional<double> order_between(const StudyCase &before, const StudyCase &one,
                                    std::optional<double> coarse, std::optional<double> fine);

/// Gives each case its order against the one before it in its series. There is none where an error
/// is not measured, or where points and step changed by different factors.
void observe_orders(std::vector<StudyCase> &cases, const std::vector<std::size_t> &series);

} // namespace trigwave
