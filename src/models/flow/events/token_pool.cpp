#include "models/flow/events/token_pool.hpp"

#include <algorithm>
#include <limits>

namespace saltus::flow {

TokenPool::TokenPool(const Plan& plan) {
  for (const FlowPlan& flow : plan.flows) {
    attributes_each_ = std::max(attributes_each_, flow.attributes.size());
  }
}

void TokenPool::give_attributes(Token& token) {
  if (spare_attributes_.empty()) {
    const std::size_t count = std::clamp<std::size_t>(in_use_, 16, 4096);
    std::vector<double>& block = attribute_blocks_.emplace_back(count * attributes_each_);
    for (std::size_t i = count; i > 0; --i) {
      spare_attributes_.push_back(&block[(i - 1) * attributes_each_]);
    }
  }
  token.attributes = spare_attributes_.back();
  spare_attributes_.pop_back();
  std::fill_n(token.attributes, attributes_each_, std::numeric_limits<double>::quiet_NaN());
}

}  // namespace saltus::flow
