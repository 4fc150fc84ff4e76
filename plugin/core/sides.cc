#include <trigwave/sides.h>

#include <algorithm>
#include <cmath>

namespace trigwave {
namespace {

Place from_to(const Place &a, const Place &b) { return {b[0] - a[0], b[1] - a[1], b[2] - a[2]}; }
double dot(const Place &a, const Place &b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// From the place w to s u + t v.
double gap(const Place &w, double s, const Place &u, double t = 0, const Place &v = {}) {
  const Place rest{w[0] - s * u[0] - t * v[0], w[1] - s * u[1] - t * v[1],
                   w[2] - s * u[2] - t * v[2]};
  return std::sqrt(dot(rest, rest));
}

double to_segment(const Place &place, const Place &a, const Place &b) {
  const Place w = from_to(a, place), u = from_to(a, b);
  return gap(w, dot(u, u) > 0 ? std::clamp(dot(w, u) / dot(u, u), 0.0, 1.0) : 0, u);
}

double to_triangle(const Place &place, const Place &a, const Place &b, const Place &c) {
  const Place w = from_to(a, place), u = from_to(a, b), v = from_to(a, c);
  const double area = dot(u, u) * dot(v, v) - dot(u, v) * dot(u, v);
  const double s = (dot(w, u) * dot(v, v) - dot(w, v) * dot(u, v)) / area;
  const double t = (dot(w, v) * dot(u, u) - dot(w, u) * dot(u, v)) / area;
  if (s >= 0 && t >= 0 && s + t <= 1)
    return gap(w, s, u, t, v);
  return std::min({to_segment(place, a, b), to_segment(place, b, c), to_segment(place, c, a)});
}

} // namespace

const Region &region_of(const Domain &domain) {
  static const Region box;
  return domain.region ? *domain.region : box;
}

std::span<const Condition> Region::conditions(std::size_t field) const {
  return field < fields.size() ? fields[field].conditions : std::span<const Condition>();
}

bool Region::has_jump() const {
  return std::ranges::any_of(fields, [](const Field &field) { return field.jump != 0; });
}

bool Region::has_condition(bool (Condition::*property)() const) const {
  return std::ranges::any_of(
      fields, [&](const Field &field) { return std::ranges::any_of(field.conditions, property); });
}

double Region::distance(std::size_t side, const Place &place) const {
  if (const std::optional<double> known = geometry->distance(side, place))
    return *known;
  double least = HUGE_VAL;
  for (const CoarseMesh::Face &face : coarse.faces) {
    if (std::ranges::count(parts[face.side], side) == 0)
      continue;
    const auto corner = [&](int k) -> const Place & { return coarse.vertices[face.vertices[k]]; };
    least = std::min(least, dimension < 3
                                ? to_segment(place, corner(0), corner(dimension - 1))
                                : std::min(to_triangle(place, corner(0), corner(1), corner(2)),
                                           to_triangle(place, corner(3), corner(1), corner(2))));
  }
  return least;
}

void Sides::average_on_interfaces(double t, Vector &values,
                                  FunctionRef<double(const Points &)> term) const {
  for (const Interface &at : interfaces)
    values[at.node] = std::lerp(term(at.seen_from(1, t)), term(at.seen_from(0, t)), at.first_share);
}

} // namespace trigwave
