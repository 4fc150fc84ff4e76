// What the readers of mesh files share: lines, numbers, and nodes that are known by their labels.
// No count in a file is trusted: nothing is allocated before its entries have been read.
#pragma once

#include "geometries/files/stored_mesh.h"

#include <algorithm>
#include <bit>
#include <span>
#include <unordered_map>

namespace trigwave {

class MeshScanner {
public:
  /// Both must outlive it.
  MeshScanner(std::string_view bytes, const std::string &name) : rest(bytes), file(name) {}

  [[noreturn]] void refuse(const std::string &cause,
                           const std::string &remedy = "save the mesh again") const;

  bool is_at_end() const { return rest.find_first_not_of(" \t\r\n") == std::string_view::npos; }

  /// The next that is not empty, trimmed.
  std::string_view next_line();

  /// These take from that line. Spaces or commas part its words.
  bool has_word();
  std::string_view word();
  long integer();
  double real();

  /// A count, which with those so far is within the limit.
  long counted(long count, std::size_t so_far = 0) const;

  /// The next bytes after that line.
  template <typename Number> Number raw(std::endian order) {
    std::array<char, sizeof(Number)> bytes{};
    std::ranges::copy(take_bytes(bytes.size()), bytes.begin());
    if (order != std::endian::native)
      std::ranges::reverse(bytes);
    return std::bit_cast<Number>(bytes);
  }

  void add_node(long label, const Place &place);
  unsigned node(long label) const;

  /// With the nodes in Gmsh's order.
  StoredMesh::Element &add_element(const ElementShape &shape, std::vector<unsigned> nodes);

  /// The same for one of order 1 or 2 with the nodes in the order of VTK and Abaqus or, with
  /// `goes_round`, in that of I-DEAS.
  StoredMesh::Element &add_element(int dimension, std::span<const unsigned> nodes,
                                   bool goes_round = false);

  /// Puts elements into a group of that name, whose number is negative if it has none.
  void add_group(const std::string &name, long number, std::span<const std::size_t> elements);

  StoredMesh mesh;
  std::string_view rest, line;

private:
  std::string_view take_bytes(std::size_t count);

  const std::string &file;
  std::size_t line_number = 0;
  std::unordered_map<long, unsigned> nodes_by_label;
  std::vector<long> labels;
};

} // namespace trigwave
