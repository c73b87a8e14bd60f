saltus_layer(random NEEDS hwy::hwy fmt::fmt Boost::headers)
# Highway includes this file again for each instruction set.
set_source_files_properties(vector_math.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
