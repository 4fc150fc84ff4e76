#include "stationary/resolvent.h"

#include "stationary/sparse_inverse.h"

#include <fmt/format.h>

#include <algorithm>

namespace trigwave {
namespace {

using Complex = std::complex<double>;

/// Gauss and Jordan's elimination, which overwrites the matrix. Both are stored row by row.
void invert(std::span<Complex> matrix, std::size_t n, double rate, std::span<Complex> inverse) {
  const auto is_tiny = [&](Complex z) { return std::norm(z) < 1e-16 * rate * rate; };
  for (std::size_t i = 0; i < n * n; ++i)
    inverse[i] = i % (n + 1) == 0 ? 1 : 0;
  for (std::size_t i = 0; i < n; ++i)
    if (std::ranges::all_of(matrix.subspan(i * n, n), is_tiny))
      matrix[i * n + i] = -rate;
  for (std::size_t j = 0; j < n; ++j) {
    std::size_t pivot = j;
    for (std::size_t i = j; i < n; ++i)
      pivot = std::norm(matrix[i * n + j]) > std::norm(matrix[pivot * n + j]) ? i : pivot;
    const Complex scale = is_tiny(matrix[pivot * n + j]) ? -1 / rate : 1.0 / matrix[pivot * n + j];
    for (const std::span<Complex> both : {matrix, inverse})
      for (std::size_t k = 0; k < n; ++k)
        std::swap(both[j * n + k], both[pivot * n + k] *= scale);
    for (std::size_t i = 0; i < n; ++i) {
      const Complex factor = i == j ? 0 : matrix[i * n + j];
      for (std::size_t k = 0; k < n && factor != 0.0; ++k) {
        matrix[i * n + k] -= factor * matrix[j * n + k];
        inverse[i * n + k] -= factor * inverse[j * n + k];
      }
    }
  }
}

/// Between walls the odd terms of a moving frame are left to GMRES.
Multiplier even_part(Multiplier symbol, int dimension) {
  const std::array<double, 3> drift = SecondOrder(symbol, dimension).drift;
  for (int d = 0; d < dimension; ++d)
    symbol = symbol - drift[d] * Multiplier::derivative(d);
  return symbol.is_even() ? symbol : 0;
}

std::function<Vector(const Vector &)> symbol_inverse(RestFrame &frame, const Vectors &local,
                                                     Complex shift, double rate) {
  const std::size_t parts = frame.parts, n = shift.imag() != 0 ? 2 * parts : parts;
  if (n > Discretization::most_rows)
    throw InputError(fmt::format("states and modes take up to {} unknowns, or half as many near a "
                                 "frequency other than 0",
                                 Discretization::most_rows),
                     "use fewer fields, or finite elements");
  std::vector<Multiplier> symbols = frame.symbols();
  std::vector<double> means(symbols.size());
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    means[i] = frame.mean(local[i % parts], i / parts) - (i % (parts + 1) == 0 ? shift.real() : 0);
    if (!frame.grid.is_periodic())
      symbols[i] = even_part(symbols[i], frame.grid.dimension());
  }
  const Discretization &space = frame.space(0);
  const std::shared_ptr<const OperatorMatrix> matrix = space.symbol_matrix(
      symbols, static_cast<int>(n), static_cast<int>(n), [&](auto of_wave, auto entries) {
        thread_local std::vector<Complex> whole;
        whole.assign(n * n, 0);
        for (std::size_t first = 0; first < n; first += parts)
          for (std::size_t i = 0; i < means.size(); ++i)
            whole[(first + i / parts) * n + first + i % parts] = of_wave[i] + means[i];
        for (std::size_t i = 0; i + parts < n; ++i) {
          whole[i * n + parts + i] = shift.imag();
          whole[(parts + i) * n + i] = -shift.imag();
        }
        invert(whole, n, rate, entries);
      });
  return [=, &frame, &space,
          coefficients = Vectors(n, Vector(space.size()))](const Vector &x) mutable {
    std::vector<double *> pointers;
    for (std::size_t k = 0; k < n; ++k) {
      space.to_coefficients(frame.part_of(x, k), coefficients[k]);
      pointers.push_back(coefficients[k].data());
    }
    matrix->apply(pointers, pointers);
    Vector result(x.size()), values(frame.points);
    for (std::size_t k = 0; k < n; ++k) {
      space.to_values(coefficients[k], values, coefficients[k]);
      frame.level_number(k % parts, values);
      std::ranges::copy(values, result.begin() + k * frame.points);
    }
    return result;
  };
}

// A trap's potential d is large on most of the domain, but not where the modes are. So the symbols
// take only α, a share of its mean, and stand between two factors of 1/√(1 + d/α), which are
// returned. There are none for a d that is mostly near one value.
Vector split_off_trap(const RestFrame &frame, Vectors &local) {
  constexpr double share = 0.5; // the fewest iterations on a condensate
  std::vector<double> at_rest;
  for (const Multiplier &symbol : frame.symbols())
    at_rest.push_back(symbol({}).real());
  const std::size_t n = frame.points;
  Vector sizes(n), is_low(n);
  for (std::size_t k = 0; k < at_rest.size(); ++k)
    for (std::size_t i = 0; i < n; ++i)
      sizes[i] = std::max(sizes[i],
                          std::abs(local[k % frame.parts][k / frame.parts * n + i] + at_rest[k]));
  const double mean = frame.mean(sizes, 0);
  std::ranges::transform(sizes, is_low.begin(), [&](double size) { return size < mean / 2; });
  if (const double low = frame.mean(is_low, 0); low < 0.15 || low > 0.6)
    return {};
  for (std::size_t k = 0; k < at_rest.size(); ++k)
    for (double &value : std::span(local[k % frame.parts]).subspan(k / frame.parts * n, n))
      value = share * (value + at_rest[k]) - at_rest[k];
  for (double &size : sizes)
    size = 1 / std::sqrt(1 + size / (share * mean));
  return sizes;
}

} // namespace

std::function<Vector(const Vector &)> preconditioner(RestFrame &frame, const Vectors &local,
                                                     Complex shift, double rate) {
  return frame.space(0).coefficients_are_values()
             ? sparse_inverse(frame, local, shift == 0.0 ? 1e-6 * rate : shift)
             : symbol_inverse(frame, local, shift, rate);
}

Resolvent::Resolvent(RestFrame &rest_frame, Complex at, double rate)
    : shift(at), is_complex(shift.imag() != 0), frame(rest_frame) {
  Vectors local;
  for (std::size_t part = 0; part < frame.parts; ++part)
    std::ranges::replace_if(
        local.emplace_back(frame.force_derivative(frame.constant(part))),
        [](double value) { return !std::isfinite(value); }, 0);
  const bool may_split =
      !frame.space(0).coefficients_are_values() && frame.parts == frame.form.fields();
  Vector factors = may_split ? split_off_trap(frame, local) : Vector();
  precondition = preconditioner(frame, local, shift, rate);
  if (frame.grid.communicator.any(!factors.empty()))
    precondition = [inverse = precondition, factors](Vector x) {
      return scaled(inverse(scaled(std::move(x), factors)), factors);
    };
}

Vector Resolvent::apply(const Vector &x) {
  const auto half = x.begin() + std::ssize(x) / 2;
  Vector image = is_complex ? frame.jacobian({x.begin(), half}) : frame.jacobian(x);
  if (is_complex)
    std::ranges::copy(frame.jacobian({half, x.end()}), std::back_inserter(image));
  add_complex(image, -shift, x);
  return image;
}

LinearSolution Resolvent::solve(const Vector &right_side, double tolerance) {
  const Communicator &ranks = frame.grid.communicator;
  if (!defect) {
    Vector rest = apply(precondition(right_side));
    add(rest, -1, right_side);
    defect = length(rest, ranks) / length(right_side, ranks);
  }
  if (*defect < tolerance)
    return {precondition(right_side), *defect};
  return gmres([&](const Vector &x) { return apply(x); }, precondition, right_side, tolerance,
               is_complex, ranks);
}

} // namespace trigwave
