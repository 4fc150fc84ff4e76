// Where tests find the project and the runner, and where they may write.
#pragma once

#include <filesystem>
#include <string>

namespace trigwave::testing {

std::filesystem::path source_directory();
std::filesystem::path build_directory();

/// A new, empty folder that is removed with its content.
class ScratchFolder {
public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder &) = delete;
  ScratchFolder &operator=(const ScratchFolder &) = delete;

  const std::filesystem::path &path() const { return folder; }

  /// Writes the bytes to a file in the folder, making its parents, and returns its path.
  std::filesystem::path write(const std::string &name, const std::string &content) const;

private:
  std::filesystem::path folder;
};

std::string read_file(const std::filesystem::path &file);

} // namespace trigwave::testing
