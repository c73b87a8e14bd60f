#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "saltus/experiment/model.hpp"
#include "saltus/stats/interval.hpp"
#include "stats/goodness.hpp"
#include "stats/sequence.hpp"

// All that fitting finds out. Its size does not grow with the data. See docs/reference/fitting.md.
namespace saltus::fitting {

/// One family's likeliest member.
struct Fit {
  std::string distribution;
  std::vector<std::pair<std::string, double>> parameters;  ///< Named as in a model.
  std::string expression;
  std::optional<double> log_likelihood;  ///< Absent for a constant, like the next two.
  std::optional<double> aic;
  std::optional<stats::Goodness> goodness;
  double mean = 0;  ///< Of what the expression draws, like `sd`.
  double sd = 0;
  double cut_share = 0;           ///< What the expression's min=0 cuts off.
  std::vector<double> density;    ///< At `Pictures::density_at`.
  std::vector<double> quantiles;  ///< At `Pictures::shares`.
};

/// The data's side of a histogram and a Q-Q plot. Zeros that were set apart are in neither.
struct Pictures {
  std::vector<double> edges;   ///< Of the bins, which are equally wide.
  std::vector<double> counts;  ///< One for each bin.
  double below = 0;            ///< How many values lie outside the bins.
  double above = 0;
  std::vector<double> density_at;
  std::vector<double> shares;
  std::vector<double> quantiles;
};

enum class Cycle { none, day, week };

/// A value that holds from a time on. Both are as a model spells them.
struct TimetableEntry {
  std::string time;
  std::string value;
};

/// "{"09:00": 30/h, "17:00": 0}", or a lone entry's value.
std::string timetable_expression(const std::vector<TimetableEntry>& entries);

struct ArrivalProfile {
  /// A part of the cycle in which arrivals could come. Times are in hours, from midnight or
  /// Monday 00:00 or the start; or, if the data has no unit, as in the data.
  struct Slot {
    std::string label;
    double start = 0;
    double length = 0;
    double count = 0;
    double exposure = 0;  ///< For how long it was observed.
    double rate = 0;      ///< As in the timetable, which may pool the days of the week.
  };

  /// How many arrivals the rates rest on.
  [[nodiscard]] std::size_t observations() const {
    double count = 0;
    for (const Slot& slot : slots) count += slot.count;
    return static_cast<std::size_t>(count);
  }

  Cycle cycle = Cycle::none;
  bool per_hour = true;
  std::size_t days = 0;  ///< On which it was open.
  std::size_t closed_days = 0;
  double mean_rate = 0;  ///< While open.
  bool varies = false;   ///< By more than chance would make it.
  std::vector<Slot> slots;
  std::vector<TimetableEntry> timetable;
  std::vector<TimetableEntry> steady;  ///< The mean rate, at all times when it is open.
  stats::Test spacing;                 ///< Within each slot, against a Poisson process's.
  /// The variance of a slot's counts from day to day, over their mean.
  std::optional<stats::Test> dispersion;
  std::optional<bool> poisson;  ///< Whether it is plausible; absent with too few arrivals.
  std::string conclusion;
  bool by_weekday = false;  ///< The days of the week have rates of their own.
  bool is_bunched = false;  ///< Short and long gaps are commoner than by chance, not rarer.
};

/// What to use.
enum class Advice {
  fits,       ///< A fit that the tests do not reject.
  close,      ///< One that they reject, but whose error is too small to matter.
  empirical,  ///< The data itself.
  constant,
  untested,  ///< The best fit to very few values.
};

/// What was found about one set of values.
struct SampleFit {
  std::string name;
  std::size_t count = 0;
  double mean = 0;
  double sd = 0;
  double min = 0;
  double median = 0;
  double max = 0;
  double step = 0;  ///< To which values were rounded, or 0.
  stats::Likelihood likelihood = stats::Likelihood::exact;
  double zero_share = 0;  ///< Of zeros that were set apart, and not taken as rounded.
  std::vector<Fit> fits;  ///< Best first. It is empty only if a group has nothing to fit.
  Advice advice = Advice::untested;
  std::string expression;  ///< The one to use.
  std::string empirical;
  std::string conclusion;
  std::vector<Warning> notes;
  std::optional<stats::Sequence> sequence;
  Pictures pictures;
  std::optional<ArrivalProfile> arrivals;
};

/// One measure, in the log and in the model.
struct Comparison {
  std::string metric;
  std::string label;
  Quantity quantity = Quantity::time;
  double observed = 0;
  std::optional<double> replayed;  ///< With the log's own arrivals and services.
  Interval simulated;
  double low = 0;  ///< The range that 95% of replications fall in.
  double high = 0;
  bool off = false;  ///< In a holdout: the difference matters, and is no chance.
};

enum class Agreement { agrees, inconclusive, disagrees };

/// Something in a model that the log does not say outright.
struct Guess {
  std::string code;     ///< A fixed word for programs, such as "wrap_up".
  std::string message;  ///< In sentences.
  std::string flag;     ///< What overrules it, such as "--wrap-up TIME"; may be empty.
  std::optional<double> value;
};

/// A table of what is in a model, such as its kinds of customer.
struct Listing {
  std::string title;
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows;
};

/// A chart of the log beside the model. NaN stands for a value that is not known.
struct Overlay {
  enum class Along { time, hour, label };

  std::string title;
  Along along = Along::time;
  std::string measure;  ///< What the values are, such as "Mean wait".
  Quantity quantity = Quantity::time;
  std::vector<double> at;           ///< Times, or hours from midnight.
  std::vector<std::string> labels;  ///< In place of `at`.
  std::vector<double> observed;
  std::vector<double> simulated;
};

/// A model of the earlier part of a log, tested against the later part. With no comparisons, the
/// conclusion says why there was no test.
struct Holdout {
  std::size_t earlier = 0;  ///< How many arrivals each part has.
  std::size_t later = 0;
  std::size_t replications = 0;
  std::vector<Comparison> comparisons;  ///< The one that matters most comes first.
  std::vector<Warning> findings;        ///< The likely reasons for what is off.
  std::vector<Overlay> charts;
  Agreement agreement = Agreement::inconclusive;
  std::string conclusion;
};

struct FirstModel {
  std::string text;
  int servers = 1;                       ///< The most on duty.
  std::vector<TimetableEntry> staffing;  ///< In numbers; one entry if it does not vary.
  std::size_t replications = 0;
  std::vector<Comparison> comparisons;  ///< The mean wait comes first.
  Agreement agreement = Agreement::inconclusive;
  std::string conclusion;
  std::vector<Warning> notes;
  std::string subject = "Service times";     ///< What `FitResults::whole` was fitted to.
  std::map<std::string, std::string> files;  ///< To be saved beside the model, by name.
  std::vector<Guess> guesses;
  std::vector<Listing> listings;
  std::optional<Holdout> holdout;
};

struct FitResults {
  std::string file;
  std::string time_unit;  ///< Of all values; empty for plain numbers.
  SampleFit whole;        ///< With a model: the service times, and the arrivals.
  std::string grouped_by;
  std::vector<SampleFit> groups;
  std::optional<FirstModel> model;
  std::vector<Warning> warnings;  ///< From reading the table.
  std::string version;            ///< Of the Saltus that made them; empty for this one.
  std::string command;            ///< What repeats the fitting; may be empty.
};

}  // namespace saltus::fitting
