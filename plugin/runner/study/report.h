// A study's report.html: the table, convergence, work against precision, and the solutions.
#pragma once

#include "runner/study/overlay.h"

namespace trigwave {

/// On the root only. Returns what kept the pictures out, or nothing.
std::optional<std::string> write_study_report(const std::filesystem::path &file,
                                              const StudyResults &study, const Overlay &overlay);

} // namespace trigwave
