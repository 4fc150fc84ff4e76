// The exact flow of a system's whole linear part, y′ = L y, and what forces add to it in a step.
#pragma once

#include "system.h"

namespace trigwave {

/// A step of an exponential integrator, for any equations:
///
///   y ← exp(τL) y + τ Σ_j W_j N_j,     W = Σ_k now[k] φ_k(τL) + exp(τL) Σ_k earlier[k] φ_k(τL),
///
/// where each N_j is a set of Forces, and L includes System::constant_damping().
class LinearFlow {
public:
  static constexpr std::size_t most_functions = 13; ///< φ_0 to φ_12; and as many weights

  struct Weight {
    std::array<double, most_functions> now{}, earlier{};
  };

  /// With `forces_only`, the term exp(τL) y is left out.
  enum class Parts { all, forces_only };

  /// In a triangular system, the flow of the wave fields and that of the transport fields may be
  /// taken apart.
  enum class Fields { all, waves, transports };

  LinearFlow() = default;
  LinearFlow(const System &system, double tau, const std::vector<Weight> &weights,
             Parts parts = Parts::all, Fields fields = Fields::all);

  /// The step y ← (1 − τL)⁻¹ (y + τN), for one set of forces. It writes the velocities and the
  /// transport fields alone, since u then changes by τv.
  static LinearFlow implicit_euler(const System &system, double tau);

  /// `to` may be `from`. Allocates nothing.
  void apply(const State &from, std::span<const Forces *const> forces, State &to);
  void apply(const State &from, std::initializer_list<const Forces *> forces, State &to) {
    apply(from, std::span(forces), to);
  }

private:
  struct Block {
    std::vector<std::size_t> unknowns, fields, written;
  };

  /// Blocks with the same operators share their matrix, and are multiplied together.
  struct Group {
    std::vector<Block> blocks;
    std::unique_ptr<OperatorMatrix> matrix;
  };

  template <typename Functions>
  void tabulate(const System &system, double tau, std::size_t weights, bool writes_all,
                Fields chosen, const Functions &functions);

  std::vector<Group> groups;
  bool reads_state = true;
  std::vector<const double *> inputs;
  std::vector<double *> outputs;
};

} // namespace trigwave
