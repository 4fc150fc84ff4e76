#include "support/paths.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace trigwave::testing {

std::filesystem::path source_directory() { return SOURCE_DIRECTORY; }
std::filesystem::path build_directory() { return BUILD_DIRECTORY; }

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "trigwave-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::runtime_error("cannot make " + name);
  folder = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

std::filesystem::path ScratchFolder::write(const std::string &name,
                                           const std::string &content) const {
  std::filesystem::path file = folder / name;
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << content;
  return file;
}

std::string read_file(const std::filesystem::path &file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw std::runtime_error("cannot read " + file.string());
  std::ostringstream content;
  content << stream.rdbuf();
  return content.str();
}

} // namespace trigwave::testing
