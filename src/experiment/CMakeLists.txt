saltus_layer(experiment USES host kernel random stats input NEEDS fmt::fmt Threads::Threads)
target_compile_definitions(saltus_experiment PRIVATE SALTUS_VERSION="${PROJECT_VERSION}")
