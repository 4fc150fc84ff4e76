#include "runner/study/reference.h"

#include "parameters/parameter_tree.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

// Tolerances are powers of ten, so that a resumed study finds its references again.
constexpr int first_digits = 4;
constexpr int most_digits = 12;

/// How many times larger than the reference's own error a case's should be, and must be.
constexpr double wanted_margin = 50;
constexpr double least_margin = 5;

bool defines_scope(const std::string &path) {
  return path == "Output/Probes" ||
         path.starts_with("Output/Quantities") || path == "Output/Derived fields";
}

LoadedCase reference_case(const LoadedCase &model, int digits) {
  LoadedCase loaded{model.file, model.parameters.tree().clone()};
  Parameters &parameters = loaded.parameters;
  const bool has_scope = !parameters.text("Accuracy/Applies to").empty();
  for (const Declaration &entry : model.parameters.tree().declarations())
    if (!is_physics(entry.path) && entry.path != "Plugins" &&
        !(has_scope && defines_scope(entry.path)))
      parameters.tree().declare(entry); // anew, and so neither changed nor given
  parameters.set(tolerance_key, fmt::format("1e-{}", digits));
  parameters.set("Output/Formats", "hdf5");
  parameters.set("Output/Interval",
                 fmt::format("{}", parameters.number("Time stepping/End time") -
                                       parameters.number("Time stepping/Start time")));
  return loaded;
}

} // namespace

Reference measure_against_reference(const std::vector<StudyCase *> &cases,
                                    const ReferenceServices &services,
                                    std::optional<Solution> &solution) {
  Reference reference{cases[0]->problem};
  for (int digits = first_digits;;) {
    const std::string folder = fmt::format("reference-{}-to-1e-{}", reference.problem + 1, digits);
    Result outcome;
    try {
      outcome = services.run(reference_case(cases[0]->loaded, digits), folder);
    } catch (const InputError &refusal) {
      outcome.summary.reason = refusal.what();
    }
    const std::optional<double> own_error = outcome.summary.error_estimate;
    if (!outcome.solution || !own_error || !outcome.summary.trusted) {
      if (!solution)
        reference.failure =
            outcome.summary.reason.empty() ? "it did not converge" : outcome.summary.reason;
      return reference;
    }
    if (solution && *own_error >= *reference.summary.error_estimate)
      return reference;

    reference.folder = folder;
    reference.summary = outcome.summary;
    double best = std::numeric_limits<double>::infinity();
    for (StudyCase *one : cases) {
      one->error = services.distance(*one, outcome);
      one->is_beyond_reference = *one->error < least_margin * *own_error;
      best = std::min(best, *one->error);
    }
    solution = std::move(outcome.solution);
    if (best >= wanted_margin * *own_error || digits == most_digits ||
        outcome.summary.status != Status::completed)
      return reference;

    // A case that is better than the reference only shows the reference's error: go well beyond.
    const double wanted = best / (best < least_margin * *own_error ? 1000 : wanted_margin);
    digits = std::clamp(static_cast<int>(std::ceil(-std::log10(std::max(wanted, 1e-99)))),
                        digits + 1, most_digits);
  }
}

} // namespace trigwave
