// A real transform of 2m points as a complex one of m points, z_j = x_2j + i x_2j+1, and one pass
//
//   X_k = conj Z_m−k + T,  X_m−k = conj(Z_k − T),  T = W (Z_k − conj Z_m−k),  2W = 1 − i e^{−iπk/m}
//
// FFTW's own real transform does the same without FMA. Doing the pass here also scales the result
// for nothing, and spares the copy that FFTW's backward transform needs, as it destroys its input.
#include "core/fftw.h"
#include "discretizations/fourier/pack.h"
#include "discretizations/fourier/transform.h"

#include <algorithm>
#include <numbers>
#include <utility>

namespace trigwave {
namespace {

struct Pass {
  const double *in;
  double *out;
  const double *twiddles; ///< for each two modes, a pack of Re W, Re W and one of −Im W, Im W
  std::size_t half;       ///< m
  double scale;           ///< of the forward pass
};

/// The modes k and m − k, for 0 < k ≤ m/2 within [begin, end). The backward pass is the forward
/// one with conjugate twiddles.
template <bool is_forward>
TRIGWAVE_VECTORIZED void combine(const Pass pass, std::size_t begin, std::size_t end) {
  const double scale = is_forward ? pass.scale : 1;
  const Pack scaled_conjugate{scale, -scale, scale, -scale};
  const auto butterfly = [&](const Pack &low, const Pack &high, const Pack &real,
                             const Pack &imaginary) {
    const Pack a = scale * low;
    const Pack b = is_forward ? scaled_conjugate * high : conjugates(high);
    const Pack t = real * (a - b) + (is_forward ? imaginary : -imaginary) * swap_parts(a - b);
    return std::pair(b + t, conjugates(a - t));
  };
  const auto single = [&](std::size_t k) {
    const double *twiddle = pass.twiddles + 4 * k - 2 * (k % 2);
    const auto [low, high] =
        butterfly(load_mode(pass.in + 2 * k), load_mode(pass.in + 2 * (pass.half - k)),
                  load_mode(twiddle), load_mode(twiddle + 4));
    store_mode(pass.out + 2 * k, low);
    store_mode(pass.out + 2 * (pass.half - k), high);
  };

  // Two modes at a time. Their mirrors m − k and m − k − 1 lie in two aligned packs, but each in
  // the half where it is needed, so blends spare the slow moves between the halves.
  std::size_t k = begin;
  if (k == 0) {
    single(1);
    k = 2;
  }
  const std::size_t paired = std::min(end, (pass.half + 1) / 2);
  if (k + 1 < paired) {
    std::size_t mirror = 2 * (pass.half - k);
    Pack above = load_mode(pass.in + mirror);
    const auto next_mirrors = [&] {
      const Pack below = load(pass.in + mirror - 4);
      const auto [low, high] =
          butterfly(load(pass.in + 2 * k), blend(std::exchange(above, below), below),
                    load(pass.twiddles + 4 * k), load(pass.twiddles + 4 * k + 4));
      store(pass.out + 2 * k, low);
      return high;
    };
    Pack pending = next_mirrors();
    store_mode(pass.out + mirror, pending);
    for (k += 2, mirror -= 4; k + 1 < paired; k += 2, mirror -= 4) {
      const Pack high = next_mirrors();
      store(pass.out + mirror, blend(high, pending));
      pending = high;
    }
    store_mode(pass.out + mirror + 2, Pack{pending[2], pending[3]});
  }
  for (; k < end; ++k)
    single(k);
}

class HalfLengthTransform final : public Transform {
public:
  explicit HalfLengthTransform(std::size_t points) : half(points / 2), work(points) {
    layout.size = points + 2;
    twiddles.resize(4 * (half / 2 + 2));
    for (std::size_t k = 0; k <= half / 2; ++k) {
      const long double angle = std::numbers::pi_v<long double> * k / half;
      double *twiddle = &twiddles[4 * k - 2 * (k % 2)];
      twiddle[0] = twiddle[1] = static_cast<double>((1 - std::sin(angle)) / 2);
      twiddle[4] = static_cast<double>(std::cos(angle) / 2);
      twiddle[5] = -twiddle[4];
    }
  }

  void plan(unsigned flags) override {
    Vector result(work.size());
    const auto make = [&](int sign) {
      return own(fftw_plan_dft_1d(static_cast<int>(half), as_complex(work.data()),
                                  as_complex(result.data()), sign, flags));
    };
    forward_plan = make(FFTW_FORWARD);
    backward_plan = make(FFTW_BACKWARD);
  }

  void forward(const Vector &values, Vector &coefficients) const override {
    fftw_execute_dft(forward_plan.get(), as_complex(values.data()),
                     as_complex(coefficients.data()));
    const double scale = 1.0 / half; // the coefficients are twice those of the series
    run<true>({coefficients.data(), coefficients.data(), twiddles.data(), half, scale});
    coefficients[2 * half] = scale * (coefficients[0] - coefficients[1]);
    coefficients[0] = scale * (coefficients[0] + coefficients[1]);
    coefficients[1] = coefficients[2 * half + 1] = 0;
  }

  void backward(const Vector &coefficients, Vector &values, Vector & /*scratch*/) const override {
    run<false>({coefficients.data(), work.data(), twiddles.data(), half, 1});
    work[0] = (coefficients[0] + coefficients[2 * half]) / 2;
    work[1] = (coefficients[0] - coefficients[2 * half]) / 2;
    fftw_execute_dft(backward_plan.get(), as_complex(work.data()), as_complex(values.data()));
  }

private:
  template <bool is_forward> void run(const Pass &pass) const {
    parallel_for(half / 2 + 1, 1024,
                 [&](auto begin, auto end) { combine<is_forward>(pass, begin, end); });
  }

  std::size_t half;
  Vector twiddles;
  mutable Vector work;
  Plan forward_plan, backward_plan;
};

} // namespace

std::unique_ptr<Transform> make_half_length_transform(std::size_t points) {
  return std::make_unique<HalfLengthTransform>(points);
}

} // namespace trigwave
