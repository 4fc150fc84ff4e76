// Two formats that are plain lists: I-DEAS's universal files, and AVS's unstructured cell data.
#include "geometries/files/mesh_scanner.h"
#include "text/spelling.h"

#include <fmt/format.h>

namespace trigwave {
namespace {

class UnvParser : MeshScanner {
public:
  using MeshScanner::MeshScanner;

  StoredMesh parse() {
    while (!is_at_end()) {
      if (next_line() != "-1")
        refuse(cited(line) + " stands outside of any data set");
      next_line();
      const long kind = integer();
      while (next_line() != "-1")
        if (kind == 2411 || kind == 781)
          read_node();
        else if (kind == 2412)
          read_element();
        else if (kind == 2467 || kind == 2477 || kind == 2452 || kind == 2435)
          read_group();
    }
    mesh.has_boundary_ids = true;
    return std::move(mesh);
  }

private:
  long next_integer() {
    while (!has_word())
      next_line();
    return integer();
  }

  void read_node() {
    const long label = integer();
    next_line();
    add_node(label, {real(), real(), real()});
  }

  void read_element() {
    const std::array header{integer(), integer(), integer(), integer(), integer(), integer()};
    const long type = header[1];
    if (type > 118 || type == 43 || type == 46 || type == 93 || type == 96 || type == 114)
      refuse(fmt::format("elements of the type {} cannot be used", type),
             "mesh without pyramids, and to the order 1 or 2");
    const int dimension = type < 40 ? 1 : type < 100 ? 2 : 3;
    if (dimension == 1) // a beam's cross-section
      next_line();
    next_line();
    std::vector<unsigned> nodes;
    while (std::ssize(nodes) < header[5])
      nodes.push_back(node(next_integer()));
    elements_by_label[header[0]] = mesh.elements.size();
    add_element(dimension, nodes, true);
  }

  void read_group() {
    constexpr long of_nodes = 7, of_elements = 8;
    std::array<long, 8> header{};
    std::ranges::generate(header, [&] { return integer(); });
    const std::string name(next_line());
    std::vector<std::size_t> elements;
    line = "";
    for (long left = counted(header[7]); left > 0; --left) {
      const std::array entry{next_integer(), integer(), integer(), integer()};
      if (entry[0] == of_nodes)
        mesh.node_sets[name].push_back(node(entry[1]));
      else if (entry[0] == of_elements && elements_by_label.contains(entry[1]))
        elements.push_back(elements_by_label.at(entry[1]));
    }
    // A name that is a number must not meet another group's own number.
    const bool is_number = name.find_first_not_of("0123456789") == std::string::npos;
    add_group(name, is_number || header[0] <= 0 ? --unnumbered : header[0], elements);
  }

  std::unordered_map<long, std::size_t> elements_by_label;
  long unnumbered = 0;
};

} // namespace

StoredMesh parse_unv(std::string_view text, const std::string &file) {
  return UnvParser(text, file).parse();
}

StoredMesh parse_ucd(std::string_view text, const std::string &file) {
  static const std::map<std::string_view, int> dimensions{
      {"pt", 0}, {"line", 1}, {"tri", 2}, {"quad", 2}, {"tet", 3}, {"prism", 3}, {"hex", 3}};
  MeshScanner in(text, file);
  while (in.next_line().starts_with('#')) {
  }
  const long nodes = in.counted(in.integer()), cells = in.counted(in.integer());
  for (long k = 0; k < nodes; ++k) {
    in.next_line();
    const long label = in.integer();
    in.add_node(label, {in.real(), in.real(), in.real()});
  }
  for (long k = 0; k < cells; ++k) {
    in.next_line();
    in.integer();
    const long group = in.integer();
    const std::string_view kind = in.word();
    if (!dimensions.contains(kind))
      in.refuse(fmt::format("cells of the kind {} cannot be used", cited(kind)),
                "mesh without pyramids");
    std::vector<unsigned> corners;
    while (in.has_word())
      corners.push_back(in.node(in.integer()));
    in.add_element(dimensions.at(kind), corners).groups = {std::max(group, 0L)};
  }
  in.mesh.has_boundary_ids = true;
  return std::move(in.mesh);
}

} // namespace trigwave
