#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "experiment/replication/replicate.hpp"

// Tasks and outcomes as bytes that are the same on every machine. Journals store these bytes, so a
// change to a task needs a new journal format, and one to an outcome a new edition.
namespace saltus {

/// Adds eight bytes, the lowest first.
void pack_word(std::string& bytes, std::uint64_t word);
/// Takes eight bytes from the front, if there are so many.
std::optional<std::uint64_t> unpack_word(std::string_view& bytes);

/// An absent number is packed as NaN.
void pack_number(std::string& bytes, std::optional<double> number);
void pack_text(std::string& bytes, std::string_view text);

/// Reads what was packed. Once it has run out of bytes, all that it reads is empty or 0.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : bytes_(bytes) {}

  std::uint64_t word();
  double number();
  /// How many items follow, each of at least `item_bytes`.
  std::size_t count(std::size_t item_bytes);
  /// A text, within the bytes that are being read.
  std::string_view view();
  std::string text() { return std::string(view()); }

  [[nodiscard]] bool has_more() const { return !failed_ && !bytes_.empty(); }
  [[nodiscard]] bool ended_well() const { return !failed_ && bytes_.empty(); }

 private:
  std::string_view bytes_;
  bool failed_ = false;
};

/// 64-bit FNV-1a.
std::uint64_t checksum(std::string_view bytes);

/// Equal only for tasks of one experiment that must have equal outcomes.
std::string pack_task(const Task& task);
/// `prepared_at` gives the prepared scenario at a place among the experiment's scenarios, and
/// `prepared_from` that of a packed recipe.
Task unpack_task(Unpacker& from,
                 const std::function<const PreparedScenario&(std::size_t)>& prepared_at,
                 const std::function<const PreparedScenario&(std::string_view)>& prepared_from);
/// Returns nothing unless the bytes are exactly one recipe.
std::optional<Recipe> unpack_recipe(std::string_view bytes);

std::string pack_outcome(const Outcome& outcome);
/// Returns nothing unless the bytes are exactly one outcome.
std::optional<Outcome> unpack_outcome(std::string_view bytes);

/// To be raised by a release that changes what any replication gives, as the stored fingerprints
/// show. Journals then still open, but what they hold of earlier editions is run again.
inline constexpr std::uint64_t outcome_edition = 3;

/// Covers what the user decides of the outcomes, but not how many replications there are. It must
/// stay the same in every version, or their journals would be refused.
std::uint64_t identify_inputs(const Experiment& experiment);
/// Covers what Saltus decides of them: the edition, which metrics there are, and the method.
std::uint64_t identify_outcomes(const PreparedScenario& prepared);
/// Covers both, and the version.
std::uint64_t identify_experiment(const Experiment& experiment);

}  // namespace saltus
