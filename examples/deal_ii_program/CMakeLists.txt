# A deal.II program that uses an installed trigwave:  cmake -B build && cmake --build build
cmake_minimum_required(VERSION 3.22)
set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build")
project(drum C CXX)

find_package(deal.II 9.4 REQUIRED)
find_package(trigwave REQUIRED)

add_executable(drum drum.cc)
# trigwave uses deal.II's optimized library, and a program can hold only one.
deal_ii_setup_target(drum RELEASE)
target_link_libraries(drum trigwave::trigwave)
