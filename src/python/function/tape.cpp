#include "python/function/tape.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "experiment/journal/packing.hpp"

namespace saltus::python {
namespace {

/// More than any timeline shows.
constexpr std::size_t max_taped_spans = 50'000;

/// It is the lowest part of an entry's first word. The rest is a place, or a lane's `wave`.
enum class TapeEntry : std::uint8_t { record, sample, mark, trace };
constexpr std::uint64_t tape_entries = 4;

class TapeWriter final : public Recorder {
 public:
  explicit TapeWriter(std::string& bytes) : bytes_(bytes) {}

  void record(std::size_t series, double time, double value) override {
    begin(TapeEntry::record, series, time, value);
  }
  void sample(std::size_t spread, double value, double weight) override {
    begin(TapeEntry::sample, spread, value, weight);
  }
  void mark(std::string_view label, double from, double to) override {
    begin(TapeEntry::mark, 0, from, to);
    pack_text(bytes_, label);
  }
  [[nodiscard]] bool traces(double /*time*/) const override { return spans_ < max_taped_spans; }
  void trace(const LaneName& lane, Span span) override {
    ++spans_;
    begin(TapeEntry::trace, lane.wave ? 1 : 0, span.from, span.to);
    pack_text(bytes_, lane.group);
    pack_text(bytes_, lane.label);
    pack_text(bytes_, span.state);
    pack_text(bytes_, span.note);
  }

 private:
  void begin(TapeEntry entry, std::size_t place, double first, double second) {
    pack_word(bytes_, place * tape_entries + static_cast<std::uint64_t>(entry));
    pack_number(bytes_, first);
    pack_number(bytes_, second);
  }

  std::string& bytes_;
  std::size_t spans_ = 0;
};

template <class Plans>
void pack_names(std::string& bytes, const Plans& plans) {
  pack_word(bytes, plans.size());
  for (const auto& plan : plans) pack_text(bytes, plan.name);
}

/// For each name on the tape, its place among the plans.
template <class Plan>
std::vector<std::optional<std::size_t>> unpack_places(Unpacker& from,
                                                      const std::vector<Plan>& plans) {
  std::vector<std::optional<std::size_t>> places(from.count(8));
  for (auto& place : places) {
    const auto found = std::ranges::find(plans, from.view(), &Plan::name);
    if (found != plans.end()) place = found - plans.begin();
  }
  return places;
}

}  // namespace

std::string tape_of(const Instrument* instrument) {
  std::string bytes;
  if (instrument == nullptr) return bytes;
  pack_number(bytes, instrument->end());
  const ChartPlan plan = instrument->charts();
  pack_names(bytes, plan.series);
  pack_names(bytes, plan.spreads);
  TapeWriter writer(bytes);
  instrument->draw(writer);
  return bytes;
}

double end_of_tape(std::string_view tape) { return Unpacker(tape).number(); }

void play_tape(std::string_view tape, const ChartPlan& plan, Recorder& recorder) {
  Unpacker from(tape);
  from.number();
  const auto series = unpack_places(from, plan.series);
  const auto spreads = unpack_places(from, plan.spreads);
  while (from.has_more()) {
    const std::uint64_t word = from.word();
    const std::uint64_t place = word / tape_entries;
    const double first = from.number();
    const double second = from.number();
    switch (static_cast<TapeEntry>(word % tape_entries)) {
      case TapeEntry::record:
        if (const auto own = series.at(place)) recorder.record(*own, first, second);
        break;
      case TapeEntry::sample:
        if (const auto own = spreads.at(place)) recorder.sample(*own, first, second);
        break;
      case TapeEntry::mark:
        recorder.mark(from.view(), first, second);
        break;
      case TapeEntry::trace: {
        const LaneName lane{from.view(), from.view(), place != 0};
        Span span{first, second, from.text(), from.text()};
        if (recorder.traces(first)) recorder.trace(lane, std::move(span));
        break;
      }
    }
  }
}

}  // namespace saltus::python
