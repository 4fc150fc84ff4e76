// The files of tests/cases/domains give their right values, or are refused with the true cause.
#include "support/paths.h"
#include "support/refusal.h"
#include "support/runs.h"

#include <gmock/gmock.h>

#include <cmath>

namespace trigwave::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::IsEmpty;

Summary completed(const std::string &name, const std::vector<std::string> &overrides = {}) {
  SCOPED_TRACE(name);
  const Summary summary = solved_case("domains/" + name, overrides).summary;
  EXPECT_EQ(summary.status, Status::completed) << summary.reason;
  EXPECT_THAT(summary.warnings, IsEmpty());
  return summary;
}

std::string refused(const std::string &name, const std::vector<std::string> &overrides = {}) {
  return refusal([&] { solved_case("domains/" + name, overrides); });
}

std::string with_mesh(const std::string &file) {
  return "Domain/Mesh/Path=" + (source_directory() / "tests/cases/domains" / file).string();
}

TEST(DomainCases, MeetTheirExactSolutions) {
  const std::string exact = "Accuracy/Exact solution=";
  for (const auto &[name, overrides] : std::map<std::string, std::vector<std::string>>{
           {"acoustics_between_walls",
            {exact + "p = cos(pi*x)*cos(pi*t); v = sin(pi*x)*sin(pi*t)"}},
           {"centrifugal_term", {}},
           {"hydrogen_ground_state", {"Time stepping/End time=0.2"}},
           {"radial_dimension_7", {exact + "u = real((1 - t^2 + x^2 + 2*i*t)^(-3))"}},
           {"schroedinger_robin", {}},
           {"slope_in_condition", {exact + "u = cos(pi*x/2)*cos(pi*t/2)"}}})
    EXPECT_LT(completed(name, overrides).error.value_or(1), 1e-6) << name;
}

TEST(DomainCases, APacketTunnelsThroughASquareBarrier) {
  const Summary summary = completed("square_barrier");
  EXPECT_EQ(summary.discretization, "Finite element");
  EXPECT_NEAR(summary.quantities.at(0).final, 0.5033, 1e-3);
}

TEST(DomainCases, AWideLayerStopsAFastPacket) {
  EXPECT_LT(completed("wide_layer_schroedinger").quantities.at(0).final, 1e-5);
}

TEST(DomainCases, MeshesOfOtherFormatsAndPeriodicOnesAreRight) {
  for (const char *ending : {".vtk", ".inp", ".unv", "_40.msh"})
    EXPECT_LT(completed("other_mesh_formats", {with_mesh(std::string("square_coarse") + ending)})
                  .error.value_or(1),
              1e-6);
  EXPECT_NEAR(completed("periodic_mesh").quantities.at(0).final, 0.25, 1e-3);
  EXPECT_NEAR(
      completed("mesh", {with_mesh("abaqus_instance.inp"), "Output/Quantities=m = integral(x)"})
          .quantities.at(0)
          .final,
      22, 1e-10);
}

TEST(DomainCases, TheErrorFallsOnCurvedCells) {
  const auto error = [](const std::string &count) {
    return solved_case("domains/hole", {"Discretization/Finite element/Refinements=" + count})
        .summary.l2_error.value();
  };
  EXPECT_LT(error("1"), error("0") / 8);
  EXPECT_LT(error("2"), 3e-6);
}

TEST(DomainCases, WhatIsNotSolvedIsRefusedByName) {
  EXPECT_TRUE(says(refused("clamped_beam"), {"clamped_beam.prm:", "clamped edge", "hinged"}));
  EXPECT_THAT(solved_case("domains/clamped_beam",
                          {"Domain/Boundary conditions=all: u = 0", "Accuracy/Tolerance=0.1"})
                  .summary.notes,
              ::testing::Contains(HasSubstr("hinged")));
  EXPECT_TRUE(says(refused("kdv_with_jump"), {"kdv_with_jump.prm:", "Jump", "odd derivative"}));
  EXPECT_TRUE(says(refused("l_plate"), {"l_plate.prm:", "corner that points inwards", "(0, 0)"}));
  EXPECT_EQ(refused("l_plate", {with_mesh("hole.msh"), "Output/Probes=",
                                "Time stepping/End time=1e-5", "Output/Interval=1e-5"}),
            "");
  EXPECT_TRUE(says(refused("unglued"), {"without sharing their nodes", "(1, "}));
  EXPECT_THAT(refused("mesh", {with_mesh("overlap.msh")}), HasSubstr("overlap"));
  EXPECT_THAT(refused("mesh", {with_mesh("save_all.msh")}), HasSubstr("-save_all"));
  EXPECT_THAT(refused("mesh", {with_mesh("tilted.inp")}), HasSubstr("plane"));
}

} // namespace
} // namespace trigwave::testing
