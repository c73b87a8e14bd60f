add_subdirectory(flow)
add_subdirectory(epidemic)
add_subdirectory(circuit)
saltus_layer(models USES flow epidemic circuit NEEDS fmt::fmt)
