// Time: a scheme that steps a state in place.
#pragma once

#include "registry.h"
#include "system.h"

#include <limits>
#include <optional>
#include <string>

namespace trigwave {

/// The constructor takes `(const Parameters &)` or nothing, and is cheap. A run calls attach(),
/// then start() or else restores a checkpoint, then step() again and again.
class Integrator {
public:
  using Registry = trigwave::Registry<Integrator>;

  virtual ~Integrator() = default;

  // Known before attach().

  virtual int order() const = 0;

  /// About how many vectors it holds for each field, besides the state.
  virtual double vectors_per_field() const = 0;

  /// The work of a step, by which `auto` compares schemes and foresees a run.
  struct Cost {
    double evaluations = 1; ///< of the forces
    double flows = 1;       ///< of the linear part; none if it only multiplies by that
    double passes = 4;      ///< over vectors of each field, besides the evaluations
    double start = 0;       ///< in steps
    double reach = 1;       ///< a wave of frequency ω errs by about (ωτ/reach)^order in a radian
  };
  virtual Cost cost() const { return {}; }

  /// Whether a step may span whole periods of the waves that carry the solution, and still err as
  /// its order says. Otherwise two such runs may agree and both be wrong.
  virtual bool may_skip_periods(const System & /*system*/) const { return false; }

  /// Why the scheme cannot take the system, if so. By default it takes the plain form alone.
  virtual std::optional<std::string> objection(const System &system) const;

  /// The step beyond which the scheme is, or is likely to be, unstable.
  virtual double step_limit(const System & /*system*/) const {
    return std::numeric_limits<double>::infinity();
  }

  /// A reason to doubt a run with this step; by default, that it is beyond step_limit(). Throws
  /// an InputError if the scheme cannot take the step at all.
  virtual std::optional<std::string> step_warning(const System &system, double step_size) const {
    return doubt(system, step_size);
  }

  /// The same under its name in release 1.0. An integrator may override either.
  virtual std::optional<std::string> doubt(const System &system, double step_size) const;

  /// The system and the state must outlive the integrator. The step may be negative. Throws an
  /// InputError if there is an objection().
  void attach(System &system, State &state, double step_size);

  /// Takes the state as the solution at time t. From here on the state belongs to the scheme,
  /// which may keep it staggered or predicted: read() gives the solution.
  virtual void start(double t) = 0;

  /// Steps from t to t + step_size(). Allocates nothing.
  virtual void step(double t) = 0;

  /// One unknown of the solution at the present time. It must not change later steps by a bit.
  virtual void read(std::size_t unknown, Vector &coefficients);

  /// The coefficient vectors that, with the state, decide every later step. Checkpoints store
  /// them in this order, so their meaning is part of the format.
  virtual std::vector<Vector *> history() = 0;

  /// Goes on with another step, at most about twice as long. A scheme that returns false has done
  /// nothing, and is attached and started anew. Later steps must depend on nothing but the state,
  /// the history and the new step size.
  virtual bool change_step(double /*step_size*/) { return false; }

  /// About what the last step added to the error of the fields, at most, summed over them. A scheme
  /// that can tell gets steps that follow the solution. With `orders_less`, the same for a lower
  /// order of this scheme. It must not change later steps by a bit. Collective.
  virtual std::optional<double> local_error(int /*orders_less*/) { return std::nullopt; }

protected:
  /// Allocates the work vectors and the operator matrices.
  virtual void set_up() = 0;

  System &system() const { return *attached_system; }
  State &state() const { return *attached_state; }
  double step_size() const { return attached_step_size; }
  void set_step_size(double step) { attached_step_size = step; }

private:
  System *attached_system = nullptr;
  State *attached_state = nullptr;
  double attached_step_size = 0;
};

} // namespace trigwave
