saltus_layer(experiment FOLDERS charts cluster
  USES kernel random stats input NEEDS fmt::fmt Threads::Threads)
target_compile_definitions(saltus_experiment PRIVATE SALTUS_VERSION="${PROJECT_VERSION}")
