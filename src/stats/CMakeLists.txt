saltus_layer(stats USES random NEEDS hwy::hwy Boost::headers)
# Highway includes this file again for each instruction set.
set_source_files_properties(sample_vectors.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
