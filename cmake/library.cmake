# saltus::saltus, the library as its users see it: the public headers, and every layer but those
# of the front ends. It is static within a build, and one shared library once installed, so that its users
# need none of the development packages that it was built with.
get_property(layers GLOBAL PROPERTY SALTUS_LAYERS)
list(REMOVE_ITEM layers saltus_animation saltus_study saltus_serve saltus_cli)

function(saltus_usage_requirements target)
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_compile_features(${target} INTERFACE cxx_std_20)
  # Clocks and statistics are inline, so their rounding is decided by the user's compiler.
  target_compile_options(${target} INTERFACE
    $<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,AppleClang>:-ffp-contract=off>)
endfunction()

add_library(saltus_static INTERFACE)
add_library(saltus::saltus ALIAS saltus_static)
saltus_usage_requirements(saltus_static)
foreach(layer IN LISTS layers)
  target_link_libraries(saltus_static INTERFACE $<LINK_ONLY:${layer}>)
endforeach()

if(NOT SALTUS_INSTALL AND NOT SALTUS_BENCHMARKS)
  return()
endif()

list(TRANSFORM layers REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
add_library(saltus_shared SHARED ${objects})
saltus_usage_requirements(saltus_shared)
target_link_libraries(saltus_shared PRIVATE ${layers})
# Its calls to itself are direct, and never reach a program's less optimised copy of an inline function.
target_link_options(saltus_shared PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
set_target_properties(saltus_shared PROPERTIES
  OUTPUT_NAME saltus EXPORT_NAME saltus LINKER_LANGUAGE CXX
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

if(NOT SALTUS_INSTALL)
  return()
endif()
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/saltus)
write_basic_package_version_file(saltus-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS saltus_command COMPONENT command)
install(TARGETS saltus_shared EXPORT saltus COMPONENT library
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/saltus TYPE INCLUDE COMPONENT library)
install(EXPORT saltus NAMESPACE saltus:: FILE saltus-targets.cmake
  DESTINATION ${package} COMPONENT library)
install(FILES cmake/saltus-config.cmake ${PROJECT_BINARY_DIR}/saltus-config-version.cmake
  DESTINATION ${package} COMPONENT library)
install(FILES LICENSE TYPE DOC COMPONENT library)
