#include "parameters/alternatives.h"

#include "parameters/typed_number.h"
#include "text/limits.h"
#include "text/spelling.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace trigwave {
namespace {

InputError too_many_runs(const GivenValue &at) {
  return at.mistake(
      fmt::format("the alternatives make more runs than the limit of {}", limits::cases),
      "split the study into several files");
}

bool is_free_text(Pattern::Kind kind) {
  return kind == Pattern::Kind::text || kind >= Pattern::Kind::path;
}

bool is_range(std::string_view option) {
  return (option.starts_with("linspace(") || option.starts_with("geomspace(")) &&
         option.ends_with(')');
}

/// As NumPy's, with both ends. They are rounded to 15 digits, so that 0.205 reads as 0.205.
std::vector<std::string> values_of_range(std::string_view range) {
  const std::size_t open = range.find('(') + 1;
  const auto arguments = split(range.substr(open, range.size() - open - 1), ',');
  if (arguments.size() != 3)
    throw InputError(cited(range) + " needs the first value, the last, and how many",
                     "write it as in linspace(0.2, 0.3, 41)");
  const long double first = read_number(with_plain_signs(arguments[0]));
  const long double last = read_number(with_plain_signs(arguments[1]));
  const std::int64_t count = read_integer(arguments[2]);
  if (count < 2 || std::cmp_greater(count, limits::cases))
    throw InputError(fmt::format("{} has {} values", cited(range), count),
                     fmt::format("ask for 2 to {}", limits::cases));
  const bool is_geometric = range.starts_with('g');
  if (is_geometric && first * last <= 0)
    throw InputError(cited(range) + " would reach or pass zero", "give two ends of one sign");
  std::vector<std::string> values;
  for (std::int64_t i = 0; i < count; ++i) {
    const long double share = static_cast<long double>(i) / (count - 1);
    const long double value =
        is_geometric ? first * std::pow(last / first, share) : std::lerp(first, last, share);
    const bool is_zero = !is_geometric && std::abs(value) < 1e-15 * std::abs(last - first);
    values.push_back(fmt::format("{:.15g}", is_zero ? 0 : static_cast<double>(value)));
  }
  return values;
}

std::vector<std::string> options_in(std::string_view list) {
  std::vector<std::string> options;
  for (const std::string_view option : split(list, '|'))
    if (is_range(option) && options.size() <= limits::cases)
      std::ranges::move(values_of_range(option), std::back_inserter(options));
    else
      options.emplace_back(option);
  return options;
}

} // namespace

Alternatives::Alternatives(const std::vector<GivenValue> &values, const ParameterTree &tree,
                           Mistakes &mistakes) {
  for (const GivenValue &given : values) {
    try {
      auto pieces =
          parse(unquoted(given.value), is_free_text(tree.declaration(given.path).pattern.kind));
      if (pieces.size() == 1)
        shared.push_back(given);
      else
        varying.emplace_back(given, std::move(pieces));
    } catch (const InputError &error) {
      mistakes.add(given.order, error.at(given.place()));
    }
  }
  count_runs(mistakes);
}

auto Alternatives::parse(std::string_view value, bool is_free_text) -> std::vector<Piece> {
  if (is_free_text && value.find('|') == std::string_view::npos)
    return {{std::string(value)}};

  std::vector<Piece> pieces;
  std::string_view rest = value;
  for (std::size_t open = 0; (open = rest.find_first_of("{}")) != std::string_view::npos;) {
    const bool is_by_run = rest.substr(open).starts_with("{{");
    const std::string_view closing = is_by_run ? "}}" : "}";
    const std::size_t begin = open + closing.size(), end = rest.find_first_of("{}", begin);
    if (rest[open] == '}' || end == std::string_view::npos ||
        !rest.substr(end).starts_with(closing))
      throw InputError(fmt::format("the braces in {} do not pair up", cited(value)),
                       "write {a|b|c} or {{a|b|c}}, and none inside another");

    // Dropping the braces of x^{a+b} or {64, 128} would change the meaning in silence.
    const std::string_view inside = rest.substr(begin, end - begin);
    const bool is_whole_value = inside.size() + 2 * closing.size() == value.size();
    if (inside.find('|') == std::string_view::npos && !is_range(trimmed(inside)) &&
        (!is_whole_value || inside.find_first_of(",;") != std::string_view::npos))
      throw InputError(fmt::format("the braces in {} hold no alternatives", cited(value)),
                       "separate alternatives with |, as in {a|b}; group terms with ( and )");

    pieces.push_back({std::string(rest.substr(0, open)), options_in(inside), is_by_run});
    rest.remove_prefix(end + closing.size());
  }
  pieces.push_back({std::string(rest)});
  return pieces;
}

void Alternatives::count_runs(Mistakes &mistakes) {
  const auto give_up = [&](const GivenValue &at, const InputError &error) {
    mistakes.add(at.order, error);
    run_count = 1;
    varying.clear();
  };
  for (auto value = varying.rbegin(); value != varying.rend(); ++value)
    for (auto piece = value->second.rbegin(); piece != value->second.rend(); ++piece)
      if (!piece->is_by_run && !piece->options.empty()) {
        piece->stride = run_count;
        run_count *= piece->options.size();
        if (run_count > limits::cases)
          return give_up(value->first, too_many_runs(value->first));
      }

  bool is_counted = run_count > 1;
  for (const auto &[given, pieces] : varying)
    for (const Piece &piece : pieces) {
      if (!piece.is_by_run)
        continue;
      const std::size_t count = piece.options.size();
      if (count > limits::cases)
        return give_up(given, too_many_runs(given));
      if (is_counted && count != run_count)
        return give_up(
            given,
            given.mistake(fmt::format("{{{{…}}}} holds {} values, but the study has {} runs", count,
                                      run_count),
                          "give one value for each run, or write {a|b} for every combination"));
      run_count = count;
      is_counted = true;
    }
}

std::vector<GivenValue> Alternatives::varied(std::size_t run) const {
  std::vector<GivenValue> values;
  for (const auto &[given, pieces] : varying) {
    std::string value;
    for (const Piece &piece : pieces) {
      value += piece.text;
      if (!piece.options.empty())
        value += piece.options[run / piece.stride % piece.options.size()];
    }
    values.push_back({given.path, value, given.origin, given.order});
  }
  return values;
}

} // namespace trigwave
