// Formulas that users type, and their evaluation on batches of points.
#pragma once

#include "core/expression.h"

#include <trigwave/initial_data.h>

#include <memory>
#include <string>

namespace trigwave {

/// The finite value of a constant expression such as `-2*pi`. Throws an InputError that names
/// the cause and the remedy, but no place.
double evaluate_constant(const std::string &expression);

/// Adds `a = 1; b = 2*a` to the constants. Throws like evaluate_constant().
Constants parse_constants(const std::string &text, Constants constants = {});

/// Whether a name is a coordinate's or a function's, and so cannot be a field's or a constant's.
bool is_reserved_name(const std::string &name);

/// A problem whose constants may also stand in the formulas of its data and its exact solution.
class ProblemWithConstants : public Problem {
public:
  virtual const Constants &constants() const = 0;
};

/// What `read` returns. An InputError that it throws gets the place of the parameter `name`.
template <typename Read>
auto with_place(const Parameters &parameters, const std::string &name, Read read) {
  try {
    return read(parameters.text(name));
  } catch (const InputError &mistake) {
    const std::string message = mistake.what();
    const std::size_t cut = message.find("\n  ");
    parameters.refuse(name, message.substr(0, cut),
                      cut == std::string::npos ? "" : message.substr(cut + 3));
  }
}

/// Reads the parameter `name`, which holds `u = …; u_t = …`, as a solution in x, y, z and t. It
/// refuses mistakes through Parameters::refuse(). With `as_exact_solution`, every field needs a
/// formula and is_exact() is true; without, an unknown that is left out is zero.
std::unique_ptr<InitialData> read_formulas(const Parameters &parameters, const std::string &name,
                                           const Setting &setting, bool as_exact_solution);

} // namespace trigwave
