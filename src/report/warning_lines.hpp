#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "saltus/experiment/model.hpp"

namespace saltus::report {

/// Words the warnings of many scenarios briefly: what they have in common is said once.
class WarningLines {
 public:
  explicit WarningLines(std::size_t scenarios) : scenarios_(scenarios) {}

  void add(const std::string& scenario, const std::vector<Warning>& warnings);
  /// Each starts with the scenarios that it is about, unless that is all of them.
  [[nodiscard]] std::vector<std::string> messages() const;
  [[nodiscard]] std::string to_string(bool color) const;

 private:
  struct Line {
    std::string scenario;  ///< The first to have it.
    std::string message;
    std::size_t scenarios = 0;
    bool alike = true;  ///< In every word.
  };

  std::size_t scenarios_;
  std::vector<Line> lines_;
  std::map<std::pair<std::string, std::string>, std::size_t> places_;
};

}  // namespace saltus::report
