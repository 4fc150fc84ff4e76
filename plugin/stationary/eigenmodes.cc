#include "stationary/eigenmodes.h"

#include "core/linear/linear_part.h"
#include "numerics/normal_numbers.h"
#include "platform/interruption.h"
#include "stationary/resolvent.h"

#include <algorithm>

namespace trigwave {
namespace {

using Complex = std::complex<double>;

/// The shift stays off the target, which may well be an eigenvalue, by this share of the radius.
constexpr double offset_share = 0.1;

/// Of the rates, what the difference quotient and round-off leave uncertain.
constexpr double noise = 1e-11;

/// So many steps on the Cayley transform at s find a growth rate of about 5 (s² + ω²) / (2 s
/// steps).
constexpr std::size_t steps_for_growth = 80, most_suspects = 3, steps_for_suspect = 40;

class Search {
public:
  Search(RestFrame &rest_frame, double typical_rate, ModeRequest &asked)
      : frame(rest_frame), ranks(frame.grid.communicator), rate(typical_rate), request(asked) {
    for (const double weight : frame.weights) {
      roots.push_back(std::sqrt(weight));
      inverse_roots.push_back(weight > 0 ? 1 / roots.back() : 0);
    }
    if (frame.space(0).coefficients_are_values() || !has_odd_derivative(frame.form))
      return;
    std::vector<Multiplier> derivatives;
    for (int i = 0; i < 2 * frame.grid.dimension(); ++i)
      derivatives.push_back(Multiplier::derivative(i / 2, 1 + i % 2));
    without_nyquist =
        frame.space(0).symbol_matrix(derivatives, 1, 1, [](auto symbols, auto entries) {
          entries[0] = 1;
          for (std::size_t i = 0; i < symbols.size(); i += 2)
            entries[0] *= symbols[i] == 0.0 && symbols[i + 1] != 0.0 ? 0 : 1;
        });
  }

  /// If the band shows a value as often as it can, there may be more copies.
  Eigenmodes nearest(Complex target, std::size_t count, double offset, bool minds_copies) {
    Resolvent resolvent(frame, is_squared() ? target * target + offset * offset : target + offset,
                        is_squared() ? rate * rate : rate);
    for (;;) {
      const std::size_t width = minds_copies ? request.multiplicity + 1 : 1;
      Eigenmodes found = converge(resolvent, width, target, count, offset);
      for (const Eigenmode &mode : found.modes)
        request.multiplicity = std::max<std::size_t>(
            request.multiplicity, std::ranges::count_if(found.modes, [&](const Eigenmode &other) {
              return std::abs(other.rate - mode.rate) <
                     1e-4 * std::abs(mode.rate - target) + 1e-3 * offset;
            }));
      if (!minds_copies || request.multiplicity < width || !found.is_complete)
        return found;
    }
  }

  // The Cayley transform (R′ + s)/(R′ − s) has the growing modes outside the unit circle, where
  // Arnoldi's process finds them first. It has the same Krylov space as the resolvent.
  void look_for_growth(double s, Complex target) {
    Resolvent resolvent(frame, is_squared() ? s * s : s, is_squared() ? s * s : s);
    Arnoldi arnoldi = start(resolvent, 1, 1e-6);
    step(arnoldi, resolvent, is_squared() ? steps_for_growth / 2 : steps_for_growth, 1e-6);
    for (const Arnoldi::RitzPair &pair : arnoldi.ritz_pairs())
      if (const Eigenmode seen = mode_of(pair, resolvent);
          seen.rate.real() > std::max(seen.error / 2, 1e-3 * rate) && seen.rate.imag() <= 0 &&
          std::abs(seen.rate - target) > request.radius)
        request.growing.push_back(seen.rate);
  }

  /// Refines the fastest of the suspects, and keeps those that do grow.
  void add_growing(std::vector<Eigenmode> &modes) {
    std::vector<Complex> suspects = std::exchange(request.growing, {});
    std::ranges::sort(suspects, {}, [](Complex suspect) { return -suspect.real(); });
    std::size_t tries = 0;
    for (const Complex suspect : suspects) {
      const auto is_known = [&](Complex value, double within) {
        return std::ranges::any_of(
            modes, [&](auto &mode) { return std::abs(mode.rate - value) < within; });
      };
      if (is_known(suspect, suspect.real() / 20) || ++tries > most_suspects)
        continue;
      for (Eigenmode &mode : nearest(suspect, 1, 0.03 * suspect.real(), false).modes)
        if (mode.rate.real() > 1e-4 * rate && !is_known(mode.rate, 1e-5 * std::abs(mode.rate))) {
          request.growing.push_back(mode.rate);
          modes.push_back(std::move(mode));
        }
    }
  }

private:
  /// Undamped waves at rest have u_tt = A u. Then A is decomposed: its eigenvalues are λ².
  bool is_squared() const { return !frame.is_first_order(); }

  Vector admissible(Vector x) const {
    const std::ptrdiff_t size = frame.parts * frame.points;
    for (std::ptrdiff_t first = 0; frame.grid.mesh && first < std::ssize(x); first += size)
      std::ranges::copy(frame.admissible({x.begin() + first, x.begin() + first + size}),
                        x.begin() + first);
    return x;
  }

  Vector resolve(Resolvent &resolvent, const Vector &x, double tolerance) {
    auto [image, left] = resolvent.solve(admissible(scaled(x, inverse_roots)), tolerance);
    worst_solve = std::max(worst_solve, left);
    Vector coefficients(without_nyquist ? frame.space(0).size() : 0);
    for (std::size_t k = 0; without_nyquist && k < frame.parts * (resolvent.is_complex ? 2 : 1);
         ++k) {
      Vector values = frame.part_of(image, k);
      frame.space(0).to_coefficients(values, coefficients);
      without_nyquist->apply(std::array{coefficients.data()}, std::array{coefficients.data()});
      frame.space(0).to_values(coefficients, values, coefficients);
      std::ranges::copy(values, image.begin() + k * frame.points);
    }
    return scaled(std::move(image), roots);
  }

  Arnoldi start(Resolvent &resolvent, std::size_t width, double tolerance) {
    Vectors starts(width, Vector(frame.parts * frame.points));
    for (std::size_t j = 0; j < width; ++j) {
      for (std::size_t i = 0; i < starts[j].size(); ++i)
        starts[j][i] =
            normal_number(j, i / frame.points, frame.grid.first_point() + i % frame.points);
      starts[j] = scaled(frame.admissible(starts[j]), roots);
      starts[j].resize(starts[j].size() * (resolvent.is_complex ? 2 : 1));
    }
    worst_solve = tolerance;
    return {std::move(starts), resolvent.is_complex, ranks};
  }

  /// Returns whether there may be further steps.
  bool step(Arnoldi &arnoldi, Resolvent &resolvent, std::size_t until, double tolerance) {
    while (!arnoldi.is_exhausted() && worst_solve < 1e-4 &&
           !ranks.any(is_interruption_requested())) {
      if (arnoldi.steps() >= until)
        return true;
      arnoldi.step([&](const Vector &x) { return resolve(resolvent, x, tolerance); });
    }
    return false;
  }

  /// Without its shape.
  Eigenmode mode_of(const Arnoldi::RitzPair &pair, const Resolvent &resolvent) const {
    Complex value = resolvent.shift + 1.0 / pair.value;
    double error = (pair.error + worst_solve) / std::abs(pair.value) +
                   (frame.system.is_free() ? 0 : noise * (is_squared() ? rate * rate : rate));
    if (is_squared()) {
      value = std::sqrt(value);
      value = value.imag() > 0 ? -value : value;
      error /= std::abs(value) + std::sqrt(error);
    }
    return {{value.real(), std::abs(value.imag()) < 1e-8 * std::abs(value) ? 0 : value.imag()},
            error};
  }

  /// The largest value of a field becomes 1, and the real part as large as it can be.
  Vectors shape_of(const Arnoldi &arnoldi, const Arnoldi::RitzPair &pair, Complex lambda) {
    const Vector x = admissible(scaled(arnoldi.combine(pair.coordinates, true), inverse_roots));
    const std::ptrdiff_t half = std::ssize(x) / 2, fields = frame.form.fields() * frame.points;
    const Vector re(x.begin(), x.begin() + fields), im(x.begin() + half, x.begin() + half + fields);
    const double angle = std::atan2(2 * frame.inner_product(re, im),
                                    frame.inner_product(re, re) - frame.inner_product(im, im)) /
                         2;
    Vector turned(x.size());
    add_complex(turned, std::polar(1.0, -angle), x);
    const std::span<const double> values(turned.data(), fields);
    const double size = ranks.max(largest_magnitude(values));
    const bool is_positive = ranks.any(std::ranges::count(values, size) > 0);
    assign(turned, (is_positive ? 1 : -1) / size, turned);

    Vector moving(turned.size());
    add_complex(moving, lambda, turned);
    Vectors shape;
    for (std::size_t first = 0; first < 2 * frame.parts; first += frame.parts)
      for (std::size_t k = 0; k < frame.form.unknowns(); ++k) {
        Vector &own = shape.emplace_back(
            frame.part_of(k < frame.parts ? turned : moving, first + k % frame.parts));
        assign(own, k >= frame.form.fields() && !is_squared() ? rate : 1, own);
      }
    return shape;
  }

  /// Whether the shortest waves carry it: with an odd derivative, those seem to stand still.
  bool is_sawtooth(const Arnoldi &arnoldi, const Arnoldi::RitzPair &pair) const {
    if (frame.grid.mesh || !frame.grid.is_periodic())
      return false;
    const Vector x = scaled(arnoldi.combine(pair.coordinates, true), inverse_roots);
    double squares = 0, bends = 0;
    Vector coefficients(frame.space(0).size());
    for (std::size_t k = 0; k < 2 * frame.parts; ++k) {
      Vector values = frame.part_of(x, k);
      squares += frame.inner_product(values, values);
      frame.space(0).to_coefficients(values, coefficients);
      frame.space(0).apply_laplacian(coefficients);
      frame.space(0).to_values(coefficients, values, coefficients);
      bends += frame.inner_product(values, values);
    }
    return std::sqrt(bends / squares) >
           0.6 * frame.space(0).largest_eigenvalue() / frame.grid.dimension();
  }

  /// The places of the pairs that are to be listed, the nearest first.
  static std::vector<std::size_t> listed(const std::vector<Eigenmode> &all, Complex target,
                                         double offset) {
    std::vector<std::size_t> places;
    std::vector<bool> has_partner(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      bool is_mirrored = all[i].rate.imag() > 0;
      for (std::size_t j = 0; j < i && !is_mirrored && all[i].rate.imag() == 0; ++j)
        if (!has_partner[j] && all[j].rate.imag() == 0 &&
            std::abs(all[i].rate + all[j].rate) <
                1e-2 * std::min(std::abs(all[i].rate), offset) + 1e-7 * offset)
          is_mirrored = has_partner[i] = has_partner[j] = true;
      if (!is_mirrored)
        places.push_back(i);
    }
    std::ranges::stable_sort(places, {},
                             [&](std::size_t i) { return std::abs(all[i].rate - target); });
    return places;
  }

  // Values converge in the order of their distance from the shift. The search ends once the disc
  // that they fill holds the one around the target with `count` of them.
  Eigenmodes converge(Resolvent &resolvent, std::size_t width, Complex target, std::size_t count,
                      double offset) {
    const double size = std::abs(target) + offset / offset_share;
    const double accuracy = std::clamp(request.allowance(size) / size / 100, 1e-13, 1e-7);
    const double tolerance = std::max(accuracy / 10, 1e-13);
    Arnoldi arnoldi = start(resolvent, width, tolerance);
    for (std::size_t until = 2 * count + 4 * width + 4;;
         until += 2 + until / 8 + until * until / 800) {
      const bool goes_on = step(arnoldi, resolvent, until, tolerance) &&
                           until < (width > 1 ? 500 + 10 * count : steps_for_suspect);
      const std::vector<Arnoldi::RitzPair> pairs = arnoldi.ritz_pairs();
      std::vector<Eigenmode> all;
      while (all.size() < pairs.size() && pairs[all.size()].error < accuracy)
        all.push_back(mode_of(pairs[all.size()], resolvent));
      const double filled =
          all.size() < pairs.size() ? 1 / std::abs(pairs[all.size()].value) : HUGE_VAL;
      std::vector<std::size_t> places = listed(all, target, offset);
      if (places.size() < count && goes_on)
        continue;
      std::erase_if(places, [&](std::size_t i) { return is_sawtooth(arnoldi, pairs[i]); });
      places.resize(std::min(places.size(), count));
      const double radius = places.empty() ? 0 : std::abs(all[places.back()].rate - target);
      const double needed = is_squared()
                                ? radius * (radius + 2 * std::abs(target)) + offset * offset
                                : radius + offset;
      const bool has_all = places.size() == count || (arnoldi.is_exhausted() && !places.empty());
      Eigenmodes found{.is_complete =
                           has_all && filled >= needed * (1 - 1e-7) && worst_solve < 1e-4};
      if (!found.is_complete && goes_on)
        continue;
      for (const std::size_t i : places)
        found.modes.push_back(
            {all[i].rate, all[i].error, shape_of(arnoldi, pairs[i], all[i].rate)});
      return found;
    }
  }

  RestFrame &frame;
  const Communicator &ranks;
  const double rate;
  ModeRequest &request;
  Vector roots, inverse_roots; ///< of the weights: with them A is symmetric where the equations are
  std::unique_ptr<OperatorMatrix> without_nyquist; ///< which an odd derivative takes for a constant
  double worst_solve = 0;
};

} // namespace

Eigenmodes find_eigenmodes(System &system, const Motion &motion, double time, const Vectors &state,
                           ModeRequest &request) {
  std::optional<RestFrame> frame(std::in_place, system, motion, time);
  const Form form = frame->form;
  Vector x = frame->pack(state);
  frame->linearize_about(x);
  // A broad bump gives the slow rates of the equations, and the state's shape its own.
  const double broad = frame->rate(Vector(x.size())),
               own = frame->size(x) > 0 ? std::min(frame->rate(x), 1e3 * broad) : broad;
  const auto as_rate = [&](double found) { return form.waves.empty() ? found : std::sqrt(found); };
  const double rate = as_rate(own);
  double drift = frame->largest(frame->residual(x)) / own;
  if (!form.transports.empty() || motion != Motion() || form.may_damp() || system.is_damped()) {
    frame.emplace(system, motion, time, rate);
    frame->linearize_about(x = frame->pack(state));
    drift = frame->largest(frame->residual(x)) / rate;
  }
  for (std::size_t k = frame->parts; k < state.size(); ++k)
    drift = std::max(drift, frame->largest(state[k]) / rate);

  const Complex target(0, -request.near);
  Search search(*frame, rate, request);
  const double slow = as_rate(std::min(broad, own));
  const double scale = request.radius > 0 ? std::max(request.radius, slow / 10) : slow;
  Eigenmodes found = search.nearest(target, request.count, offset_share * scale, true);
  found.scale = slow / 10;
  found.drift = drift > 0 ? drift / frame->size(x) : 0;
  if (!found.is_complete)
    return found;
  const double radius = std::abs(found.modes.back().rate - target);
  found.scale = std::max(found.scale, radius + request.near);
  const bool is_new = std::abs(radius - std::exchange(request.radius, radius)) > 1e-3 * radius;
  // A grid that repeats the last one's spectrum also has its growing modes.
  if (is_new && (!system.is_free() || system.largest_growth() > 0 ||
                 (form.has_damping() && system.largest_varying_damping() > 0)))
    for (const double s : {1.1, 5.0})
      search.look_for_growth(s * std::max(rate, system.largest_growth()), target);
  search.add_growing(found.modes);
  return found;
}

} // namespace trigwave
