saltus_layer(fitting USES experiment NEEDS fmt::fmt)
