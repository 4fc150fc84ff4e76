#include "core/domain/weak_form.h"

#include "core/domain/stepped_form.h"
#include "numerics/batch_pointers.h"

#include <algorithm>

namespace trigwave {

WeakForm::WeakForm(Form terms, const std::vector<std::size_t> &skew)
    : form(std::move(terms)), writes(slots * form.fields()),
      signals(form.signals.count, Vector(Points::capacity)) {
  for (std::size_t k = 0; k < form.fields(); ++k)
    arguments.push_back(slots * k);
  for (const auto &[unknown, multiplier] : form.stages.empty() ? recovered : form.derivatives) {
    std::size_t slot = multiplier == 1 ? 0 : slots;
    for (int d = 0; d < form.dimension; ++d)
      slot = multiplier == Multiplier::derivative(d) ? 1 + d : slot;
    arguments.push_back(slot < slots ? slots * unknown + slot
                                     : slots * (form.unknowns() + recovered.size()));
    if (slot == slots)
      recovered.push_back({unknown, multiplier});
  }
  const std::size_t first_result = form.unknowns() + recovered.size();
  reads.resize(slots * (first_result + (form.stages.empty() ? 0 : form.intermediate_results())));
  for (std::size_t slot = slots * first_result; slot < reads.size(); slot += slots)
    arguments.push_back(slot);
  for (std::size_t i = 0; i < arguments.size() && !form.stages.empty(); ++i)
    reads[arguments[i]] = i >= form.fields() || std::ranges::count(form.unread_fields, i) == 0;

  for (const auto &[field, operand] : form.further_linear_terms) {
    const LocalOperator parts(operand.multiplier, form.dimension);
    const std::size_t value = slots * operand.unknown;
    const double as_flux =
        std::ranges::count(skew, field) * std::ranges::count(skew, operand.unknown) > 0 ? 0.5 : 0;
    add_share(field, 0, value, parts.constant);
    for (int d = 0; d < form.dimension; ++d) {
      add_share(field, 0, value + 1 + d, (1 - as_flux) * parts.drift[d]);
      add_share(field, 1 + d, value, as_flux * parts.drift[d]);
      for (int e = 0; e < form.dimension; ++e)
        add_share(field, 1 + d, value + 1 + e, parts.matrix[d][e]);
    }
  }
  for (const Form::Stage &stage : form.stages)
    for (const auto &[field, multiplier] : stage.terms) {
      const LocalOperator parts(multiplier, form.dimension);
      add_share(field, 0, reads.size() + results, parts.constant);
      for (int d = 0; d < form.dimension; ++d)
        add_share(field, 1 + d, reads.size() + results, parts.drift[d]);
      ++results;
    }
  std::ranges::stable_sort(shares, {}, &Share::slot);
}

void WeakForm::add_share(std::size_t field, std::size_t slot, std::size_t array, double factor) {
  if (factor == 0)
    return;
  shares.push_back({slots * field + slot, array, factor});
  writes[shares.back().slot] = true;
  if (array < reads.size())
    reads[array] = true;
}

WeakForm::Arrays WeakForm::make_arrays(std::size_t size, bool has_all_inputs) const {
  Arrays arrays{{}, {}, Vectors(results, Vector(size)), {}};
  for (const bool is_read : reads)
    arrays.in.emplace_back(is_read || has_all_inputs ? size : 0);
  for (const bool is_written : writes)
    arrays.out.emplace_back(is_written ? size : 0);
  arrays.room.resize(arguments.size() + form.profiles.count + signals.size());
  return arrays;
}

Vectors WeakForm::coefficients_at(const std::array<Vector, 3> &places) const {
  if (form.stages.empty())
    return {};
  Vectors all(places.begin(), places.end());
  all.resize(3 + form.profiles.count, Vector(places[0].size()));
  if (form.profiles.count > 0)
    for_each_batch(places, 0, [&](const Points &at) {
      form.profiles.kernel({at}, OutputPointers(std::span(all).subspan(3), at));
    });
  return all;
}

void WeakForm::set_time(double t) {
  time = t;
  if (signals.empty() || form.stages.empty())
    return;
  const Points one{0, 1, t};
  form.signals.kernel({one}, OutputPointers(signals, one));
  for (Vector &signal : signals)
    std::ranges::fill(signal, signal[0]);
}

void WeakForm::evaluate(Arrays &arrays, const Vectors &coefficients, std::size_t first,
                        std::size_t size) const {
  static const std::array<double, Points::capacity> zeros{};
  for (std::size_t done = 0; done < size && !form.stages.empty(); done += Points::capacity) {
    const auto coefficient = [&](std::size_t k) { return &coefficients[k][first + done]; };
    auto next = arrays.room.begin();
    for (const std::size_t slot : arguments)
      *next++ = arrays.in[slot].empty() ? zeros.data() : &arrays.in[slot][done];
    for (std::size_t k = 3; k < coefficients.size(); ++k)
      *next++ = coefficient(k);
    for (const Vector &signal : signals)
      *next++ = signal.data();
    const Inputs room = arrays.room;
    Batch at{{done,
              std::min(Points::capacity, size - done),
              time,
              {coefficient(0), coefficient(1), coefficient(2)}},
             room.first(form.waves.size()),
             room.subspan(form.waves.size(), form.transports.size())};
    at.derivatives = room.subspan(form.fields());
    std::span<Vector> unwritten = arrays.results;
    for (const auto &[kernel, terms, is_for_numbers] : form.stages) {
      kernel(at, OutputPointers(unwritten.first(terms.size()), at));
      unwritten = unwritten.subspan(terms.size());
    }
  }
  for (std::size_t j = 0; j < shares.size(); ++j) {
    const auto [slot, array, factor] = shares[j];
    double *to = arrays.out[slot].data();
    const double *from =
        (array < reads.size() ? arrays.in[array] : arrays.results[array - reads.size()]).data();
    if (j > 0 && shares[j - 1].slot == slot)
      vectorized_for(0, size, [=, by = factor](auto i) { to[i] += by * from[i]; });
    else
      vectorized_for(0, size, [=, by = factor](auto i) { to[i] = by * from[i]; });
  }
}

} // namespace trigwave
