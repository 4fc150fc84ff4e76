#include "core/linear/linear_part.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

// LAPACK comes with deal.II.
extern "C" void zgeev_(const char *left, const char *right, const int *n, // NOLINT
                       std::complex<double> *a, const int *lda, std::complex<double> *values,
                       std::complex<double> *vl, const int *ldvl, std::complex<double> *vr,
                       const int *ldvr, std::complex<double> *work, const int *lwork, double *rwork,
                       int *info, std::size_t left_length, std::size_t right_length);

namespace trigwave {
namespace {

using Complex = std::complex<double>;
using Direction = std::array<double, 3>;

/// Towards the faces, edges and corners of a cube, leaving out opposites, and one askew.
std::vector<Direction> directions(int dimension) {
  std::vector<Direction> all;
  for (int code = 0; code < 27; ++code) {
    const std::array steps{code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
    if (steps > std::array{0, 0, 0} &&
        std::count(steps.begin() + dimension, steps.end(), 0) == 3 - dimension)
      all.push_back({1.0 * steps[0], 1.0 * steps[1], 1.0 * steps[2]});
  }
  if (dimension > 1)
    all.push_back({1, 0.41, dimension > 2 ? -0.73 : 0});
  return all;
}

Wavevector wave_along(const Direction &direction, double size) {
  return Wavevector::of({size * direction[0], size * direction[1], size * direction[2]});
}

/// Visits waves from the longest to the shortest that the grid holds.
template <typename Visit>
void sample_waves(const Discretization &space, bool is_even, Visit visit) {
  const Grid &grid = space.grid();
  Direction highest{};
  for (int d = 0; d < grid.dimension(); ++d)
    highest[d] = is_even ? std::max<std::size_t>(grid.axes[d].size(), 1) / grid.axes[d].length()
                         : space.largest_wavenumber(d);
  const double scale = is_even ? std::sqrt(space.largest_eigenvalue()) /
                                     std::hypot(highest[0], highest[1], highest[2])
                               : 1;
  for (Direction direction : directions(grid.dimension())) {
    for (int d = 0; d < 3; ++d)
      direction[d] *= highest[d];
    for (const double share : {0.0, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1.0})
      visit(wave_along(direction, share * scale));
  }
}

/// Whether the growth rate still rises with |k| for as long as round-off lets it be seen.
bool grows_without_bound(const LinearBlock &block, const Direction &direction) {
  bool is_rising = false;
  double last = 0, highest = 0;
  for (int octave = -10; octave <= 34; octave += 2) {
    double growth = 0;
    double noise = 0;
    const std::vector<Complex> symbols =
        block.symbols(wave_along(direction, std::ldexp(1.0, octave)));
    if (std::ranges::any_of(symbols, [](Complex z) { return std::isinf(z.real()); }))
      break;
    for (const Complex rate : eigenvalues(symbols)) {
      growth = std::max(growth, rate.real());
      noise = std::max(noise, (block.size() > 1 ? 1e-7 : 1e-14) * std::abs(rate));
    }
    if (growth > 100 * noise)
      is_rising = growth > 1.1 * highest;
    else if (last > 200 * noise)
      is_rising = false;
    last = growth > 100 * noise ? growth : is_rising ? last : 0;
    highest = std::max(highest, last);
  }
  return is_rising;
}

/// Whether a denominator's symbol changes its sign, so that some wave has no finite frequency.
bool has_pole(const Multiplier &entry, const Direction &direction) {
  Multiplier denominator;
  for (const auto &[monomial, coefficient] : entry.denominator())
    denominator = denominator + coefficient * Multiplier(monomial);
  Complex last;
  for (int step = -120; step <= 120 && !denominator.constant(); ++step) {
    const Complex symbol = denominator(wave_along(direction, std::exp2(step / 4.0)));
    if (const Complex turn = symbol * std::conj(last); turn.real() < 0 && turn.imag() == 0)
      return true;
    last = symbol == 0.0 ? last : symbol;
  }
  return false;
}

void require_well_posed(const LinearBlock &block, const std::vector<std::string> &all_names,
                        int dimension) {
  std::vector<std::string> own;
  for (const std::size_t field : block.fields)
    own.push_back(all_names[field]);
  const std::string names = fmt::format("{}", fmt::join(own, ", "));
  if (block.size() > Discretization::most_rows)
    throw InputError(fmt::format("linear terms couple {} unknowns, and the limit is {}",
                                 block.size(), Discretization::most_rows),
                     "use fewer fields");
  for (const Direction &direction : directions(dimension)) {
    const std::string where =
        dimension == 1
            ? ""
            : fmt::format(" along ({:g})", fmt::join(std::span(direction).first(dimension), ", "));
    if (std::ranges::any_of(block.entries, [&](auto &entry) { return has_pole(entry, direction); }))
      throw InputError(fmt::format("the equation of {} is ill-posed: the operator on its highest "
                                   "time derivative vanishes for some wavelength{}",
                                   names, where),
                       "check the signs: u_tt - u_xxtt is well posed, and u_tt + u_xxtt is not");
    if (grows_without_bound(block, direction))
      throw InputError(fmt::format("the linear part for {} is ill-posed: short waves{} would grow "
                                   "without bound",
                                   names, where),
                       "look for a wrong sign on the highest derivatives, as in u_t = -u_xx or "
                       "u_tt = u_xx - u_yy");
  }
}

/// The first operator that tells left from right, and where it stands.
std::optional<std::string> odd_operator(const Form &form, const std::vector<std::string> &names) {
  const auto in_words = [&](const Multiplier &multiplier, const char *place, std::size_t k) {
    return fmt::format(
        "{} {} {}", multiplier.text(), place,
        names.empty() ? "" : (k < form.waves.size() ? "" : "the transport field ") + names[k]);
  };
  for (const auto &[field, operand] : form.linear_terms())
    if (!operand.multiplier.is_even())
      return in_words(operand.multiplier, "in the equation of", field);
  for (const auto &[field, multiplier] : form.terms())
    if (!multiplier.is_even())
      return in_words(multiplier, "in the equation of", field);
  for (const auto &[unknown, multiplier] : form.derivatives)
    if (!multiplier.is_even())
      return in_words(multiplier, "on", unknown);
  return std::nullopt;
}

} // namespace

std::vector<LinearBlock> linear_blocks(const Form &form, std::span<const double> damping,
                                       const Form *linked) {
  const std::size_t waves = form.waves.size(), fields = form.fields();
  std::map<std::pair<std::size_t, std::size_t>, Multiplier> entries;
  std::vector<std::size_t> label(fields + waves);
  std::iota(label.begin(), label.end(), 0);
  const auto add = [&](std::size_t row, std::size_t column, const Multiplier &multiplier) {
    entries[{row, column}] = entries[{row, column}] + multiplier;
    const auto [kept, dropped] = std::minmax({label.at(row), label.at(column)});
    std::ranges::replace(label, dropped, kept);
  };
  for (std::size_t k = 0; k < waves; ++k)
    add(k, fields + k, 1);
  for (std::size_t k = 0; k < damping.size(); ++k)
    add(form.driven_unknown(k), form.driven_unknown(k), -damping[k]);
  for (const auto &[field, operand] : form.linear_terms())
    add(form.driven_unknown(field), operand.unknown, operand.multiplier);
  for (const auto &[field, operand] : (linked != nullptr ? *linked : form).further_linear_terms)
    add(form.driven_unknown(field), operand.unknown, 0);

  std::vector<LinearBlock> blocks;
  for (std::size_t first = 0; first < fields; ++first) {
    if (label[first] != first)
      continue;
    LinearBlock &block = blocks.emplace_back();
    for (std::size_t k = first; k < label.size(); ++k)
      if (label[k] == first)
        block.unknowns.push_back(k);
    block.fields.assign(block.unknowns.begin(), std::ranges::lower_bound(block.unknowns, fields));
    for (const std::size_t row : block.unknowns)
      for (const std::size_t column : block.unknowns)
        block.entries.push_back(entries.contains({row, column}) ? entries.at({row, column}) : 0);
  }
  return blocks;
}

bool LinearBlock::is_even() const { return std::ranges::all_of(entries, &Multiplier::is_even); }

std::vector<Complex> LinearBlock::symbols(const Wavevector &wave) const {
  std::vector<Complex> matrix(entries.size());
  std::ranges::transform(entries, matrix.begin(), [&](auto &entry) { return entry(wave); });
  return matrix;
}

std::vector<Complex> eigenvalues(std::vector<Complex> matrix) {
  const int n = static_cast<int>(std::lround(std::sqrt(matrix.size()))), room = 4 * n;
  if (!std::ranges::all_of(matrix, [](Complex z) { return std::isfinite(z.real() + z.imag()); }))
    return std::vector<Complex>(n);
  if (n == 1)
    return matrix;
  if (n == 2) {
    const Complex mean = (matrix[0] + matrix[3]) / 2.0, half = (matrix[0] - matrix[3]) / 2.0;
    const Complex root = std::sqrt(half * half + matrix[1] * matrix[2]);
    return {mean + root, mean - root};
  }
  std::vector<Complex> values(n), work(room);
  std::vector<double> real_work(2 * n);
  int info = 0;
  zgeev_("N", "N", &n, matrix.data(), &n, values.data(), nullptr, &n, nullptr, &n, work.data(),
         &room, real_work.data(), &info, 1, 1);
  return values;
}

bool has_odd_derivative(const Form &form) { return odd_operator(form, {}).has_value(); }

void require_solvable(const Form &form, const std::vector<std::string> &names, bool has_walls) {
  for (const LinearBlock &block : linear_blocks(form))
    require_well_posed(block, names, form.dimension);
  if (const auto odd = has_walls ? odd_operator(form, names) : std::nullopt)
    throw InputError(
        fmt::format("the operator {} tells left from right, so no wall can reflect it", *odd),
        "use a periodic domain, with an Absorbing width if waves should leave");
}

// Where one wave decays as fast as another grows, as under a negative m², nothing dissipates.
Rates largest_rates(const LinearBlock &block, const Discretization &space) {
  Rates rates;
  sample_waves(space, block.is_even(), [&](const Wavevector &wave) {
    double growth = 0, decay = 0;
    for (const Complex rate : eigenvalues(block.symbols(wave))) {
      rates.frequency = std::max(rates.frequency, std::abs(rate.imag()));
      growth = std::max(growth, rate.real());
      decay = std::max(decay, -rate.real());
    }
    rates.growth = std::max(rates.growth, growth);
    if (decay > 1.001 * growth)
      rates.decay = std::max(rates.decay, decay);
  });
  if (rates.decay < 1e-7 * rates.frequency)
    rates.decay = 0;
  if (rates.growth < 1e-7 * rates.frequency)
    rates.growth = 0;
  return rates;
}

} // namespace trigwave
