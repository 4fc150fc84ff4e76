# One program for each folder of tests. `cmake --build build --target tests` builds them all.
find_package(GTest)
if(NOT GTest_FOUND)
  message(STATUS "GoogleTest was not found: there will be no tests")
  return()
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC trigwave trigwave_internals GTest::gtest GTest::gmock)
target_compile_options(test_support PRIVATE -O0)
target_precompile_headers(test_support PRIVATE ${precompiled_headers} <gmock/gmock.h>)
set_source_files_properties(support/paths.cc PROPERTIES COMPILE_DEFINITIONS
  "SOURCE_DIRECTORY=\"${PROJECT_SOURCE_DIR}\";BUILD_DIRECTORY=\"${PROJECT_BINARY_DIR}\"")

include(GoogleTest)
add_custom_target(tests)
file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cc)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cc)
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support)
  target_compile_options(test_${folder} PRIVATE -O0)
  target_precompile_headers(test_${folder} REUSE_FROM test_support)
  add_dependencies(test_${folder} trigwave_runner)
  add_dependencies(tests test_${folder})
  gtest_discover_tests(test_${folder} TEST_PREFIX ${folder}/ NO_PRETTY_VALUES PROPERTIES LABELS single
                       DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

  # Loading deal.II takes longer than most tests do. `ctest -C Together -LE single` runs the same
  # tests in fewer processes.
  list(LENGTH sources shares)
  foreach(share RANGE 1 ${shares})
    math(EXPR index "${share} - 1")
    add_test(NAME ${folder}/share_${share} CONFIGURATIONS Together
             COMMAND test_${folder} --gtest_brief=1)
    set_property(TEST ${folder}/share_${share} PROPERTY ENVIRONMENT
                 GTEST_TOTAL_SHARDS=${shares} GTEST_SHARD_INDEX=${index})
  endforeach()
endforeach()

# The tests that loop over the registry must take an integrator from outside, which has objections.
add_library(midpoint OBJECT ${PROJECT_SOURCE_DIR}/examples/plugin_kinds/midpoint.cc)
target_link_libraries(midpoint PRIVATE trigwave)
foreach(folder discretizations equations geometries integrators problems)
  target_link_libraries(test_${folder} PRIVATE midpoint)
endforeach()

# A processor with AVX-512 would never try the loops that the others take.
add_test(NAME narrow_packs COMMAND test_discretizations --gtest_brief=1)
set_tests_properties(narrow_packs PROPERTIES ENVIRONMENT GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX512F)

add_library(phi_six MODULE ${PROJECT_SOURCE_DIR}/examples/plugin/phi_six.cc)
target_link_libraries(phi_six PRIVATE trigwave)
file(GLOB plugin_kinds CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/plugin_kinds/*.cc)
add_library(plugin_kinds MODULE ${plugin_kinds})
target_link_libraries(plugin_kinds PRIVATE trigwave)
add_executable(breather ${PROJECT_SOURCE_DIR}/examples/program/breather.cc)
target_link_libraries(breather PRIVATE trigwave)
add_dependencies(test_docs phi_six plugin_kinds breather)

# Sources as release 1.0 shipped them, and as its users wrote them, against today's headers.
set(release ${CMAKE_CURRENT_BINARY_DIR}/release_1.0)
file(ARCHIVE_EXTRACT INPUT ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/release_1.0.tar.gz
     DESTINATION ${release})
add_library(released_plugins MODULE compatibility/plugins_for_1_0.cc
  ${release}/examples/plugin/phi_six.cc ${release}/integrators/leapfrog.cc)
target_compile_options(released_plugins PRIVATE -O1)
target_link_libraries(released_plugins PRIVATE trigwave)

# Release 1.1's own integrators and problems were plugins like anyone's, and used the most.
set(release ${CMAKE_CURRENT_BINARY_DIR}/release_1.1)
file(ARCHIVE_EXTRACT INPUT ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/release_1.1.tar.gz
     DESTINATION ${release})
file(GLOB sources ${release}/integrators/*.cc ${release}/problems/*.cc
     ${release}/examples/plugin_kinds/*.cc)
add_library(plugins_of_1_1 MODULE ${sources})
target_compile_options(plugins_of_1_1 PRIVATE -O0 -fvisibility=hidden)
target_link_libraries(plugins_of_1_1 PRIVATE trigwave trigwave_libraries)
target_precompile_headers(plugins_of_1_1 PRIVATE ${precompiled_headers})
add_dependencies(test_compatibility released_plugins plugins_of_1_1)

# The example of a deal.II program checks itself against its exact solution.
add_executable(drum ${PROJECT_SOURCE_DIR}/examples/deal_ii_program/drum.cc)
target_compile_options(drum PRIVATE -O1)
target_link_libraries(drum PRIVATE trigwave trigwave_deal_ii)
add_dependencies(tests drum)
add_test(NAME deal_ii_program COMMAND drum)

# Debian's Python comes first, since ./dev installs the packages for that one.
find_program(TRIGWAVE_PYTHON python3 HINTS /usr/bin)
file(GLOB python_tests CONFIGURE_DEPENDS python/*_test.py)
foreach(file ${python_tests} ${release}/tests/python/commands_test.py)
  get_filename_component(module ${file} NAME_WE)
  get_filename_component(folder ${file} DIRECTORY)
  string(REGEX MATCH "release_1.1/" prefix ${file})
  set(name ${prefix}python/${module})
  add_test(NAME ${name} COMMAND ${TRIGWAVE_PYTHON} -B -m unittest ${module}
           WORKING_DIRECTORY ${folder})
  set_property(TEST ${name} PROPERTY ENVIRONMENT
    PYTHONPATH=${PROJECT_SOURCE_DIR}/python:${folder}
    TRIGWAVE_RUNNER=${PROJECT_BINARY_DIR}/trigwave
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
endforeach()

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(benchmark_steps benchmarks/steps.cc)
  target_link_libraries(benchmark_steps PRIVATE test_support benchmark::benchmark)
  set(peers matrix_free_disc implicit_membrane)
  foreach(peer ${peers})
    add_executable(${peer} benchmarks/${peer}.cc)
    target_compile_options(${peer} PRIVATE -march=native)
    target_link_libraries(${peer} PRIVATE trigwave_deal_ii)
  endforeach()
  add_custom_target(benchmarks DEPENDS benchmark_steps ${peers} trigwave_runner)
endif()
