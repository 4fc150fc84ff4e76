#include "output/report/markup.h"

#include "formulas/expression.h"
#include "formulas/tokens.h"
#include "output/report/typesetting.h"

#include <trigwave/error.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include <algorithm>
#include <map>

namespace trigwave {
namespace {

std::string name_as_html(const std::string &name, bool is_called) {
  if (is_called)
    return name == "laplace" ? "Δ" : name == "grad" ? "∇" : name == "delta" ? "δ" : escape(name);
  const std::size_t split = name.find('_', 1);
  std::string html = "<var>" + escape(typeset(name.substr(0, split))) + "</var>";
  if (split == std::string::npos)
    return html;
  std::string index = name.substr(split + 1);
  std::ranges::replace(index, '_', ',');
  return html + "<sub>" + escape(index) + "</sub>";
}

} // namespace

std::string formula_as_html(const std::string &formula) {
  static const std::map<char, std::string> signs{{'*', "&thinsp;·&thinsp;"}, {'-', "−"}};
  std::vector<Token> tokens;
  try {
    tokens = split_into_tokens(formula);
  } catch (const InputError &) { // a plugin may state anything
    return escape(formula);
  }
  std::string html;
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const auto text = [&](std::size_t n) {
      const Token &token = tokens[n];
      return !token.name.empty() && token.name != imaginary_unit
                 ? name_as_html(token.name, tokens[n + 1].sign == '(')
             : signs.contains(token.sign)
                 ? signs.at(token.sign)
                 : escape(formula.substr(token.begin, token.end - token.begin));
    };
    if (i > 0 && tokens[i].begin > tokens[i - 1].end)
      html += ' ';
    const bool is_plain_power =
        tokens[i].sign == '^' && i + 2 < tokens.size() && tokens[i + 1].sign == 0 &&
        tokens[i + 2].sign != '(' && tokens[i + 2].sign != '^' &&
        tokens[i + 1].end > tokens[i + 1].begin && tokens[i].end > tokens[i].begin;
    html += is_plain_power ? "<sup>" + text(++i) + "</sup>" : text(i);
  }
  return html;
}

std::string escape(const std::string &text) {
  std::string result;
  for (const char c : printable(text))
    switch (c) {
    case '&':
      result += "&amp;";
      break;
    case '<':
      result += "&lt;";
      break;
    case '>':
      result += "&gt;";
      break;
    case '"':
      result += "&quot;";
      break;
    default:
      result += c;
    }
  return result;
}

std::string data_address(const std::string &media_type, const std::string &bytes) {
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  std::string text(Digits(bytes.data()), Digits(bytes.data() + bytes.size()));
  return "data:" + media_type + ";base64," + text.append((3 - bytes.size() % 3) % 3, '=');
}

} // namespace trigwave
