#include "parameters/handler_entries.h"

#include "text/spelling.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <climits>
#include <cmath>

namespace trigwave {
namespace {

namespace Patterns = dealii::Patterns;
using Kind = Pattern::Kind;
using OwnedPattern = std::unique_ptr<Patterns::PatternBase>;

/// Such as a number, or "auto".
class Either final : public Patterns::PatternBase {
public:
  Either(const PatternBase &one, const PatternBase &other)
      : first(one.clone()), second(other.clone()) {}

  bool match(const std::string &text) const override {
    return first->match(text) || second->match(text);
  }

  std::string description(OutputStyle style) const override {
    return fmt::format("[Either <{}> or <{}>]", first->description(style),
                       second->description(style));
  }

  OwnedPattern clone() const override { return std::make_unique<Either>(*first, *second); }

private:
  OwnedPattern first, second;
};

/// deal.II cannot list a name that holds one of its separators.
OwnedPattern one_of(const std::vector<std::string> &words) {
  if (std::ranges::any_of(words, [](const std::string &word) {
        return word.find_first_of("|,") != std::string::npos;
      }))
    return std::make_unique<Patterns::Anything>();
  return std::make_unique<Patterns::Selection>(fmt::to_string(fmt::join(words, "|")));
}

/// deal.II's bounds are finite and inclusive, and its integers have 32 bits.
OwnedPattern one_number(const Pattern &pattern) {
  constexpr double largest = std::numeric_limits<double>::max();
  const double lowest =
      pattern.excludes_lowest ? std::nextafter(pattern.lowest, largest) : pattern.lowest;
  const double highest =
      pattern.excludes_highest ? std::nextafter(pattern.highest, -largest) : pattern.highest;
  const bool is_whole = pattern.kind == Kind::integer || pattern.kind == Kind::integers;
  if (is_whole && lowest >= INT_MIN && highest <= INT_MAX)
    return std::make_unique<Patterns::Integer>(static_cast<int>(std::ceil(lowest)),
                                               static_cast<int>(std::floor(highest)));
  return std::make_unique<Patterns::Double>(std::max(lowest, -largest), std::min(highest, largest));
}

OwnedPattern list_of(const Patterns::PatternBase &entry, const char *separator = ",") {
  return std::make_unique<Patterns::List>(entry, 0, Patterns::List::max_int_value, separator);
}

OwnedPattern pattern_of_kind(const Pattern &pattern) {
  switch (pattern.kind) {
  case Kind::number:
  case Kind::integer:
    return one_number(pattern);
  case Kind::numbers:
  case Kind::integers:
    return list_of(*one_number(pattern));
  case Kind::number_rows:
    return list_of(*list_of(*one_number(pattern)), ";");
  case Kind::flag:
    return std::make_unique<Patterns::Bool>();
  case Kind::choice:
    return one_of(pattern.words);
  case Kind::choices:
    return list_of(*one_of(pattern.words));
  case Kind::path:
    return std::make_unique<Patterns::FileName>();
  case Kind::paths:
    return list_of(Patterns::FileName());
  case Kind::text:
  case Kind::formulas:
  case Kind::named_paths:
    break;
  }
  return std::make_unique<Patterns::Anything>();
}

OwnedPattern deal_ii_pattern(const Pattern &pattern) {
  if (pattern.words.empty() || pattern.kind == Kind::choice || pattern.kind == Kind::choices)
    return pattern_of_kind(pattern);
  return std::make_unique<Either>(*pattern_of_kind(pattern), *one_of(pattern.words));
}

std::vector<std::string> subsections_of(const std::string &path) {
  const auto parts = split(path, '/');
  return {parts.begin(), parts.end() - 1};
}

template <typename Action>
void in_section_of(dealii::ParameterHandler &handler, const std::string &path, Action action) {
  const std::vector<std::string> subsections = subsections_of(path);
  for (const std::string &subsection : subsections)
    handler.enter_subsection(subsection);
  action(name_of(path));
  for (std::size_t i = 0; i < subsections.size(); ++i)
    handler.leave_subsection();
}

} // namespace

void declare_entry(dealii::ParameterHandler &handler, const Declaration &declaration,
                   const std::string &value) {
  in_section_of(handler, declaration.path, [&](const std::string &name) {
    handler.declare_entry(name, value, *deal_ii_pattern(declaration.pattern),
                          declaration.description);
  });
}

void set_entry(dealii::ParameterHandler &handler, const std::string &path,
               const std::string &value) {
  in_section_of(handler, path, [&](const std::string &name) { handler.set(name, value); });
}

std::string get_entry(const dealii::ParameterHandler &handler, const std::string &path) {
  return handler.get(subsections_of(path), name_of(path));
}

} // namespace trigwave
