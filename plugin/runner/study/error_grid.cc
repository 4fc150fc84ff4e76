#include "runner/study/error_grid.h"

#include "runner/study/orders.h"
#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace trigwave {
namespace {

/// A varied key, and the name of a constant or formula within it.
using Variable = std::pair<std::string, std::string>;
using Variables = std::set<Variable>;
using Row = std::vector<const StudyCase *>;

/// Each in words, such as "eps = 0.1".
std::map<Variable, std::string> variables_of(const StudyCase &one) {
  std::map<Variable, std::string> variables;
  for (const auto &[key, value] : one.brief)
    if (value.find('=') == std::string::npos)
      variables[{key, ""}] = one.describe_value(key);
    else
      for (const std::string_view part : split(value, ';'))
        variables[{key, std::string(split(part, '=')[0])}] = part;
  return variables;
}

std::string label(const StudyCase &one, const Variables &chosen) {
  std::vector<std::string> parts;
  for (const auto &[variable, words] : variables_of(one))
    if (chosen.contains(variable))
      parts.push_back(words);
  return fmt::to_string(fmt::join(parts, ", "));
}

/// What is refined or, if nothing is, what changes first.
Variables column_variables(const StudyResults &study) {
  Variables found;
  const auto add_changes = [&](std::size_t first, std::size_t second) {
    auto others = variables_of(study.cases[second]);
    for (const auto &[variable, words] : variables_of(study.cases[first]))
      if (others[variable] != words)
        found.insert(variable);
  };
  for (const std::vector<std::size_t> &series : study.series)
    for (const std::size_t i : series)
      add_changes(series[0], i);
  if (found.empty() && study.cases.size() > 1)
    add_changes(0, 1);
  return found;
}

/// Under their labels, in the order in which those first came.
template <typename Item> using Labelled = std::vector<std::pair<std::string, Item>>;

template <typename Item> Item &entry(Labelled<Item> &list, const std::string &name) {
  const auto found = std::ranges::find(list, name, [](const auto &pair) { return pair.first; });
  return found != list.end() ? found->second : list.emplace_back(name, Item()).second;
}

void add_errors(TextTable &table, const std::string &name, const Row &row, const Row &series) {
  std::vector<std::string> errors{name}, orders{"order"};
  for (std::size_t i = 0; i < row.size(); ++i) {
    errors.push_back(row[i]->reached_end() ? error_in_words(*row[i]) : row[i]->status());
    const bool has_order = i > 0 && is_measured(*row[i - 1]) && is_measured(*row[i]);
    orders.push_back(has_order ? order_in_words(order_between(*series[i - 1], *series[i],
                                                              row[i - 1]->error, row[i]->error))
                               : "");
  }
  table.push_back(errors);
  if (row[0]->refined != Refined::nothing)
    table.push_back(orders);
}

/// A line with the range of a number among the finished cases of each column.
void add_ranges(TextTable &table, const Labelled<Row> &rows, const std::string &name,
                auto Summary::*number) {
  std::vector<std::string> line{name};
  for (std::size_t i = 0; i + 1 < table[0].size(); ++i) {
    std::set<double> values;
    for (const auto &row : rows)
      if (const StudyCase &one = *row.second[i]; one.reached_end())
        values.insert(one.outcome.summary.*number);
    line.push_back(values.empty() ? "" : fmt::format("{:g}", *values.begin()));
    if (values.size() > 1)
      line.back() += fmt::format(" to {:g}", *values.rbegin());
  }
  table.push_back(line);
}

TextTable grid_of(const std::string &title, const Labelled<Row> &rows, const Variables &across) {
  // A case without an error, such as one that blew up, is the worst of its column.
  Row worst = rows[0].second, finished = worst;
  for (const auto &[name, row] : rows)
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (row[i]->error.value_or(HUGE_VAL) > worst[i]->error.value_or(HUGE_VAL))
        worst[i] = row[i];
      if (row[i]->reached_end())
        finished[i] = row[i];
    }
  TextTable table{{title}};
  for (const StudyCase *one : finished)
    table[0].push_back(label(*one, across));
  if (!across.contains({step_key, ""}))
    add_ranges(table, rows, "step size", &Summary::step_size);
  add_ranges(table, rows, "evaluations", &Summary::evaluations);
  for (const auto &[name, row] : rows)
    add_errors(table, name, row, row);
  add_errors(table, "largest", worst, finished);
  return table;
}

bool fill_grid(const Labelled<Row> &rows, const Variables &across) {
  const Row &first = rows[0].second;
  const auto shares_column = [&](const StudyCase *a, const StudyCase *b) {
    return !a->reached_end() || !b->reached_end() || label(*a, across) == label(*b, across);
  };
  return rows.size() > 1 && first.size() > 1 && std::ranges::all_of(rows, [&](const auto &row) {
           return std::ranges::equal(row.second, first, shares_column);
         });
}

} // namespace

std::vector<TextTable> error_grids(const StudyResults &study) {
  if (std::ranges::none_of(study.cases, [](const StudyCase &one) { return one.error.has_value(); }))
    return {};
  const Variables across = column_variables(study);
  Variables of_problem, of_method;
  for (const StudyCase &one : study.cases)
    for (const auto &[variable, words] : variables_of(one))
      if (!across.contains(variable))
        (is_physics(variable.first) ? of_problem : of_method).insert(variable);
  const Variables down = of_problem.empty() ? std::exchange(of_method, {}) : of_problem;

  Labelled<Labelled<Row>> methods;
  for (const StudyCase &one : study.cases) {
    std::string title = label(one, of_method);
    if (study.is_comparison)
      title = method_name(study, one) + (title.empty() ? "" : ": " + title);
    entry(entry(methods, title), label(one, down)).push_back(&one);
  }
  std::vector<TextTable> grids;
  for (const auto &[title, rows] : methods) {
    if (!fill_grid(rows, across))
      return {};
    grids.push_back(grid_of(title.empty() ? "error" : title, rows, across));
  }
  return grids;
}

} // namespace trigwave
