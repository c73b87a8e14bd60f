saltus_layer(theory USES random NEEDS Boost::headers)
