saltus_layer(epidemic USES modelling kernel random NEEDS fmt::fmt)
