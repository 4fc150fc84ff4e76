// Cases that end at their start, for the tests of states and of modes.
#pragma once

#include "support/runs.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace trigwave::testing {

inline const std::string state = "Initial data/Stationary/";

/// Typed equations on (−half_width, half_width), to a tolerance of 1e-8.
inline Values stationary(const std::string &equations, const std::string &guess, double half_width,
                         const Values &changes = {}) {
  return with({{"Problem/Name", "Equations"},
               {"Problem/Equations/Equations", equations},
               {"Initial data/Name", "Stationary"},
               {state + "Guess", guess},
               {"Domain/Lower", text(-half_width)},
               {"Domain/Upper", text(half_width)},
               {"Time stepping/End time", "0"},
               {"Accuracy/Tolerance", "1e-8"}},
              changes);
}

inline Result completed(const Values &values) {
  Result result = solved(values);
  EXPECT_EQ(result.summary.status, Status::completed) << result.summary.reason;
  EXPECT_EQ(result.summary.warnings, std::vector<std::string>());
  return result;
}

inline const std::string schroedinger = "i*psi_t = -laplace(psi)/2 - abs(psi)^2*psi";
inline const std::string korteweg_de_vries = "u_t + 6*u*u_x + u_xxx = 0";
inline const std::string phi_four = "u_tt = u_xx + u - u^3";

inline std::string condensate(const std::string &coupling) {
  return "i*psi_t = -laplace(psi)/2 + (x^2 + y^2)/2*psi + " + coupling + "*abs(psi)^2*psi";
}

} // namespace trigwave::testing
