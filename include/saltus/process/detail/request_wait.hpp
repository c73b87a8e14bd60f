#pragma once

#include "saltus/process/detail/wait.hpp"
#include "saltus/process/holding.hpp"

namespace saltus::detail {

/// A wait for claims on resources or a container, which are granted when the instant is settled.
class ClaimWait : public Wait {
 public:
  static constexpr bool transfers = true;

  void withdraw() final;
  void pause(bool lose_work) final;
  void resume() final;

 protected:
  /// A grant with no claims yet, which this waits for.
  Grant& open_grant();
  Holding take_holding();

 private:
  virtual void count_withdrawal() {}

  Holding holding_;
};

}  // namespace saltus::detail
