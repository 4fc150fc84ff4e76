// How much memory a run may take.
#pragma once

#include <string>

namespace trigwave {

/// In bytes: the machine's memory, or this process's or its control group's limit if that is less.
double available_memory();

/// Such as "1.5 GB".
std::string describe_bytes(double bytes);

} // namespace trigwave
