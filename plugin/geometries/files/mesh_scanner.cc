#include "geometries/files/mesh_scanner.h"

#include "text/limits.h"
#include "text/spelling.h"
#include "text/text_file.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace trigwave {
namespace {

constexpr std::string_view separators = " \t,";

/// For each of Gmsh's nodes, its place in the lists of the other formats; empty if they agree. Gmsh
/// keeps its own order for elements that a format does not know.
struct ForeignShape {
  ElementShape shape;
  std::size_t nodes;
  std::vector<unsigned> by_edges{}, going_round{};
};

const std::vector<ForeignShape> foreign_shapes{
    {{0, 1}, 1},
    {{1, 2}, 2},
    {{2, 3}, 3},
    {{2, 4}, 4},
    {{3, 4}, 4},
    {{3, 6}, 6},
    {{3, 8}, 8},
    {{1, 2, 2}, 3, {}, {0, 2, 1}},
    {{2, 3, 2}, 6, {}, {0, 2, 4, 1, 3, 5}},
    {{2, 4, 2}, 8, {}, {0, 2, 4, 6, 1, 3, 5, 7}},
    {{2, 4, 2}, 9},
    {{3, 4, 2}, 10, {0, 1, 2, 3, 4, 5, 6, 7, 9, 8}, {0, 2, 4, 9, 1, 3, 5, 6, 8, 7}},
    {{3, 6, 2},
     15,
     {0, 1, 2, 3, 4, 5, 6, 8, 12, 7, 13, 14, 9, 11, 10},
     {0, 2, 4, 9, 11, 13, 1, 5, 6, 3, 7, 8, 10, 14, 12}},
    {{3, 6, 2}, 18, {0, 1, 2, 3, 4, 5, 6, 8, 12, 7, 13, 14, 9, 11, 10, 15, 17, 16}},
    {{3, 8, 2},
     20,
     {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14},
     {0, 2, 4, 6, 12, 14, 16, 18, 1, 7, 8, 3, 9, 5, 10, 11, 13, 19, 15, 17}},
    {{3, 8, 2}, 27, {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 16, 9,  17, 10,
                     18, 19, 12, 15, 13, 14, 24, 22, 20, 21, 23, 25, 26}}};

template <typename Number>
Number parsed(std::string_view word, double bound, const MeshScanner &scanner) {
  std::string digits(word.substr(word.starts_with('+') ? 1 : 0));
  std::ranges::replace(digits, 'D', 'e'); // as Fortran writes it
  Number value{};
  const auto [stop, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc() || stop != digits.data() + digits.size() ||
      !(std::abs(1.0 * value) < bound))
    scanner.refuse(word.empty() ? "a number is missing"
                                : cited(word) + " is not a number that can stand here");
  return value;
}

} // namespace

void MeshScanner::refuse(const std::string &cause, const std::string &remedy) const {
  throw InputError(cause, remedy).at(fmt::format("{}:{}", file, line_number));
}

std::string_view MeshScanner::next_line() {
  do {
    if (rest.empty())
      refuse("the file ends in the middle of a section");
    line = trimmed(take_line(rest));
    ++line_number;
  } while (line.empty());
  return line;
}

bool MeshScanner::has_word() {
  line.remove_prefix(std::min(line.find_first_not_of(separators), line.size()));
  return !line.empty();
}

std::string_view MeshScanner::word() {
  const std::string_view first = has_word() ? line.substr(0, line.find_first_of(separators)) : "";
  line.remove_prefix(first.size());
  return first;
}

long MeshScanner::integer() { return parsed<long>(word(), 1e18, *this); }
double MeshScanner::real() { return parsed<double>(word(), 1e100, *this); }

long MeshScanner::counted(long count, std::size_t so_far) const {
  if (count < 0 || so_far + count > limits::mesh_entries)
    refuse(fmt::format("the count {} is negative, or beyond the limit of {} in all", count,
                       limits::mesh_entries),
           "save a coarser mesh, and let Refinements refine it");
  return count;
}

std::string_view MeshScanner::take_bytes(std::size_t count) {
  if (rest.size() < count)
    refuse("the file ends in the middle of a section");
  const std::string_view bytes = rest.substr(0, count);
  rest.remove_prefix(count);
  return bytes;
}

void MeshScanner::add_node(long label, const Place &place) {
  counted(1, mesh.nodes.size());
  if (!nodes_by_label.emplace(label, mesh.nodes.size()).second)
    refuse(fmt::format("there is a node {} already", label));
  if (!(std::abs(place[0]) + std::abs(place[1]) + std::abs(place[2]) < 1e100))
    refuse(fmt::format("the node {} has no finite place", label));
  mesh.nodes.push_back(place);
  labels.push_back(label);
}

unsigned MeshScanner::node(long label) const {
  const auto found = nodes_by_label.find(label);
  if (found == nodes_by_label.end())
    refuse(fmt::format("the node {} does not exist", label));
  return found->second;
}

StoredMesh::Element &MeshScanner::add_element(const ElementShape &shape,
                                              std::vector<unsigned> nodes) {
  counted(1, mesh.elements.size());
  const auto corners = std::span(nodes).first(shape.corners);
  for (const unsigned corner : corners)
    if (std::ranges::count(corners, corner) > 1)
      refuse(fmt::format("the element has the node {} twice", labels[corner]),
             "save a collapsed element as the triangle, prism or tetrahedron that it is");
  return mesh.elements.emplace_back(StoredMesh::Element{shape, std::move(nodes)});
}

StoredMesh::Element &MeshScanner::add_element(int dimension, std::span<const unsigned> nodes,
                                              bool goes_round) {
  const auto known = std::ranges::find_if(foreign_shapes, [&](const ForeignShape &foreign) {
    return foreign.shape.dimension == dimension && foreign.nodes == nodes.size();
  });
  if (known == foreign_shapes.end())
    refuse(fmt::format("elements of dimension {} with {} nodes cannot be used", dimension,
                       nodes.size()),
           "mesh without pyramids and polygons, and to the order 1 or 2");
  const std::vector<unsigned> &places = goes_round ? known->going_round : known->by_edges;
  std::vector<unsigned> ordered(nodes.begin(), nodes.end());
  std::ranges::transform(places, ordered.begin(), [&](unsigned k) { return nodes[k]; });
  return add_element(known->shape, std::move(ordered));
}

void MeshScanner::add_group(const std::string &name, long number,
                            std::span<const std::size_t> elements) {
  for (const std::size_t k : elements) {
    StoredMesh::Element &element = mesh.elements[k];
    mesh.names[{element.shape.dimension, number}] = name;
    if (std::ranges::count(element.groups, number) == 0)
      element.groups.push_back(number);
    if (element.groups.size() > 8 * limits::mesh_groups_of_entity)
      refuse("an element is in too many groups", "use fewer");
  }
}

} // namespace trigwave
