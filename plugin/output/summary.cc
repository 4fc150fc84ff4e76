#include "output/summary.h"

#include <trigwave/version.h>

#include <nlohmann/json.hpp>

namespace trigwave {

std::string to_string(Status status) {
  switch (status) {
  case Status::completed:
    return "completed";
  case Status::blow_up:
    return "blow-up";
  case Status::tolerance_not_met:
    return "tolerance not met";
  case Status::no_value:
    return "undefined term";
  case Status::interrupted:
    break;
  }
  return "interrupted";
}

std::string to_json(const Summary &summary) {
  using Json = nlohmann::ordered_json;
  const auto or_null = [](const std::optional<double> &value) {
    return value ? Json(*value) : Json();
  };

  Json json;
  json["format_version"] = 1;
  json["trigwave_version"] = TRIGWAVE_VERSION;
  json["status"] = to_string(summary.status);
  json["reason"] = summary.reason.empty() ? Json() : Json(summary.reason);
  json["problem"] = summary.problem;
  json["discretization"] = summary.discretization;
  json["integrator"] = summary.integrator;
  json["points"] = summary.points;
  if (summary.refinements)
    json["refinements"] = *summary.refinements;
  json["step_size"] = summary.step_size;
  json["threads"] = summary.threads;
  json["shortest_step_size"] = summary.shortest_step_size;
  json["order"] = summary.order;
  json["time"] = summary.time;
  json["steps"] = summary.steps;
  json["evaluations"] = summary.evaluations;
  json["all_evaluations"] = summary.all_evaluations;
  json["all_point_evaluations"] = summary.all_point_evaluations;
  json["seconds"]["setup"] = summary.seconds.setup;
  json["seconds"]["solve"] = summary.seconds.solve;
  json["seconds"]["output"] = summary.seconds.output;
  json["invariants"] = Json::object();
  for (const InvariantHistory &invariant : summary.invariants) {
    Json &entry = json["invariants"][invariant.name];
    entry["initial"] = invariant.initial;
    entry["final"] = invariant.final;
    entry["largest_drift"] = invariant.largest_drift;
  }
  json["quantities"] = Json::object();
  for (const QuantityHistory &quantity : summary.quantities)
    json["quantities"][quantity.name] = {{"initial", quantity.initial},
                                         {"final", quantity.final},
                                         {"minimum", quantity.minimum},
                                         {"maximum", quantity.maximum}};
  if (const auto &state = summary.stationary)
    json["stationary"] = {{"frequency", state->frequency},
                          {"velocity", state->velocity.size() == 1 ? Json(state->velocity[0])
                                                                   : Json(state->velocity)},
                          {"residual", state->residual}};
  json["stopped"] = summary.has_stopped;
  json["error"] = or_null(summary.error);
  json["l2_error"] = or_null(summary.l2_error);
  json["h1_error"] = or_null(summary.h1_error);
  json["error_estimate"] = or_null(summary.error_estimate);
  json["largest_error_estimate"] = or_null(summary.largest_error_estimate);
  json["time_error_estimate"] = or_null(summary.time_error_estimate);
  json["space_error_estimate"] = or_null(summary.space_error_estimate);
  json["tolerance"] = or_null(summary.tolerance);
  json["trusted"] = summary.trusted;
  json["warnings"] = summary.warnings;
  json["notes"] = summary.notes;
  // A message may quote a file name that is not UTF-8.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

} // namespace trigwave
