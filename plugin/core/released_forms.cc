// The border between the library's form and the two in which plugins state and see a problem: the
// plain one with its f, g, h and s, and the GeneralForm.
#include "core/form.h"

#include <algorithm>

namespace trigwave {
namespace {

/// A stage for a kernel of the plain form, if any of its fields has that term.
template <typename Field, typename Has>
void add_stage(Form &form, const std::vector<Field> &fields, std::size_t first, Has has_term,
               const Multiplier &multiplier, Form::Kernel kernel) {
  Form::Stage stage{std::move(kernel), {}};
  for (const Field &field : fields)
    stage.terms.push_back({first++, std::invoke(has_term, field) ? multiplier : 0});
  if (std::ranges::any_of(fields, has_term))
    form.stages.push_back(std::move(stage));
}

/// Sums the terms of the fields from `first` on, each times the part of its operator that `share`
/// picks.
template <typename Share>
void sum_terms(const Form &form, const Batch &at, std::size_t first, Outputs sums, Share share) {
  std::vector<std::array<double, Points::capacity>> own(sums.size()); // `sums` may be the inputs
  form.visit_terms(at, [&](const Form::Term &term, const double *values) {
    const double factor = share(SecondOrder(term.multiplier, form.dimension));
    if (term.field - first < sums.size() && factor != 0)
      at.for_each(
          [=, sum = own[term.field - first].data()](auto i) { sum[i] += factor * values[i]; });
  });
  for (std::size_t k = 0; k < sums.size(); ++k)
    std::copy_n(own[k].begin(), at.size, sums[k]);
}

} // namespace

Form form_of(const Problem &problem, int dimension) {
  if (const auto *own = dynamic_cast<const FormProblem *>(&problem))
    return own->form;
  Form form{dimension, problem.wave_fields(), problem.transport_fields()};
  if (const GeneralForm *general = problem.general_form()) {
    form.further_linear_terms = general->linear_terms;
    form.derivatives = general->derivatives;
    form.only_turns_phases = general->only_turns_phases;
    if (!general->terms.empty())
      form.stages = {{std::bind_front(&Problem::terms, &problem), general->terms}};
    if (form.transports.empty())
      form.leading_stages = 0;
    return form;
  }

  const std::size_t waves = form.waves.size();
  add_stage(form, form.transports, waves, &TransportField::has_source, 1,
            std::bind_front(&Problem::source, &problem));
  for (int d = 0; d < dimension; ++d)
    add_stage(
        form, form.transports, waves, [d](auto &field) { return field.has_flux[d]; },
        Multiplier::derivative(d), [&problem, d](auto &at, auto h) { problem.flux(at, d, h); });
  form.leading_stages = form.stages.size();
  add_stage(form, form.waves, 0, &WaveField::has_laplacian_term, Multiplier::laplacian(),
            std::bind_front(&Problem::laplacian_term, &problem));
  add_stage(form, form.waves, 0, &WaveField::has_force, 1,
            std::bind_front(&Problem::force, &problem));
  return form;
}

void FormProblem::declare_released_form(bool is_plain) {
  for (WaveField &wave : form.waves)
    wave.has_force = false;
  form.only_turns_phases = form.only_turns_phases && !is_plain;
  if (!is_plain) {
    general = {form.further_linear_terms, form.terms(), form.derivatives, form.only_turns_phases};
    return;
  }
  for (const auto &[field, multiplier] : form.terms()) {
    const SecondOrder parts(multiplier, form.dimension);
    if (field < form.waves.size()) {
      form.waves[field].has_force |= parts.constant != 0;
      form.waves[field].has_laplacian_term |= parts.laplacian != 0;
      continue;
    }
    TransportField &transport = form.transports[field - form.waves.size()];
    transport.has_source |= parts.constant != 0;
    for (int d = 0; d < 3; ++d)
      transport.has_flux[d] |= parts.drift[d] != 0;
  }
}

void FormProblem::force(const Batch &at, Outputs f) const {
  sum_terms(form, at, 0, f, [](const SecondOrder &parts) { return parts.constant; });
}

void FormProblem::laplacian_term(const Batch &at, Outputs g) const {
  sum_terms(form, at, 0, g, [](const SecondOrder &parts) { return parts.laplacian; });
}

void FormProblem::flux(const Batch &at, int direction, Outputs h) const {
  sum_terms(form, at, form.waves.size(), h,
            [=](const auto &parts) { return parts.drift[direction]; });
}

void FormProblem::source(const Batch &at, Outputs s) const {
  sum_terms(form, at, form.waves.size(), s, [](const auto &parts) { return parts.constant; });
}

void FormProblem::terms(const Batch &at, Outputs results) const {
  std::size_t done = 0;
  form.visit_terms(at, [&](const Form::Term & /*term*/, const double *values) {
    if (done < results.size())
      std::copy_n(values, at.size, results[done++]);
  });
}

} // namespace trigwave
