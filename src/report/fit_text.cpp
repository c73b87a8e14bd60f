#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "expression/observed.hpp"
#include "report/fit.hpp"
#include "report/grid.hpp"
#include "report/numbers.hpp"
#include "report/warning_lines.hpp"

namespace saltus::report {
namespace {

using fitting::SampleFit;

bool has_replay(const std::vector<fitting::Comparison>& rows) {
  return std::ranges::any_of(rows, [](const auto& row) { return row.replayed.has_value(); });
}

class FitWriter {
 public:
  FitWriter(const fitting::FitResults& results, const TextStyle& style)
      : results_(&results), style_(&style) {}

  std::string write() {
    add_sample(results_->whole, results_->model
                                    ? results_->model->subject + ", " + results_->whole.name
                                    : results_->whole.name);
    for (const SampleFit& group : results_->groups) {
      text_ += "\n";
      add_sample(group,
                 results_->grouped_by + " = " + (group.name.empty() ? "(empty)" : group.name));
    }
    if (results_->model) add_model(*results_->model);
    return std::move(text_);
  }

 private:
  void say(std::string_view words, Ink ink = Ink::plain) {
    text_ += paragraph(words, style_->width, ink, style_->color);
  }
  /// What is to be pasted is never wrapped.
  void offer(const std::string& line) {
    text_ += "  " + paint(line, Ink::bold, style_->color) + "\n";
  }

  [[nodiscard]] std::string amount(double value, Quantity quantity = Quantity::time) const {
    return plain_number(value, quantity) + suffix(quantity);
  }
  [[nodiscard]] std::string suffix(Quantity quantity) const {
    const std::string unit = unit_symbol(quantity, results_->time_unit);
    return unit.empty() || quantity == Quantity::share ? unit : " " + unit;
  }

  void add_sample(const SampleFit& sample, const std::string& title) {
    say(fmt::format("{}: {}", title, counted(sample.count, "value")), Ink::bold);
    if (sample.count > 1) {
      say(fmt::format("mean {}, sd {}, median {}, from {} to {}", amount(sample.mean),
                      amount(sample.sd), amount(sample.median), amount(sample.min),
                      amount(sample.max)));
    }
    if (!sample.fits.empty() && sample.fits[0].aic) add_ranking(sample);
    text_ += "\n";
    say(sample.conclusion, sample.advice == fitting::Advice::empirical ? Ink::caution : Ink::plain);
    if (!sample.expression.empty()) offer(sample.expression);
    if (!sample.notes.empty()) text_ += "\n";
    for (const Warning& note : sample.notes) say(note.message);
    if (sample.arrivals) add_arrivals(*sample.arrivals);
  }

  void add_ranking(const SampleFit& sample) {
    Grid grid;
    grid.add(
        {heading("AIC"), heading("K-S"), heading("p"), heading("A-D"), heading("p"),
         left(sample.likelihood == stats::Likelihood::exact ? "by maximum likelihood"
                                                            : "by maximum likelihood of intervals",
              Ink::faint)});
    for (const fitting::Fit& fit : sample.fits) {
      const auto& [gap, area] = *fit.goodness;
      const bool is_first = &fit == sample.fits.data();
      grid.add({{is_first ? fmt::format("{:.1f}", *fit.aic)
                          : fmt::format("+{:.1f}", *fit.aic - *sample.fits[0].aic)},
                {fmt::format("{:.3f}", gap.statistic)},
                {p_value_text(gap.p_value)},
                {fmt::format("{:.2f}", area.statistic)},
                {p_value_text(area.p_value)},
                left(expression::without_observations(fit.expression))});
    }
    text_ += "\n" + grid.to_string(style_->color);
  }

  void add_timetable(const std::string& key, const std::vector<fitting::TimetableEntry>& entries) {
    if (entries.size() == 1) return offer(key + ": " + entries[0].value);
    std::string line = key + ": {";
    for (const auto& entry : entries) {
      const std::string item =
          entry.time + ": " + entry.value + (&entry == &entries.back() ? "}" : ",");
      if (line.size() + item.size() + 3 > style_->width)
        offer(std::exchange(line, std::string(key.size() + 2, ' ')));
      line += (line.ends_with('{') ? "" : " ") + item;
    }
    offer(line);
  }

  void add_arrivals(const fitting::ArrivalProfile& profile) {
    text_ += "\n";
    say(profile.cycle == fitting::Cycle::none
            ? "Arrival rate, by time from the start"
            : fmt::format("Arrival rate, by hour of the {}, from {}",
                          profile.cycle == fitting::Cycle::day ? "day" : "week",
                          counted(profile.days, "day")),
        Ink::bold);
    add_timetable("rate", profile.timetable);
    offer(fmt::format("observations: {}", profile.observations()));
    say(profile.conclusion, profile.poisson == false ? Ink::caution : Ink::plain);
  }

  void add_comparisons(const std::vector<fitting::Comparison>& rows) {
    const bool replays = has_replay(rows);
    Grid grid;
    grid.add({left(""), heading("observed"), heading("simulated"), heading("95% of runs"),
              heading(replays ? "replayed" : "")});
    for (const fitting::Comparison& row : rows) {
      const Rounded simulated =
          round_to_interval(row.simulated.mean, row.simulated.half_width, row.quantity);
      const auto bound = [&](double value) {
        return round_to_interval(value, (row.high - row.low) / 20, row.quantity).value;
      };
      Cell last = left(row.off ? "off" : "", Ink::bad);
      if (replays) last = {row.replayed ? amount(*row.replayed, row.quantity) : "-"};
      grid.add(
          {left(row.label),
           {amount(row.observed, row.quantity)},
           {simulated.value, (simulated.half_width.empty() ? "" : " ± " + simulated.half_width) +
                                 suffix(row.quantity)},
           {bound(row.low), " to " + bound(row.high) + suffix(row.quantity)},
           std::move(last)});
    }
    text_ += "\n" + grid.to_string(style_->color) + "\n";
  }

  void add_verdict(const std::string& conclusion, fitting::Agreement agreement) {
    using enum fitting::Agreement;
    say(conclusion, agreement == agrees      ? Ink::good
                    : agreement == disagrees ? Ink::bad
                                             : Ink::caution);
  }

  void add_listing(const fitting::Listing& listing) {
    Grid grid;
    std::vector<Cell> cells;
    cells.reserve(listing.headings.size());
    for (const std::string& words : listing.headings) cells.push_back(left(words, Ink::faint));
    grid.add(std::exchange(cells, {}));
    for (const std::vector<std::string>& row : listing.rows) {
      for (const std::string& words : row) cells.push_back(left(words));
      grid.add(std::exchange(cells, {}));
    }
    text_ += "\n";
    say(listing.title, Ink::bold);
    text_ += grid.to_string(style_->color);
  }

  void add_model(const fitting::FirstModel& model) {
    if (!model.guesses.empty()) {
      text_ += "\n";
      say("What was guessed", Ink::bold);
    }
    for (const fitting::Guess& guess : model.guesses) {
      say(guess.message + (guess.flag.empty() ? "" : " [" + guess.flag + "]"));
      if (guess.code == "servers" && model.staffing.size() > 1)
        add_timetable("servers", model.staffing);
    }
    for (const fitting::Listing& listing : model.listings) add_listing(listing);
    text_ += "\n";
    say("The model beside the log", Ink::bold);
    for (const Warning& note : further_notes(model)) say(note.message);
    add_comparisons(model.comparisons);
    say(comparison_caption(model), Ink::faint);
    add_verdict(model.conclusion, model.agreement);
    if (!model.holdout) return;
    text_ += "\n";
    say("A test on the later part of the log", Ink::bold);
    if (!model.holdout->comparisons.empty()) {
      add_comparisons(model.holdout->comparisons);
      say(holdout_caption(*model.holdout), Ink::faint);
    }
    add_verdict(model.holdout->conclusion, model.holdout->agreement);
  }

  const fitting::FitResults* results_;
  const TextStyle* style_;
  std::string text_;
};

}  // namespace

std::string p_value_text(const std::optional<double>& p_value) {
  if (!p_value) return "-";
  if (*p_value <= stats::least_p_value) return fmt::format("≤{}", stats::least_p_value);
  return fmt::format("{:.{}f}", *p_value, *p_value < 0.1 ? 3 : 2);
}

std::string comparison_caption(const fitting::FirstModel& model) {
  return fmt::format(
      "Simulated: {} of the model, each as long as the log.{}", counted(model.replications, "run"),
      has_replay(model.comparisons)
          ? " Replayed: the log's own arrivals and service times, with the model's servers."
          : "");
}

std::string holdout_caption(const fitting::Holdout& holdout) {
  return fmt::format(
      "Observed: the last {}. Simulated: {} of a model made from the {} before them.",
      counted(holdout.later, "arrival"), counted(holdout.replications, "run"),
      plain_number(static_cast<double>(holdout.earlier)));
}

std::vector<Warning> further_notes(const fitting::FirstModel& model) {
  std::vector<Warning> notes = model.notes;
  std::erase_if(notes, [&](const Warning& note) {
    return std::ranges::count(model.guesses, note.code, &fitting::Guess::code) > 0;
  });
  return notes;
}

std::string fit_to_text(const fitting::FitResults& results, const TextStyle& style) {
  return FitWriter(results, style).write();
}

std::string fit_warnings(const fitting::FitResults& results, const TextStyle& style) {
  WarningLines lines(1);
  lines.add("", results.warnings);
  return lines.to_string(style.color);
}

}  // namespace saltus::report
