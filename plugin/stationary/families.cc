// Where states come in families, terms that vanish on one member make it the only solution.
#include "stationary/krylov.h"
#include "stationary/rest_frame.h"

namespace trigwave {

bool RestFrame::hold_size(const Vector &guess) {
  Vector twice = guess, push = guess, reads = scaled(guess, weights);
  add(twice, 1, guess);
  Vector excess = residual(twice);
  const double terms = largest(excess);
  add(excess, -2, residual(guess));
  if (!(largest(excess) < 1e-10 * (terms + rate(guess) * size(guess))))
    return false;
  if (turning_sign() != 0)
    push = times_i(guess);
  assign(push, -rate(guess), push);
  assign(reads, 1 / inner_product(guess, guess), reads);
  anchors.push_back({reads, push, 1});
  return true;
}

} // namespace trigwave
