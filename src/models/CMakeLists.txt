add_subdirectory(flow)
saltus_layer(models USES flow NEEDS fmt::fmt)
