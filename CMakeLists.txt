cmake_minimum_required(VERSION 3.25)
project(saltus VERSION 0.2.0 LANGUAGES CXX
  DESCRIPTION "A fast discrete-event simulator with honest error bars")

# A project that adds this one as a subdirectory has a BUILD_TESTING of its own.
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests and the C++ examples" ON)
endif()
option(SALTUS_INSTALL "Install the command, the library and its CMake package" ${PROJECT_IS_TOP_LEVEL})
option(SALTUS_PYTHON "Build the Python package" OFF)
option(SALTUS_BENCHMARKS "Build the benchmarks" OFF)
option(SALTUS_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(cmake/dependencies.cmake)
include(cmake/layers.cmake)

# Each layer may use only those before it.
foreach(layer base host kernel random theory stats queueing process expression input experiment
              modelling models fitting report animation study serve cli python)
  add_subdirectory(src/${layer})
endforeach()
include(cmake/library.cmake)

if(BUILD_TESTING AND PROJECT_IS_TOP_LEVEL)
  enable_testing()
  add_subdirectory(examples/cpp)
  add_subdirectory(tests)
endif()
if(SALTUS_BENCHMARKS)
  add_subdirectory(bench)
endif()
