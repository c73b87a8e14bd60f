#include "expression/finder.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace saltus::expression {

Finder::Miss Finder::explain_one(std::size_t position, std::size_t count, double key,
                                 const Texts& texts) const {
  std::string inside;
  for (std::size_t i = 0; i < count; ++i)
    inside += (i > 0 ? ", " : "") + (i == position ? key_name(key, texts) : "...");
  return {printable(fmt::format("there is no {}[{}]", name(), inside)),
          keys_at(position)->suggest(key, texts)};
}

}  // namespace saltus::expression
