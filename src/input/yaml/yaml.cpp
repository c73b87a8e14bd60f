#include "input/yaml/yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/anchor.h>
#include <yaml-cpp/emitterstyle.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/node/node.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/decode.hpp"
#include "base/text.hpp"
#include "input/yaml/escapes.hpp"
#include "input/yaml/yaml_text.hpp"

namespace saltus::input {
namespace {

/// A last comment. The parser lets an open quote run to the end of the file, and so take this in.
constexpr std::string_view end_mark = "#\x1F\n";

/// An alias is a copy that knows where it is used. Past so many values it is the anchor's own node,
/// so that aliases of aliases cannot use up memory.
constexpr std::size_t max_copied_values = 100'000;

/// Turns byte positions into lines and columns; quickly, if they come mostly in order.
class Locator {
 public:
  explicit Locator(std::shared_ptr<const SourceText> source) : at_{std::move(source), 1, 1} {}

  Location operator()(int byte) {
    const std::string_view text = at_.source->text;
    const std::size_t target = std::min(static_cast<std::size_t>(std::max(byte, 0)), text.size());
    if (target < position_) go_back(target);
    while (position_ < target) {
      const bool ends_line = next_character(text, position_) == '\n';
      at_.line += ends_line ? 1 : 0;
      at_.column = ends_line ? 1 : at_.column + 1;
    }
    return at_;
  }

  /// The byte that was last asked for, within the text.
  [[nodiscard]] std::size_t position() const { return position_; }

 private:
  void go_back(std::size_t target) {
    const std::string_view text = at_.source->text;
    const std::string_view passed = text.substr(target, position_ - target);
    const auto lines = static_cast<int>(std::ranges::count(passed, '\n'));
    at_.line -= lines;
    at_.column = lines > 0 ? 1 : at_.column - static_cast<int>(character_count(passed));
    position_ = lines > 0 ? text.substr(0, target).rfind('\n') + 1 : target;
  }

  Location at_;
  std::size_t position_ = 0;
};

/// Builds the tree from the parser's events. A fault that stops it is thrown as an InputError.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(std::shared_ptr<const SourceText> source, Diagnostics& diagnostics)
      : locate_(std::move(source)), diagnostics_(&diagnostics) {}

  [[nodiscard]] const std::optional<Node>& root() const { return root_; }

  void OnDocumentStart(const YAML::Mark& mark) override {
    document_ = locate_(mark.pos);
    // The parser makes endless empty documents of some faulty text.
    if (++documents_ > 100) throw InputError(document_, "this is not valid YAML");
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const bool is_value =
        !open_.empty() && open_.back().is_map && open_.back().children.size() % 2 == 1;
    add({Node::null(is_value ? open_.back().children.back().location() : locate_(mark.pos))},
        anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      throw InputError(locate_(mark.pos), "this alias is inside its own anchor");
    count_ += found->second.size - 1;
    check_limits(locate_(mark.pos), found->second.height);
    Subtree alias = found->second;
    copied_ += alias.size;
    if (copied_ <= max_copied_values) alias.node = alias.node.used_at(locate_(mark.pos));
    add(alias, YAML::NullAnchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    const Location at = locate_(mark.pos);
    if (value.find(end_mark.substr(0, 2)) != std::string::npos) {
      throw InputError(at, "this quote is never closed", "add the closing quote");
    }
    if (tag.size() > 1 && tag.front() == '!') {
      diagnostics_->error(at, "YAML takes a value that starts with ! as a tag",
                          "write 'not' in a condition, or put the value in quotes");
    }
    // Long text counts as many values, so that aliases cannot multiply it without bound.
    const std::size_t extra = value.size() / 64;
    count_ += extra;
    const std::string_view written = std::string_view(at.source->text).substr(locate_.position());
    std::string text = mend_escapes(restore_call_punctuation(value), written);
    add({Node::scalar(std::move(text), at, tag == "!"), 1 + extra}, anchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(false, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(true, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Subtree {
    Node node;
    std::size_t size = 1;
    std::size_t height = 0;
  };
  struct Open {
    bool is_map = false;
    Location location;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::size_t count_before = 0;
    std::size_t height = 0;
    std::vector<Node> children;
  };

  void check_limits(const Location& at, std::size_t height) const {
    if (open_.size() + height > max_yaml_depth) {
      throw InputError(
          at, fmt::format("this is nested more deeply than the limit of {}", max_yaml_depth));
    }
    if (count_ > max_yaml_nodes) {
      throw InputError(
          at,
          fmt::format("with its aliases expanded, the file holds more than the limit of {} values",
                      max_yaml_nodes),
          "keep long lists of data in a table, and name it with 'file'");
    }
  }

  void open(bool is_map, const YAML::Mark& mark, YAML::anchor_t anchor) {
    open_.push_back({is_map, locate_(mark.pos), anchor, count_});
    check_limits(open_.back().location, 0);
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    Node node = done.is_map ? Node::map(pair_up(done.children), done.location)
                            : Node::list(std::move(done.children), done.location);
    add({std::move(node), count_ - done.count_before + 1, done.height + 1}, done.anchor);
  }

  void add(const Subtree& subtree, YAML::anchor_t anchor) {
    ++count_;
    check_limits(subtree.node.location(), 0);
    if (anchor != YAML::NullAnchor) anchors_.insert_or_assign(anchor, subtree);
    if (!open_.empty()) {
      open_.back().children.push_back(subtree.node);
      open_.back().height = std::max(open_.back().height, subtree.height);
    } else if (!subtree.node.is_null()) {
      if (root_) {
        throw InputError(document_, "a second document starts here, but a file holds one model",
                         "remove the '---', or check this line's indentation");
      }
      root_ = subtree.node;
    }
  }

  std::vector<Entry> pair_up(const std::vector<Node>& children) {
    std::unordered_map<std::string_view, int> lines;
    std::vector<Entry> entries;
    for (std::size_t i = 0; i + 1 < children.size(); i += 2) {
      const Node& key = children[i];
      if (!key.is_scalar()) {
        diagnostics_->error(key.location(), "expected a key, but found " + key.describe());
      } else if (const auto [first, is_new] = lines.emplace(key.text(), key.location().line);
                 !is_new) {
        diagnostics_->error(
            key.location(), "the key " + key.describe() + " is repeated",
            fmt::format(
                "it is first given on line {}; remove one, or start a new list item with '-'",
                first->second));
      } else {
        entries.push_back({key, children[i + 1]});
      }
    }
    return lines.contains("<<") ? merged(entries, lines) : entries;
  }

  /// Puts the entries of the maps under "<<" in its place, but for keys that are already there.
  std::vector<Entry> merged(const std::vector<Entry>& own,
                            std::unordered_map<std::string_view, int>& taken) {
    std::vector<Entry> entries;
    for (const Entry& entry : own) {
      if (entry.key.text() != "<<") {
        entries.push_back(entry);
        continue;
      }
      for (const Node& map :
           entry.value.is_list() ? entry.value.items() : std::span(&entry.value, 1)) {
        if (!map.is_map()) diagnostics_->error(entry.key.location(), "'<<' can merge only maps");
        for (const Entry& inherited : map.entries()) {
          if (taken.emplace(inherited.key.text(), 0).second) entries.push_back(inherited);
        }
      }
    }
    return entries;
  }

  Locator locate_;
  Diagnostics* diagnostics_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Subtree> anchors_;
  std::optional<Node> root_;
  Location document_;
  std::size_t documents_ = 0;
  std::size_t count_ = 0;
  std::size_t copied_ = 0;
};

/// Refuses what the parser would mistake, or use up memory on before it reports anything.
void check_characters(const std::shared_ptr<const SourceText>& source) {
  std::size_t depth = 0;
  for (std::size_t i = 0; i < source->text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(source->text[i]);
    if (byte == '[' || byte == '{') ++depth;
    if ((byte == ']' || byte == '}') && depth > 0) --depth;
    if (byte < ' ' && byte != '\n') {
      throw InputError(Locator(source)(static_cast<int>(i)),
                       fmt::format("there is a control character (code {}) here", byte),
                       "remove it");
    }
    if (depth > 10 * max_yaml_depth) {
      throw InputError(
          Locator(source)(static_cast<int>(i)),
          fmt::format("this is nested more deeply than the limit of {}", max_yaml_depth));
    }
  }
}

struct Attempt {
  std::optional<Node> root;
  Diagnostics diagnostics;
};

Attempt parse_with_tab_width(const SourceText& file, int tab_width) {
  const auto source = std::make_shared<const SourceText>(
      SourceText{file.name, tidy_typed_text(file.text, tab_width), file.encoding_advice});
  Attempt attempt;
  try {
    check_characters(source);
    std::istringstream stream(
        hide_surrogate_pairs(hide_call_punctuation(source->text)).append(end_mark));
    YAML::Parser parser(stream);
    TreeBuilder builder(source, attempt.diagnostics);
    while (parser.HandleNextDocument(builder)) {
    }
    attempt.root = builder.root();
    if (!attempt.root) attempt.diagnostics.error({source}, "the file is empty");
  } catch (const InputError& error) {
    attempt.diagnostics.add(error.errors().front());
  } catch (const YAML::Exception& error) {
    attempt.diagnostics.add(explain_syntax_error(error.msg, Locator(source)(error.mark.pos)));
  }
  return attempt;
}

bool same_tree(const Node& left, const Node& right) {
  const auto same_entry = [](const Entry& one, const Entry& other) {
    return one.key.text() == other.key.text() && same_tree(one.value, other.value);
  };
  return left.kind() == right.kind() && fold(left.text()) == fold(right.text()) &&
         std::ranges::equal(left.items(), right.items(), same_tree) &&
         std::ranges::equal(left.entries(), right.entries(), same_entry);
}

struct Indentation {
  int first_tab_line = 0;
  bool has_spaces = false;  ///< Whether some line is indented with spaces alone.
};

Indentation survey_indentation(std::string_view text) {
  Indentation found;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::size_t first = line.find_first_not_of(" \t");
    if (first == std::string_view::npos || line[first] == '#') continue;
    const bool has_tab = line.find('\t') < first || line.substr(first).starts_with("-\t");
    if (has_tab && found.first_tab_line == 0) found.first_tab_line = number;
    found.has_spaces = found.has_spaces || (first > 0 && !has_tab);
  }
  return found;
}

/// Tabs are fine as indentation unless their width changes what the file means.
Attempt parse_any_indentation(const SourceText& file) {
  const Indentation indentation = survey_indentation(file.text);
  Attempt best = parse_with_tab_width(file, 2);
  if (indentation.first_tab_line == 0) return best;
  for (const int width : {4, 8}) {
    if (!best.diagnostics.has_errors() && !indentation.has_spaces) break;
    Attempt other = parse_with_tab_width(file, width);
    if (other.diagnostics.has_errors()) continue;
    if (best.diagnostics.has_errors()) {
      best = std::move(other);
    } else if (!same_tree(*best.root, *other.root)) {
      Attempt refusal;
      refusal.diagnostics.error(
          {best.root->location().source, indentation.first_tab_line, 1},
          "this line is indented with a tab and others with spaces, so its depth is unclear",
          "indent with spaces only");
      return refusal;
    }
  }
  if (!best.root && indentation.has_spaces) {
    Diagnostic error = best.diagnostics.errors().back();
    error.fix += fmt::format("; line {} is indented with a tab, and others with spaces",
                             indentation.first_tab_line);
    best.diagnostics = {};
    best.diagnostics.add(std::move(error));
  }
  return best;
}

}  // namespace

std::optional<Node> parse_yaml(std::string name, std::string bytes, Diagnostics& diagnostics) {
  const Location whole{std::make_shared<const SourceText>(SourceText{std::move(name), {}})};
  if (bytes.size() > max_yaml_bytes) {
    diagnostics.error(
        whole, fmt::format("the file is larger than the limit of {} MB", max_yaml_bytes >> 20U));
    return std::nullopt;
  }
  if (seems_another_code_page(bytes)) {
    diagnostics.warning(whole, "encoding", "this is not UTF-8, and its text may be garbled",
                        "save it as UTF-8");
  }
  const char* advice = is_unicode(bytes)
                           ? ""
                           : "the file is not UTF-8, so its encoding was taken to be Windows-1252; "
                             "if this line looks garbled, save the file as UTF-8";
  std::optional<std::string> text = decode_text(std::move(bytes));
  if (!text || text->starts_with("{\\rtf")) {
    diagnostics.error(whole, "this is not a plain text file",
                      "a model is YAML, saved as plain text");
    return std::nullopt;
  }
  Attempt attempt = parse_any_indentation({whole.source->name, std::move(*text), advice});
  diagnostics.add(attempt.diagnostics);
  return std::move(attempt.root);
}

std::optional<Node> load_yaml(Files& files, const std::string& name, Diagnostics& diagnostics) {
  std::optional<std::string> bytes = files.bytes(name, {}, diagnostics, max_yaml_bytes);
  if (!bytes) return std::nullopt;
  return parse_yaml(files.display_name(name), std::move(*bytes), diagnostics);
}

}  // namespace saltus::input
