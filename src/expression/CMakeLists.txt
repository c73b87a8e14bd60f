saltus_layer(expression USES base random NEEDS fmt::fmt)
