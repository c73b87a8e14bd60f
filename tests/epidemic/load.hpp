#pragma once

#include <string>

#include "experiment/model_file/model_file.hpp"
#include "models/epidemic/model.hpp"

namespace saltus::epidemic {

inline Experiment load_epidemic(const std::string& text) {
  return load_study({"town.yaml", text}, {}, {{"epidemic", compile}}).experiment;
}

}  // namespace saltus::epidemic
