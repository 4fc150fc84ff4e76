// The release, and the stamp by which the runner knows what a plugin library was built against.
#pragma once

#include <cstddef> // for the standard library's own macros

#define TRIGWAVE_VERSION "1.2.0"

// These switches change the layout of the strings and vectors that plugins and runner share.
#if defined(_GLIBCXX_DEBUG)
#define TRIGWAVE_BUILD TRIGWAVE_VERSION " with _GLIBCXX_DEBUG"
#elif defined(_GLIBCXX_USE_CXX11_ABI) && !_GLIBCXX_USE_CXX11_ABI
#define TRIGWAVE_BUILD TRIGWAVE_VERSION " with _GLIBCXX_USE_CXX11_ABI=0"
#elif defined(_LIBCPP_VERSION)
#define TRIGWAVE_BUILD TRIGWAVE_VERSION " with libc++"
#else
#define TRIGWAVE_BUILD TRIGWAVE_VERSION
#endif

namespace trigwave::internal {

/// The runner looks for these words in a library's file before it runs any of its code, so they
/// are the same in every release. Exported, so that no linker drops them.
[[gnu::used, gnu::visibility("default")]] inline constexpr char stamp[] =
    "@(#)built against trigwave " TRIGWAVE_BUILD;

} // namespace trigwave::internal
