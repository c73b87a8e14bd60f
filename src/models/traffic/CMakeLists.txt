saltus_layer(traffic USES modelling kernel stats NEEDS fmt::fmt)
