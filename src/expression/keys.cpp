#include "expression/keys.hpp"

#include <fmt/format.h>

#include <cmath>
#include <unordered_map>

#include "base/decimal.hpp"
#include "base/text.hpp"
#include "expression/scope.hpp"

namespace saltus::expression {

double key_of(std::string_view written) {
  double number = 0;
  const auto [end, failure] = read_decimal(written, number);
  const bool is_number =
      failure == std::errc() && end == written.data() + written.size() && std::abs(number) < 1e15;
  return is_number ? number + 0.0 : text_code(written);
}

std::string key_name(double key, const Texts& texts) {
  if (!is_text_code(key)) return fmt::format("{:.15g}", key);
  for (const std::string& text : texts) {
    if (text_code(text) == key) return text;
  }
  return "a text";
}

std::string subscripted(std::string_view name, std::span<const double> keys, const Texts& texts) {
  std::string inside;
  for (const double& key : keys) inside += (&key == keys.data() ? "" : ", ") + key_name(key, texts);
  return printable(fmt::format("{}[{}]", name, inside));
}

Keys Keys::numbered(std::size_t count) {
  Keys keys;
  keys.numbered_ = static_cast<std::uint32_t>(count);
  return keys;
}

std::uint32_t Keys::add(double key) {
  if (const std::uint32_t known = find(key); known != absent) return known;
  if (others_.empty() && key == numbered_ + 1) return numbered_++;
  positions_.add(bits_of(key), static_cast<std::uint32_t>(size()));
  others_.push_back(key);
  return static_cast<std::uint32_t>(size() - 1);
}

std::string Keys::suggest(double key, const Texts& texts) const {
  if (size() == 0) return "it has no keys at all";
  if (are_numbered())
    return size() == 1 ? "its only key is 1" : fmt::format("its keys are 1 to {}", size());
  std::unordered_map<double, const std::string*> words;
  for (const std::string& text : texts) words.emplace(text_code(text), &text);
  std::vector<std::string> names;
  names.reserve(size());
  for (std::size_t i = 0; i < size(); ++i) {
    const auto word = words.find(at(i));
    names.push_back(word != words.end() ? *word->second : key_name(at(i), {}));
  }
  const std::string near = is_text_code(key) ? did_you_mean(key_name(key, texts), names) : "";
  return near.empty() ? "its keys are " + list_words(names, "and") : near;
}

}  // namespace saltus::expression
