// Files as Gmsh and others write them must give cells that fill the domain and fit together.
#include "geometries/files/sided_mesh.h"
#include "support/paths.h"
#include "support/refusal.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace trigwave::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string saved(const std::string &name) {
  return read_file(source_directory() / "tests/geometries/meshes" / (name + ".msh"));
}

SidedMesh read(const std::string &text, int dimension) {
  return to_sided_mesh(parse_gmsh(text, "a.msh"), dimension);
}

/// By Gauss's rule, which is exact. It comes out too large for a cell that is twisted.
double volume(const CoarseMesh &mesh, int dimension) {
  const unsigned corners = 1U << dimension;
  double sum = 0;
  for (const auto &cell : mesh.cells)
    for (unsigned point = 0; point < corners; ++point) {
      std::array<Place, 3> m{};
      for (int d = 0; d < 3; ++d) {
        m[d][d] = d < dimension ? 0 : 1;
        for (unsigned k = 0; k < corners && d < dimension; ++k) {
          double weight = (k >> d & 1) != 0 ? 1 : -1;
          for (int e = 0; e < dimension; ++e)
            weight *= e == d ? 1 : 0.5 + (((k ^ point) >> e & 1) != 0 ? -1 : 1) / std::sqrt(12);
          for (int e = 0; e < dimension; ++e)
            m[d][e] += weight * mesh.vertices[cell[k]][e];
        }
      }
      double determinant = 0;
      for (int i = 0; i < 3; ++i)
        determinant += m[0][i] * (m[1][(i + 1) % 3] * m[2][(i + 2) % 3] -
                                  m[1][(i + 2) % 3] * m[2][(i + 1) % 3]);
      sum += std::abs(determinant) / corners;
    }
  return sum;
}

using Face = std::vector<unsigned>;

/// The faces that belong to one cell alone, in order.
std::vector<Face> free_faces(const CoarseMesh &mesh, int dimension) {
  std::map<Face, int> uses;
  for (const auto &cell : mesh.cells)
    for (int side = 0; side < 2 * dimension; ++side) {
      Face face;
      for (int k = 0; k < 1 << dimension; ++k)
        if ((k >> side / 2 & 1) == side % 2)
          face.push_back(cell[k]);
      std::ranges::sort(face);
      ++uses[face];
    }
  std::vector<Face> free;
  for (const auto &[face, count] : uses)
    if (count != 2)
      free.push_back(face);
  return free;
}

void expect_block(const SidedMesh &made, int dimension, const std::string &left_side) {
  const CoarseMesh &mesh = made.mesh;
  const Place upper{2, 1, 3};
  EXPECT_NEAR(volume(mesh, dimension), dimension == 2 ? 2 : 6, 1e-11);
  const auto lies_at = [&](const Face &face, int d, double value) {
    return std::ranges::all_of(
        face, [&](unsigned k) { return std::abs(mesh.vertices[k][d] - value) < 1e-11; });
  };
  std::vector<Face> left, named;
  for (const Face &face : free_faces(mesh, dimension)) {
    bool is_outside = false;
    for (int d = 0; d < dimension; ++d)
      is_outside = is_outside || lies_at(face, d, 0) || lies_at(face, d, upper[d]);
    EXPECT_TRUE(is_outside);
    if (lies_at(face, 0, 0))
      left.push_back(face);
  }
  for (const auto &[vertices, side] : mesh.faces)
    if (made.sides.at(side) == left_side)
      std::ranges::sort(
          named.emplace_back(vertices.begin(), vertices.begin() + (1 << (dimension - 1))));
  EXPECT_THAT(named, ::testing::UnorderedElementsAreArray(left));
}

TEST(MeshFiles, GmshsCellsOfEveryShapeFillTheirBlock) {
  for (const auto &[name, dimension] : {std::pair("triangles", 2),
                                        {"quadrilaterals", 2},
                                        {"tetrahedra", 3},
                                        {"prisms", 3},
                                        {"hexahedra", 3}}) {
    SCOPED_TRACE(name);
    const SidedMesh made = read(saved(name), dimension);
    EXPECT_THAT(made.sides, ElementsAre("left end", "ends", "7", "8"));
    expect_block(made, dimension, "left end");
    expect_block(made, dimension, "7");
  }
  EXPECT_EQ(read(saved("hexahedra"), 3).mesh.cells.size(), 4);
}

TEST(MeshFiles, WithoutGroupsTheCurvesAreTheSides) {
  const SidedMesh made = read(saved("unnamed"), 2);
  EXPECT_THAT(made.sides, ElementsAre("1", "2", "3", "4"));
  expect_block(made, 2, "4");
}

std::string replaced(std::string text, const std::string &old, const std::string &fresh) {
  return text.replace(text.find(old), old.size(), fresh);
}

// A square beside two triangles, with the line between them in a group.
const std::string mixed = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n"
                          "10 0 0 5\n20 1 0 5\n30 2 0 5\n40 0 1 5\n50 1 1 5\n60 2 1 5\n$EndNodes\n"
                          "$Elements\n5\n1 3 0 10 20 50 40\n2 2 0 20 30 60\n3 2 0 20 50 60\n"
                          "4 1 2 3 1 10 40\n5 1 2 9 2 20 50\n$EndElements\n";

TEST(MeshFiles, ShapesMayBeMixedAndInnerGroupsAreNoSides) {
  const SidedMesh made = read(mixed, 2);
  EXPECT_THAT(made.sides, ElementsAre("3"));
  expect_block(made, 2, "3");
}

TEST(MeshFiles, MistakesAreNamed) {
  const auto message = [](const std::string &text, int dimension = 2) {
    return refusal([&] { read(text, dimension); });
  };
  EXPECT_THAT(message("Point(1) = {0, 0, 0};"), HasSubstr("a.msh:1: this is no mesh"));
  EXPECT_THAT(message(replaced(mixed, "2.2 0 8", "4.1 1 4")), HasSubstr("binary"));
  EXPECT_THAT(message(replaced(mixed, "2.2 0", "3 0")), HasSubstr("version is 3"));
  EXPECT_THAT(message(replaced(mixed, "\n6\n", "\n99999999999\n")), HasSubstr("limit"));
  EXPECT_THAT(message(replaced(mixed, "\n6\n", "\n5\n")), HasSubstr("a.msh:11: $EndNodes"));
  EXPECT_THAT(message(replaced(mixed, "30 2 0", "30 nan 0")), HasSubstr("a.msh:8: \"nan\""));
  EXPECT_THAT(message(replaced(mixed, "30 60", "30 61")), HasSubstr("node 61 does not exist"));
  EXPECT_THAT(message(replaced(mixed, "30 60", "30 30")), HasSubstr("node 30 twice"));
  EXPECT_THAT(message(replaced(mixed, "2 2 0 20", "2 7 0 20")), HasSubstr("pyramids"));
  EXPECT_THAT(message(replaced(mixed, "2 1 5", "2 1 6")), HasSubstr("plane"));
  EXPECT_THAT(message(mixed.substr(0, mixed.size() - 13)), HasSubstr("ends in the middle"));
  EXPECT_THAT(message(mixed, 3), HasSubstr("Physical Volume"));
  EXPECT_THAT(message(mixed, 1), HasSubstr("set Dimension = 2"));
}

TEST(MeshFiles, AFaceWithCrossedEdgesIsRefused) {
  const std::string prism =
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n"
      "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 0 1\n6 0 1 1\n$EndNodes\n"
      "$Elements\n2\n1 3 2 7 1 1 2 5 4\n2 6 2 9 1 1 2 3 4 5 6\n$EndElements\n";
  EXPECT_EQ(read(prism, 3).mesh.faces.size(), 4U);
  EXPECT_THAT(refusal([&] { read(replaced(prism, "1 2 5 4", "1 2 4 5"), 3); }),
              HasSubstr("other edges than its cell"));
}

TEST(MeshFiles, AnyDamageIsRefusedOrHarmless) {
  std::mt19937 random(13);
  int refused = 0;
  for (int trial = 0; trial < 600; ++trial) {
    std::string text = saved(trial % 2 == 0 ? "prisms" : "tetrahedra");
    text[random() % text.size()] = "0123456789-. \n$"[random() % 15];
    refused += refusal([&] { EXPECT_GT(volume(read(text, 3).mesh, 3), 0); }).empty() ? 0 : 1;
  }
  EXPECT_GT(refused, 100);
}

} // namespace
} // namespace trigwave::testing
