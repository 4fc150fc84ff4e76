#include "stationary/krylov.h"

#include <trigwave/error.h>

#include <algorithm>

// LAPACK comes with deal.II.
extern "C" { // NOLINTBEGIN
void dsyev_(const char *, const char *, const int *, double *, const int *, double *, double *,
            const int *, int *, std::size_t, std::size_t);
void dgeev_(const char *, const char *, const int *, double *, const int *, double *, double *,
            double *, const int *, double *, const int *, double *, const int *, int *, std::size_t,
            std::size_t);
void zgeev_(const char *, const char *, const int *, std::complex<double> *, const int *,
            std::complex<double> *, std::complex<double> *, const int *, std::complex<double> *,
            const int *, std::complex<double> *, const int *, double *, int *, std::size_t,
            std::size_t);
} // NOLINTEND

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using Numbers = Arnoldi::Numbers;

TRIGWAVE_VECTORIZED double dot(const double *a, const double *b, std::size_t size) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < size; ++i)
    sum += a[i] * b[i];
  return sum;
}

Complex local_product(const Vector &a, const Vector &b, bool is_complex) {
  const std::size_t half = is_complex ? a.size() / 2 : 0;
  return {dot(a.data(), b.data(), a.size()),
          dot(a.data(), b.data() + half, half) - dot(a.data() + half, b.data(), half)};
}

struct Eigensystem {
  Numbers values, vectors; ///< column by column, as the matrix is
  bool is_symmetric = false;
};

Eigensystem eigensystem(Numbers matrix, int n, bool is_complex) {
  Eigensystem found{Numbers(n), Numbers(matrix.size())};
  const int room = 64 * n;
  int info = 0;
  std::vector<double> real(matrix.size()), right(real.size()), re(n), im(n), work(room);
  std::ranges::transform(matrix, real.begin(), [](Complex z) { return z.real(); });
  double skew = 0;
  for (int i = 0; i < n * n; ++i)
    skew = std::max(skew, std::abs(real[i] - real[i % n * n + i / n]));
  found.is_symmetric = !is_complex && skew < 1e-9 * largest_magnitude(real);
  if (is_complex) {
    Numbers complex_work(room);
    zgeev_("N", "V", &n, matrix.data(), &n, found.values.data(), nullptr, &n, found.vectors.data(),
           &n, complex_work.data(), &room, work.data(), &info, 1, 1);
  } else if (found.is_symmetric) {
    dsyev_("V", "L", &n, real.data(), &n, re.data(), work.data(), &room, &info, 1, 1);
    right = real;
  } else {
    dgeev_("N", "V", &n, real.data(), &n, re.data(), im.data(), nullptr, &n, right.data(), &n,
           work.data(), &room, &info, 1, 1);
  }
  if (info != 0)
    throw Error("LAPACK found no eigenvalues of a small matrix");
  for (int j = 0; j < n && !is_complex; ++j) {
    found.values[j] = {re[j], im[j]};
    for (int i = j * n; i < (j + 1) * n; ++i)
      found.vectors[i] = im[j] == 0  ? right[i]
                         : im[j] > 0 ? Complex(right[i], right[i + n])
                                     : Complex(right[i - n], -right[i]);
  }
  return found;
}

} // namespace

void add_complex(Vector &y, Complex a, const Vector &x) {
  if (a.imag() == 0)
    return add(y, a.real(), x);
  const std::size_t half = x.size() / 2;
  parallel_vectorized_for(half, [=, to = y.data(), from = x.data()](auto i) {
    to[i] += a.real() * from[i] - a.imag() * from[half + i];
    to[half + i] += a.real() * from[half + i] + a.imag() * from[i];
  });
}

Vector scaled(Vector x, const Vector &factors) {
  for (std::size_t first = 0; first < x.size(); first += factors.size())
    parallel_vectorized_for(factors.size(),
                            [to = &x[first], by = factors.data()](auto i) { to[i] *= by[i]; });
  return x;
}

Complex product(const Vector &a, const Vector &b, bool is_complex, const Communicator &ranks) {
  const Complex own = local_product(a, b, is_complex);
  return {ranks.sum(own.real()), ranks.sum(own.imag())};
}

double length(const Vector &x, const Communicator &ranks) {
  return std::sqrt(ranks.sum(dot(x.data(), x.data(), x.size())));
}

Arnoldi::Arnoldi(Vectors starts, bool complex, const Communicator &communicator)
    : is_complex(complex), ranks(communicator) {
  for (Vector &start : starts)
    orthogonalize_and_add(std::move(start));
}

// Gram and Schmidt's modified process, again where it has cancelled much. The newest vectors go
// first: they take the most, so that little is left for the others to cancel.
Numbers Arnoldi::orthogonalize_and_add(Vector x) {
  Numbers column(basis.size());
  const double first_length = length(x, ranks);
  double rest = first_length;
  for (int pass = 0; pass < 2 && (pass == 0 || rest < 0.03 * first_length); ++pass) {
    for (std::size_t j = basis.size(); j-- > 0;) {
      const Complex part = product(basis[j], x, is_complex, ranks);
      add_complex(x, -part, basis[j]);
      column[j] += part;
    }
    rest = length(x, ranks);
  }
  if (rest > 1e-13 * first_length && std::isfinite(rest)) {
    assign(x, 1 / rest, x);
    basis.push_back(std::move(x));
    column.emplace_back(rest);
  }
  return column;
}

const Numbers &Arnoldi::step(LinearMap map) {
  return columns.emplace_back(orthogonalize_and_add(map(basis[steps()])));
}

std::vector<Arnoldi::RitzPair> Arnoldi::ritz_pairs() const {
  const std::size_t n = steps();
  Numbers matrix(n * n);
  for (std::size_t j = 0; j < n; ++j)
    std::copy_n(columns[j].begin(), std::min(n, columns[j].size()), &matrix[j * n]);
  if (n == 0 || !std::ranges::all_of(matrix, [](Complex z) { return std::isfinite(std::abs(z)); }))
    return {};
  const Eigensystem small = eigensystem(matrix, static_cast<int>(n), is_complex);
  std::vector<RitzPair> pairs;
  for (std::size_t k = 0; k < n; ++k) {
    const Numbers y(small.vectors.begin() + k * n, small.vectors.begin() + (k + 1) * n);
    double squares = 0;
    for (std::size_t i = n; i < basis.size(); ++i) {
      Complex sum = 0;
      for (std::size_t j = 0; j < n; ++j)
        sum += i < columns[j].size() ? columns[j][i] * y[j] : 0;
      squares += std::norm(sum);
    }
    // A symmetric matrix errs by residual² / gap, and a gap of a hundredth is assumed.
    const double residual = std::sqrt(squares) / std::abs(small.values[k]);
    pairs.push_back(
        {small.values[k], residual * (small.is_symmetric ? std::min(1.0, 100 * residual) : 1), y});
  }
  std::ranges::stable_sort(pairs, {}, [](const RitzPair &pair) { return -std::abs(pair.value); });
  return pairs;
}

Vector Arnoldi::combine(const Numbers &coordinates, bool as_complex) const {
  Vector sum(basis[0].size()), imaginary(as_complex && !is_complex ? sum.size() : 0);
  for (std::size_t j = 0; j < coordinates.size(); ++j) {
    add_complex(sum, is_complex ? coordinates[j] : coordinates[j].real(), basis[j]);
    if (!imaginary.empty() && coordinates[j].imag() != 0)
      add(imaginary, coordinates[j].imag(), basis[j]);
  }
  sum.insert(sum.end(), imaginary.begin(), imaginary.end());
  return sum;
}

// Givens's rotations keep H triangular, and the residual's norm is then the right side's last
// entry.
LinearSolution gmres(LinearMap matrix, LinearMap preconditioner, const Vector &right_side,
                     double tolerance, bool is_complex, const Communicator &ranks) {
  constexpr std::size_t most_steps = 400;
  const double size = length(right_side, ranks);
  Arnoldi arnoldi({right_side}, is_complex, ranks);
  if (arnoldi.is_exhausted())
    return {right_side, size};
  std::vector<Numbers> triangle;
  std::vector<std::pair<Complex, Complex>> rotations;
  Numbers y{size};
  const auto rotate = [&](Numbers &column, std::size_t i) {
    const auto [c, s] = rotations[i];
    std::tie(column[i], column[i + 1]) =
        std::pair(conj(c) * column[i] + conj(s) * column[i + 1], c * column[i + 1] - s * column[i]);
  };
  for (std::size_t j = 0;
       j < most_steps && !arnoldi.is_exhausted() && std::abs(y[j]) > tolerance * size; ++j) {
    Numbers column = arnoldi.step([&](const Vector &x) { return matrix(preconditioner(x)); });
    column.resize(j + 2);
    for (std::size_t i = 0; i < j; ++i)
      rotate(column, i);
    const double radius = std::hypot(std::abs(column[j]), std::abs(column[j + 1]));
    if (!(radius > 0))
      break;
    rotations.emplace_back(column[j] / radius, column[j + 1] / radius);
    rotate(triangle.emplace_back(std::move(column)), j);
    y.emplace_back();
    rotate(y, j);
  }
  const double residual = std::abs(y.back()) / size;
  y.pop_back();
  for (std::size_t j = y.size(); j-- > 0;) {
    y[j] /= triangle[j][j];
    for (std::size_t i = 0; i < j; ++i)
      y[i] -= triangle[j][i] * y[j];
  }
  return {preconditioner(arnoldi.combine(y, is_complex)), residual};
}

} // namespace trigwave
