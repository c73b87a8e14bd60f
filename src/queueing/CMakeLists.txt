saltus_layer(queueing USES base kernel random stats)
