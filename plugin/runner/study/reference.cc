#include "runner/study/reference.h"

#include "numerics/norms.h"
#include "parameters/parameter_tree.h"
#include "runner/study/orders.h"
#include "runner/study/reference_case.h"
#include "runner/study/timing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

using Kind = Reference::Kind;

// Tolerances are powers of ten, so that a resumed study finds its references again.
constexpr int first_digits = 4;
constexpr int most_digits = 12;

/// How many times larger than the reference's own error a case's should be, and must be.
constexpr double wanted_margin = 50;
constexpr double least_margin = 5;

/// A reference may take so many times the work of its cases, or else a second or two.
constexpr double work_for_reference = 20, harmless_work = 5e8;

/// What the Effort 1 allows one run of a search, which takes about three times as much in all.
constexpr double work_of_search = 3 * 3e9;

double allowed_work(const CaseGroup &cases) {
  double work = 0;
  for (const StudyCase *one : cases)
    work += work_for_reference * one->work;
  return std::max(work, harmless_work) * cases[0]->loaded.parameters.number("Accuracy/Effort");
}

std::string too_dear(const CaseGroup &cases, double work) {
  const double effort = cases[0]->loaded.parameters.number("Accuracy/Effort");
  return fmt::format(
      "it would take far more work than the cases; allow that with Accuracy/Effort = "
      "{:.0f}, or name a file in Study/Reference",
      std::ceil(2 * effort * work / allowed_work(cases)));
}

Values grid_of(const StudyCase &one) {
  Values values = one.resolved.tree().values_in_force();
  std::erase_if(values,
                [](const auto &entry) { return !entry.first.starts_with("Discretization/"); });
  return values;
}

bool varies_in_time_alone(const CaseGroup &cases) {
  const Values grid = grid_of(*cases[0]);
  return std::ranges::all_of(cases, [&](const StudyCase *one) {
    return one->method.at(points_key) != "auto" && one->method.at(step_key) != "auto" &&
           grid_of(*one) == grid;
  });
}

/// The best reference so far, and the errors of the cases against it.
struct Measurement {
  const CaseGroup &cases;
  const ReferenceServices &services;
  Reference reference;
  std::optional<Solution> solution{};
  std::vector<double> errors{};

  void take(Result outcome, std::optional<double> own_error) {
    errors.clear();
    for (const StudyCase *one : cases)
      errors.push_back(services.distance(*one, outcome));
    reference.summary = outcome.summary;
    reference.own_error = own_error;
    reference.failure.clear();
    solution = std::move(outcome.solution);
  }

  void fail(const std::string &reason) {
    if (!solution)
      reference.failure = reason.empty() ? "it did not converge" : reason;
  }

  bool has_margin(double margin) const {
    return std::ranges::min(errors) >= margin * *reference.own_error;
  }
};

/// Everything is on auto, for ever smaller tolerances.
void converge(Measurement &found, const std::string &name) {
  const double allowed = allowed_work(found.cases);
  for (int digits = first_digits;;) {
    LoadedCase loaded = case_on_auto(found.cases[0]->loaded);
    loaded.parameters.set(tolerance_key, fmt::format("1e-{}", digits));
    loaded.parameters.set("Accuracy/Effort", fmt::format("{}", allowed / work_of_search));
    const Case the_case(loaded.parameters);
    const double work =
        first_run(the_case, found.services.resources, the_case.discretizations.front())
            .methods[0]
            .work;
    if (work > allowed && digits == first_digits)
      return found.fail(too_dear(found.cases, work));
    if (work > allowed) { // go as far as the work allows
      if (std::pow(10, -(--digits)) >= *found.reference.own_error)
        return;
      continue;
    }

    Result outcome = found.services.run(loaded, fmt::format("{}-to-1e-{}", name, digits));
    const Summary summary = outcome.summary;
    const std::optional<double> own_error = summary.error_estimate;
    if (!outcome.solution || !own_error || !summary.trusted)
      return found.fail(summary.reason);
    if (found.solution && *own_error >= *found.reference.own_error)
      return;
    found.take(std::move(outcome), own_error);
    if (found.has_margin(wanted_margin) || digits == most_digits ||
        summary.status != Status::completed)
      return;

    // A case that is better than the reference only shows the reference's error: go well beyond.
    const double wanted =
        std::ranges::min(found.errors) / (found.has_margin(least_margin) ? wanted_margin : 1000);
    digits = std::clamp(static_cast<int>(std::ceil(-std::log10(std::max(wanted, 1e-99)))),
                        digits + 1, most_digits);
  }
}

/// On the grid of the first case, the integrator that auto ranks first halves its steps. The
/// difference of two runs is the error of the coarser, and so a bound for the finer.
void converge_in_time(Measurement &found, const std::string &name, double allowed,
                      FunctionRef<bool()> suffices) {
  const StudyCase &model = *found.cases[0];
  const Resources &resources = found.services.resources;
  LoadedCase loaded = case_on_auto({model.loaded.file, model.resolved}, "Discretization/");
  loaded.parameters.set(relative_tolerance_key, "1e-7");
  const Case the_case(loaded.parameters);
  Numerics numerics = first_run(the_case, resources, the_case.discretizations.front()).numerics();
  std::optional<Result> coarser;
  std::string cheap_folder; ///< of the coarser, if a resumed study could soon run that again
  for (double spent = 0;; numerics = with_shorter_steps(the_case, numerics, 2)) {
    const double work = work_of(the_case, Simulation(the_case, numerics, resources));
    if (spent + (coarser ? 1 : 3) * work > allowed)
      return found.fail(found.reference.failure.empty() ? too_dear(found.cases, spent + 7 * work)
                                                        : found.reference.failure);
    spent += work;
    LoadedCase given{loaded.file, the_case.resolved_parameters(numerics)};
    given.parameters.set("Accuracy/Estimate error", "false");
    const std::string folder =
        name.empty() ? ""
                     : fmt::format("{}-in-{}-steps", name, the_case.schedule(numerics).steps());
    Result outcome = found.services.run(given, folder);
    if (!outcome.solution) {
      found.fail(outcome.summary.reason);
      continue;
    }
    if (!cheap_folder.empty())
      found.services.discard(cheap_folder);
    cheap_folder = work < harmless_work ? folder : "";
    if (coarser) {
      const double gap = the_case.measure->distance(*coarser, *coarser->solution, outcome);
      const double size = solution_size(outcome.solution->fields, resources.communicator);
      const bool is_round_off =
          gap <= 1e-14 * size ||
          (gap < 1e-6 * size && 1.5 * gap > found.reference.own_error.value_or(HUGE_VAL));
      found.take(outcome, gap);
      if (is_round_off || suffices())
        return;
    }
    coarser = std::move(outcome);
  }
}

/// A series is beyond doubt if it ends with the integrator's order or, in space, with a steady one.
bool has_doubtful_orders(const CaseGroup &series) {
  const StudyCase &last = *series.back();
  const std::optional<double> expected =
      last.refined == Refined::step ? last.outcome.summary.order : series.end()[-2]->order;
  return !last.order || !(expected > 0.5) || std::abs(*last.order - *expected) > 0.1 * *expected;
}

} // namespace

std::vector<CaseGroup> group_by_reference(const CaseGroup &cases) {
  std::vector<CaseGroup> groups;
  std::map<std::tuple<std::size_t, std::string, Values>, std::size_t> numbers;
  for (StudyCase *one : cases) {
    const std::string wanted = one->wanted_reference();
    // A stored solution is interpolated to each grid.
    const bool is_for_grid =
        wanted == "same grid" || (one->names_reference_file() && is_stored_solution(wanted));
    const auto [entry, is_new] = numbers.insert(
        {{one->problem, wanted, is_for_grid ? grid_of(*one) : Values()}, groups.size()});
    if (is_new)
      groups.emplace_back();
    groups[entry->second].push_back(one);
  }
  return groups;
}

Reference measure_against_reference(const CaseGroup &cases, std::size_t number,
                                    const ReferenceServices &services,
                                    std::optional<Solution> &solution) {
  const std::string wanted = cases[0]->wanted_reference(),
                    name = fmt::format("reference-{}", number);
  const Kind kind = cases[0]->names_reference_file()                       ? Kind::file
                    : wanted == "same grid" || varies_in_time_alone(cases) ? Kind::same_grid
                                                                           : Kind::converged;
  Measurement found{cases, services, {cases[0]->problem, kind}};
  try {
    if (kind == Kind::converged) {
      converge(found, name);
    } else if (kind == Kind::same_grid) {
      converge_in_time(found, name, allowed_work(cases),
                       [&] { return found.has_margin(wanted_margin); });
    } else if (is_stored_solution(wanted)) {
      found.take(stored_reference(*cases[0], services.resources), std::nullopt);
    } else if (const Result outcome = services.run(case_of_reference_file(*cases[0]), name);
               outcome.solution) {
      found.take(outcome, outcome.summary.error_estimate);
    } else {
      found.fail(outcome.summary.reason);
    }
  } catch (const InputError &refusal) {
    found.fail(refusal.what());
  }
  found.reference.file = std::filesystem::path(wanted).filename();
  for (std::size_t i = 0; i < found.errors.size(); ++i) {
    cases[i]->error = found.errors[i];
    cases[i]->reference = kind;
    if (found.reference.own_error > found.errors[i] / least_margin)
      cases[i]->limit = Limit::reference;
  }
  solution = std::move(found.solution);
  return found.reference;
}

// Far shorter steps on the same grid give the error in time by itself. A series in the step shares
// that grid, and in a series in space the finest grid stands for all.
void mark_other_errors(const CaseGroup &series, const ReferenceServices &services) {
  CaseGroup measured = series;
  std::erase_if(measured, [](const StudyCase *one) {
    return !(one->error > smallest_error) || one->limit != Limit::none ||
           one->reference == Kind::same_grid || one->method.at(points_key) == "auto" ||
           one->method.at(step_key) == "auto";
  });
  const bool is_in_step = series[0]->refined == Refined::step;
  if (measured.size() < 2 || !(is_in_step || series[0]->refined == Refined::points) ||
      !has_doubtful_orders(measured))
    return;
  const CaseGroup on_grid =
      is_in_step ? measured : CaseGroup{std::ranges::max(measured, {}, &StudyCase::unknowns)};
  const double harmless =
      *std::ranges::min(measured, {}, &StudyCase::error)->error / (2 * least_margin);
  Measurement found{on_grid, services};
  try {
    converge_in_time(found, "", allowed_work(measured),
                     [&] { return found.reference.own_error < harmless; });
  } catch (const InputError &) {
    return;
  }
  for (std::size_t i = 0; i < measured.size() && found.solution; ++i) {
    const double error = *measured[i]->error;
    const double other = is_in_step ? std::abs(error - found.errors[i]) : found.errors[0];
    if (other - *found.reference.own_error > error / least_margin)
      measured[i]->limit = is_in_step ? Limit::space : Limit::time;
  }
}

} // namespace trigwave
