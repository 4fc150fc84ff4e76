#include "geometries/files/stored_mesh.h"

#include "text/spelling.h"
#include "text/text_file.h"

#include <trigwave/error.h>

#include <fmt/format.h>

#include <filesystem>

namespace trigwave {

StoredMesh parse_mesh(std::string bytes, const std::string &file) {
  const std::string ending = folded(std::filesystem::path(file).extension().string());
  static const std::map<std::string, std::string> unread{
      {".geo", "a script for Gmsh"},  {".e", "ExodusII"},       {".exo", "ExodusII"},
      {".vtu", "VTK's XML format"},   {".xdmf", "XDMF"},        {".xml", "XML"},
      {".mesh", "Medit's or MFEM's"}, {".med", "Salome's MED"}, {".stl", "a surface in STL"}};
  if (unread.contains(ending) && !bytes.starts_with("$MeshFormat"))
    throw InputError(fmt::format("this is {}, which trigwave does not read", unread.at(ending)),
                     "make a .msh file of it, with Gmsh or meshio")
        .at(file);
  // A file that may be binary begins with plain words.
  const bool is_vtk = bytes.starts_with("# vtk");
  if (!is_vtk && !bytes.starts_with("$MeshFormat\n"))
    bytes = decode_text(std::move(bytes), file);
  if (is_vtk || ending == ".vtk")
    return parse_vtk(bytes, file);
  if (ending == ".unv")
    return parse_unv(bytes, file);
  if (ending == ".inp" || ending == ".ucd")
    return trimmed(bytes).starts_with('*') ? parse_abaqus(bytes, file) : parse_ucd(bytes, file);
  return parse_gmsh(bytes, file);
}

} // namespace trigwave
