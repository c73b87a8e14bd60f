saltus_layer(random NEEDS hwy::hwy fmt::fmt Boost::headers)
# Highway includes this file again for each instruction set.
set_source_files_properties(vector_math.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# g++ interleaves independent chains of vector operations only if asked to.
set_source_files_properties(vector_math.cpp PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
