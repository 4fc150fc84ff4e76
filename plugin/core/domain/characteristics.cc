#include "core/domain/characteristics.h"

#include <algorithm>
#include <cmath>

// LAPACK comes with deal.II.
// NOLINTBEGIN
extern "C" void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda,
                       double *real, double *imaginary, double *vl, const int *ldvl, double *vr,
                       const int *ldvr, double *work, const int *lwork, int *info,
                       std::size_t left_length, std::size_t right_length);
extern "C" void dgelss_(const int *rows, const int *columns, const int *sides, double *a,
                        const int *lda, double *b, const int *ldb, double *singular,
                        const double *rcond, int *rank, double *work, const int *lwork, int *info);
// NOLINTEND

namespace trigwave {
namespace {

using Numbers = std::vector<double>;

/// Beside the largest of its kind, a number this small is zero: A comes from differences.
constexpr double negligible = 1e-5;

struct Waves {
  int size;
  Numbers speeds, left, right;

  explicit Waves(std::span<const double> a)
      : size(static_cast<int>(std::lround(std::sqrt(a.size())))), speeds(size), left(a.size(), 1),
        right(left) {
    if (!std::ranges::all_of(a, [](double entry) { return std::isfinite(entry); }))
      return;
    speeds[0] = a[0];
    Numbers matrix(a.begin(), a.end()), imaginary(size), work(8 * speeds.size());
    const int room = 8 * size;
    int info = 0;
    if (size > 1)
      dgeev_("V", "V", &size, matrix.data(), &size, speeds.data(), imaginary.data(), left.data(),
             &size, right.data(), &size, work.data(), &room, &info, 1, 1);
  }

  /// The columns of the incoming waves.
  Numbers incoming(const Numbers &vectors) const {
    const double fastest = std::max(std::ranges::max(speeds), -std::ranges::min(speeds));
    Numbers kept;
    for (int j = 0; j < size; ++j)
      if (speeds[j] > negligible * fastest)
        kept.insert(kept.end(), &vectors[j * size], &vectors[j * size] + size);
    return kept;
  }
};

/// Of a matrix with so many rows, and another. Sums that cancel are zero.
Numbers product(std::span<const double> a, std::size_t rows, std::span<const double> b) {
  const std::size_t inner = a.size() / rows;
  Numbers result(rows * (b.size() / inner));
  for (std::size_t k = 0; k < result.size(); ++k) {
    double size = 0;
    for (std::size_t j = 0; j < inner; ++j) {
      const double term = a[j * rows + k % rows] * b[k / rows * inner + j];
      result[k] += term;
      size += std::abs(term);
    }
    result[k] = std::abs(result[k]) > negligible * size ? result[k] : 0;
  }
  return result;
}

Numbers transposed(std::span<const double> a, std::size_t rows) {
  Numbers result(a.size());
  for (std::size_t k = 0; k < a.size(); ++k)
    result[k % rows * (a.size() / rows) + k / rows] = a[k];
  return result;
}

} // namespace

// With the incoming waves R, r* − r = Rα solves CRα = −miss: by least squares, since the number of
// those waves may change along a side, or with the fields.
void Characteristics::set(std::span<const double> a, std::span<const double> c, bool is_outgoing) {
  if (std::ranges::equal(a, last_a) && std::ranges::equal(c, last_c))
    return;
  last_a.assign(a.begin(), a.end());
  last_c.assign(c.begin(), c.end());
  response.clear();
  is_determined = true;
  const Waves waves(a);
  const Numbers right = waves.incoming(waves.right);
  const Numbers conditions =
      transposed(is_outgoing ? waves.incoming(waves.left) : last_c, waves.size);
  const int rows = static_cast<int>(conditions.size()) / waves.size;
  const int columns = static_cast<int>(right.size()) / waves.size, most = std::max(rows, columns);
  if (rows == 0 || columns == 0)
    return;
  Numbers matrix = product(conditions, rows, right), inverse(most * rows), singular(most);
  for (int i = 0; i < rows; ++i)
    inverse[i * most + i] = 1;
  const int room = 8 * most;
  const double least_share = 1e-13;
  Numbers work(room), amplitudes;
  int rank = 0, info = 0;
  dgelss_(&rows, &columns, &rows, matrix.data(), &rows, inverse.data(), &most, singular.data(),
          &least_share, &rank, work.data(), &room, &info);
  is_determined = rank == std::min(rows, columns);
  for (int i = 0; i < rows; ++i)
    amplitudes.insert(amplitudes.end(), &inverse[i * most], &inverse[i * most] + columns);
  response = product(product(a, waves.size, right), waves.size, amplitudes);
  if (is_outgoing)
    response = product(response, waves.size, conditions);
}

void Characteristics::add_penalty(std::span<const double> misses, double factor,
                                  std::span<double> rates) const {
  for (std::size_t k = 0; k < response.size(); ++k)
    rates[k % rates.size()] -= factor * response[k] * misses[k / rates.size()];
}

Numbers Characteristics::speeds(std::span<const double> a) {
  Numbers all = Waves(a).speeds;
  std::ranges::sort(all);
  return all;
}

} // namespace trigwave
