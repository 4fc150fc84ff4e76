#include "formulas/tokens.h"

#include "formulas/expression.h"
#include "text/spelling.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <numbers>

namespace trigwave {
namespace {

struct Spelling {
  std::string_view text;
  char sign; ///< a space for what only separates
};

// clang-format off
/// A spelling stands before those with which it begins.
constexpr auto spellings = std::to_array<Spelling>({
  {"**", '^'}, {"+", '+'}, {"-", '-'}, {"*", '*'}, {"/", '/'}, {"%", '%'}, {"^", '^'},
  {"<=", Token::at_most}, {"≤", Token::at_most}, {">=", Token::at_least}, {"≥", Token::at_least},
  {"==", Token::equal}, {"!=", Token::unequal}, {"≠", Token::unequal}, {"<", '<'}, {">", '>'},
  {"&&", '&'}, {"&", '&'}, {"||", '|'}, {"|", '|'}, {"!", '!'}, {"~", '!'}, {"?", '?'}, {":", ':'},
  {"(", '('}, {")", ')'}, {",", ','}, {";", ';'}, {"=", '='},
  {" ", ' '}, {"\t", ' '}, {"\n", ' '}, {"\r", ' '}, {"\u00a0", ' '}, {"\u2009", ' '},
  {"\u202f", ' '}, {"\u2212", '-'}, {"\u2013", '-'}, {"\u2010", '-'}, {"\u2011", '-'},
  {"\u00d7", '*'}, {"\u00b7", '*'}, {"\u22c5", '*'}, {"\u2217", '*'}, {"\u00f7", '/'},
  {"\u02c6", '^'}});
// clang-format on

/// What Python writes before a function's name.
constexpr auto modules =
    std::to_array<std::string_view>({"np.", "numpy.", "math.", "scipy.special.", "special."});

/// What these mean after such a prefix. Python rounds halves to even.
const std::map<std::string, std::string> numpy_names{{"sinc", "numpy_sinc"},
                                                     {"round", "rint"},
                                                     {"around", "rint"},
                                                     {"angle", "arg"},
                                                     {"conjugate", "conj"}};

constexpr std::array<std::string_view, 10> superscripts{"⁰", "¹", "²", "³", "⁴",
                                                        "⁵", "⁶", "⁷", "⁸", "⁹"};

const Spelling *spelling_at(std::string_view text) {
  for (const Spelling &spelling : spellings)
    if (text.starts_with(spelling.text))
      return &spelling;
  return nullptr;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_continuation(char byte) { return (byte & 0xc0) == 0x80; }

/// The bytes of the Latin or Greek letter with which the text begins; zero if there is none.
std::size_t letter_length(std::string_view text) {
  if (text.empty())
    return 0;
  const char c = text[0];
  if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_')
    return 1;
  if (text.size() < 2 || (c & 0xe0) != 0xc0 || !is_continuation(text[1]) || spelling_at(text))
    return 0;
  const int code = (c & 0x1f) << 6 | (text[1] & 0x3f);
  const bool is_letter =
      code == 0xb5 || (code >= 0xc0 && code <= 0x17f) || (code >= 0x391 && code <= 0x3f5);
  return is_letter ? 2 : 0;
}

class Scanner {
public:
  explicit Scanner(std::string_view formula) : text(formula) {}

  std::vector<Token> scan() {
    while (position < text.size())
      if (!(sign() || number() || name() || superscript()))
        refuse_character();
    add({Token::Kind::end}, 0);
    return std::move(tokens);
  }

private:
  std::string_view rest() const { return text.substr(position); }
  char peek(std::size_t ahead) const { return ahead < rest().size() ? rest()[ahead] : '\0'; }

  bool add(Token token, std::size_t length) {
    token.begin = position;
    token.end = position += length;
    tokens.push_back(std::move(token));
    return true;
  }

  bool sign() {
    const Spelling *spelling = spelling_at(rest());
    if (!spelling)
      return false;
    if (spelling->sign != ' ')
      return add({Token::Kind::sign, spelling->sign}, spelling->text.size());
    position += spelling->text.size();
    return true;
  }

  bool number() {
    if (!is_digit(peek(0)) && !(peek(0) == '.' && is_digit(peek(1))))
      return false;
    std::size_t length = 0;
    while (is_digit(peek(length)) || peek(length) == '.')
      ++length;
    std::string plain(rest().substr(0, length));
    if (std::string_view("eEdD").find(peek(length)) != std::string_view::npos)
      read_exponent(length, plain);

    double value = 0;
    const auto [stop, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (stop != plain.data() + plain.size())
      throw InputError(cited(rest().substr(0, length)) + " is not a number",
                       "write one decimal point at most, and no separators for thousands");
    if (error != std::errc() && plain.find("e-") == std::string::npos)
      throw InputError(cited(rest().substr(0, length)) + " is out of range",
                       "numbers end at about 1e308");
    return add({Token::Kind::number, 0, value}, length); // what is too small stays zero
  }

  /// Without digits after it, the letter begins a name instead.
  void read_exponent(std::size_t &length, std::string &plain) const {
    std::size_t next = length + 1;
    std::string exponent = "e";
    const Spelling *spelling = spelling_at(rest().substr(next));
    if (spelling && (spelling->sign == '+' || spelling->sign == '-')) {
      exponent += spelling->sign;
      next += spelling->text.size();
    }
    if (!is_digit(peek(next)))
      return;
    while (is_digit(peek(next)))
      exponent += peek(next++);
    plain += exponent;
    length = next;
  }

  bool name() {
    const auto *module =
        std::ranges::find_if(modules, [&](auto m) { return rest().starts_with(m); });
    const std::size_t begin = module == modules.end() ? 0 : module->size();
    std::size_t end = begin + letter_length(rest().substr(begin));
    if (end == begin)
      return false;
    while (const std::size_t more = is_digit(peek(end)) ? 1 : letter_length(rest().substr(end)))
      end += more;
    const std::string word(rest().substr(begin, end - begin));
    if (begin > 0 && word == "e")
      return add({Token::Kind::number, 0, std::numbers::e}, end);
    const bool is_numpys = begin > 0 && numpy_names.contains(word);
    return add({Token::Kind::name, 0, 0, is_numpys ? numpy_names.at(word) : word}, end);
  }

  /// u² stands for u^2.
  bool superscript() {
    std::size_t length = 0;
    double exponent = 0;
    while (exponent < 1000) {
      const auto *digit = std::find_if(superscripts.begin(), superscripts.end(), [&](auto glyph) {
        return rest().substr(length).starts_with(glyph);
      });
      if (digit == superscripts.end())
        break;
      exponent = 10 * exponent + static_cast<double>(digit - superscripts.begin());
      length += digit->size();
    }
    return length > 0 && add({Token::Kind::sign, '^'}, 0) &&
           add({Token::Kind::number, 0, exponent}, length);
  }

  [[noreturn]] void refuse_character() const {
    std::size_t length = 1;
    while (length < 4 && is_continuation(peek(length)))
      ++length;
    const auto first = static_cast<unsigned char>(peek(0));
    const bool is_printable = length > 1 ? first >= 0xc2 : first > ' ' && first < 0x7f;
    const std::string what =
        is_printable ? cited(rest().substr(0, length)) : fmt::format("byte {:#04x}", first);
    throw InputError(
        fmt::format("{} cannot stand in the formula {}", what, cited(text)),
        "formulas are made of numbers, names, + - * / ^, comparisons and round parentheses");
  }

  std::string_view text;
  std::size_t position = 0;
  std::vector<Token> tokens;
};

} // namespace

std::vector<Token> split_into_tokens(std::string_view text) {
  if (text.size() > longest_formula)
    throw InputError(fmt::format("the formula has {} characters, and the limit is {}", text.size(),
                                 longest_formula),
                     "give long data as a file, and write long equations as a plugin");
  return Scanner(text).scan();
}

} // namespace trigwave
