// Initial data and exact solutions that are typed as formulas.
#pragma once

#include "formulas/program.h"

#include <trigwave/initial_data.h>

namespace trigwave {

enum class FormulasFor {
  start,    ///< an unknown that is left out is zero
  solution, ///< every field needs a formula, and is_exact() is true
  both      ///< likewise, and velocities that are left out are derived
};

/// Reads the parameter `name`, which holds `u = …; u_t = …` in x, y, z and t. It refuses mistakes
/// through Parameters::refuse().
std::unique_ptr<InitialData> read_formulas(const Parameters &parameters, const std::string &name,
                                           const InitialDataContext &context, FormulasFor use);

/// Null for data that is not typed.
const FormulaProgram *formula_of(const InitialData &data);

} // namespace trigwave
