// Loading deal.II's libraries takes longer than a small run. A worker has loaded them, and makes a
// copy of itself for each command that its client sends: so no command leaves a trace in the next.
#pragma once

#include <string>
#include <vector>

namespace trigwave {

/// Standard input is a socket for packets. Each brings three descriptors: of a stream, and for
/// standard output and error. A copy of this process writes its id to the stream, reads the working
/// directory and the command's words from it, each ended by a zero, and adds the exit code.
/// The copies get SIGTERM when the worker ends, which it does once the socket is closed.
void serve_commands(int (*carry_out)(const std::vector<std::string> &words));

} // namespace trigwave
