saltus_layer(flow USES modelling queueing theory NEEDS fmt::fmt)
# Its run loop inlines all that it can see, which must be the common path and no more.
set_source_files_properties(events/engine.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Packing neighbouring stores into vectors only lengthens it.
set_source_files_properties(events/engine.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
