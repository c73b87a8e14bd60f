find_package(Eigen3 CONFIG QUIET)
saltus_fall_back(Eigen3 Eigen3::Eigen
  https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz HEADERS .)

saltus_test(theory saltus_theory Eigen3::Eigen)
