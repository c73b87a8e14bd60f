saltus_test(process saltus_process saltus_random)

# Each case of misuse/cases.cpp must draw a message from the compiler that matches a pattern.
function(saltus_misuse_test case pattern)
  add_test(NAME Misuse.${case} COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -Wall
    -I${PROJECT_SOURCE_DIR}/include -D${case} ${CMAKE_CURRENT_SOURCE_DIR}/misuse/cases.cpp)
  set_tests_properties(Misuse.${case} PROPERTIES LABELS process PASS_REGULAR_EXPRESSION ${pattern})
endfunction()

saltus_misuse_test(CAPTURING_LAMBDA "captures would be gone")
saltus_misuse_test(SCRIPT_CALLED_BY_HAND "no matching function for call to [^ ]+start")
saltus_misuse_test(FORGOTTEN_DELAY "nothing without co_await")
saltus_misuse_test(FORGOTTEN_ACQUIRE "nothing without co_await")
saltus_misuse_test(FORGOTTEN_START "nothing without start")
saltus_misuse_test(HOLDING_AS_CONDITION "deleted")
saltus_misuse_test(TIME_LIMIT_AS_CONDITION "deleted")
saltus_misuse_test(OWNING_CONDITION "must be trivially destructible")
saltus_misuse_test(TEMPORARY_AGGREGATE "use put_from")
saltus_misuse_test(ONLY_COPY_IN_A_RACE "would be lost with the race")
saltus_misuse_test(ITEMS_IN_WHEN_ALL "lost if when_all were cut short")
saltus_misuse_test(OVER_ALIGNED_ITEM "over-aligned item")
