saltus_layer(stats USES random NEEDS Boost::headers)
