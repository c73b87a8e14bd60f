saltus_layer(modelling USES experiment NEEDS fmt::fmt)
