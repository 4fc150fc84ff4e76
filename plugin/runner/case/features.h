// What a run must resolve although no run may show it. Two runs agree if a narrow source or a
// brief kick falls between the points of both, so only a look at the input itself can find one.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace trigwave {

class Case;

struct Features {
  std::array<double, 3> points{}; ///< with so many along each direction, no feature stays hidden
  double steps = 0;               ///< likewise, if a step also ends on each jump
  std::vector<double> jumps;      ///< when a term or one of its derivatives jumps
  std::string roughness;          ///< what in them no grid resolves, in words; or empty
};

/// Of the terms, the media and the sides; and of the initial data. Case remembers both.
Features features_of_terms(const Case &the_case);
Features features_of_data(const Case &the_case);

/// Whether a term or a side changes during the run.
bool depends_on_time(const Case &the_case);

} // namespace trigwave
