saltus_layer(circuit FOLDERS read run USES experiment input NEEDS fmt::fmt)
