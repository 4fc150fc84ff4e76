// The paper's set-ups, with its scheme and its numerics.
#pragma once

#include "support/runs.h"

namespace trigwave::testing {

/// One soliton with c = 0.4 on [−24, 104], at h = 1/4 and τ = 0.02, up to t = 60.
inline Values paper_soliton() {
  return {{"Initial data/Solitons/Velocities", "0.4"},
          {"Domain/Lower", "-24"},
          {"Domain/Upper", "104"},
          {"Discretization/Points", "512"},
          {"Time stepping/Name", "Gautschi"},
          {"Time stepping/Step size", "0.02"},
          {"Time stepping/End time", "60"}};
}

/// The three-component collision from summed data, up to t = 200.
inline Values paper_collision() {
  return with(paper_soliton(), {{"Problem/Coupled Klein-Gordon/Components", "3"},
                                {"Initial data/Solitons/Velocities", "0.6, -0.25"},
                                {"Initial data/Solitons/Positions", "-8, 8"},
                                {"Initial data/Solitons/Polarizations", "1, -1, 0; -1, 0, sqrt(3)"},
                                {"Domain/Lower", "-96"},
                                {"Domain/Upper", "160"},
                                {"Discretization/Points", "1024"},
                                {"Time stepping/End time", "200"}});
}

inline Values exact_collision() {
  return with(paper_collision(), {{"Initial data/Solitons/Combination", "exact"}});
}

/// The heart of that collision, on a small domain that resolves it to round-off.
inline Values short_collision() {
  return with(exact_collision(), {{"Domain/Lower", "-32"},
                                  {"Domain/Upper", "40"},
                                  {"Discretization/Points", "720"},
                                  {"Time stepping/Start time", "14"},
                                  {"Time stepping/End time", "20"},
                                  {"Output/Interval", "6"}});
}

} // namespace trigwave::testing
