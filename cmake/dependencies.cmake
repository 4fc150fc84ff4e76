# The libraries that trigwave uses, gathered in the target trigwave_internals.
find_package(deal.II 9.4 REQUIRED QUIET)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(GINAC REQUIRED IMPORTED_TARGET ginac)
find_library(FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)
find_library(FFTW_OPENMP_LIBRARY fftw3_omp REQUIRED)

if(NOT DEAL_II_WITH_MPI OR NOT DEAL_II_WITH_HDF5 OR NOT DEAL_II_WITH_P4EST)
  message(FATAL_ERROR "trigwave needs a deal.II with MPI, HDF5 and p4est, such as Debian's")
endif()

# MPI and HDF5 come with deal.II, so that there is one of each. Every kind of build takes
# deal.II's optimized library: a plugin then fits the runner however it was compiled.
add_library(trigwave_deal_ii INTERFACE)
target_include_directories(trigwave_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(trigwave_deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS} OMPI_SKIP_MPICXX)
target_link_libraries(trigwave_deal_ii INTERFACE ${DEAL_II_LIBRARIES_RELEASE})

# HDF5's dimension scales are in a second library, which must be the twin of deal.II's.
set(hdf5_libraries ${DEAL_II_LIBRARIES_RELEASE})
list(FILTER hdf5_libraries INCLUDE REGEX "/libhdf5[^/]*$")
list(TRANSFORM hdf5_libraries REPLACE "/[^/]*$" "" OUTPUT_VARIABLE hdf5_folders)
find_library(HDF5_HIGH_LEVEL_LIBRARY hdf5_hl HINTS ${hdf5_folders} NO_DEFAULT_PATH REQUIRED)
target_link_libraries(trigwave_deal_ii INTERFACE ${HDF5_HIGH_LEVEL_LIBRARY})

add_library(trigwave_internals INTERFACE)
target_include_directories(trigwave_internals INTERFACE ${PROJECT_SOURCE_DIR}/plugin)
target_link_libraries(trigwave_internals INTERFACE
  trigwave_deal_ii Boost::program_options fmt::fmt nlohmann_json::nlohmann_json
  OpenMP::OpenMP_CXX ZLIB::ZLIB PkgConfig::GINAC ${FFTW_MPI_LIBRARY} ${FFTW_OPENMP_LIBRARY}
  PkgConfig::FFTW ${CMAKE_DL_LIBS})
