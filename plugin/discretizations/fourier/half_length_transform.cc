// A real transform of 2m points as a complex one of m points, z_j = x_2j + i x_2j+1, and one pass
//
//   X_k = conj Z_m−k + T,  X_m−k = conj(Z_k − T),  T = W (Z_k − conj Z_m−k),  2W = 1 − i e^{−iπk/m}
//
// FFTW's own real transform does the same without FMA. Doing the pass here also scales the result
// for nothing, and spares the copy that FFTW's backward transform needs, as it destroys its input.
#include "discretizations/fourier/complex_transform.h"
#include "discretizations/fourier/pack.h"
#include "discretizations/fourier/transform.h"

#include <algorithm>
#include <numbers>

namespace trigwave {
namespace {

struct Pass {
  const double *in;
  double *out;
  const double *twiddles; ///< W
  std::size_t half;       ///< m
  double scale;           ///< of the forward pass
};

/// The modes k and m − k, for k ≤ m/2 within [begin, end). The backward pass is the forward one
/// with conjugate twiddles.
template <bool is_forward, typename Pack>
void combine(const Pass &pass, std::size_t begin, std::size_t end) {
  constexpr std::size_t modes = lanes<Pack> / 2;
  const auto [in, out, twiddles, half, scale] = pass;
  const Pack scaled_conjugate = conjugates(Pack{} + scale);
  const auto butterfly = [&, factor = scale](const Pack &low, const Pack &high, const Pack &w) {
    const Pack a = is_forward ? factor * low : low;
    const Pack b = is_forward ? scaled_conjugate * high : conjugates(high);
    const Pack t = product<(is_forward ? 1 : -1)>(w, a - b);
    return std::pair(b + t, conjugates(a - t));
  };

  // The mirrors of a pack of modes lie across two aligned packs. Each is loaded and stored once.
  std::size_t k = begin;
  const std::size_t paired = std::min(end, half / 2);
  if (k + modes <= paired) {
    Pack above = load_mode<Pack>(in + 2 * (half - k));
    Pack pending{};
    for (; k + modes <= paired; k += modes) {
      const Pack below = load<Pack>(in + 2 * (half - k - modes));
      const auto [low, high] =
          butterfly(load<Pack>(in + 2 * k), mirrored(above, below), load<Pack>(twiddles + 2 * k));
      store(out + 2 * k, low);
      if (k == begin)
        store_mode(out + 2 * (half - k), high);
      else
        store(out + 2 * (half - k), mirrored(high, pending));
      above = below;
      pending = high;
    }
    for (std::size_t mode = 1; mode < modes; ++mode)
      store_mode(out + 2 * (half - k + modes - mode), pending, mode);
  }
  for (; k < end; ++k) {
    const auto [low, high] =
        butterfly(load_mode<Pack>(in + 2 * k), load_mode<Pack>(in + 2 * (half - k)),
                  load_mode<Pack>(twiddles + 2 * k));
    store_mode(out + 2 * k, low);
    store_mode(out + 2 * (half - k), high);
  }
}

class HalfLengthTransform final : public Transform {
public:
  explicit HalfLengthTransform(std::size_t points)
      : half(points / 2), work(points + 2), transform(half) {
    layout.size = points + 2;
    for (std::size_t k = 0; k <= half / 2; ++k) {
      const long double angle = std::numbers::pi_v<long double> * k / half;
      twiddles.push_back(static_cast<double>((1 - std::sin(angle)) / 2));
      twiddles.push_back(static_cast<double>(-std::cos(angle) / 2));
    }
  }

  void plan(unsigned flags) override { transform.plan(flags); }

  void forward(const Vector &values, Vector &coefficients) const override {
    transform.apply(FFTW_FORWARD, values, coefficients);
    std::copy_n(coefficients.begin(), 2, &coefficients[2 * half]); // Z_m = Z_0
    const double scale = 1.0 / half; // the coefficients are twice those of the series
    run<true>({coefficients.data(), coefficients.data(), twiddles.data(), half, scale});
    coefficients[1] = coefficients[2 * half + 1] = 0;
  }

  void backward(const Vector &coefficients, Vector &values, Vector & /*scratch*/) const override {
    run<false>({coefficients.data(), work.data(), twiddles.data(), half, 1});
    transform.apply(FFTW_BACKWARD, work, values);
  }

private:
  template <bool is_forward> void run(const Pass &pass) const {
    parallel_for(half / 2 + 1, 1024, [&](std::size_t begin, std::size_t end) {
      with_packs([=]<typename Pack>() { combine<is_forward, Pack>(pass, begin, end); });
    });
  }

  std::size_t half;
  Vector twiddles;
  mutable Vector work;
  ComplexTransform transform;
};

} // namespace

std::unique_ptr<Transform> make_half_length_transform(std::size_t points) {
  return std::make_unique<HalfLengthTransform>(points);
}

} // namespace trigwave
