// Formulas that users type, and their evaluation on batches of points.
#pragma once

#include <trigwave/initial_data.h>

#include <memory>
#include <string>

namespace trigwave {

/// The finite value of a constant expression such as `-2*pi`. Throws an InputError that names
/// the cause and the remedy, but no place.
double evaluate_constant(const std::string &expression);

/// Reads the parameter `name`, which holds `u = …; u_t = …`, as a solution in x, y, z and t. It
/// refuses mistakes through Parameters::refuse(). With `as_exact_solution`, every field needs a
/// formula and is_exact() is true; without, an unknown that is left out is zero.
std::unique_ptr<InitialData> read_formulas(const Parameters &parameters, const std::string &name,
                                           const Setting &setting, bool as_exact_solution);

} // namespace trigwave
