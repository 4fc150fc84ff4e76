// The files of tests/cases/accuracy/, on which two runs can agree and both be wrong, or on which a
// search could go on for ever. Each must be right, or be refused with its true cause.
#include "support/refusal.h"
#include "support/runs.h"

namespace trigwave::testing {
namespace {

Summary summary_of(const std::string &name, const std::vector<std::string> &overrides = {}) {
  return solved_case("accuracy/" + name, overrides).summary;
}

void expect_within_tolerance(const std::string &name, const std::string &solution,
                             std::vector<std::string> overrides = {}) {
  if (!solution.empty())
    overrides.push_back("Accuracy/Exact solution=" + solution);
  const Summary summary = summary_of(name, overrides);
  EXPECT_EQ(summary.status, Status::completed) << name << ": " << summary.reason;
  EXPECT_LE(summary.error.value(), summary.tolerance.value()) << name;
}

void expect_refusal(const std::string &name, const std::string &cause,
                    const std::vector<std::string> &overrides = {}) {
  const Summary summary = summary_of(name, overrides);
  EXPECT_EQ(summary.status, Status::tolerance_not_met) << name;
  EXPECT_TRUE(says(summary.reason, {cause}));
}

TEST(HardCases, BriefForcesAreSeen) {
  expect_within_tolerance("brief_box_force",
                          "u = cos(x)*cos(sqrt(2)*t) + 500*sin(x)*"
                          "(cos(sqrt(2)*(t - 61.701)) - cos(sqrt(2)*(t - 61.7)))");
  expect_within_tolerance("brief_kick_beside_drive",
                          "u = cos(x)*cos(sqrt(2)*t) + sin(x)*(cos(t) + "
                          "0.01*sqrt(pi/2)*exp(-2e-6)*sin(sqrt(2)*(t - 73.3)))");
}

TEST(HardCases, ThinFeaturesAreSeen) {
  expect_within_tolerance("narrow_pulse_on_wave",
                          "u = sin(pi*(x - t)/500) + exp(-((x - 137.3 - t)/0.02)^2)/10",
                          {"Output/Interval=50"});
  // To first order, a layer of width d reflects d/2 (1/c² − 1) times the pulse's slope.
  const Summary layer =
      summary_of("thin_layer", {"Output/Quantities=echo = maximum(abs(u)*(x < 1))"});
  EXPECT_EQ(layer.status, Status::completed);
  EXPECT_NEAR(layer.quantities.at(0).final, 0.19, 0.01);
}

TEST(HardCases, WhatGrowsFromASeedIsKept) {
  const Summary summary =
      summary_of("preheating", {"Accuracy/Applies to=variance", "Accuracy/Tolerance=3e-3"});
  EXPECT_EQ(summary.status, Status::completed);
  EXPECT_NEAR(summary.quantities.at(0).final, 0.0307, 1e-3);

  const Summary hasty = summary_of("preheating", {"Accuracy/Effort=0.02"});
  EXPECT_EQ(hasty.status, Status::tolerance_not_met);
  EXPECT_FALSE(hasty.trusted);
}

TEST(HardCases, RoundOffBoundsTheTolerance) {
  expect_refusal("phase_roundoff", "round-off");
  expect_refusal("below_roundoff", "round-off");
  expect_refusal("amplified_roundoff", "errors grow", {"Accuracy/Tolerance=1e-6"});
  expect_refusal("unstable_for_long", "errors grow");
}

TEST(HardCases, StepsOverWholePeriodsAreNotBelieved) {
  EXPECT_NEAR(summary_of("estimate_blind").error_estimate.value(), 2.7e-2, 1e-2);
  expect_refusal("tolerance_cn", "too long");
}

TEST(HardCases, EndWithTheirTrueCause) {
  expect_refusal("false_blow_up", "too long");
  expect_refusal("radius_by_hand", "Radial");
  expect_refusal("vacuum_uncut", "cut it off");
  EXPECT_TRUE(says(refusal([] { summary_of("huge_points"); }), {"of memory"}));
}

TEST(HardCases, AToleranceThatCanBeHadCanBeHad) {
  const std::string reason = summary_of("advice_jolt").reason;
  const std::size_t place = reason.find("a tolerance of ");
  ASSERT_NE(place, std::string::npos) << reason;
  expect_within_tolerance("advice_jolt", "u = sin(max(t - x, 0))",
                          {"Accuracy/Tolerance=" + text(std::stod(reason.substr(place + 15)))});
}

TEST(HardCases, ADefaultToleranceEndsNoRunThatIsRight) {
  const Summary summary = summary_of("laser_in_volts");
  EXPECT_EQ(summary.status, Status::completed);
  EXPECT_LT(summary.error.value(), 1e6);
}

TEST(HardCases, MeshesGetTheirDegree) {
  expect_within_tolerance("coarse_mesh", "u = sin(2*pi*x)*sin(3*pi*y)*cos(sqrt(13)*pi*t)");
  expect_within_tolerance("triangles", "");
  expect_within_tolerance("tetrahedra", "", {"Accuracy/Tolerance=2e-2"});
}

TEST(HardCases, SourcesFromRestNeedOnlyARelativeTolerance) {
  for (const char *name : {"ricker_layer", "seismic_shot"})
    EXPECT_EQ(summary_of(name).status, Status::completed) << name;
}

} // namespace
} // namespace trigwave::testing
