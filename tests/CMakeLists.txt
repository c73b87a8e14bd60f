find_package(GTest CONFIG QUIET)
saltus_fall_back(googletest GTest::gmock https://github.com/google/googletest/archive/release-1.12.1.tar.gz)

find_package(rapidcheck QUIET)
saltus_fall_back(rapidcheck rapidcheck https://github.com/emil-e/rapidcheck/archive/08b5058.tar.gz
  OPTIONS RC_ENABLE_GTEST=ON)

find_path(RANDOM123_INCLUDE_DIR Random123/philox.h)
if(RANDOM123_INCLUDE_DIR)
  add_library(Random123::headers INTERFACE IMPORTED)
  target_include_directories(Random123::headers INTERFACE ${RANDOM123_INCLUDE_DIR})
endif()
saltus_fall_back(Random123 Random123::headers
  https://github.com/DEShawResearch/random123/archive/v1.14.0.tar.gz HEADERS include)

include(GoogleTest)

add_library(saltus_test_main OBJECT main.cpp)
target_link_libraries(saltus_test_main PUBLIC
  GTest::gmock rapidcheck $<TARGET_NAME_IF_EXISTS:rapidcheck_gtest>)
saltus_compile_settings(saltus_test_main)

# Makes the program test_NAME of the sources in the current folder, linked with the other arguments.
function(saltus_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE ${ARGN} saltus_test_main)
  saltus_compile_settings(test_${name})
  # Tests take longer to optimise than to run.
  target_compile_options(test_${name} PRIVATE $<IF:$<CONFIG:Release>,-O1,-O0>)
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${name} TIMEOUT 600)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
# That one is a project of its own, built against an installed copy.
list(REMOVE_ITEM suites ${CMAKE_CURRENT_SOURCE_DIR}/install/CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
