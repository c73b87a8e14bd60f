# The compiler settings of every target in this project.
function(saltus_compile_settings target)
  # A fused multiply-add rounds once, not twice, and would make results depend on the processor.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wno-sign-conversion -Wno-missing-field-initializers
    $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>
    $<$<BOOL:${SALTUS_WARNINGS_AS_ERRORS}>:-Werror>)
  # Linux on ARM has an unsigned char, which would order the bytes of UTF-8 differently.
  # There g++ also remarks on each pair of doubles that g++ 9 would have passed differently.
  if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(${target} PRIVATE -fsigned-char $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
  endif()
  # g++ 12 sees an overlap that is not there in "text" + std::string.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  # On Windows g++ does not align the stack for the AVX vectors that it keeps there (its bug 54412).
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move)
  endif()
  # In a unity build g++ takes every source file for a header.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_UNITY_BUILD)
    target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
  endif()
  # clang 19 blames us for what libstdc++ 12 uses within std::stable_sort. g++ reports the real cases.
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    target_compile_options(${target} PRIVATE -Wno-deprecated-declarations)
  endif()
endfunction()

# Makes the library saltus_NAME of the sources in the current folder and, unless it is FLAT, below it.
# A COLD one takes far longer to optimise fully than that would ever save.
# USES lists the layers, and NEEDS the outside libraries, that it is built on.
function(saltus_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "FLAT;COLD" "" "USES;NEEDS")
  if(layer_FLAT)
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  else()
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  endif()
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  list(TRANSFORM layer_USES PREPEND saltus_)
  add_library(saltus_${name} STATIC ${sources})
  target_include_directories(saltus_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
  target_link_libraries(saltus_${name} PUBLIC ${layer_USES} PRIVATE ${layer_NEEDS})
  saltus_compile_settings(saltus_${name})
  if(layer_COLD)
    target_compile_options(saltus_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  # Under the sanitizers, some layers take longer to optimise than their tests take to run.
  if(name IN_LIST SALTUS_UNOPTIMISED_LAYERS)
    target_compile_options(saltus_${name} PRIVATE -O0)
  endif()
  set_property(GLOBAL APPEND PROPERTY SALTUS_LAYERS saltus_${name})
endfunction()

# Gives a layer the function that its HEADER declares, which returns the files that follow FOLDER.
function(saltus_embed layer function header folder)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/embed.cmake)
  add_custom_command(OUTPUT embedded.cpp
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.cpp -DFUNCTION=saltus::${layer}::${function} -DHEADER=${header}
            -DFOLDER=${folder} "-DFILES=${ARGN}" -P ${script}
    DEPENDS ${script} ${ARGN} VERBATIM)
  target_sources(saltus_${layer} PRIVATE embedded.cpp)
  set_source_files_properties(embedded.cpp PROPERTIES
    COMPILE_OPTIONS -Wno-overlength-strings SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
