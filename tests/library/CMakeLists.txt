# The C++ examples, and the programs in docs/.

function(saltus_output_test name program expectation)
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${program}> -D${expectation}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/expect_output.cmake)
  set_tests_properties(${name} PROPERTIES LABELS library)
endfunction()

saltus_output_test(Examples.LawAndKeltonsRunIsReproducedToEveryDigit law_kelton
  EXPECTED=${CMAKE_CURRENT_SOURCE_DIR}/law_kelton.txt)
saltus_output_test(Examples.TheBankIsTheSameWithCallbacksAndProcesses bank_processes
  TWIN=$<TARGET_FILE:bank_callbacks>)

# Each C++ block of the manual is a whole program, and the text block after it is its output.
set(page ${PROJECT_SOURCE_DIR}/docs/tutorials/library.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
file(READ ${page} manual)
string(REGEX MATCHALL "```cpp\n" fences "${manual}")
set(number 0)
while(manual MATCHES "```cpp\n([^`]*)```\n\n```text\n([^`]*)```(.*)")
  math(EXPR number "${number} + 1")
  set(program manual_${number})
  set(code "${CMAKE_MATCH_1}")
  set(output "${CMAKE_MATCH_2}")
  set(manual "${CMAKE_MATCH_3}")
  file(CONFIGURE OUTPUT ${program}.cpp CONTENT "@code@" @ONLY)
  file(CONFIGURE OUTPUT ${program}.txt CONTENT "@output@" @ONLY)
  add_executable(${program} ${CMAKE_CURRENT_BINARY_DIR}/${program}.cpp)
  target_link_libraries(${program} PRIVATE saltus::saltus)
  saltus_compile_settings(${program})
  target_compile_options(${program} PRIVATE -O0)
  set_target_properties(${program} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)  # Not for clang-tidy.
  saltus_output_test(Manual.Program${number} ${program}
    EXPECTED=${CMAKE_CURRENT_BINARY_DIR}/${program}.txt)
endwhile()


list(LENGTH fences programs)
if(NOT programs EQUAL number)
  message(FATAL_ERROR "A program in docs/ is not followed by its output")
endif()
