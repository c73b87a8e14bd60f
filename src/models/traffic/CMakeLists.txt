saltus_layer(traffic FOLDERS read run USES experiment input stats NEEDS fmt::fmt)
