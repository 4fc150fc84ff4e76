#include "runner/run/verdict.h"

#include "parameters/parameter_tree.h"
#include "runner/simulation/layer_watch.h"
#include "runner/simulation/warnings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

std::string estimate_in_words(const Summary &summary) {
  if (!summary.error_estimate)
    return "none";
  std::string text = fmt::format("{:.2e}", *summary.error_estimate);
  if (summary.time_error_estimate && summary.space_error_estimate)
    text += fmt::format(" (time {:.1e}, space {:.1e})", *summary.time_error_estimate,
                        *summary.space_error_estimate);
  if (summary.largest_error_estimate > summary.error_estimate)
    text += fmt::format(" at the end, {:.2e} at most", *summary.largest_error_estimate);
  if (summary.tolerance)
    text += fmt::format(", for a tolerance of {:.3g}", *summary.tolerance);
  return text;
}

/// Such as " with Degree = 6".
std::string settings_in_words(const Numerics &numerics, const std::string &section) {
  std::string text;
  for (const auto &[path, value] : numerics.settings)
    if (path.starts_with(section))
      text += fmt::format(" with {} = {}", name_of(path), value);
  return text;
}

bool conserves_invariants(const Case &the_case) {
  const auto absorbs = [](const Extent &extent) { return extent.absorbing_width > 0; };
  if (the_case.region().coupled || the_case.region().has_condition(&Condition::damps) ||
      the_case.region().has_condition(&Condition::drives))
    return false;
  return !the_case.form.may_damp() && std::ranges::none_of(the_case.domain, absorbs) &&
         !depends_on_time(the_case);
}

void set_status(const Case &the_case, const RunRecord &record, Summary &summary) {
  if (record.has_blown_up()) {
    summary.status = record.blow_up.lacks_value ? Status::no_value : Status::blow_up;
    summary.reason = record.blow_up.reason;
    summary.trusted = false;
  } else if (record.is_provisional) {
    summary.status = Status::interrupted;
    summary.reason = "the run was interrupted while choosing its numerics, and the best result so "
                     "far is kept\n  go on with --resume";
  } else if ((!record.is_at_end && record.choice.shortfall.empty()) ||
             record.lacks_estimate(the_case)) {
    summary.status = Status::interrupted;
    const std::string moment = record.is_at_end ? "while estimating its error"
                               : record.files.snapshots == 0
                                   ? "while choosing its numerics"
                                   : fmt::format("at t = {:g}", summary.time);
    summary.reason = fmt::format("the run was interrupted {}\n  go on with --resume", moment);
  } else if (!record.choice.shortfall.empty()) {
    summary.status = Status::tolerance_not_met;
    summary.reason = record.choice.shortfall;
  }
}

} // namespace

std::vector<std::string> adjustments(const Case &the_case, const Numerics &numerics) {
  std::vector<std::string> notes = the_case.notes;
  std::ranges::copy(the_case.initial_data->notes(), std::back_inserter(notes));
  if (numerics.discretization != the_case.discretizations.front())
    notes.push_back(
        fmt::format("auto chose {}{}, since a series converges slowly between these walls",
                    numerics.discretization, settings_in_words(numerics, "Discretization/")));
  if (!numerics.jumps.empty() && numerics.jumps.front() < the_case.end_time)
    notes.push_back(fmt::format(
        "a step ends on each jump or kink of the terms, at t = {:.6g}{}",
        fmt::join(std::span(numerics.jumps).first(std::min<std::size_t>(4, numerics.jumps.size())),
                  ", "),
        numerics.jumps.size() > 4 ? ", …" : ""));
  if (!the_case.step_size || !numerics.step_changes.empty())
    return notes;
  const Schedule schedule = the_case.schedule(numerics);
  const auto differ = [](double a, double b) { return std::abs(a - b) > 1e-6 * std::abs(b); };
  const double step = schedule.step_size();
  if (differ(step, numerics.step_size))
    notes.push_back(fmt::format("the step was shortened from {:g} to {:g}, so that the {} fall "
                                "exactly on their times",
                                numerics.step_size, step,
                                schedule.probe_interval > 0 ? "probes' readings" : "snapshots"));
  const double last_gap = schedule.last_gap();
  const double last_step = last_gap / static_cast<double>(schedule.steps_over(last_gap));
  if (differ(last_step, step) && differ(last_step, numerics.step_size))
    notes.push_back(fmt::format("the step was shortened from {:g} to {:g} after t = {:g}, so that "
                                "the run ends exactly at {:g}",
                                numerics.step_size, last_step, the_case.end_time - last_gap,
                                the_case.end_time));
  return notes;
}

Summary summarize(const Case &the_case, const RunRecord &record) {
  const Numerics &numerics = record.choice.numerics;
  Summary summary;
  summary.problem = the_case.problem_name;
  summary.discretization = numerics.discretization;
  summary.threads = record.threads;
  summary.has_stopped = record.clock.has_stopped;
  summary.time = record.clock.steps == 0                    ? the_case.start_time
                 : record.is_at_end && !summary.has_stopped ? the_case.end_time
                                                            : record.clock.time();
  summary.steps = record.clock.steps;
  summary.evaluations = record.clock.evaluations;
  summary.all_evaluations = summary.evaluations + std::llround(record.other_evaluations);
  summary.all_point_evaluations =
      record.other_point_evaluations +
      static_cast<double>(summary.evaluations) *
          (numerics.mesh_nodes > 0 ? numerics.mesh_nodes : total(numerics.points));
  summary.seconds = {record.seconds.setup, record.seconds.stepping + record.seconds.trials,
                     record.seconds.output};
  summary.invariants = record.invariants;
  summary.quantities = record.files.quantities;
  summary.tolerance = record.tolerance;
  summary.stationary = record.stationary;
  summary.modes = record.modes;
  summary.warnings = record.first_warnings;
  set_status(the_case, record, summary);
  if (record.files.snapshots == 0)
    return summary;

  summary.has_probes = !the_case.output->probes.empty();
  summary.integrator = numerics.integrator;
  summary.points.assign(numerics.points.begin(), numerics.points.begin() + the_case.dimension());
  if (numerics.mesh_nodes > 0) {
    summary.points = {numerics.mesh_nodes};
    summary.refinements = static_cast<int>(the_case.stated_size(numerics).front());
  }
  const Schedule schedule = the_case.schedule(numerics);
  if (!numerics.integrator.empty()) {
    std::tie(summary.shortest_step_size, summary.step_size) =
        schedule.step_range(schedule.start, summary.has_stopped ? summary.time : schedule.end);
    summary.order = the_case.make_integrator(numerics)->order();
  }
  summary.notes = adjustments(the_case, numerics);
  if (!record.has_blown_up())
    for (const std::string &warning :
         warnings_after(the_case, record.first_unresolved_share, record.largest_unresolved_share))
      summary.warnings.push_back(warning);
  if (const auto warning = warning_about_layers(the_case, record.clock.in_layers);
      warning && !record.has_blown_up())
    summary.warnings.push_back(*warning);
  if (!record.is_at_end)
    return summary;

  if (!summary.invariants.empty() && summary.steps > 0 && !conserves_invariants(the_case))
    summary.notes.push_back(fmt::format(
        "damping, absorbing layers{} or terms in t change the {}, so its drift is no error",
        the_case.needs_sides() ? ", the sides" : "", summary.invariants.front().name));
  for (const InvariantHistory &invariant : summary.invariants)
    if (!std::isfinite(invariant.initial) || !std::isfinite(invariant.final))
      summary.notes.push_back(fmt::format(
          "the {} is not known: its density has no value at some point, or needs an operator that "
          "the discretization lacks",
          invariant.name));
  if (summary.has_stopped)
    summary.notes.push_back(fmt::format("the run stopped at t = {:g}, since {}", summary.time,
                                        the_case.parameters.text("Time stepping/Stop when")));
  for (const QuantityHistory &quantity : summary.quantities)
    if (!std::isfinite(quantity.initial) || !std::isfinite(quantity.final))
      summary.notes.push_back(
          fmt::format("the quantity {} is not finite on some snapshots", quantity.name));
  if (!record.choice.warning.empty())
    summary.warnings.push_back(record.choice.warning);
  summary.error = record.error;
  summary.l2_error = record.l2_error;
  summary.h1_error = record.h1_error;
  if (record.choice.estimate)
    add_estimate(*record.choice.estimate, summary);
  else if (summary.status == Status::completed)
    summary.notes.emplace_back(
        "for an estimate of the error, add --set \"Accuracy/Estimate error=true\"");
  return summary;
}

std::string summary_in_words(const Result &outcome, const std::filesystem::path &directory) {
  const Summary &summary = outcome.summary;
  std::string text =
      fmt::format("{}: {} at t = {:g}", to_string(summary.status), summary.problem, summary.time);
  if (!summary.trusted && outcome.solution)
    text += ", but the result cannot be trusted";
  else if (const std::size_t count = summary.warnings.size(); count > 0)
    text += fmt::format(", with {} warning{}", count, count == 1 ? "" : "s");
  text += '\n';

  const auto add = [&](const std::string &label, const std::string &value) {
    text += fmt::format("  {:<15} {}\n", label, value);
  };
  if (outcome.solution)
    add("error estimate", estimate_in_words(summary));
  if (summary.error)
    add("error",
        fmt::format("{:.4e}, against the exact solution", *summary.error) +
            (summary.l2_error && summary.h1_error
                 ? fmt::format("; {:.2e} in L2, {:.2e} in H1", *summary.l2_error, *summary.h1_error)
                 : ""));
  if (outcome.solution && !summary.invariants.empty()) {
    const InvariantHistory &first = summary.invariants.front();
    if (std::isfinite(first.initial) && std::isfinite(first.final))
      add(first.name, fmt::format("{:.9g} at first, {:.9g} at last, largest drift {:.1e}",
                                  first.initial, first.final, first.largest_drift));
  }
  for (const QuantityHistory &quantity : summary.quantities)
    add(quantity.name,
        fmt::format("{:.9g} at first, {:.9g} at last", quantity.initial, quantity.final));
  if (const auto &state = summary.stationary)
    add("stationary",
        fmt::format("frequency {:.10g}, velocity {:g}, residual {:.1e}", state->frequency,
                    fmt::join(state->velocity, ", "), state->residual));
  for (std::size_t i = 0; i < summary.modes.size(); ++i)
    if (const auto &[frequency, growth, error] = summary.modes[i]; i < 12 || growth > 0)
      add(fmt::format("mode {}", i),
          fmt::format("frequency {:<13.10g} growth rate {:<13.10g} ± {:.1e}", frequency, growth,
                      error));
  if (!summary.points.empty())
    add("space",
        fmt::format("{}, {} points", summary.discretization, fmt::join(summary.points, " × ")) +
            (summary.refinements ? fmt::format(", Refinements = {}", *summary.refinements) : ""));
  if (!summary.integrator.empty()) {
    add("time", fmt::format("{} of order {}, {} steps of {}{:g}", summary.integrator, summary.order,
                            summary.steps,
                            summary.shortest_step_size < summary.step_size
                                ? fmt::format("{:g} to ", summary.shortest_step_size)
                                : "",
                            summary.step_size));
  }
  add("seconds", fmt::format("{:.3f} solving, {:.3f} set-up, {:.3f} output", summary.seconds.solve,
                             summary.seconds.setup, summary.seconds.output));
  add("threads", std::to_string(summary.threads));
  for (const std::string &note : summary.notes)
    add("note", note);
  add("results", directory.string());
  if (outcome.report)
    add("report", outcome.report->string());
  return text;
}

int exit_code(Status status) {
  switch (status) {
  case Status::completed:
    return 0;
  case Status::blow_up:
  case Status::no_value:
    return 3;
  case Status::tolerance_not_met:
    return 4;
  case Status::interrupted:
    break;
  }
  return 1;
}

} // namespace trigwave
