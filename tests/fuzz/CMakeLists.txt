# The fuzzers, as a project of their own: they need clang, and only the sources that they try.
cmake_minimum_required(VERSION 3.22)
project(trigwave_fuzzers LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(../../cmake/deal_ii.cmake)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

find_package(PkgConfig REQUIRED)
pkg_check_modules(GINAC REQUIRED IMPORTED_TARGET ginac)

set(plugin ${PROJECT_SOURCE_DIR}/../../plugin)
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS
  ${plugin}/equations/*.cc ${plugin}/formulas/*.cc ${plugin}/parameters/*.cc ${plugin}/text/*.cc
  ${plugin}/geometries/files/*.cc)
set(sources
  core/general/linear_part.cc core/general/symbol_matrix.cc core/plugin_defaults.cc core/registry.cc
  numerics/mesh/reference_cell.cc
  initial_data/column_titles.cc initial_data/csv_fields.cc initial_data/sampled_axis.cc
  initial_data/snapshot_choice.cc initial_data/table.cc
  numerics/grid.cc numerics/multiplier.cc platform/error.cc platform/vector.cc
  quantities/calculus.cc quantities/definitions.cc)
list(TRANSFORM sources PREPEND ${plugin}/)

# What no reader calls is dropped or left unresolved, which spares the fuzzers threads and MPI.
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=undefined)
add_compile_options(-O1 -gline-tables-only -ffunction-sections -D_GLIBCXX_ASSERTIONS ${sanitizers})
add_link_options(${sanitizers} -fuse-ld=lld LINKER:--gc-sections LINKER:--as-needed
                 -no-pie LINKER:--unresolved-symbols=ignore-all)

# As objects, so that the plugins among them register themselves.
add_library(parsers OBJECT ${sources} ${reader_sources})
target_include_directories(parsers PUBLIC ${plugin} ${plugin}/include)
target_link_libraries(parsers PUBLIC fmt::fmt PkgConfig::GINAC
                      PRIVATE nlohmann_json::nlohmann_json trigwave_deal_ii)

foreach(parser equations formula mesh parameters table)
  add_executable(fuzz_${parser} ${parser}.cc)
  target_link_libraries(fuzz_${parser} PRIVATE parsers)
endforeach()
