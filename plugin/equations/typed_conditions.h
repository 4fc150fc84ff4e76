// The parameters "Boundary conditions" and "Jump". All of this throws InputErrors without a place.
#pragma once

#include "formulas/expression.h"

#include <trigwave/sides.h>

namespace trigwave {

/// Such as `right, top: u_n + 2*u = 0`.
struct Clause {
  std::vector<std::size_t> sides; ///< in Region::sides
  bool is_for_all = false;        ///< so that one for a named side takes its place there
  std::string text;
};

/// Names with commas between them, or `all`.
std::vector<std::size_t> read_sides(std::string_view list, const std::vector<std::string> &sides);

/// Semicolons separate the clauses. One without sides has those of the one before it.
std::vector<Clause> read_clauses(const std::string &text, const std::vector<std::string> &sides);

/// Sets each field's conditions, once the region knows its problem. Sides that no clause names
/// are held if `is_held` says so, and else have u_n = 0.
void read_conditions(const std::vector<Clause> &clauses, const std::vector<bool> &is_held,
                     const Constants &constants, Region &region);

/// Sets their jumps from `u = 2*pi; …`.
void read_jumps(const std::string &text, const Constants &constants, Region &region);

} // namespace trigwave
