// Gmsh's own format. Its library is not asked: it runs whatever it does not recognise as a script.
#include "geometries/files/mesh_scanner.h"
#include "text/limits.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>

namespace trigwave {
namespace {

struct ElementType {
  int dimension;
  unsigned corners;
  std::vector<std::array<int, 3>> kinds; ///< Gmsh's number, the order and the nodes
};

const std::vector<ElementType> element_types{
    {0, 1, {{15, 1, 1}}},
    {1, 2, {{1, 1, 2}, {8, 2, 3}, {26, 3, 4}, {27, 4, 5}, {28, 5, 6}, {62, 6, 7}}},
    {2, 3, {{2, 1, 3}, {9, 2, 6}, {21, 3, 10}, {23, 4, 15}, {25, 5, 21}, {42, 6, 28}}},
    {2, 3, {{20, 3, 9}, {22, 4, 12}}},
    {2, 4, {{3, 1, 4}, {10, 2, 9}, {36, 3, 16}, {37, 4, 25}, {38, 5, 36}, {47, 6, 49}}},
    {2, 4, {{16, 2, 8}, {39, 3, 12}, {40, 4, 16}}},
    {3, 4, {{4, 1, 4}, {11, 2, 10}, {29, 3, 20}, {30, 4, 35}, {31, 5, 56}, {71, 6, 84}}},
    {3, 6, {{6, 1, 6}, {13, 2, 18}, {18, 2, 15}, {90, 3, 40}, {91, 4, 75}}},
    {3, 8, {{5, 1, 8}, {12, 2, 27}, {17, 2, 20}, {92, 3, 64}, {93, 4, 125}}}};

class GmshParser : MeshScanner {
public:
  using MeshScanner::MeshScanner;

  StoredMesh parse() {
    while (!is_at_end()) {
      const std::string section(next_line());
      version = version == 0 && section == "$NOD" ? 1 : version;
      if (version == 0 && section != "$MeshFormat" && section != "$Comments")
        refuse("this is no mesh in Gmsh's format",
               "make one with gmsh -2 or gmsh -3 from a .geo file");
      if (!section.starts_with('$'))
        refuse(cited(section) + " stands outside of any section");
      const std::string end = (version == 1 ? "$END" : "$End") + section.substr(1);
      if (!read_section(section))
        while (next_line() != end) {
        }
      else if (next_line() != end)
        refuse(end + " should stand here, by the counts above");
    }
    if (!mesh.names.empty() && version < 4 &&
        std::ranges::all_of(mesh.elements, [](auto &element) { return element.groups.empty(); }))
      refuse("the file names physical groups, but no element is in one, as when the version 2 is "
             "saved with -save_all",
             "save it without Mesh.SaveAll, or with -format msh41");
    return std::move(mesh);
  }

private:
  // In a binary section records have no lines, and the size of a number matters.
  void next_record() { line = is_raw ? "" : next_line(); }
  long small() { return is_raw ? raw<std::int32_t>(byte_order) : integer(); }
  long large() { return is_raw ? raw<std::int64_t>(byte_order) : integer(); }
  long label() { return version > 4 ? large() : small(); }
  double coordinate() { return is_raw ? raw<double>(byte_order) : real(); }
  Place place() { return {coordinate(), coordinate(), coordinate()}; }

  /// The count with which a section begins. From version 4 on, `more` numbers follow it.
  long first_count(int more = 0) {
    is_raw = is_binary && version >= 4;
    next_record();
    const long count = counted(large());
    for (; more > 0 && is_raw; --more)
      large();
    is_raw = is_binary;
    return count;
  }

  bool read_section(std::string_view name) {
    is_raw = false;
    if (name == "$MeshFormat")
      read_format();
    else if (name == "$PhysicalNames")
      read_names();
    else if (name == "$Entities")
      read_entities();
    else if (name == "$Nodes" || name == "$NOD" || (name == "$ParametricNodes" && !is_binary))
      read_nodes();
    else if (name == "$Elements" || name == "$ELM")
      read_elements();
    else if (name == "$Periodic")
      read_periods();
    else if (name == "$PartitionedEntities")
      refuse("the mesh is partitioned", "save it whole: trigwave shares it among the ranks");
    else
      return false;
    return true;
  }

  void read_format() {
    next_line();
    version = real();
    if (std::floor(version) != 2 && version != 4 && version != 4.1)
      refuse(fmt::format("the format's version is {}", version), "save it with gmsh -format msh41");
    is_binary = integer() != 0;
    if (is_binary && integer() != 8)
      refuse("the file's binary numbers are not of 8 bytes", "save it as text");
    if (is_binary && raw<std::int32_t>(byte_order) != 1)
      byte_order = std::endian::big;
  }

  void read_names() {
    next_line();
    for (long left = counted(integer()); left > 0; --left) {
      next_line();
      const auto dimension = static_cast<int>(integer());
      const long number = integer();
      mesh.names[{dimension, number}] = unquoted(line);
    }
  }

  void read_entities() {
    const std::array counts{first_count(), counted(large()), counted(large()), counted(large())};
    for (int dimension = 0; dimension < 4; ++dimension)
      for (long left = counts[dimension]; left > 0; --left) {
        next_record();
        std::vector<long> &groups = groups_of[{dimension, small()}];
        for (int bound = 0; bound < (dimension == 0 && version > 4 ? 3 : 6); ++bound)
          is_raw ? void(coordinate()) : void(word());
        const long count = counted(large());
        if (groups.size() + count > limits::mesh_groups_of_entity)
          refuse(fmt::format("an entity is in more than {} physical groups",
                             limits::mesh_groups_of_entity),
                 "use fewer");
        for (long k = 0; k < count; ++k)
          groups.push_back(std::abs(small()));
        for (long bounds = is_raw && dimension > 0 ? counted(large()) : 0; bounds > 0; --bounds)
          small();
      }
  }

  /// A block's dimension and entity.
  std::pair<int, long> block_entity() {
    const long first = small(), second = small();
    return {std::clamp(version > 4 ? first : second, 0L, 3L), version > 4 ? second : first};
  }

  void read_nodes() {
    for (long left = first_count(version > 4 ? 3 : 1); left > 0; --left) {
      next_record();
      if (version < 4) {
        const long own = small();
        add_node(own, place());
        continue;
      }
      const int dimension = block_entity().first, parameters = small() != 0 ? dimension : 0;
      const long count = counted(large(), mesh.nodes.size());
      std::vector<long> listed;
      while (version > 4 && std::ssize(listed) < count) {
        next_record();
        listed.push_back(large());
      }
      for (long k = 0; k < count; ++k) {
        next_record();
        const long own = version > 4 ? listed[k] : small();
        add_node(own, place());
        for (int skipped = 0; skipped < parameters && is_raw; ++skipped)
          coordinate();
      }
    }
  }

  void read_element(long type, std::vector<long> groups, long entity) {
    for (const auto &[dimension, corners, kinds] : element_types)
      for (const auto &[number, order, count] : kinds) {
        if (number != type)
          continue;
        std::vector<unsigned> nodes(count);
        std::ranges::generate(nodes, [&] { return node(label()); });
        StoredMesh::Element &element = add_element({dimension, corners, order}, std::move(nodes));
        element.groups = std::move(groups);
        element.entity = entity;
        return;
      }
    refuse(fmt::format("elements of Gmsh's type {} cannot be used", type),
           "mesh without pyramids, and with a Mesh.ElementOrder of at most 4");
  }

  /// Before version 4, an element's first tags are its group and its entity.
  void read_tagged_element(long type, long count) {
    std::vector<long> tags;
    while (std::ssize(tags) < count)
      tags.push_back(std::abs(small()));
    tags.resize(2);
    read_element(type, tags[0] == 0 ? std::vector<long>() : std::vector{tags[0]}, tags[1]);
  }

  void read_elements() {
    for (long left = first_count(version > 4 ? 3 : 1); left > 0; --left) {
      next_record();
      if (version >= 4) {
        const auto entity = block_entity();
        const long type = small();
        for (long count = counted(large(), mesh.elements.size()); count > 0; --count) {
          next_record();
          label();
          read_element(type, groups_of[entity], entity.second);
        }
      } else if (is_raw) {
        const long type = small(), count = counted(small()), tags = counted(small());
        for (long k = 0; k < count; ++k) {
          small();
          read_tagged_element(type, tags);
        }
        left -= count - 1;
      } else {
        integer();
        const long type = integer();
        read_tagged_element(type, version == 1 ? 3 : counted(integer()));
      }
    }
  }

  /// Empty if the file states none.
  std::vector<double> read_affine_map() {
    std::vector<double> entries;
    next_record();
    if (version < 4.1 && !is_raw && !line.starts_with("Affine"))
      return entries;
    const long count = version > 4 || is_raw ? counted(large()) : (word(), 16);
    while (std::ssize(entries) < count)
      entries.push_back(coordinate());
    next_record();
    return entries;
  }

  // The links of points, curves and surfaces that have the same map make up one period.
  void read_periods() {
    long left = first_count();
    for (is_raw = is_binary && version >= 4; left > 0; --left) {
      next_record();
      block_entity();
      small();
      const std::vector<double> affine = read_affine_map();
      StoredMesh::Period link{{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0}, {}};
      for (long count = counted(large()); count > 0; --count) {
        next_record();
        const unsigned image = node(label()), source = node(label());
        link.images[source] = image;
        for (int d = 0; d < 3; ++d)
          link.map[4 * d + 3] = mesh.nodes[image][d] - mesh.nodes[source][d];
      }
      std::copy_n(affine.begin(), affine.size() == 16 ? 12 : 0, link.map.begin());
      const double size = std::hypot(link.map[3], link.map[7], link.map[11]);
      const auto same = std::ranges::find_if(mesh.periods, [&](const StoredMesh::Period &other) {
        for (std::size_t k = 0; k < link.map.size(); ++k)
          if (!(std::abs(other.map[k] - link.map[k]) <= 1e-8 * (k % 4 == 3 ? size : 1)))
            return false;
        return true;
      });
      if (same != mesh.periods.end())
        same->images.merge(link.images);
      else if (mesh.periods.size() < limits::mesh_groups_of_entity)
        mesh.periods.push_back(std::move(link));
      else
        refuse("the periodic sides have too many different maps");
    }
  }

  double version = 0;
  bool is_binary = false, is_raw = false; ///< the file, and the numbers that come next
  std::endian byte_order = std::endian::little;
  std::map<std::pair<int, long>, std::vector<long>> groups_of;
};

} // namespace

StoredMesh parse_gmsh(std::string_view bytes, const std::string &file) {
  return GmshParser(bytes, file).parse();
}

} // namespace trigwave
