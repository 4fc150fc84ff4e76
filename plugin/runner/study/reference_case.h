// The parameters of a reference run, and the files that "Study/Reference" may name.
#pragma once

#include "runner/study/plan.h"

namespace trigwave {

/// The same problem with its method on auto, but for the paths that start with `kept`, and with
/// only the first and the last snapshot.
LoadedCase case_on_auto(const LoadedCase &model, const std::string &kept = "Plugins");

/// Else it is a parameter file.
bool is_stored_solution(const std::filesystem::path &file);

/// The case's problem with the method of that parameter file. What else it states must agree.
LoadedCase case_of_reference_file(const StudyCase &one);

/// The snapshot at the case's end time. Collective.
Result stored_reference(const StudyCase &one, const Resources &resources);

/// Throws an InputError if the reference that a case asks for cannot serve it.
void validate_references(const std::vector<StudyCase> &cases);

} // namespace trigwave
