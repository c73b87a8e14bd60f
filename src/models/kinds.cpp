#include "models/kinds.hpp"

#include "models/circuit/model.hpp"
#include "models/epidemic/model.hpp"
#include "models/flow/model.hpp"
#include "models/traffic/model.hpp"

namespace saltus::models {

ModelKinds kinds() {
  return {{"flow", flow::compile, flow::replay_outputs(), {"until", "periods"}},
          {"epidemic", epidemic::compile},
          {"traffic", traffic::compile},
          {"circuit", circuit::compile, circuit::replay_outputs()}};
}

}  // namespace saltus::models
