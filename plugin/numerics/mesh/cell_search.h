// Finds the cell that holds a place.
#pragma once

#include "numerics/mesh/mesh.h"

#include <cmath>

namespace trigwave {

/// Among one rank's cells. The mesh must outlive it.
class CellSearch {
public:
  explicit CellSearch(const Mesh &cells);

  struct Found {
    std::size_t cell = 0;
    Place in_cell{};           ///< each coordinate from 0 to 1
    double outside = HUGE_VAL; ///< by how much it is not, if the place is only near the cell
  };
  Found operator()(const Place &place) const;
  Found in_cell(std::size_t cell, const Place &place) const;

  /// The factors of a cell's nodes in the value at such a place.
  std::vector<double> shape_values(const Place &in_cell) const;

  struct Box {
    Place lower{HUGE_VAL, HUGE_VAL, HUGE_VAL}, upper{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    bool holds(const Place &place) const;
  };
  /// Around all places that can be found.
  const Box &bounds() const { return boxes[1]; }

private:
  void search(std::size_t box, const Place &place, Found &best) const;

  const Mesh &mesh;
  std::vector<double> nodes;
  LineMatrix slopes;
  std::vector<Box> boxes; ///< a binary tree, whose second half are the cells
};

} // namespace trigwave
