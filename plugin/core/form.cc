#include "core/form.h"

#include "numerics/batch_pointers.h"

#include <algorithm>

namespace trigwave {

bool Form::is_number(std::size_t unknown) const {
  return std::ranges::count(numbers, unknown % fields()) > 0;
}

std::size_t Form::intermediate_results() const {
  std::size_t count = 0;
  for (const Intermediate &stage : intermediates)
    count += stage.operators.size();
  return count;
}

bool Form::has_damping(std::size_t field) const {
  return field < waves.size() ? waves[field].has_damping
                              : transports[field - waves.size()].has_damping;
}

bool Form::has_damping() const {
  return std::ranges::any_of(waves, &WaveField::has_damping) ||
         std::ranges::any_of(transports, &TransportField::has_damping);
}

std::vector<Form::LinearTerm> Form::linear_terms() const {
  std::vector<LinearTerm> all;
  const auto add_own = [&](const Multiplier &own) {
    all.push_back({all.size(), {all.size(), own}});
  };
  for (const WaveField &wave : waves)
    add_own(wave.speed_squared * Multiplier::laplacian() - wave.mass_squared);
  for (const TransportField &transport : transports) {
    Multiplier drift;
    for (int d = 0; d < 3; ++d)
      drift = drift + transport.velocity[d] * Multiplier::derivative(d);
    add_own(drift);
  }
  all.insert(all.end(), further_linear_terms.begin(), further_linear_terms.end());
  std::erase_if(all, [](const LinearTerm &term) { return term.operand.multiplier.is_zero(); });
  return all;
}

std::vector<Form::Term> Form::terms() const {
  std::vector<Term> all;
  for (const Stage &stage : stages)
    std::ranges::copy_if(stage.terms, std::back_inserter(all),
                         [](const Term &term) { return !term.multiplier.is_zero(); });
  return all;
}

bool Form::reads_velocities() const {
  return std::ranges::any_of(derivatives, [&](auto &read) { return read.unknown >= fields(); });
}

bool Form::couples_velocities() const {
  return std::ranges::any_of(further_linear_terms,
                             [&](auto &term) { return term.operand.unknown >= fields(); });
}

void Form::visit_terms(const Batch &at, Visit visit) const {
  std::size_t results = 0;
  for (const Stage &stage : stages)
    results = std::max(results, stage.terms.size());
  // Not batch_arrays(), in which the caller may hold its own results.
  thread_local Vector storage;
  thread_local std::vector<double *> arrays;
  thread_local std::vector<const double *> inputs;
  const std::size_t coefficients = profiles.count + signals.count;
  storage.resize(std::max(storage.size(), (1 + coefficients + results) * Points::capacity));
  arrays.clear();
  for (std::size_t k = 1; k <= coefficients + results; ++k)
    arrays.push_back(&storage[k * Points::capacity]);
  std::fill_n(storage.begin(), at.size, 0.37);

  inputs.assign(fields() + derivatives.size() + intermediate_results(), storage.data());
  std::ranges::copy(at.u, inputs.begin());
  std::ranges::copy(at.r, &inputs[0] + waves.size());
  std::ranges::copy(at.derivatives, &inputs[0] + fields());
  std::copy_n(arrays.begin(), coefficients, std::back_inserter(inputs));
  Batch whole{static_cast<const Points &>(at), Inputs(inputs).first(waves.size()),
              Inputs(inputs).subspan(waves.size(), transports.size())};
  whole.derivatives = Inputs(inputs).subspan(fields());
  if (profiles.count > 0)
    profiles.kernel(whole, Outputs(arrays).first(profiles.count));
  if (signals.count > 0)
    signals.kernel(whole, Outputs(arrays).subspan(profiles.count, signals.count));

  for (const Stage &stage : stages) {
    stage.kernel(whole, Outputs(arrays).subspan(coefficients, stage.terms.size()));
    for (std::size_t j = 0; j < stage.terms.size(); ++j)
      if (!stage.terms[j].multiplier.is_zero())
        visit(stage.terms[j], arrays[coefficients + j]);
  }
}

bool has_medium(const Problem &problem) {
  return std::ranges::any_of(problem.wave_fields(), &WaveField::has_medium);
}

std::vector<std::string> conditioned_names(const Problem &problem) {
  std::vector<std::string> names = problem.field_names();
  std::ranges::copy(form_of(problem, 1).constrained, std::back_inserter(names));
  return names;
}

void visit_damping(const Problem &problem, const Form &form, const Points &at, Form::Visit visit) {
  if (!form.has_damping())
    return;
  const Outputs gamma = batch_arrays(form.fields());
  problem.damping(at, gamma);
  for (std::size_t k = 0; k < form.fields(); ++k)
    if (form.has_damping(k))
      visit({k}, gamma[k]);
}

SecondOrder::SecondOrder(const Multiplier &multiplier, int dimension) : rest(multiplier) {
  if (multiplier.denominator() != Multiplier(1).denominator())
    return;
  const auto factor_of = [&](const Multiplier &monomial) {
    const auto &[key, sign] = *monomial.numerator().begin();
    return rest.numerator().contains(key) ? sign * rest.numerator().at(key) : 0;
  };
  const auto take = [&](const Multiplier &monomial) {
    const double factor = factor_of(monomial);
    rest = rest - factor * monomial;
    return factor;
  };
  constant = take(1);
  laplacian = take(Multiplier::laplacian());
  const double along_x = factor_of(Multiplier::derivative(0, 2));
  bool is_isotropic = true;
  for (int d = 0; d < dimension; ++d) {
    drift[d] = take(Multiplier::derivative(d));
    is_isotropic = is_isotropic && factor_of(Multiplier::derivative(d, 2)) == along_x;
  }
  for (int d = 0; d < dimension && is_isotropic; ++d)
    take(Multiplier::derivative(d, 2));
  laplacian += is_isotropic ? along_x : 0;
}

} // namespace trigwave
