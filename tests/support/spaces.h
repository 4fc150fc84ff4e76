// Discretizations and fields for tests that need no parameter file.
#pragma once

#include <trigwave/discretization.h>

#include <ostream>

namespace trigwave::testing {

/// A registered plugin, with one of its parameters set if `parameter` is not empty.
struct Variant {
  std::string name, parameter, value;
};

std::ostream &operator<<(std::ostream &stream, const Variant &variant);

template <typename Interface, typename... Context>
std::unique_ptr<Interface> make_plugin(const Variant &variant, const Context &...context) {
  const Parameters root;
  Parameters own = root.subsection(variant.name);
  Interface::Registry::entries().at(variant.name).declare_parameters(own);
  if (!variant.parameter.empty())
    own.set(variant.parameter, variant.value);
  return Interface::Registry::create(variant.name, root, context...);
}

/// Every plugin of a kind, with its defaults.
template <typename Interface> std::vector<Variant> registered() {
  std::vector<Variant> variants;
  for (const auto &entry : Interface::Registry::entries())
    variants.push_back({entry.first});
  return variants;
}

/// Finite differences of every order, and finite elements of every degree.
std::vector<Variant> stencil_variants();

/// Set up with at least so many points.
std::unique_ptr<Discretization> make_space(const Variant &variant, const Domain &domain,
                                           std::array<std::size_t, 3> points);

using Place = std::array<double, 3>;

/// The coefficients of a function, and of seeded white noise.
Vector sample(const Discretization &space, const std::function<double(const Place &)> &function);
Vector noise(const Discretization &space, unsigned int seed);

Vector values_of(const Discretization &space, const Vector &coefficients);

/// The largest difference of two entries; infinite if any is not a number.
double largest_difference(const Vector &a, const Vector &b);
double largest_entry(const Vector &vector);

} // namespace trigwave::testing
