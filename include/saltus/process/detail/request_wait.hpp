#pragma once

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
  /// A grant with no requests yet, which this waits for.
  Grant& open_grant();
  Holding take_holding();

 private:
  Holding holding_;
};

}  // namespace saltus::detail
