#include "output/summary.h"

namespace trigwave {

std::string to_string(Status status) {
  switch (status) {
  case Status::completed:
    return "completed";
  case Status::blow_up:
    return "blow-up";
  case Status::tolerance_not_met:
    return "tolerance not met";
  case Status::interrupted:
    break;
  }
  return "interrupted";
}

} // namespace trigwave
