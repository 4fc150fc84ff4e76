// Text and files as they stand in HTML and SVG.
#pragma once

#include <string>

namespace trigwave {

/// For an element's content, or an attribute in double quotes.
std::string escape(const std::string &text);

/// A typed formula with Greek letters, indices and exponents: u_tt = laplace(u) - u^3 as in print.
std::string formula_as_html(const std::string &formula);

/// An address that holds the file itself.
std::string data_address(const std::string &media_type, const std::string &bytes);

} // namespace trigwave
