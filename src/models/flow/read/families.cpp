#include "models/flow/read/families.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "base/text.hpp"
#include "expression/values.hpp"

namespace saltus::flow {

Each::Each(Reader& reader, const Entry& entry) : reader_(reader), name_(entry.key.text()) {
  const Node* each = entry.value.find("each");
  const Node* as = entry.value.find("as");
  if (each == nullptr) {
    if (as != nullptr) {
      reader.diagnostics.error(as->location(), "'as' names a member's key, but this is no family",
                               "add 'each', such as 'each: 3'");
    }
    return;
  }
  // After a fault it is still a family, so that its uses raise no more errors than they must.
  keys_ = read_keys(*each).value_or(expression::Keys::numbered(1));
  const Plan& plan = reader.plan;
  const std::size_t members = plan.resources.size() + plan.stocks.size() + plan.variables.size() +
                              plan.records.size() + plan.own_metrics.size() + keys_->size();
  if (members > max_members) {
    reader.diagnostics.error(
        each->location(),
        fmt::format("this brings the model to {} members, which is more than the limit of {}",
                    members, max_members),
        "servers that are alike need no family, and a variable with 'each: any' takes any keys");
    keys_ = expression::Keys::numbered(1);
  }
  std::unordered_map<double, const std::string*> words;
  if (!keys_->are_numbered()) {
    for (const std::string& text : *reader.source.scope.shared_texts())
      words.emplace(expression::text_code(text), &text);
  }
  for (Index i = 0; i < size(); ++i) {
    const auto word = words.find(keys_->at(i));
    written_.push_back(word != words.end() ? *word->second
                                           : expression::key_name(keys_->at(i), {}));
  }
  if (as != nullptr) read_as(*as);
}

bool Each::is_diary(const Reader& reader, const Node& map) {
  const Node* each = map.find("each");
  return each != nullptr && reader.source.scope.resolve(*each).text() == "any" &&
         reader.source.scope.table("any") == nullptr;
}

std::optional<expression::Keys> Each::read_keys(const Node& node) {
  const expression::Scope& scope = reader_.source.scope;
  const Node given = scope.resolve(node);
  if (given.is_list()) return read_listed_keys(given);
  if (const expression::Table* table = scope.table(given.text()))
    return table->index ? std::optional(table->index->keys(0)) : std::nullopt;
  if (const Family* other = reader_.family_named(given.text())) return other->keys();
  const bool is_word = identifier_length(given.text()) == given.text().size();
  if (is_word) {
    std::vector<std::string> known = scope.table_names();
    std::ranges::copy(scope.parameter_names(), std::back_inserter(known));
    const std::string near = did_you_mean(given.text(), known);
    reader_.diagnostics.error(
        given.location(),
        given.text() == "any" ? "only a variable can have 'each: any'"
                              : "expected a number, a list, a table or a family above this one, "
                                "but found " +
                                    given.describe(),
        near.empty() ? "write 'each: 3' or 'each: [acute, rehab]'" : near);
    return std::nullopt;
  }
  const auto count = expression::read_whole(node, scope, reader_.diagnostics, 1, max_members);
  return count ? std::optional(expression::Keys::numbered(*count)) : std::nullopt;
}

std::optional<expression::Keys> Each::read_listed_keys(const Node& list) {
  expression::Keys keys;
  for (const Node& item : list.items()) {
    if (!input::read_text(item, "a key", reader_.diagnostics)) return std::nullopt;
    const std::size_t count = keys.size();
    if (keys.add(reader_.source.scope.intern_key(item.text())) < count)
      reader_.diagnostics.error(item.location(), item.describe() + " is listed twice");
  }
  if (keys.size() > 0) return keys;
  reader_.diagnostics.error(list.location(), "a family needs at least one key");
  return std::nullopt;
}

// It is a name only within its own entry, so several families may use the same.
void Each::read_as(const Node& node) {
  if (!expression::check_name(node, "key", reader_.diagnostics)) return;
  const std::string_view meaning = reader_.source.names.meaning(node.text());
  if (meaning.empty() || meaning == "attribute" || meaning == "row") {
    as_ = node;
    return;
  }
  reader_.diagnostics.error(node.location(),
                            fmt::format("{} is already the name of {}", node.describe(),
                                        expression::with_article(meaning)),
                            "one name means one thing: rename one of them");
}

std::string Each::name_of(Index position) const {
  return keys_ ? printable(fmt::format("{}[{}]", name_, written_[position])) : name_;
}

std::string Each::literal_of(Index position) const {
  const std::string& word = written_[position];
  if (!expression::is_text_code(key_of(position))) return fmt::format("{}", key_of(position));
  return fmt::format("{0}{1}{0}", word.find('"') == std::string::npos ? '"' : '\'', word);
}

double Each::key_of(Index position) const {
  return keys_ ? keys_->at(position) : expression::text_code(name_);
}

std::optional<OwnMetric::Key> Each::named_key(Index position) const {
  if (!as_) return std::nullopt;
  return OwnMetric::Key{*as_, key_of(position), written_[position]};
}

Index Each::place(Index first, std::vector<Family>& families, const std::string& what) {
  if (!keys_) {
    reader_.place(name_, what, first);
    return none;
  }
  reader_.place_family(name_, what, static_cast<Index>(families.size()));
  families.push_back({name_, first, std::make_shared<expression::MemberFinder>(name_, *keys_)});
  return static_cast<Index>(families.size() - 1);
}

std::optional<double> read_bare_key(const Reader& reader, const Node& node) {
  const expression::Scope& scope = reader.source.scope;
  if (scope.bound_key(node.text())) return std::nullopt;
  const std::string word = scope.resolve(node).text();
  const std::string_view meaning = reader.source.names.meaning(word);
  const bool has_value = meaning == "attribute" || meaning == "variable" || meaning == "stock" ||
                         meaning == "row" || word == "now" || fold(word) == "true" ||
                         fold(word) == "false";
  if (has_value || identifier_length(word) < word.size() || word.empty() ||
      !scope.shared_texts()->contains(word))
    return std::nullopt;
  return expression::text_code(word);
}

}  // namespace saltus::flow
