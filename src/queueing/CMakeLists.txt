saltus_layer(queueing USES kernel random stats)
