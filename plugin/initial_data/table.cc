#include "initial_data/table.h"

#include "initial_data/column_titles.h"
#include "parameters/mistakes.h"
#include "parameters/typed_number.h"
#include "text/limits.h"
#include "text/spelling.h"
#include "text/text_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <complex>

namespace trigwave {
namespace {

/// The earlier ones go first, since the cells between them may hold the later ones.
constexpr std::string_view separators = ";\t|, ";

/// The cells of one line at a time, without the empty ones at its end.
class Cells {
public:
  const std::vector<std::string_view> &of(std::string_view line, char separator) {
    cells.clear();
    if (separator == ' ')
      line = plain = with_plain_spaces(line);
    for (std::size_t begin = 0; begin < line.size();) {
      const std::size_t start = std::min(line.find_first_not_of(' ', begin), line.size());
      const std::size_t end =
          std::min(line.find(separator, start + quoted_length(line.substr(start))), line.size());
      const std::string_view cell = trimmed(line.substr(start, end - start));
      cells.push_back(quoted_length(cell) > 0 ? unquoted(cell) : cell);
      begin = end + 1;
    }
    while (!cells.empty() && cells.back().empty())
      cells.pop_back();
    return cells;
  }

private:
  /// Most cells start like a number, and need no search for quotation marks.
  static std::size_t quoted_length(std::string_view text) {
    return text.empty() || (text[0] >= '+' && text[0] <= '9') ? 0 : quotation_length(text);
  }

  std::string plain;
  std::vector<std::string_view> cells;
};

/// Fortran drops the E of an exponent of three digits, 1.5-112, and writes Q in quadruple
/// precision.
void restore_exponent(std::string &text) {
  std::ranges::replace_if(
      text, [](char c) { return c == 'Q' || c == 'q'; }, 'e');
  const std::size_t sign = text.find_last_of("+-");
  if (sign != std::string::npos && sign + 4 == text.size() && text.find('.') < sign &&
      text.find_first_of("eEdD") == std::string::npos)
    text.insert(sign, 1, 'e');
}

std::optional<double> cell_value(std::string_view cell) {
  if (const auto value = plain_number(cell))
    return value;
  std::string text = with_plain_signs(cell);
  std::replace(text.begin(), text.end(), ',', '.');
  restore_exponent(text);
  return text.ends_with('.') && cell.ends_with(',') ? std::nullopt : plain_number(text);
}

/// As NumPy, Julia and MATLAB write them: (1+2j), 1 + 2im, 1-2i; or with one part alone.
std::optional<std::complex<double>> complex_value(std::string_view cell) {
  if (cell.starts_with('(') && cell.ends_with(')'))
    cell = cell.substr(1, cell.size() - 2);
  if (const auto real = cell_value(cell))
    return *real;
  std::string text = with_plain_signs(cell);
  std::erase(text, ' ');
  if (!text.ends_with('j') && !text.ends_with('i') && !text.ends_with("im"))
    return std::nullopt;
  text.erase(text.find_last_of("ij"));
  if (const auto imaginary = plain_number(text))
    return std::complex(0.0, *imaginary);
  for (std::size_t sign = 0; (sign = text.find_first_of("+-", sign + 1)) != std::string::npos;)
    if (const auto real = plain_number(text.substr(0, sign)))
      if (const auto imaginary =
              plain_number(text.substr(sign + (text.compare(sign, 2, "+-") == 0 ? 1 : 0))))
        return std::complex(*real, *imaginary);
  return std::nullopt;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  const auto is_it = [&](std::string_view spreadsheet_error) {
    return line.starts_with(spreadsheet_error);
  };
  constexpr std::array errors = {"#N/A", "#DIV/0!", "#NAME?", "#NUM!", "#REF!", "#VALUE!"};
  return (line.starts_with('#') || line.starts_with('%') || line.starts_with("```")) &&
         std::none_of(errors.begin(), errors.end(), is_it);
}

bool is_blank(std::string_view line) {
  return trimmed(line).find_first_not_of(";\t|, \"") == std::string_view::npos;
}

/// A spreadsheet that took a whole line for one cell puts it in quotation marks.
std::string_view without_line_quotes(std::string_view line) {
  return line.starts_with('"') && quotation_length(line) == line.size() ? unquoted(line) : line;
}

struct Header {
  std::size_t line = 0;
  std::string_view rest; ///< of the file, below it
  char separator = ',';
  std::vector<std::string> titles;
  std::vector<std::optional<std::size_t>> columns;   ///< each title's place among the names
  std::vector<std::optional<std::size_t>> imaginary; ///< and, for a complex one, its second part's
  long known = 0;

  long uses(std::size_t place) const {
    return std::ranges::count(columns, place) + std::ranges::count(imaginary, place);
  }

  long likeness() const { return 2 * known - static_cast<long>(titles.size()); }
};

class TableParser {
public:
  TableParser(const std::string &file, const std::vector<std::string> &names)
      : table{file, names, std::vector<std::vector<double>>(names.size()), {}} {}

  Table parse(std::string_view text) {
    refuse_size(text);
    find_header(text);
    check_titles();
    mistakes.report();

    std::size_t line = header.line;
    for (std::string_view rest = header.rest; !rest.empty();) {
      const std::string_view row = without_line_quotes(take_line(rest));
      if (++line; !is_blank(row) && !is_comment(row) && !is_row_of_units(row, line))
        add_row(row.substr(0, row.find(" # ")), line);
    }
    if (table.lines.empty())
      note(header.line, "there are no rows below the header", "add a row for each point");
    if (line_with_comma > 0 && line_with_point > 0)
      note(std::max(line_with_comma, line_with_point),
           fmt::format("line {} has a comma in a number and line {} a point: either may set off "
                       "thousands",
                       line_with_comma, line_with_point),
           "use one decimal mark throughout, and no thousands separators");
    mistakes.report();
    return std::move(table);
  }

private:
  InputError mistake(std::size_t line, const std::string &cause, const std::string &remedy) const {
    return InputError(cause, remedy).at(fmt::format("{}:{}", table.file, line));
  }

  void note(std::size_t line, const std::string &cause, const std::string &remedy) {
    mistakes.add(line, mistake(line, cause, remedy));
  }

  void refuse_size(std::string_view text) const {
    for (std::size_t line = 1; !text.empty(); ++line) {
      if (take_line(text).size() > limits::table_line_bytes)
        throw mistake(
            line,
            fmt::format("the line is longer than the limit of {} bytes", limits::table_line_bytes),
            "write a row for each point, and a column for each field");
      if (line > limits::table_lines)
        throw mistake(line,
                      fmt::format("there are more lines than the limit of {}", limits::table_lines),
                      "use fewer points, or an HDF5 file");
    }
  }

  std::optional<Header> as_header(std::string_view line) {
    line = is_comment(line) ? trimmed(line) : without_line_quotes(line);
    line.remove_prefix(std::min(line.find_first_not_of("#%"), line.size()));
    std::optional<Header> best;
    for (const char separator : separators) {
      Header candidate;
      candidate.separator = separator;
      for (std::string_view title : cells.of(line, separator)) {
        if (candidate.titles.empty() && title.starts_with('#'))
          title = trimmed(title.substr(1));
        if (separator == ' ' && (title.starts_with('[') || title.starts_with('(')))
          continue; // the unit of the title before it
        candidate.titles.emplace_back(title);
        const auto complex = complex_column_of(title, table.names);
        candidate.columns.push_back(complex ? complex->re : column_of(title, table.names));
        candidate.imaginary.push_back(complex ? std::optional(complex->im) : std::nullopt);
        candidate.known += candidate.columns.back().has_value();
      }
      if (std::count(candidate.columns.begin(), candidate.columns.end(), 0U) > 0 &&
          (!best || candidate.known > best->known))
        best = std::move(candidate);
    }
    return best;
  }

  /// The separator under which a line is a whole row of numbers.
  std::optional<char> separator_of(std::string_view row) {
    for (const char separator : separators) {
      const auto &found = cells.of(row, separator);
      bool fits = found.size() == header.titles.size();
      for (std::size_t i = 0; fits && i < found.size(); ++i)
        fits = !header.columns[i] || complex_value(found[i]);
      if (fits)
        return separator;
    }
    return std::nullopt;
  }

  /// A title or a comment may mention x too. The header is the last such line above the numbers,
  /// unless that is a comment and looks less like a header than an earlier one.
  void find_header(std::string_view text) {
    const std::size_t size = text.size();
    for (std::size_t line = 1; !text.empty() && line <= limits::lines_above_header + 1 &&
                               size - text.size() <= limits::bytes_above_header;
         ++line) {
      const std::string_view content = take_line(text);
      if (header.known > 1 && !is_comment(content) && separator_of(without_line_quotes(content)))
        break;
      if (auto candidate = as_header(content);
          candidate && (header.line == 0 || !is_comment(content) ||
                        candidate->likeness() >= header.likeness())) {
        header = std::move(*candidate);
        header.line = line;
        header.rest = text;
      }
    }
    if (header.line == 0)
      throw mistake(1,
                    fmt::format("no header with the column \"{}\" was found in the first {} lines",
                                table.names[0], limits::lines_above_header),
                    fmt::format("put a line above the numbers that names their columns, such as {}",
                                fmt::join(table.names.begin(), table.names.end() - 1, ",")));
  }

  void check_titles() {
    std::vector<std::string> missing;
    for (std::size_t c = 0; c + 1 < table.names.size(); ++c)
      if (header.uses(c) == 0)
        missing.push_back(table.names[c]);
    for (std::size_t i = 0; i < header.titles.size(); ++i) {
      const std::string &title = header.titles[i];
      const bool is_other = !header.columns[i] && !title.empty();
      if (is_other && title.ends_with("_im") &&
          std::ranges::count(missing, title.substr(0, title.size() - 3)) > 0)
        note(header.line,
             fmt::format("the column {} is a part of a complex field, but that field is real",
                         cited(title)),
             "in typed equations, list the field in \"Complex fields\"");
      else if (const auto meant = is_other ? mistyped_column(title, missing) : std::nullopt)
        note(header.line, fmt::format("unknown column {} (column {})", cited(title), i + 1),
             fmt::format("rename or remove it: did you mean \"{}\"?", *meant));
      else if (is_other)
        table.unused.push_back(cited(title));
      else if ((header.columns[i] && std::count(header.columns.begin(), header.columns.begin() + i,
                                                header.columns[i]) > 0) ||
               (header.imaginary[i] && std::ranges::count(header.columns, header.imaginary[i]) > 0))
        note(header.line,
             fmt::format("the column {} stands twice (column {})", cited(title), i + 1),
             "remove one of the two");
    }
  }

  /// Directly below the header, and with a word for each column that is neither a number nor a
  /// name.
  bool is_row_of_units(std::string_view row, std::size_t line) {
    if (line != header.line + 1 || separator_of(row))
      return false;
    const auto &units = cells.of(row, header.separator);
    return units.size() == header.titles.size() &&
           std::none_of(units.begin(), units.end(), [&](std::string_view unit) {
             return cell_value(unit) || column_of(unit, table.names) || folded(unit) == "nan";
           });
  }

  void add_row(std::string_view row, std::size_t line) {
    // NumPy writes the header as it was given, whatever separates the numbers.
    if (!row_separator)
      row_separator = separator_of(row);
    const auto &found = cells.of(row, row_separator.value_or(header.separator));
    table.lines.push_back(line);
    // Between spaces an empty cell cannot be seen, and would shift those after it.
    const bool may_be_shifted = header.separator == ' ' && !table.unused.empty();
    if (found.size() > header.titles.size() ||
        (may_be_shifted && found.size() < header.titles.size()))
      return note(line,
                  fmt::format("the row has {} cells, but the header has {}", found.size(),
                              header.titles.size()),
                  "name every column; where commas separate the cells, write decimal points");

    for (std::size_t i = 0; i < header.titles.size(); ++i) {
      const std::string_view cell = i < found.size() ? found[i] : "";
      if (header.columns[i])
        add_cell(cell, line, i);
      // A first column without a name numbers the rows, as pandas and R write it.
      else if (i > 0 && header.titles[i].empty() && !cell.empty())
        note(line, fmt::format("column {} holds {} but has no name", i + 1, cited(cell)),
             "name it in the header, or remove it");
    }
  }

  void add_cell(std::string_view cell, std::size_t line, std::size_t i) {
    const std::string &title = header.titles[i];
    const auto value = complex_value(cell);
    if (cell.empty())
      note(line, fmt::format("a gap: the column {} has no value in this row", cited(title)),
           "fill it in");
    else if (!value)
      note(line,
           fmt::format("{} in the column {} is not a finite number", cited(cell), cited(title)),
           "write a finite number such as -1234.5, without a unit or a thousands separator");
    else if (value->imag() != 0 && !header.imaginary[i])
      note(line, fmt::format("{} is complex, but the column {} is real", cited(cell), cited(title)),
           "write its real part or, in typed equations, list the field in \"Complex fields\"");
    else if (line_with_comma == 0 && cell.find(',') != std::string_view::npos)
      line_with_comma = line;
    else if (line_with_point == 0 && cell.find('.') != std::string_view::npos)
      line_with_point = line;
    table.columns[header.columns[i].value()].push_back(value.value_or(0).real());
    if (const auto imaginary = header.imaginary[i])
      table.columns[*imaginary].push_back(value.value_or(0).imag());
  }

  Table table;
  Header header;
  Cells cells;
  Mistakes mistakes;
  std::optional<char> row_separator;
  std::size_t line_with_comma = 0, line_with_point = 0;
};

} // namespace

Table parse_table(std::string_view text, const std::string &file,
                  const std::vector<std::string> &names) {
  return TableParser(file, names).parse(text);
}

} // namespace trigwave
