saltus_test(theory saltus_theory Eigen3::Eigen)
