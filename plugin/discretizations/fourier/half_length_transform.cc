// A real transform of 2m points as a complex one of m points, z_j = x_2j + i x_2j+1, and one pass
//
//   X_k = A + T,  X_m−k = conj(A − T),  with  A, B = Z_k ± conj Z_m−k  and  T = −i e^{−iπk/m} B.
//
// FFTW's own real transform does the same without FMA. Doing the pass here also scales the result
// for nothing, and spares the copy that FFTW's backward transform needs, as it destroys its input.
#include "core/fftw.h"
#include "discretizations/fourier/pack.h"
#include "discretizations/fourier/transform.h"

#include <complex>
#include <numbers>

namespace trigwave {
namespace {

Pack swap_modes(const Pack &a) { return __builtin_shufflevector(a, a, 2, 3, 0, 1); }
Pack swap_parts(const Pack &a) { return __builtin_shufflevector(a, a, 1, 0, 3, 2); }

struct Pass {
  const double *in;
  double *out;
  const double *twiddles; ///< from k = 1 on
  std::size_t half;       ///< m
  double scale;
  double sign; ///< −1 conjugates the twiddles, which gives the backward pass
};

/// The modes k and m − k, for begin < k ≤ end.
TRIGWAVE_VECTORIZED void combine(const Pass pass, std::size_t begin, std::size_t end) {
  const Pack conjugate{1, -1, 1, -1};
  const Pack turn = -pass.sign * conjugate;
  std::size_t k = begin + 1;
  for (; k < end && 2 * (k + 1) < pass.half; k += 2) {
    const std::size_t mirror = pass.half - k - 1;
    const Pack low = load(pass.in + 2 * k);
    const Pack high = swap_modes(load(pass.in + 2 * mirror));
    const Pack twiddle = load(pass.twiddles + 2 * (k - 1));
    const Pack a = low + conjugate * high;
    const Pack b = low - conjugate * high;
    const Pack t = b * evens(twiddle, twiddle) + swap_parts(b) * (turn * odds(twiddle, twiddle));
    store(pass.out + 2 * k, pass.scale * (a + t));
    store(pass.out + 2 * mirror, swap_modes(pass.scale * conjugate * (a - t)));
  }
  using Complex = std::complex<double>;
  const auto *in = reinterpret_cast<const Complex *>(pass.in);
  auto *out = reinterpret_cast<Complex *>(pass.out);
  for (; k <= end; ++k) {
    const Complex twiddle(pass.twiddles[2 * k - 2], pass.sign * pass.twiddles[2 * k - 1]);
    const Complex a = in[k] + std::conj(in[pass.half - k]);
    const Complex t = twiddle * (in[k] - std::conj(in[pass.half - k]));
    out[k] = pass.scale * (a + t);
    out[pass.half - k] = pass.scale * std::conj(a - t);
  }
}

class HalfLengthTransform final : public Transform {
public:
  explicit HalfLengthTransform(std::size_t points) : half(points / 2), work(points) {
    layout = {points + 2, 0, points};
    for (std::size_t k = 1; k <= half / 2; ++k) {
      const long double angle = std::numbers::pi_v<long double> * k / half;
      twiddles.push_back(static_cast<double>(-std::sin(angle)));
      twiddles.push_back(static_cast<double>(-std::cos(angle)));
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
    fftw_execute_dft(forward_plan.get(), as_complex(values.data()), as_complex(work.data()));
    const double scale = 0.5 / half;
    run({work.data(), coefficients.data(), twiddles.data(), half, scale / 2, 1});
    coefficients[0] = scale * (work[0] + work[1]);
    coefficients[2 * half] = scale * (work[0] - work[1]);
    coefficients[1] = coefficients[2 * half + 1] = 0;
  }

  void backward(const Vector &coefficients, Vector &values, Vector & /*scratch*/) const override {
    run({coefficients.data(), work.data(), twiddles.data(), half, 1, -1});
    work[0] = coefficients[0] + coefficients[2 * half];
    work[1] = coefficients[0] - coefficients[2 * half];
    fftw_execute_dft(backward_plan.get(), as_complex(work.data()), as_complex(values.data()));
  }

private:
  void run(const Pass &pass) const {
    parallel_for(half / 2, 1024, [&](auto begin, auto end) { combine(pass, begin, end); });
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
