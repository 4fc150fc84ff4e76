// A parameter that users type as a formula in one variable.
#pragma once

#include "parameters.h"

#include <functional>

namespace trigwave {

/// The formula as a function, which several threads may call at once. The variable has any of the
/// names in `spellings`. Throws an InputError that names the parameter.
std::function<double(double)> typed_function(const Parameters &parameters, const std::string &name,
                                             const std::vector<std::string> &spellings);

} // namespace trigwave
