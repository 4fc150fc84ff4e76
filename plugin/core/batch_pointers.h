// The pointers into whole fields that make a batch's Inputs or Outputs.
#pragma once

#include <trigwave/batch.h>
#include <trigwave/vector.h>

#include <boost/container/small_vector.hpp>

namespace trigwave {

/// Each vector's entry for a batch's first point, or null for an empty vector.
template <typename Number> class BatchPointers {
public:
  template <typename Range> BatchPointers(Range &&vectors, const Points &at) {
    for (auto &vector : vectors)
      pointers.push_back(vector.empty() ? nullptr : vector.data() + at.first);
  }

  // NOLINTNEXTLINE(google-explicit-constructor): it stands for the span
  operator std::span<Number *const>() const { return {pointers.data(), pointers.size()}; }

private:
  boost::container::small_vector<Number *, 32> pointers;
};

using InputPointers = BatchPointers<const double>;
using OutputPointers = BatchPointers<double>;

} // namespace trigwave
