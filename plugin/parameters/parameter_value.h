// From a value as it was typed to the one spelling that the tree of parameters keeps, and back.
#pragma once

#include "formulas/expression.h"

#include <trigwave/parameters.h>

namespace trigwave {

/// The kept spelling: numbers with all their digits, words as declared, lists with ", " and "; ",
/// and paths made absolute from `folder`. Throws an InputError, without a place, on a misfit.
std::string canonical_value(const Pattern &pattern, std::string_view typed,
                            const std::filesystem::path &folder, const Constants &constants = {});

/// Whether the pattern takes numbers, which may be written with constants.
bool is_numeric(const Pattern &pattern);

/// How a parameter file must spell a canonical value for it to be read back unchanged.
std::string written_value(const Pattern &pattern, const std::string &canonical);

/// The paths in a canonical list of them.
std::vector<std::filesystem::path> paths_in(const std::string &canonical);

/// The entries of a canonical value such as a = /first.csv; b = /second.h5, and the reverse.
using NamedPaths = std::map<std::string, std::filesystem::path>;
NamedPaths named_paths_in(const std::string &canonical);
std::string to_text(const NamedPaths &paths);

/// The absolute path of a file that was named in `folder`; empty if the text is.
std::filesystem::path input_path(std::string_view typed, const std::filesystem::path &folder);

/// What the pattern takes, such as "a number above 0, or auto".
std::string describe(const Pattern &pattern);

} // namespace trigwave
