#include "runner/run/run_record.h"

#include "platform/archive.h"

namespace trigwave {

static void archive_members(Archive &archive, ErrorEstimate &estimate) {
  archive("total", estimate.total);
  archive("in_time", estimate.in_time);
  archive("in_space", estimate.in_space);
  archive("solution_size", estimate.solution_size);
  archive("failure", estimate.failure);
  archive("largest", estimate.largest);
  archive("history", estimate.history);
}

static void archive_members(Archive &archive, Choice &choice) {
  archive("numerics", choice.numerics);
  archive("estimate", choice.estimate);
  archive("shortfall", choice.shortfall);
  archive("warning", choice.warning);
}

static void archive_members(Archive &archive, InvariantHistory &invariant) {
  archive("name", invariant.name);
  archive("initial", invariant.initial);
  archive("final", invariant.final);
  archive("largest_drift", invariant.largest_drift);
}

static void archive_members(Archive &archive, QuantityHistory &quantity) {
  archive("name", quantity.name);
  archive("initial", quantity.initial);
  archive("final", quantity.final);
  archive("minimum", quantity.minimum);
  archive("maximum", quantity.maximum);
}

static void archive_members(Archive &archive, StationaryState &state) {
  archive("frequency", state.frequency);
  archive("velocity", state.velocity);
  archive("residual", state.residual);
}

static void archive_members(Archive &archive, NormalMode &mode) {
  archive("frequency", mode.frequency);
  archive("growth_rate", mode.growth_rate);
  archive("error_estimate", mode.error_estimate);
}

static void archive_members(Archive &archive, FilesMark &files) {
  archive("snapshots", files.snapshots);
  archive("has_error_column", files.has_error_column);
  archive("diagnostics_length", files.diagnostics_length);
  archive("probes_length", files.probes_length);
  archive("spectra_length", files.spectra_length);
  archive("signed_spectra_lengths", files.signed_spectra_lengths);
  archive("quantities", files.quantities);
  archive("solution_length", files.solution.length);
  archive("solution_metadata", files.solution.metadata);
  archive("vtu_times", files.vtu_times);
  archive("report", files.report);
}

static void archive_members(Archive &archive, RunRecord &record) {
  archive("first_format", record.first_format);
  archive("given", record.given);
  archive("resolved", record.resolved);
  archive("end_time", record.end_time);
  archive("tolerance", record.tolerance);
  archive("choice", record.choice);
  archive("other_evaluations", record.other_evaluations);
  archive("other_point_evaluations", record.other_point_evaluations);
  archive("ranks", record.ranks);
  archive("threads", record.threads);
  archive("tuning", record.tuning);
  archive("clock", record.clock);
  archive("is_at_end", record.is_at_end);
  archive("blow_up", record.blow_up.reason);
  archive("lacks_value", record.blow_up.lacks_value);
  archive("stationary", record.stationary);
  archive("modes", record.modes);
  archive("mode_shapes", record.mode_shapes);
  archive("first_warnings", record.first_warnings);
  archive("first_unresolved_share", record.first_unresolved_share);
  archive("largest_unresolved_share", record.largest_unresolved_share);
  archive("invariants", record.invariants);
  archive("error", record.error);
  archive("l2_error", record.l2_error);
  archive("h1_error", record.h1_error);
  archive("probes", record.probes);
  archive("setup_seconds", record.seconds.setup);
  archive("stepping_seconds", record.seconds.stepping);
  archive("trials_seconds", record.seconds.trials);
  archive("output_seconds", record.seconds.output);
  archive("files", record.files);
}

bool RunRecord::lacks_estimate(const Case &the_case) const {
  return (tolerance || the_case.estimate_error) && !choice.estimate && choice.shortfall.empty();
}

std::string RunRecord::encode() const { return Archive::encode(*this); }

RunRecord RunRecord::decode(const std::string &bytes) { return Archive::decode<RunRecord>(bytes); }

} // namespace trigwave
