saltus_layer(base NEEDS fmt::fmt FastFloat::fast_float)

# Windows has no iconv, but converts text itself.
if(WIN32)
  set_source_files_properties(encoding.cpp PROPERTIES HEADER_FILE_ONLY ON)
  target_sources(saltus_base PRIVATE ../host/windows/encoding.cpp)
  target_compile_definitions(saltus_base PRIVATE NOMINMAX)
  set_source_files_properties(encoding.cpp ../host/windows/encoding.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
else()
  target_link_libraries(saltus_base PRIVATE Iconv::Iconv)
endif()
