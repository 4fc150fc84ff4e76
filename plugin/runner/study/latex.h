// Tables for \input, which need no package.
#pragma once

#include "output/report/page.h"

namespace trigwave {

/// A tabular for each table, whose first row is its header, and the notes in small print.
std::string as_latex(const std::vector<TextTable> &tables, const std::vector<std::string> &notes);

} // namespace trigwave
