include(FetchContent)
set(SALTUS_DOWNLOADED "" CACHE INTERNAL "The dependencies that were not installed")

# Ends the configuration, naming all that is missing at once.
function(saltus_report_missing)
  get_property(missing GLOBAL PROPERTY SALTUS_MISSING)
  get_property(reason GLOBAL PROPERTY SALTUS_MISSING_BECAUSE)
  list(JOIN missing ", " missing)
  file(STRINGS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../requirements/debian.txt packages REGEX "^build .*-dev$")
  list(TRANSFORM packages REPLACE "^build +" "")
  list(JOIN packages " " packages)
  message(FATAL_ERROR
    " Saltus needs these C++ libraries, which are not installed: ${missing}\n"
    " They could not be downloaded either (${reason}).\n"
    " On Debian or Ubuntu, this installs all that Saltus itself is built on:\n"
    "   sudo apt-get install ${packages}\n"
    " Elsewhere, install the same libraries with their headers. A wheel that was built on another\n"
    " machine with './dev wheel' needs none of them.")
endfunction()

# Sets `archive` to a local copy of URL, or to nothing if it cannot be had. After one failure, which
# usually means that there is no network, no more are tried.
function(saltus_download name url)
  cmake_path(GET url FILENAME release)
  set(copy ${FETCHCONTENT_BASE_DIR}/archives/${name}/${release})
  set(archive ${copy} PARENT_SCOPE)
  if(EXISTS ${copy})
    return()
  endif()
  get_property(missing GLOBAL PROPERTY SALTUS_MISSING)
  if(NOT missing)
    set(status 1 "FETCHCONTENT_FULLY_DISCONNECTED is on")
    if(NOT FETCHCONTENT_FULLY_DISCONNECTED)
      file(DOWNLOAD ${url} ${copy}.part STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT 30)
    endif()
    list(POP_FRONT status code)
    if(code EQUAL 0)
      file(RENAME ${copy}.part ${copy})
      return()
    endif()
    set_property(GLOBAL PROPERTY SALTUS_MISSING_BECAUSE "${url}: ${status}")
    cmake_language(DEFER CALL saltus_report_missing)
  endif()
  set_property(GLOBAL APPEND PROPERTY SALTUS_MISSING ${name})
  set(archive "" PARENT_SCOPE)
endfunction()

# Unless TARGET was found already, downloads the release at URL and provides TARGET from it.
#   HEADERS folder    it is only headers, which are in that folder
#   C_FILES pattern   it is these C files, with their headers beside them, and its own build is not used
#   BUILT_AS target   what its own build calls TARGET, if that differs
#   OPTIONS A=B...    settings for its own build
#   FLAGS flag...     further compiler flags for it
# -DFETCHCONTENT_SOURCE_DIR_<NAME>=folder takes the place of the download.
function(saltus_fall_back name target url)
  if(TARGET ${target})
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 3 source "" "HEADERS;C_FILES;BUILT_AS" "OPTIONS;FLAGS")
  string(TOUPPER ${name} upper_name)
  set(archive ${url})
  if(NOT FETCHCONTENT_SOURCE_DIR_${upper_name})
    saltus_download(${name} ${url})
  endif()
  # Once one is missing the configuration will fail, and a library that needs it must not fail first.
  get_property(missing GLOBAL PROPERTY SALTUS_MISSING)
  if(missing)
    add_library(${target} INTERFACE IMPORTED)  # So that the others can be looked for.
    return()
  endif()
  message(STATUS "${name} is not installed: building with ${url}")
  set(SALTUS_DOWNLOADED ${SALTUS_DOWNLOADED} ${name} CACHE INTERNAL "")
  # A SOURCE_SUBDIR that does not exist leaves it to us to add the project, without its install rules.
  # A later fall-back that looks for this library finds this copy.
  FetchContent_Declare(${name} URL ${archive} SOURCE_SUBDIR none OVERRIDE_FIND_PACKAGE)
  FetchContent_MakeAvailable(${name})
  FetchContent_GetProperties(${name} SOURCE_DIR sources BINARY_DIR binaries)

  if(source_HEADERS)
    add_library(${target} INTERFACE IMPORTED)
    target_include_directories(${target} INTERFACE ${sources}/${source_HEADERS})
    return()
  endif()
  set(CMAKE_UNITY_BUILD OFF)
  if(source_C_FILES)
    file(GLOB files ${sources}/${source_C_FILES})
    add_library(saltus_own_${name} STATIC EXCLUDE_FROM_ALL ${files})
    target_compile_options(saltus_own_${name} PRIVATE ${source_FLAGS})
    # It is imported, like an installed one, or a library that uses it could not export its own targets.
    add_library(${target} INTERFACE IMPORTED)
    target_include_directories(${target} INTERFACE ${sources})
    target_link_libraries(${target} INTERFACE saltus_own_${name})
    return()
  endif()
  # Its options give way to ours, from the first configuration on, and its symbols are hidden if it asks.
  foreach(policy CMP0063 CMP0077 CMP0126)
    set(CMAKE_POLICY_DEFAULT_${policy} NEW)
  endforeach()
  set(CMAKE_POLICY_VERSION_MINIMUM 3.5)
  foreach(option BUILD_SHARED_LIBS=OFF BUILD_TESTING=OFF ${source_OPTIONS})
    string(REPLACE = ";" pair ${option})
    set(${pair})
  endforeach()
  add_subdirectory(${sources} ${binaries} EXCLUDE_FROM_ALL SYSTEM)
  if(NOT TARGET ${target})
    add_library(${target} ALIAS ${source_BUILT_AS})
  endif()
  if(source_FLAGS)
    target_compile_options(${target} PRIVATE ${source_FLAGS})
  endif()
endfunction()
