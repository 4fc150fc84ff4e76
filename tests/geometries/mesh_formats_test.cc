// Curved and periodic meshes as Gmsh writes them in each format, and the files of other programs.
#include "geometries/files/sided_mesh.h"
#include "geometries/typed_runs.h"
#include "support/refusal.h"
#include "support/runner.h"

#include <gmock/gmock.h>

#include <numbers>
#include <random>

namespace trigwave::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

const fs::path meshes = source_directory() / "tests/geometries/meshes";
const fs::path cases = source_directory() / "tests/cases/domains";

std::vector<fs::path> sectors() {
  const char *others = std::getenv("TRIGWAVE_TEST_MESHES");
  return {fs::directory_iterator(others != nullptr ? others : meshes / "sectors"), {}};
}

int dimension_of(const fs::path &sector) {
  const std::string name = sector.filename();
  return name.starts_with("tri") || name.starts_with("quad") ? 2 : 3;
}

Values on_mesh(const fs::path &file, int dimension, const Values &more) {
  return with({{"Dimension", std::to_string(dimension)},
               {geometry, "Mesh"},
               {"Domain/Mesh/Path", file.string()},
               {elements + "Refinements", "0"},
               {"Time stepping/Name", "Gautschi"},
               {"Time stepping/Step size", "0.25"}},
              more);
}

// The volume is Pappus's. With straight edges it is 10 % less.
TEST(MeshFormats, CurvedCellsKeepTheirShapeInEveryFormat) {
  ASSERT_GT(sectors().size(), 15U);
  for (const fs::path &file : sectors()) {
    const int dimension = dimension_of(file);
    const std::string name = file.filename();
    const int order = name[name.find_first_of("234")] - '0';
    const double pi = std::numbers::pi;
    const double volume = dimension == 2 ? 0.75 * pi : pi / 4 * (7.0 / 3 + 0.75 * pi);
    Experiment start(typed("u_tt = laplace(u)", "u = 0; u_t = 1",
                           on_mesh(file, dimension,
                                   {{elements + "Degree", "4"},
                                    {conditions, name.ends_with("_1.msh") || name.ends_with("vtk")
                                                     ? "5: u_n = 0"
                                                     : "rim: u_n = 0"}})));
    EXPECT_NEAR(2 * start.simulation.observe().invariants.at(0) / volume, 1,
                order == 2   ? 2e-3
                : order == 3 ? 3e-4
                             : 2e-5)
        << name;
  }
}

TEST(MeshFormats, AnyDamageIsRefusedOrHarmless) {
  std::mt19937 random(5);
  int refused = 0, count = 0;
  for (const fs::path &file : sectors())
    for (int trial = 0; trial < 40; ++trial, ++count) {
      std::string bytes = read_file(file);
      bytes[random() % bytes.size()] = "0123456789-., \n$*\xff"[random() % 18];
      refused +=
          refusal([&] { to_sided_mesh(parse_mesh(bytes, file), dimension_of(file)); }).empty() ? 0
                                                                                               : 1;
    }
  EXPECT_GT(refused, count / 10);
}

const std::string travelling = "u = sin(2*pi*(x + y - sqrt(2)*t)); u_t = dt(u)";

TEST(MeshFormats, PeriodicSidesAreTied) {
  for (const auto &[name, dimension] : {std::pair("torus.msh", 2),
                                        {"torus_b4.msh", 2},
                                        {"torus_b2.msh", 2},
                                        {"torus_40.msh", 2},
                                        {"periodic_cube.msh", 3}})
    EXPECT_LT(run(manufactured("u_tt = laplace(u)", travelling,
                               on_mesh(meshes / name, dimension,
                                       {{elements + "Degree", "5"}, {end_time, "0.25"}})))
                  .summary.error.value(),
              dimension == 2 ? 1e-4 : 1e-2)
        << name;
}

TEST(MeshFormats, TiesHoldWithHangingNodesAndOnSeveralRanks) {
  Values values = manufactured("u_tt = laplace(u)", travelling,
                               on_mesh(meshes / "torus.msh", 2,
                                       {{elements + "Degree", "5"},
                                        {elements + "Local refinements", "1"},
                                        {elements + "Refine where", "abs(y - 0.5) < 0.1"}}));
  const ScratchFolder folder;
  const fs::path file = write_case(folder, values);
  EXPECT_LT(run_file(file, folder.path() / "one").summary.error.value(), 1e-4);
  ASSERT_EQ(run_trigwave({file, "--output", "three"}, folder.path(), 3).exit_code, 0);
  EXPECT_LT(largest_difference(read_columns(folder.path() / "one/diagnostics.csv"),
                               read_columns(folder.path() / "three/diagnostics.csv")),
            1e-9);
  values[elements + "Refine where"] = "x < 0.1";
  EXPECT_THAT(refusal([&] { run(values); }), HasSubstr("periodic sides"));
}

/// The mean x of the nodes of a side's faces.
double middle_of(const SidedMesh &made, const std::string &side) {
  double sum = 0, count = 0;
  for (const CoarseMesh::Face &face : made.mesh.faces)
    for (int k = 0; k < 2 && made.sides[face.side] == side; ++k, ++count)
      sum += made.mesh.vertices[face.vertices[k]][0];
  return sum / count;
}

SidedMesh read(const std::string &bytes, const std::string &name) {
  return to_sided_mesh(parse_mesh(bytes, name), 2);
}

TEST(MeshFormats, AbaqusSurfacesKeepTheirNamesAndPlaces) {
  const auto strip = [](const std::string &name) { return read(read_file(cases / name), name); };
  EXPECT_EQ(middle_of(strip("abaqus_instance.inp"), "0"), 11);
  EXPECT_EQ(middle_of(strip("abaqus_labels.inp"), "1"), 0.5);
  EXPECT_EQ(middle_of(strip("abaqus_named.inp"), "Inlet"), 0);
  EXPECT_EQ(middle_of(strip("abaqus_named.inp"), "Outlet"), 2);
  EXPECT_EQ(middle_of(strip("abaqus_same_digit.inp"), "Outlet-1"), 2);
  EXPECT_THAT(strip("abaqus_same_digit.inp").sides,
              ::testing::UnorderedElementsAre("Inlet-1", "Outlet-1", "0"));

  std::string assembly = read_file(cases / "abaqus_instance.inp");
  assembly.replace(
      assembly.find("*End Instance"), 13,
      "0, 0, 0, 0, 0, 1, 180\n*End Instance\n*Nset, nset=Far end, instance=P-1, generate\n3, 6, 3\n"
      "*Elset, elset=_S, internal, instance=P-1\n1,\n*Surface, name=Near\n_S, S4\n");
  EXPECT_NEAR(middle_of(read(assembly, "a.inp"), "Far end"), -12, 1e-12);
  EXPECT_NEAR(middle_of(read(assembly, "a.inp"), "Near"), -10, 1e-12);
  EXPECT_THAT(refusal([&] { read(assembly + "*Include, input=b.inp\n", "a.inp"); }),
              HasSubstr("not followed"));
}

TEST(MeshFormats, VtkOfVersion5AndUcdKeepDealIIsBoundaryIds) {
  const SidedMesh vtk = read(
      "# vtk DataFile Version 5.1\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n"
      "0 0 0 2 0 0 0 1 0 2 1 0\nMETADATA\nINFORMATION 0\n\nCELLS 3 6\nOFFSETS vtktypeint64\n0 4 6\n"
      "CONNECTIVITY vtktypeint64\n0 1 2 3 1 3\nCELL_TYPES 2\n8\n3\nCELL_DATA 2\nFIELD FieldData 2\n"
      "speed 1 2 double\n1.5 nan\ngmsh:physical 1 2 int\n1 9\n",
      "a.vtk");
  EXPECT_THAT(vtk.sides, ElementsAre("0", "9"));
  EXPECT_EQ(middle_of(vtk, "9"), 2);
  const SidedMesh ucd = read("6 3 0 0 0\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n"
                             "1 0 quad 1 2 5 4\n2 0 quad 2 3 6 5\n3 5 line 1 4\n",
                             "a.inp");
  EXPECT_THAT(ucd.sides, ElementsAre("0", "5"));
  EXPECT_EQ(middle_of(ucd, "5"), 0);
}

TEST(MeshFormats, AScriptIsNeverRun) {
  const ScratchFolder folder;
  const std::string script = "System \"touch " + (folder.path() / "ran").string() + "\";\n";
  EXPECT_THAT(refusal([&] { read(script, "a.geo"); }), HasSubstr("a script for Gmsh"));
  EXPECT_THAT(refusal([&] { read(script, "a.msh"); }), HasSubstr("no mesh in Gmsh's format"));
  EXPECT_FALSE(fs::exists(folder.path() / "ran"));
}

TEST(MeshFormats, ASeamIsAWallOnlyIfAGroupSaysSo) {
  const auto verdict = [](const std::string &faces, int count) {
    const ScratchFolder folder;
    const fs::path file = folder.write(
        "a.msh",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n"
        "5 1 0 0\n6 2 0 0\n7 2 1 0\n8 1 1 0\n$EndNodes\n$Elements\n" +
            std::to_string(2 + count) + "\n1 3 0 1 2 3 4\n2 3 0 5 6 7 8\n" + faces +
            "$EndElements\n");
    return refusal([&] { Experiment(typed("u_tt = laplace(u)", "u = 1", on_mesh(file, 2, {}))); });
  };
  const std::string screen = "3 1 2 9 1 2 3\n4 1 2 9 2 5 8\n";
  EXPECT_THAT(verdict("", 0), HasSubstr("hide a wall, at (1, 0.5)"));
  EXPECT_EQ(verdict(screen, 2), "");
  EXPECT_THAT(verdict(screen + "5 1 2 9 3 1 2\n", 3), HasSubstr("hide a wall"));
}

} // namespace
} // namespace trigwave::testing
