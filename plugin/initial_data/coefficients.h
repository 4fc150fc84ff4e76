// The parameter "Coefficients": functions of x, or symbols in k, from files.
#pragma once

#include "formulas/tabulated.h"

#include <trigwave/parameters.h>

namespace trigwave {

/// Gives the tree its tables, and returns notes on them. Throws an InputError.
std::vector<std::string> read_coefficients(const Parameters &root, const Domain &domain);

/// In a file that reads back as the same table. For one process.
void store_coefficient(const std::string &name, const Tabulated &table,
                       const std::filesystem::path &file);

/// The parameters, with the stored copy in a run's folder for each file that is gone.
Parameters with_stored_coefficients(const Parameters &root, const std::filesystem::path &folder);

} // namespace trigwave
