// Formulas for a problem's unknowns that may be complex, or hold derivatives.
#pragma once

#include "formulas/program.h"

namespace trigwave {

/// Reads `u = …; psi = …` as assignments to the real unknowns; a complex psi is psi_re and psi_im,
/// and its velocity psi_t is psi_re_t and psi_im_t. The `helpers` may be given formulas for later
/// ones to use. Throws an InputError without a place.
std::vector<Assignment> read_values(const std::string &text,
                                    const std::vector<std::string> &unknowns,
                                    const Symbols &symbols, const std::string &problem_name,
                                    int radial_dimension = 1,
                                    const std::vector<std::string> &helpers = {});

/// Throws likewise unless each of the fields has a formula.
void require_all_fields(const std::vector<Assignment> &assignments,
                        const std::vector<std::string> &fields);

} // namespace trigwave
