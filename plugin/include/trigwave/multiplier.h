// Linear operators with constant coefficients, which multiply a plane wave by their symbol.
#pragma once

#include <array>
#include <compare>
#include <complex>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace trigwave {

/// The wave exp(i k·x). A grid may give its second derivatives other eigenvalues than −k².
struct Wavevector {
  std::array<double, 3> k{}, squares{};

  static Wavevector of(const std::array<double, 3> &k) {
    return {k, {k[0] * k[0], k[1] * k[1], k[2] * k[2]}};
  }
};

/// A quotient of two polynomials in ∂x, ∂y, ∂z, powers of −Δ, the Hilbert transform and operators
/// with any other symbol, with real coefficients. Where the denominator's symbol is zero, so is the
/// quotient's.
class Multiplier {
public:
  /// A real function of the wavevector, known by its name. It is the symbol, or if it is odd, i
  /// times it is: so the operator keeps real fields real.
  struct Function {
    /// It depends on |k| alone; on no component's sign; on that of k as a whole not; or it is odd.
    enum class Symmetry { radial, mirror, even, odd };

    std::string name;
    Symmetry symmetry = Symmetry::even;
    std::function<double(const std::array<double, 3> &k)> value; ///< called from several threads

    std::strong_ordering operator<=>(const Function &other) const { return name <=> other.name; }
    bool operator==(const Function &other) const { return name == other.name; }
  };

  struct Monomial {
    std::array<int, 3> orders{}; ///< of ∂x, ∂y and ∂z
    double power = 0;            ///< of −Δ; not negative
    int hilberts = 0;
    std::vector<Function> functions{}; ///< sorted

    // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the implied comparison with 0
    auto operator<=>(const Monomial &) const = default;
    Monomial operator*(const Monomial &other) const;

    /// Whether it is a product of derivatives.
    bool is_local() const;

    /// Whether its symbol changes sign with k.
    bool is_odd() const;
  };

  /// The coefficients that are not zero.
  using Polynomial = std::map<Monomial, double>;

  Multiplier(double factor = 0); // NOLINT(google-explicit-constructor): as in 1 - laplacian()
  explicit Multiplier(const Monomial &monomial) : top{{monomial, 1}} {}

  static Multiplier derivative(int direction, int order = 1);
  static Multiplier laplacian() { return fractional_laplacian(1); }

  /// −(−Δ)^power.
  static Multiplier fractional_laplacian(double power);

  /// Along x, with the symbol −i sign k.
  static Multiplier hilbert() { return Multiplier(Monomial{.hilberts = 1}); }

  friend Multiplier operator+(const Multiplier &a, const Multiplier &b);
  friend Multiplier operator*(const Multiplier &a, const Multiplier &b);
  friend Multiplier operator/(const Multiplier &a, const Multiplier &b);
  friend Multiplier operator-(const Multiplier &a) { return -1 * a; }
  friend Multiplier operator-(const Multiplier &a, const Multiplier &b) { return a + -b; }
  bool operator==(const Multiplier &) const = default;

  /// The symbol.
  std::complex<double> operator()(const Wavevector &wave) const;

  const Polynomial &numerator() const { return top; }
  const Polynomial &denominator() const { return bottom; }

  bool is_zero() const { return top.empty(); }
  std::optional<double> constant() const;

  /// What it does to a harmonic function: the numerator keeps its value at k = 0 alone.
  Multiplier at_rest() const;

  /// Whether it commutes with the reflection of each direction, and so maps sines to sines.
  bool is_even() const;

  /// Such as "-∂x^3 + 2 Δ".
  std::string text() const;

private:
  Multiplier(Polynomial numerator, Polynomial denominator);

  Polynomial top, bottom{{{}, 1}};
};

} // namespace trigwave
