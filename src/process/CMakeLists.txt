saltus_layer(process USES kernel stats queueing NEEDS fmt::fmt)
