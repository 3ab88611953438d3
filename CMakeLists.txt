cmake_minimum_required(VERSION 3.20...4.0)
project(incflow LANGUAGES CXX)

option(INCFLOW_PYTHON "Build the Python extension module" ON)
option(INCFLOW_PROGRAMS "Build the C++ tests and microbenchmarks" OFF)
option(INCFLOW_SANITIZE "Run under the address and undefined-behaviour sanitizers" OFF)
option(INCFLOW_UNITY "Compile the extension as two translation units" ON)
option(INCFLOW_WERROR "Make compiler warnings fatal" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
find_package(Threads REQUIRED)

# The header-only core. The error bounds assume that each operation rounds once, as written.
add_library(incflow INTERFACE)
add_library(incflow::incflow ALIAS incflow)
target_include_directories(incflow INTERFACE cpp)
target_compile_features(incflow INTERFACE cxx_std_20)
target_compile_options(incflow INTERFACE -ffp-contract=off)
target_link_libraries(incflow INTERFACE Threads::Threads)

add_library(incflow_options INTERFACE)
target_compile_options(incflow_options INTERFACE
  -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -fno-math-errno)
if(INCFLOW_WERROR)
  target_compile_options(incflow_options INTERFACE -Werror)
endif()
# With the sanitizers, -Og compiles in half the time of -O1, which outweighs the slower runs.
if(INCFLOW_SANITIZE)
  target_compile_options(incflow_options INTERFACE
    -fsanitize=address,undefined -fno-sanitize-recover=all -Og -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  target_link_options(incflow_options INTERFACE -fsanitize=address,undefined)
endif()

if(INCFLOW_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE incflow incflow_options)
  # Two translation units compile faster than one per file, as they share pybind11 and
  # the solvers' templates.
  set_target_properties(_core PROPERTIES UNITY_BUILD ${INCFLOW_UNITY} UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${binding_sources} PROPERTIES UNITY_GROUP parts)
  set_source_files_properties(
    cpp/bindings/maxflow.cpp cpp/bindings/pnorm.cpp cpp/bindings/resistance.cpp
    PROPERTIES UNITY_GROUP trackers)
  install(TARGETS _core DESTINATION incflow)
endif()

# Each source file in cpp/tests and cpp/bench is a program of the same name.
if(INCFLOW_PROGRAMS)
  file(GLOB program_sources CONFIGURE_DEPENDS cpp/tests/*.cpp cpp/bench/*.cpp)
  foreach(source IN LISTS program_sources)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE incflow incflow_options)
  endforeach()
endif()
