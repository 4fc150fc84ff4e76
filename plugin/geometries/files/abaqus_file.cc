// Abaqus's input files: the nodes, elements, sets and surfaces of one part.
#include "geometries/files/mesh_scanner.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <regex>
#include <set>

namespace trigwave {
namespace {

/// The corners of the faces S1, S2 and so on, by the dimension and the corners of the element.
const std::map<std::pair<int, unsigned>, std::vector<std::vector<unsigned>>> faces_of{
    {{2, 3}, {{0, 1}, {1, 2}, {2, 0}}},
    {{2, 4}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
    {{3, 4}, {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}},
    {{3, 6}, {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}}},
    {{3, 8}, {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}}};

/// Keywords that make or move nodes and elements in ways that are not followed here.
const std::set<std::string> unread{"include", "ngen",  "nfill",  "ncopy",
                                   "nmap",    "elgen", "elcopy", "system"};

class AbaqusParser : MeshScanner {
public:
  using MeshScanner::MeshScanner;

  StoredMesh parse() {
    while (!is_at_end()) {
      if (!next_line().starts_with('*') || line.starts_with("**"))
        continue;
      const std::vector<std::string_view> parts = split(line.substr(1), ',');
      options.clear();
      for (const std::string_view part : parts)
        options[folded(part.substr(0, part.find('=')))] = unquoted(part.substr(part.find('=') + 1));
      read_block(parts.empty() ? "" : folded(parts[0]));
    }
    name_groups();
    mesh.has_boundary_ids = true;
    return std::move(mesh);
  }

private:
  struct Set {
    std::string name;
    std::vector<std::size_t> members;
  };
  using Sets = std::map<std::string, Set>; ///< by their folded names

  /// Moves to the block's next line of data, if it has one.
  bool next_data() {
    while (!is_at_end()) {
      const std::string_view ahead = rest.substr(rest.find_first_not_of(" \t\r\n"));
      if (ahead.starts_with('*') && !ahead.starts_with("**"))
        break;
      if (!next_line().starts_with("**"))
        return true;
    }
    return false;
  }

  void read_block(const std::string &keyword) {
    if (unread.contains(keyword) || options.contains("input") ||
        (keyword == "node" && options.contains("system") && folded(options["system"]) != "r"))
      refuse(cited(line) + " is not followed", "write all nodes and elements out in one file");
    if ((keyword == "instance" || keyword == "part") && !seen_once.insert(keyword).second)
      refuse(fmt::format("there is a second {}, which shares no nodes with the first", keyword),
             "merge them into one part");
    if (keyword == "node")
      read_nodes();
    else if (keyword == "element")
      read_elements();
    else if (keyword == "nset" || keyword == "elset")
      read_set(keyword);
    else if (keyword == "surface")
      read_surface();
    else if (keyword == "instance")
      read_placement();
    else if (keyword == "end instance")
      place_instance();
  }

  Place place() { return {real(), has_word() ? real() : 0, has_word() ? real() : 0}; }

  std::vector<std::size_t> &set_named(Sets &sets, const std::string &name) {
    return sets.try_emplace(folded(name), name).first->second.members;
  }

  void read_nodes() {
    while (!is_placed && next_data()) { // later ones are the assembly's points of reference
      const long label = integer();
      add_node(label, place());
      if (options.contains("nset"))
        set_named(node_sets, options["nset"]).push_back(node(label));
    }
  }

  void read_elements() {
    static const std::regex solid("(?:a|d|dc)?c3d([0-9]+).*"), beam("b[23][12].*|[tr][23]d[23].*"),
        plane("(?:cp[se]|cax|[adr]?c?2d|[mr]3d|sfm3d|d?s|stri)([0-9]).*");
    const std::string type = folded(options["type"]).substr(0, 20);
    std::smatch count;
    const int dimension = std::regex_match(type, beam)           ? 1
                          : std::regex_match(type, count, solid) ? 3
                          : std::regex_match(type, count, plane) ? 2
                                                                 : 0;
    if (dimension == 0)
      refuse(fmt::format("elements of the type {} cannot be used", cited(options["type"])),
             "use those of a continuum, such as CPS4 or C3D8");
    const double wanted = dimension == 1 ? 2 : std::stod(count[1]);
    while (next_data()) {
      const long label = integer();
      std::vector<unsigned> nodes;
      // A line holds 16 numbers at most, and ends in a comma if another follows.
      const bool goes_on = line.ends_with(',');
      while (has_word() || ((static_cast<double>(nodes.size()) < wanted ||
                             (goes_on && nodes.size() == 15 && wanted != 15)) &&
                            next_data()))
        nodes.push_back(node(integer()));
      if (!elements_by_label.emplace(label, mesh.elements.size()).second)
        refuse(fmt::format("there is an element {} already", label));
      if (options.contains("elset"))
        set_named(element_sets, options["elset"]).push_back(mesh.elements.size());
      if (const std::vector<unsigned> given = nodes; nodes.size() == 27) // to VTK's order of faces
        std::ranges::transform(std::array{26, 24, 23, 25, 21, 22, 20}, &nodes[20],
                               [&](int k) { return given[k]; });
      add_element(dimension, nodes, dimension == 1 || nodes.size() == 18);
    }
  }

  std::size_t member(long label, bool is_node) const {
    if (!is_node && !elements_by_label.contains(label))
      refuse(fmt::format("the element {} does not exist", label));
    return is_node ? node(label) : elements_by_label.at(label);
  }

  /// Takes a label or the name of a set off the line. Either may follow the instance's name.
  std::vector<std::size_t> members(bool are_nodes) {
    const std::string_view entry = line.substr(0, line.find(','));
    const Sets &sets = are_nodes ? node_sets : element_sets;
    for (const std::string_view name : {entry, entry.substr(entry.find('.') + 1)})
      if (const auto set = sets.find(folded(unquoted(name))); set != sets.end()) {
        line.remove_prefix(entry.size());
        counted(std::ssize(set->second.members), copied += set->second.members.size());
        return set->second.members;
      }
    line.remove_prefix(entry.find('.') + 1);
    return {member(integer(), are_nodes)};
  }

  void read_set(const std::string &kind) {
    if (is_placed && kind == "nset" && !options.contains("instance"))
      return;
    std::vector<std::size_t> &set =
        set_named(kind == "nset" ? node_sets : element_sets, options[kind]);
    while (next_data()) {
      if (options.contains("generate")) {
        const long first = integer(), last = integer(), step = has_word() ? integer() : 1;
        for (long label = first; label <= last; label += std::max(step, 1L))
          set.push_back(member(label, kind == "nset"));
        counted(std::ssize(set));
      }
      while (has_word())
        std::ranges::copy(members(kind == "nset"), std::back_inserter(set));
    }
    if (options.contains("internal"))
      hidden.insert(options[kind]);
  }

  void read_surface() {
    const bool is_of_nodes = folded(options["type"]) == "node";
    std::vector<std::size_t> &set = set_named(is_of_nodes ? node_sets : surfaces, options["name"]);
    while (next_data()) {
      const std::vector<std::size_t> listed = members(is_of_nodes);
      const std::string face = folded(word());
      for (const std::size_t k : listed)
        if (is_of_nodes || face == "spos" || face == "sneg")
          set.push_back(k);
        else
          add_faces(mesh.elements[k], face, set);
    }
  }

  /// Without a name, all of them: those inside the domain will be passed over.
  // NOLINTNEXTLINE(performance-unnecessary-value-param): the elements move as they grow
  void add_faces(const StoredMesh::Element cell, const std::string &name,
                 std::vector<std::size_t> &set) {
    const auto faces = faces_of.find({cell.shape.dimension, cell.shape.corners});
    const std::size_t before = set.size();
    for (std::size_t k = 0; faces != faces_of.end() && k < faces->second.size(); ++k) {
      if (!name.empty() && name.substr(1) != std::to_string(k + 1))
        continue;
      std::vector<unsigned> nodes = faces->second[k];
      std::ranges::transform(nodes, nodes.begin(), [&](unsigned i) { return cell.nodes[i]; });
      set.push_back(mesh.elements.size());
      add_element(cell.shape.dimension - 1, nodes);
    }
    if (set.size() == before)
      refuse("the element has no face " + cited(name));
  }

  void read_placement() {
    shift = next_data() ? place() : Place{};
    if (next_data())
      turn = {real(), real(), real(), real(), real(), real(), real() * std::numbers::pi / 180};
  }

  // It is shifted, and then turned about the axis through two points, by Rodrigues's formula.
  void place_instance() {
    const double length = std::hypot(turn[3] - turn[0], turn[4] - turn[1], turn[5] - turn[2]);
    Place axis{};
    for (int d = 0; d < 3 && length > 0; ++d)
      axis[d] = (turn[3 + d] - turn[d]) / length;
    const auto across = [&](const Place &x) {
      return Place{axis[1] * x[2] - axis[2] * x[1], axis[2] * x[0] - axis[0] * x[2],
                   axis[0] * x[1] - axis[1] * x[0]};
    };
    for (Place &x : std::span(mesh.nodes).first(is_placed ? 0 : mesh.nodes.size())) {
      const Place once =
          across({x[0] + shift[0] - turn[0], x[1] + shift[1] - turn[1], x[2] + shift[2] - turn[2]});
      for (int d = 0; d < 3; ++d)
        x[d] += shift[d] + std::sin(turn[6]) * once[d] + (1 - std::cos(turn[6])) * across(once)[d];
    }
    is_placed = true;
  }

  // A surface also answers to the number in its name, as in deal.II, unless another has it too.
  void name_groups() {
    const auto number_in = [](const std::string &name) {
      const std::size_t digit = name.find_first_of("0123456789");
      return digit == std::string::npos ? -1 : std::stol(name.substr(digit, 9));
    };
    std::map<long, int> uses;
    for (const auto &[key, surface] : surfaces)
      ++uses[number_in(surface.name)];
    long unnumbered = 0;
    for (const auto &[key, surface] : surfaces) {
      const long number = number_in(surface.name);
      add_group(surface.name, number >= 0 && uses[number] == 1 ? number : --unnumbered,
                surface.members);
    }
    for (const auto &[key, set] : element_sets)
      if (!hidden.contains(set.name))
        add_group(set.name, --unnumbered, set.members);
    for (const auto &[key, set] : node_sets)
      if (!hidden.contains(set.name))
        mesh.node_sets[set.name].assign(set.members.begin(), set.members.end());
  }

  std::map<std::string, std::string> options; ///< of the present keyword
  std::unordered_map<long, std::size_t> elements_by_label;
  Sets node_sets, element_sets, surfaces;
  std::set<std::string> seen_once, hidden;
  std::size_t copied = 0; ///< members of sets, into other sets
  Place shift{};
  std::array<double, 7> turn{}; ///< two points, and the angle
  bool is_placed = false;
};

} // namespace

StoredMesh parse_abaqus(std::string_view text, const std::string &file) {
  return AbaqusParser(text, file).parse();
}

} // namespace trigwave
