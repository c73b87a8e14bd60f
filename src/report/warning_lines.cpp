#include "report/warning_lines.hpp"

#include <fmt/format.h>

#include "report/grid.hpp"
#include "report/numbers.hpp"

namespace saltus::report {

void WarningLines::add(const std::string& scenario, const std::vector<Warning>& warnings) {
  for (const Warning& warning : warnings) {
    const auto [place, is_new] =
        places_.emplace(std::pair(warning.code, warning.subject), lines_.size());
    // A search's own warnings are kept with its first scenario, but are not about that one.
    const bool is_of_all = warning.code == "candidate_failed" || warning.code == "none_qualifies" ||
                           warning.code == "too_close" || warning.code == "many_lost" ||
                           warning.code == "may_fail" || warning.code == "share_without_percent";
    if (is_new) lines_.push_back({scenario, warning.message, is_of_all ? scenarios_ : 0});
    Line& line = lines_[place->second];
    if (!is_new && line.scenario == scenario) {
      if (line.message != warning.message) lines_.push_back({scenario, warning.message, 1});
      continue;
    }
    ++line.scenarios;
    line.alike = line.alike && line.message == warning.message;
  }
}

std::vector<std::string> WarningLines::messages() const {
  std::vector<std::string> all;
  for (const Line& line : lines_) {
    std::string where;
    if (line.scenarios < scenarios_ || !line.alike) {
      const std::string others =
          line.scenarios > 1 ? " (and likewise " + counted(line.scenarios - 1, "other") + ")" : "";
      where = fmt::format("in '{}'{}: ", line.scenario, others);
    }
    all.push_back(where + line.message);
  }
  return all;
}

std::string WarningLines::to_string(bool color) const {
  constexpr std::size_t max_lines = 50;
  const std::vector<std::string> all = messages();
  std::string text;
  for (std::size_t index = 0; index < all.size() && index < max_lines; ++index)
    text += paint("warning: ", Ink::caution, color) + paint(all[index], Ink::plain, false) + "\n";
  if (lines_.size() > max_lines) {
    text += fmt::format("The JSON results have {} more.\n",
                        counted(lines_.size() - max_lines, "warning"));
  }
  return text;
}

}  // namespace saltus::report
