add_subdirectory(flow)
add_subdirectory(circuit)
saltus_layer(models USES flow circuit NEEDS fmt::fmt)
