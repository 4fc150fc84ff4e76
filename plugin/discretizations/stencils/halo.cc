#include "discretizations/stencils/halo.h"

#include <algorithm>

#include <mpi.h>

namespace trigwave {

struct Halo::Messages {
  /// One plane on its way into a slot of the receiver's halo.
  struct Plane {
    int other_rank;
    int slot;
    std::size_t in_slab; ///< the sender's
  };

  std::vector<Plane> sent, received;
  std::vector<MPI_Request> requests;
};

Halo::Halo(const Grid &slabs, int stencil_reach)
    : grid(slabs), reach(stencil_reach), plane_size(slabs.plane_size()) {
  const Communicator &ranks = grid.communicator;
  if (ranks.size() == 1)
    return;
  messages = std::make_unique<Messages>();
  fetched.resize(grid.planes == 0 ? 0 : 2 * reach * plane_size);

  std::vector<std::size_t> starts = ranks.gather(grid.first_plane);
  starts.push_back(grid.axes[0].size());
  for (int receiver = 0; receiver < ranks.size(); ++receiver) {
    const auto first = static_cast<std::ptrdiff_t>(starts[receiver]);
    const auto end = static_cast<std::ptrdiff_t>(starts[receiver + 1]);
    for (int slot = 0; slot < 2 * reach && first < end; ++slot) {
      const std::size_t index =
          image_of(grid.axes[0], (slot < reach ? first : end) + slot - reach).index;
      const auto sender =
          static_cast<int>(std::ranges::upper_bound(starts, index) - starts.begin()) - 1;
      if (sender == receiver)
        continue;
      if (sender == ranks.rank())
        messages->sent.push_back({receiver, slot, index - starts[sender]});
      if (receiver == ranks.rank())
        messages->received.push_back({sender, slot, index - starts[sender]});
    }
  }
  messages->requests.resize(messages->sent.size() + messages->received.size());
}

Halo::~Halo() = default;

void Halo::exchange(const double *field) {
  if (!messages)
    return;
  const auto count = static_cast<int>(plane_size);
  MPI_Request *request = messages->requests.data();
  for (const Messages::Plane &in : messages->received)
    MPI_Irecv(&fetched[in.slot * plane_size], count, MPI_DOUBLE, in.other_rank, in.slot,
              MPI_COMM_WORLD, request++);
  for (const Messages::Plane &out : messages->sent)
    MPI_Isend(field + out.in_slab * plane_size, count, MPI_DOUBLE, out.other_rank, out.slot,
              MPI_COMM_WORLD, request++);
  MPI_Waitall(static_cast<int>(messages->requests.size()), messages->requests.data(),
              MPI_STATUSES_IGNORE);
}

const double *Halo::plane(const double *field, std::ptrdiff_t place) const {
  const std::size_t index = image_of(grid.axes[0], place).index;
  if (index >= grid.first_plane && index < grid.first_plane + grid.planes)
    return field + (index - grid.first_plane) * plane_size;
  const std::ptrdiff_t from_first = place - static_cast<std::ptrdiff_t>(grid.first_plane);
  const std::ptrdiff_t slot =
      reach + from_first - (from_first < 0 ? 0 : static_cast<std::ptrdiff_t>(grid.planes));
  return &fetched[slot * plane_size];
}

} // namespace trigwave
