saltus_test(input saltus_input fmt::fmt libzip::zip ZLIB::ZLIB)
target_compile_definitions(test_input PRIVATE SALTUS_DOCS="${PROJECT_SOURCE_DIR}/docs")
