#pragma once

#include <utility>

#include "saltus/process/detail/wait.hpp"
#include "saltus/process/holding.hpp"

namespace saltus::detail {

/// A wait for requests on resources or a container, which are granted when the instant is settled.
class RequestWait : public Wait {
 public:
  static constexpr bool transfers = true;

  void withdraw() final;
  void pause(bool lose_work) final;
  void resume() final;

 protected:
  /// Owns the grant until it is taken.
  Grant& await(Grant& grant) {
    if (holding_.grant_ != nullptr) [[unlikely]] {
      holding_.release();  // It was cut short, and is being awaited again.
    }
    holding_.grant_ = &grant;
    return grant;
  }
  /// The waiting process is its holder already.
  Holding take_holding() { return Holding(std::exchange(holding_.grant_, nullptr)); }

 private:
  Holding holding_;
};

}  // namespace saltus::detail
