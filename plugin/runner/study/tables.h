// A study's table: for the terminal, for spreadsheets and for LaTeX.
#pragma once

#include "output/report/page.h"
#include "runner/study/plan.h"

namespace trigwave {

/// A header and a row for each case, rounded for reading and without empty columns.
TextTable readable_table(const StudyResults &study);

/// Cells: the error with its mark, an order, and the step that was taken.
std::string error_in_words(const StudyCase &one);
std::string order_in_words(std::optional<double> order);
std::string step_in_words(const StudyCase &one);

/// What a reader must know about the table, such as what its errors were taken against.
std::vector<std::string> table_notes(const StudyResults &study);

/// Which cases did not complete, and why; empty if all did.
std::string failures_in_words(const StudyResults &study);

/// For readers, the table is the error_grids() if there are any.
std::string table_as_text(const StudyResults &study);
std::string table_as_csv(const StudyResults &study);
std::string table_as_latex(const StudyResults &study);

/// In words; with its file where the methods of two files read alike.
std::string method_name(const StudyResults &study, const StudyCase &one);

/// What a legend calls a case: its method in a comparison, and its varied values but the given.
std::string curve_label(const StudyResults &study, const StudyCase &one,
                        const std::vector<std::string> &without);

} // namespace trigwave
