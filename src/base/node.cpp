#include "base/node.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"

namespace saltus {

struct Node::Data {
  Kind kind = Kind::null;
  bool quoted = false;
  Location location;
  std::string text;
  std::vector<Node> items;
  std::vector<Entry> entries;
};

/// Copies a tree. Parts that had the same uses before share them afterwards too.
class Node::UseMarker {
 public:
  explicit UseMarker(Location place) : place_(std::move(place)) {}

  Node copy(const Node& node) {
    Data data = *node.data_;
    std::shared_ptr<const Location>& use = uses_[data.location.use.get()];
    if (!use) use = data.location.used_at(place_).use;
    if (data.location.source) data.location.use = use;
    for (Node& item : data.items) item = copy(item);
    for (Entry& entry : data.entries) entry = {copy(entry.key), copy(entry.value)};
    return Node(std::make_shared<const Data>(std::move(data)));
  }

 private:
  Location place_;
  std::map<const Location*, std::shared_ptr<const Location>> uses_;
};

Node::Node() : Node(std::make_shared<const Data>()) {}

Node::Node(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

Node Node::null(Location location) {
  return Node(std::make_shared<const Data>(Data{Kind::null, false, std::move(location)}));
}

Node Node::scalar(std::string text, Location location, bool quoted) {
  return Node(std::make_shared<const Data>(
      Data{Kind::scalar, quoted, std::move(location), std::move(text)}));
}

Node Node::list(std::vector<Node> items, Location location) {
  return Node(std::make_shared<const Data>(
      Data{Kind::list, false, std::move(location), {}, std::move(items)}));
}

Node Node::map(std::vector<Entry> entries, Location location) {
  return Node(std::make_shared<const Data>(
      Data{Kind::map, false, std::move(location), {}, {}, std::move(entries)}));
}

Node Node::argument(std::string origin, std::string_view text) {
  auto source =
      std::make_shared<const SourceText>(SourceText{std::move(origin), std::string(text)});
  return scalar(std::string(text), {std::move(source), 1, 1});
}

Node::Kind Node::kind() const { return data_->kind; }
const std::string& Node::text() const { return data_->text; }
bool Node::is_quoted() const { return data_->quoted; }
std::span<const Node> Node::items() const { return data_->items; }
std::span<const Entry> Node::entries() const { return data_->entries; }
const Location& Node::location() const { return data_->location; }

const Node* Node::find(std::string_view key) const {
  for (const Entry& entry : entries()) {
    if (entry.key.text() == key) return &entry.value;
  }
  return nullptr;
}

// Quotes, escapes and folded lines make the source longer than the text, so the two are walked
// side by side, skipping in the source whatever does not match.
Location Node::location_at(std::size_t offset) const {
  Location at = location();
  if (offset == 0 && !is_quoted()) return at;
  const std::string_view line = at.line_text();
  if (line.empty() || at.column <= 0) return at;
  const std::string_view source = at.source->text;
  auto position = static_cast<std::size_t>(line.data() - source.data());
  for (int i = 1; i < at.column && position < source.size(); ++i) next_character(source, position);
  const auto advance = [&] {
    const bool ends_line = next_character(source, position) == '\n';
    at.line += ends_line ? 1 : 0;
    at.column = ends_line ? 1 : at.column + 1;
  };
  // A block's text starts on the line after its | or >, which may end in a comment.
  const bool is_block = source.substr(position).find_first_of("|>") == 0;
  while (is_quoted() && is_block && position < source.size() && source[position] != '\n') advance();
  if (is_quoted() && position < source.size()) advance();
  for (std::size_t done = 0; done < text().size();) {
    const std::size_t start = done;
    if (is_space(next_character(text(), done))) continue;
    const std::string_view character = std::string_view(text()).substr(start, done - start);
    const std::size_t found = source.substr(position, 1000).find(character);
    if (found == std::string_view::npos) return location();
    const std::size_t target = position + found;
    while (position < target) advance();
    if (start >= offset) break;
    if (position < source.size()) advance();
  }
  return at;
}

Node Node::used_at(const Location& place) const {
  return place.source ? UseMarker(place).copy(*this) : *this;
}

std::string Node::describe() const {
  if (is_scalar()) return quote(text());
  if (is_null()) return "nothing";
  return is_list() ? "a list" : "a map";
}

}  // namespace saltus
