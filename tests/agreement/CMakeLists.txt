saltus_test(agreement saltus_models saltus_process fmt::fmt)
target_compile_definitions(test_agreement PRIVATE
  BANK_FILE="${PROJECT_SOURCE_DIR}/examples/bank.yaml" BANK_PROGRAM="$<TARGET_FILE:bank_processes>")
add_dependencies(test_agreement bank_processes)
