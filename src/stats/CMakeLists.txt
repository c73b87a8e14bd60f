saltus_layer(stats USES random NEEDS Boost::headers)
# Merging a bin's two stores into one of a vector takes more work than it saves.
set_source_files_properties(histogram.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
