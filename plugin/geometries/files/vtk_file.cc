// VTK's legacy format, for unstructured grids. An array of the cells holds the groups' numbers.
#include "geometries/files/mesh_scanner.h"
#include "text/spelling.h"
#include "text/text_file.h"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>

namespace trigwave {
namespace {

/// By VTK's number of a kind of cell.
const std::map<long, int> dimensions{{1, 0},  {3, 1},  {21, 1}, {5, 2},  {8, 2},  {9, 2},
                                     {22, 2}, {23, 2}, {28, 2}, {10, 3}, {11, 3}, {12, 3},
                                     {13, 3}, {24, 3}, {25, 3}, {26, 3}, {29, 3}, {32, 3}};

/// As deal.II, Gmsh and meshio call that array, in the order of preference.
const std::vector<std::string> group_arrays{"materialid", "cellentityids", "gmsh:physical",
                                            "medit:ref"};

class VtkParser : MeshScanner {
public:
  using MeshScanner::MeshScanner;

  StoredMesh parse() {
    if (!next_line().starts_with("# vtk"))
      refuse("this is no file in VTK's legacy format");
    skip_title();
    is_binary = folded(next_line()) == "binary";
    if (folded(next_line()) != "dataset unstructured_grid")
      refuse(cited(line) + " is not an unstructured grid", "convert it to one, as ParaView can");
    while (!is_at_end()) {
      next_line();
      read_section(folded(word()));
    }
    add_cells();
    mesh.has_boundary_ids = true;
    return std::move(mesh);
  }

private:
  using Numbers = std::vector<double>;

  void skip_title() { // which may be empty
    if (std::string_view ahead = rest; !trimmed(take_line(ahead)).empty())
      next_line();
  }

  double binary_number(std::string_view type) {
    constexpr auto order = std::endian::big;
    if (type == "double" || type == "float")
      return type == "float" ? raw<float>(order) : raw<double>(order);
    if (type.ends_with("long") || type.ends_with("64"))
      return static_cast<double>(raw<std::int64_t>(order));
    if (type.ends_with("short") || type.ends_with("16"))
      return raw<std::int16_t>(order);
    return type.ends_with("char") || type.ends_with("8") ? raw<std::uint8_t>(order)
                                                         : raw<std::int32_t>(order);
  }

  /// Those that follow the present line.
  Numbers numbers(double count, const std::string &type, bool are_wanted = true) {
    Numbers all;
    line = "";
    for (std::size_t read = 0; static_cast<double>(read) < count; ++read) {
      while (!is_binary && !has_word())
        next_line();
      const double number = is_binary ? binary_number(type) : are_wanted ? real() : (word(), 0);
      if (are_wanted)
        all.push_back(number);
    }
    return all;
  }

  Numbers headed_numbers(long count) {
    next_line();
    word();
    return numbers(count, folded(word()));
  }

  void read_array(const std::string &name, double count, const std::string &type) {
    const std::size_t rank = std::ranges::find(group_arrays, name) - group_arrays.begin();
    const bool is_wanted = is_of_cells && rank < groups_rank && count == 1.0 * types.size();
    if (Numbers values = numbers(count, type, is_wanted); is_wanted) {
      groups = std::move(values);
      groups_rank = rank;
    }
  }

  void read_cells() {
    const long count = counted(integer()), size = integer();
    if (trimmed(rest.substr(0, 20)).starts_with("OFFSETS")) { // from version 5 on
      offsets = headed_numbers(count);
      connections = headed_numbers(size);
      return;
    }
    const Numbers lists = numbers(size, "int");
    offsets = {0};
    connections.clear();
    for (auto list = lists.begin(); list != lists.end(); list += 1 + std::lround(*list)) {
      if (!(*list >= 0 && std::lround(*list) < lists.end() - list))
        refuse("a cell has more points than are listed");
      connections.insert(connections.end(), list + 1, list + 1 + std::lround(*list));
      offsets.push_back(static_cast<double>(connections.size()));
    }
  }

  void read_section(const std::string &keyword) {
    if (keyword == "points") {
      const long count = counted(integer());
      const Numbers x = numbers(3 * count, folded(word()));
      for (long k = 0; k < count; ++k)
        add_node(k, {x[3 * k], x[3 * k + 1], x[3 * k + 2]});
    } else if (keyword == "cells") {
      read_cells();
    } else if (keyword == "cell_types") {
      types = numbers(counted(integer()), "int");
    } else if (keyword == "cell_data" || keyword == "point_data") {
      is_of_cells = keyword == "cell_data";
      entries = counted(integer());
    } else if (keyword == "scalars") {
      const std::string name = folded(word()), type = folded(word());
      const double components = has_word() ? real() : 1;
      if (rest.starts_with("LOOKUP_TABLE"))
        next_line();
      read_array(name, components * entries, type);
    } else if (keyword == "field") {
      word();
      for (long left = counted(integer()); left > 0; --left) {
        next_line();
        const std::string name = folded(word());
        if (!has_word() || std::isdigit(static_cast<unsigned char>(line[0])) == 0)
          return; // metadata
        const double count = real() * real();
        read_array(name, count, folded(word()));
      }
    } // The lines of anything else are passed over.
  }

  void add_cells() {
    if (types.empty() || offsets.size() != types.size() + 1 || !std::ranges::is_sorted(offsets) ||
        !std::ranges::all_of(offsets, [&](double k) { return k >= 0 && k <= connections.size(); }))
      refuse("CELLS and CELL_TYPES are missing, or do not fit together");
    for (std::size_t cell = 0; cell < types.size(); ++cell) {
      const long type = std::lround(types[cell]);
      if (!dimensions.contains(type))
        refuse(fmt::format("cells of VTK's type {} cannot be used", type),
               "mesh without pyramids and polygons, and to the order 1 or 2");
      std::vector<unsigned> nodes;
      for (long k = std::lround(offsets[cell]); k < std::lround(offsets[cell + 1]); ++k)
        nodes.push_back(node(std::lround(connections[k])));
      for (std::size_t k = 3; k < nodes.size() && (type == 8 || type == 11); k += 4)
        std::swap(nodes[k - 1], nodes[k]); // pixels and voxels do not go round
      StoredMesh::Element &element = add_element(dimensions.at(type), nodes);
      if (cell < groups.size() && groups[cell] >= 0)
        element.groups = {std::lround(groups[cell])};
    }
  }

  bool is_binary = false, is_of_cells = false;
  long entries = 0; ///< of the present kind of data
  Numbers offsets, connections, types, groups;
  std::size_t groups_rank = group_arrays.size();
};

} // namespace

StoredMesh parse_vtk(std::string_view bytes, const std::string &file) {
  return VtkParser(bytes, file).parse();
}

} // namespace trigwave
