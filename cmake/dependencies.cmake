# The libraries that trigwave uses, gathered in the target trigwave_libraries.
include(cmake/deal_ii.cmake)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(GINAC REQUIRED IMPORTED_TARGET ginac)
find_library(FFTW_MPI_LIBRARY fftw3_mpi REQUIRED)
find_library(FFTW_OPENMP_LIBRARY fftw3_omp REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)

add_library(trigwave_libraries INTERFACE)
target_link_libraries(trigwave_libraries INTERFACE
  trigwave_deal_ii Boost::program_options fmt::fmt nlohmann_json::nlohmann_json
  OpenMP::OpenMP_CXX ZLIB::ZLIB PkgConfig::GINAC ${FFTW_MPI_LIBRARY} ${FFTW_OPENMP_LIBRARY}
  PkgConfig::FFTW ${UMFPACK_LIBRARY} ${CMAKE_DL_LIBS})

# With the headers that are not installed.
add_library(trigwave_internals INTERFACE)
target_include_directories(trigwave_internals INTERFACE ${PROJECT_SOURCE_DIR}/plugin)
target_link_libraries(trigwave_internals INTERFACE trigwave_libraries)
