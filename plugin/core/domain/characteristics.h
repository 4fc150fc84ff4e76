// Boundary conditions for r_t = A r_n + …, imposed as an upwind flux does: the waves that come in
// are changed until the state r* meets the conditions, and the side adds A (r* − r) to the weak
// form. The waves that leave are left alone, which makes it stable.
#pragma once

#include <span>
#include <vector>

namespace trigwave {

/// At one point. Matrices are stored column by column.
class Characteristics {
public:
  /// Takes A, and the derivatives C of the conditions by the fields, one condition after the other.
  /// With `is_outgoing`, the conditions are rather that the incoming waves stay as they are.
  void set(std::span<const double> a, std::span<const double> c, bool is_outgoing);

  /// rates += factor A (r* − r), for what the conditions miss; if outgoing, for r's change.
  void add_penalty(std::span<const double> misses, double factor, std::span<double> rates) const;

  /// The speeds of the waves into the domain, in ascending order.
  static std::vector<double> speeds(std::span<const double> a);

  bool is_determined = true; ///< whether the conditions bear on the incoming waves independently

private:
  std::vector<double> last_a, last_c, response;
};

} // namespace trigwave
