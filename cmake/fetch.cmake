include(FetchContent)
set(SALTUS_DOWNLOADED "" CACHE INTERNAL "The dependencies that were not installed")

# Unless TARGET was found already, downloads the release at URL and provides TARGET from it.
#   HEADERS folder    it is only headers, which are in that folder
#   BUILT_AS target   what its own build calls TARGET, if that differs
#   OPTIONS A=B...    settings for its own build
# -DFETCHCONTENT_SOURCE_DIR_<NAME>=folder takes the place of the download.
function(saltus_fall_back name target url)
  if(TARGET ${target})
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 3 source "" "HEADERS;BUILT_AS" "OPTIONS")
  message(STATUS "${name} is not installed: building with ${url}")
  set(SALTUS_DOWNLOADED ${SALTUS_DOWNLOADED} ${name} CACHE INTERNAL "")
  # A SOURCE_SUBDIR that does not exist leaves it to us to add the project, without its install rules.
  FetchContent_Declare(${name} URL ${url} SOURCE_SUBDIR none)
  FetchContent_MakeAvailable(${name})
  FetchContent_GetProperties(${name} SOURCE_DIR sources BINARY_DIR binaries)

  if(source_HEADERS)
    add_library(${target} INTERFACE IMPORTED)
    target_include_directories(${target} INTERFACE ${sources}/${source_HEADERS})
    return()
  endif()
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
  set(CMAKE_POLICY_VERSION_MINIMUM 3.5)
  set(CMAKE_UNITY_BUILD OFF)
  foreach(option BUILD_SHARED_LIBS=OFF BUILD_TESTING=OFF ${source_OPTIONS})
    string(REPLACE = ";" pair ${option})
    set(${pair})
  endforeach()
  add_subdirectory(${sources} ${binaries} EXCLUDE_FROM_ALL SYSTEM)
  if(NOT TARGET ${target})
    add_library(${target} ALIAS ${source_BUILT_AS})
  endif()
endfunction()
