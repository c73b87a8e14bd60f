saltus_layer(study USES report models NEEDS fmt::fmt)
