#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "saltus/process.hpp"

namespace saltus {

/// A simulation, and what its processes say, each line with its time.
class Story : public testing::Test {
 protected:
  using Lines = std::vector<std::string>;

  void say(const std::string& text) {
    std::ostringstream line;
    line << simulation.now() << ' ' << text;
    lines.push_back(line.str());
  }

  /// Runs to the end.
  const Lines& told() {
    EXPECT_EQ(simulation.run(), Stop::drained);
    return lines;
  }

  /// The message with which the run fails.
  std::string failure() {
    try {
      simulation.run();
    } catch (const ProcessError& error) {
      return error.what();
    }
    return "no failure";
  }

  /// The message of the std::invalid_argument with which a request is refused.
  std::string refusal(const Request& request, const std::vector<Need>& needs) {
    std::string message = "no refusal";
    start(simulation, [&]() -> Script {
      try {
        const Holding holding = co_await acquire_all(request, needs);
      } catch (const std::invalid_argument& error) {
        message = error.what();
      }
    });
    simulation.run();
    return message;
  }

  /// Comes at `arrival`, and uses the resource for `length`.
  Process<> visit(const char* name, Resource& resource, double arrival, double length,
                  Request request = {}) {
    co_await delay(arrival);
    const Holding holding = co_await resource.acquire(request);
    if (!holding) {
      say(name + std::string(holding.balked() ? " balks" : " reneges"));
      co_return;
    }
    say(name + std::string(" starts"));
    co_await delay(length);
    say(name + std::string(" ends"));
  }

  Lines lines;
  Simulation simulation;
};

/// Counts the living objects of its kind.
class Counted {
 public:
  explicit Counted(int& alive) : alive_(&alive) { ++alive; }
  Counted(const Counted& other) : Counted(*other.alive_) {}
  Counted& operator=(const Counted&) = default;
  ~Counted() { --*alive_; }

 private:
  int* alive_;
};

}  // namespace saltus
