// Checks that input is refused, and with which words.
#pragma once

#include <trigwave/error.h>

#include <gtest/gtest.h>

namespace trigwave::testing {

/// The message of the InputError that the action throws; empty if it throws none.
template <typename Action> std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError &error) {
    return error.what();
  }
  return "";
}

/// Whether the message holds the phrases, in this order.
inline ::testing::AssertionResult says(const std::string &message,
                                       std::initializer_list<std::string_view> phrases) {
  std::size_t place = 0;
  for (const std::string_view phrase : phrases)
    if (place = message.find(phrase, place); place == std::string::npos)
      return ::testing::AssertionFailure() << "\"" << phrase << "\" is not in:\n" << message;
  return ::testing::AssertionSuccess();
}

} // namespace trigwave::testing
