#include "models/circuit/read/bench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace saltus::circuit {
namespace {

constexpr std::size_t max_wires = 10'000'000;
constexpr std::size_t max_pins = 50'000'000;

/// Words are views of the text, so each knows its place.
using Word = std::string_view;

/// Cuts the text into names, the marks ( ) , = and line ends. An empty word ends it.
class BenchWords {
 public:
  explicit BenchWords(std::string_view text) : text_(text) { take(); }

  [[nodiscard]] Word peek() const { return next_; }
  [[nodiscard]] bool at_line_end() const { return next_.empty() || next_ == "\n"; }
  [[nodiscard]] bool at_name() const { return !next_.empty() && !is_mark(next_.front()); }

  Word take() {
    while (const std::size_t length = blank_length()) position_ += length;
    if (text_.substr(position_).starts_with('#')) {
      position_ = std::min(text_.find('\n', position_), text_.size());
    }
    const std::size_t start = position_;
    while (position_ < text_.size() && !is_mark(text_[position_]) && blank_length() == 0) {
      ++position_;
    }
    if (position_ == start && position_ < text_.size()) ++position_;
    return std::exchange(next_, text_.substr(start, position_ - start));
  }

  bool accept(std::string_view mark) {
    if (next_ != mark) return false;
    take();
    return true;
  }

  void skip_line_ends() {
    while (next_ == "\n") take();
  }

 private:
  static bool is_mark(char byte) {
    return byte == '(' || byte == ')' || byte == ',' || byte == '=' || byte == '#' || byte == '\n';
  }

  /// Control characters, such as the one that ends a DOS file, and semicolons count as spaces.
  [[nodiscard]] std::size_t blank_length() const {
    if (position_ == text_.size() || text_[position_] == '\n') return 0;
    const auto byte = static_cast<unsigned char>(text_[position_]);
    if (byte < 0x80) return byte <= ' ' || byte == ';' ? 1 : 0;
    std::size_t end = position_;
    return is_space(next_character(text_, end)) ? end - position_ : 0;
  }

  std::string_view text_;
  std::size_t position_ = 0;
  Word next_;
};

class BenchParser {
 public:
  BenchParser(std::string_view text, const Locate& locate, Diagnostics& diagnostics)
      : text_(text), words_(text), locate_(locate), diagnostics_(diagnostics) {}

  std::shared_ptr<const Netlist> parse() {
    for (words_.skip_line_ends(); !words_.peek().empty() && !gave_up(); words_.skip_line_ends()) {
      if (!read_statement()) {
        while (!words_.at_line_end()) words_.take();
      }
      if (drivers_.size() <= max_wires && pins_.size() + outputs_.size() <= max_pins) continue;
      error(words_.peek(), fmt::format("a circuit can have at most {} wires and {} connections",
                                       max_wires, max_pins));
      return nullptr;
    }
    if (errors_ == 0 && drivers_.empty() && outputs_.empty()) {
      error(text_, "the netlist is empty", std::string(forms));
    }
    // A line that could not be read would make its wire seem undriven.
    if (errors_ > 0) return nullptr;
    number_wires();
    connect_wires();
    if (errors_ > 0) return nullptr;
    trace_structure(netlist_);
    return std::make_shared<const Netlist>(std::move(netlist_));
  }

 private:
  static constexpr std::string_view forms = "lines are like INPUT(a), OUTPUT(y) and y = AND(a, b)";

  struct Driver {
    Word name;
    GateType type;
    std::uint32_t first_pin = 0;
    std::uint32_t pins = 0;
  };

  [[nodiscard]] bool gave_up() const { return errors_ > Diagnostics::limit; }
  [[nodiscard]] std::size_t offset(Word word) const {
    return static_cast<std::size_t>(word.data() - text_.data());
  }

  /// Always false, for its callers to return.
  bool error(Word word, std::string cause, std::string fix = {}) {
    if (!gave_up()) diagnostics_.error(locate_(offset(word)), std::move(cause), std::move(fix));
    ++errors_;
    return false;
  }

  bool expected(std::string_view what, std::string_view fix = forms) {
    Word place = words_.peek();
    const std::string found = words_.at_line_end() ? "the line ends" : "found " + quote(place);
    if (words_.at_line_end()) {
      place = text_.substr(text_.substr(0, offset(place)).find_last_not_of(" \t\n"));
    }
    return error(place, fmt::format("expected {}, but {}", what, found), std::string(fix));
  }

  bool read_statement() {
    if (!words_.at_name()) return expected("INPUT, OUTPUT or the name of a wire");
    const Word first = words_.take();
    if (words_.accept("=")) return read_gate(first);
    const std::string keyword = fold(first);
    if (keyword != "input" && keyword != "output") {
      if (keyword == "module") {
        return error(first, "this looks like Verilog, but a netlist is in the ISCAS .bench format",
                     std::string(forms));
      }
      if (words_.peek() != "(") return expected("'=' after " + quote(first));
      return error(first, "expected INPUT or OUTPUT, but found " + quote(first),
                   std::string(forms));
    }
    std::vector<Word> names;
    if (!read_names(names)) return false;
    for (const Word name : names) {
      if (keyword == "input") drivers_.push_back({name, GateType::input});
      (keyword == "input" ? inputs_ : outputs_).push_back(name);
    }
    return true;
  }

  /// A list may go on to the next line after a comma.
  bool read_names(std::vector<Word>& names) {
    if (!words_.accept("(")) return expected("'('");
    for (;; words_.skip_line_ends()) {
      if (!words_.at_name()) return expected("the name of a wire");
      names.push_back(words_.take());
      if (words_.accept(")")) return true;
      if (!words_.accept(",")) return expected("',' or ')'");
    }
  }

  bool read_gate(Word output) {
    if (!words_.at_name()) return expected("a type of gate");
    const Word word = words_.take();
    const std::optional<GateType> type = parse_gate_type(word);
    if (!type || type == GateType::input) {
      return error(word, quote(word) + " is not a type of gate",
                   words_.at_line_end()
                       ? "to join two wires, use BUF; for a constant, write vdd or gnd"
                       : "the types are " + list_words(timed_type_names(), "and"));
    }
    const auto first = static_cast<std::uint32_t>(pins_.size());
    if (is_timed(*type) && !read_names(pins_)) return false;
    const auto count = static_cast<std::uint32_t>(pins_.size() - first);
    if (count > 1 && index(*type) >= index(GateType::buffer)) {
      return error(pins_[first + 1], fmt::format("{} takes one input, not {}", name(*type), count),
                   type == GateType::flip_flop
                       ? "name only its data: all flip-flops share the model's 'clock'"
                       : "");
    }
    drivers_.push_back({output, *type, first, count});
    return true;
  }

  void number_wires() {
    std::ranges::sort(drivers_, [](const Driver& one, const Driver& other) {
      return one.name != other.name ? comes_before(one.name, other.name)
                                    : one.name.data() < other.name.data();
    });
    std::vector<std::uint32_t> offsets;
    numbers_.reserve(drivers_.size());
    for (const Driver& driver : drivers_) {
      const auto [found, is_new] = numbers_.emplace(driver.name, static_cast<Wire>(offsets.size()));
      if (is_new) {
        netlist_.names.emplace_back(driver.name);
        netlist_.types.push_back(driver.type);
        offsets.push_back(static_cast<std::uint32_t>(offset(driver.name)));
      } else if (!gave_up()) {
        const GateType type = netlist_.types[found->second];
        error(driver.name,
              fmt::format("the wire {} is driven twice: here, and by the {} on line {}",
                          quote(driver.name), name(type), locate_(offsets.back()).line),
              "a wire has one driver: rename one of them, or join them with a gate");
      }
    }
    netlist_.locate = [locate = locate_, offsets = std::move(offsets)](Wire wire) {
      return locate(offsets[wire]);
    };
  }

  void connect_wires() {
    // In the order of the text, so that an undriven wire is reported where it is first read.
    std::vector<Wire> sources;
    sources.reserve(pins_.size());
    for (const Word pin : pins_) sources.push_back(number_of(pin));
    for (const Driver& driver : drivers_) {
      const auto own = std::span(sources).subspan(driver.first_pin, driver.pins);
      netlist_.sources.wires.insert(netlist_.sources.wires.end(), own.begin(), own.end());
      netlist_.sources.end_list();
    }
    for (const Word name : inputs_) netlist_.inputs.push_back(number_of(name));
    std::vector<bool> is_listed(netlist_.size());
    for (const Word name : outputs_) {
      const Wire wire = number_of(name);
      if (wire == none || is_listed[wire]) continue;
      is_listed[wire] = true;
      netlist_.outputs.push_back(wire);
    }
  }

  Wire number_of(Word name) {
    const auto [found, is_new] = numbers_.try_emplace(name, none);
    if (is_new && !gave_up()) {
      const std::string guess = netlist_.guess(name);
      error(name, fmt::format("the wire {} is undriven: no gate or INPUT drives it", quote(name)),
            guess.empty() ? "make it an INPUT, or the output of a gate" : guess);
    }
    return found->second;
  }

  std::string_view text_;
  BenchWords words_;
  const Locate& locate_;
  Diagnostics& diagnostics_;
  std::size_t errors_ = 0;

  std::vector<Driver> drivers_;
  std::vector<Word> pins_;
  std::vector<Word> inputs_;
  std::vector<Word> outputs_;
  std::unordered_map<Word, Wire> numbers_;
  Netlist netlist_;
};

}  // namespace

std::shared_ptr<const Netlist> parse_bench(std::string_view text, const Locate& locate,
                                           Diagnostics& diagnostics) {
  return BenchParser(text, locate, diagnostics).parse();
}

}  // namespace saltus::circuit
