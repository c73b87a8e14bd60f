saltus_layer(circuit USES modelling NEEDS fmt::fmt)
