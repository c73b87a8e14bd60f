// The released aggregates, which users initialise by position. A new field goes at the end.

#include <gtest/gtest.h>

#include <algorithm>
#include <concepts>
#include <cstddef>

#include "saltus/experiment/search.hpp"
#include "saltus/process.hpp"
#include "saltus/random/poisson_arrivals.hpp"
#include "saltus/report/report.hpp"

namespace saltus {
namespace {

using std::optional;
using std::size_t;
using std::string;
using std::vector;
using Count = std::uint64_t;
using Maybe = optional<double>;
using Texts = vector<string>;
using Point = std::pair<double, double>;

template <class Whole, class... Types>
struct Fields {
  static_assert(requires { Whole{std::declval<Types>()...}; });

  /// These come first, in this order, with nothing between them.
  static void are(Types Whole::*... members) {
    SCOPED_TRACE(__PRETTY_FUNCTION__);
    const Whole whole{};
    size_t end = 0;
    const auto follows = [&](const void* field, size_t size, size_t alignment) {
      const size_t offset = static_cast<const char*>(field) - reinterpret_cast<const char*>(&whole);
      EXPECT_EQ(offset, (end + alignment - 1) / alignment * alignment);
      end = offset + size;
    };
    // NOLINTNEXTLINE(bugprone-sizeof-expression): some fields are pointers.
    (follows(static_cast<const void*>(&(whole.*members)), sizeof(Types), alignof(Types)), ...);
  }
};

TEST(ReleasedFields, OfTheKernelAndStatistics) {
  Fields<Simulation::Options, double, Count, size_t>::are(
      &Simulation::Options::time_step, &Simulation::Options::max_events_at_an_instant,
      &Simulation::Options::max_pending);
  Fields<Simulation::Limits, double, Count>::are(&Simulation::Limits::until,
                                                 &Simulation::Limits::max_events);
  Fields<TickSimulation::Limits, std::int64_t, Count>::are(&TickSimulation::Limits::until,
                                                           &TickSimulation::Limits::max_events);
  Fields<RateChange, double, double>::are(&RateChange::time, &RateChange::rate);
  Fields<Histogram::Bin, double, Count>::are(&Histogram::Bin::value, &Histogram::Bin::count);
  Fields<Interval, Maybe, Maybe, size_t>::are(&Interval::mean, &Interval::half_width,
                                              &Interval::count);
  Fields<Estimate, Maybe, Maybe, Maybe>::are(&Estimate::value, &Estimate::low, &Estimate::high);
}

TEST(ReleasedFields, OfProcesses) {
  using Number = decltype(Request::priority);
  Fields<Request, int, Number, Number, WhenPreempted, optional<int>, Request::Together,
         std::span<const Request::Promotion>>::are(&Request::units, &Request::priority,
                                                   &Request::patience, &Request::when_preempted,
                                                   &Request::kind, &Request::together,
                                                   &Request::promotions);
  Fields<Request::Together, int, int, Number>::are(&Request::Together::min, &Request::Together::max,
                                                   &Request::Together::length);
  Fields<Request::Promotion, Number, Number>::are(&Request::Promotion::after,
                                                  &Request::Promotion::priority);
  Fields<Resource::Shift, double, int>::are(&Resource::Shift::time, &Resource::Shift::servers);
  using Options = Resource::Options;
  Fields<Options, optional<int>, int, Resource::Discipline, Resource::Preemption,
         vector<Resource::Shift>, Maybe, Resource::ShiftEnd, Resource::WhenFull,
         std::function<double(int, int)>, optional<int>>::are(&Options::servers,
                                                              &Options::waiting_room,
                                                              &Options::discipline,
                                                              &Options::preempt, &Options::shifts,
                                                              &Options::repeat, &Options::shift_end,
                                                              &Options::when_full, &Options::setup,
                                                              &Options::initial_kind);
  Fields<Container::Options, double, double>::are(&Container::Options::initial,
                                                  &Container::Options::capacity);
  Fields<Winner<int>, size_t, int>::are(&Winner<int>::index, &Winner<int>::value);
  Fields<LevelStatistics, Maybe, Maybe>::are(&LevelStatistics::mean, &LevelStatistics::max);
  Fields<ResourceStatistics, Histogram, Maybe, LevelStatistics, LevelStatistics, Maybe, double,
         Count, Count, Count, Count, Count, Count, Maybe>::are(&ResourceStatistics::wait,
                                                               &ResourceStatistics::waited,
                                                               &ResourceStatistics::queue,
                                                               &ResourceStatistics::busy,
                                                               &ResourceStatistics::utilization,
                                                               &ResourceStatistics::overtime,
                                                               &ResourceStatistics::balked,
                                                               &ResourceStatistics::reneged,
                                                               &ResourceStatistics::withdrawn,
                                                               &ResourceStatistics::preempted,
                                                               &ResourceStatistics::moved,
                                                               &ResourceStatistics::setups,
                                                               &ResourceStatistics::setting_up);
  Fields<TransferStatistics, Count, Maybe, Maybe, Maybe>::are(
      &TransferStatistics::count, &TransferStatistics::waited, &TransferStatistics::mean_wait,
      &TransferStatistics::max_wait);
  Fields<StoreStatistics, LevelStatistics, Histogram, TransferStatistics, TransferStatistics>::are(
      &StoreStatistics::size, &StoreStatistics::stay, &StoreStatistics::gets,
      &StoreStatistics::puts);
  Fields<ContainerStatistics, LevelStatistics, Maybe, Histogram, Histogram, double, double>::are(
      &ContainerStatistics::level, &ContainerStatistics::empty, &ContainerStatistics::take_wait,
      &ContainerStatistics::put_wait, &ContainerStatistics::taken, &ContainerStatistics::put);
}

TEST(ReleasedFields, OfModels) {
  Fields<Metric, string, string, string, Quantity, Better, Shown, bool, bool, Maybe, string,
         bool>::are(&Metric::name, &Metric::group, &Metric::label, &Metric::quantity,
                    &Metric::better, &Metric::shown, &Metric::steady_average, &Metric::diverges,
                    &Metric::exact, &Metric::unit, &Metric::always_zero);
  Fields<Pool::Quantile, size_t, double>::are(&Pool::Quantile::metric, &Pool::Quantile::share);
  Fields<Warning, string, string, string>::are(&Warning::code, &Warning::subject,
                                               &Warning::message);
  Fields<SummaryTable, string, Texts, vector<Texts>>::are(
      &SummaryTable::title, &SummaryTable::columns, &SummaryTable::rows);
  Fields<Replication, Count, Count, bool, Log*, Recorder*>::are(
      &Replication::seed, &Replication::number, &Replication::antithetic, &Replication::log,
      &Replication::recorder);
}

TEST(ReleasedFields, OfExperiments) {
  Fields<RunLength, Maybe, double, bool, bool, optional<Count>, double>::are(
      &RunLength::duration, &RunLength::warmup, &RunLength::choose_duration,
      &RunLength::choose_warmup, &RunLength::max_events, &RunLength::tick);
  Fields<Parameter, string, std::variant<double, string>>::are(&Parameter::name, &Parameter::value);
  Fields<Scenario, string, std::shared_ptr<const Model>, vector<Parameter>, optional<RunLength>,
         vector<Warning>>::are(&Scenario::name, &Scenario::model, &Scenario::parameters,
                               &Scenario::length, &Scenario::warnings);
  Fields<Precision, string, double, bool>::are(&Precision::metric, &Precision::half_width,
                                               &Precision::relative);
  Fields<Sampling, Count, optional<Count>, optional<Count>, vector<Precision>, double, bool,
         optional<Count>, optional<Count>>::are(&Sampling::seed, &Sampling::replications,
                                                &Sampling::max_replications, &Sampling::precision,
                                                &Sampling::confidence, &Sampling::antithetic,
                                                &Sampling::batches, &Sampling::replay);
  Fields<Experiment, string, vector<Scenario>, RunLength, Sampling, string, string>::are(
      &Experiment::name, &Experiment::scenarios, &Experiment::length, &Experiment::sampling,
      &Experiment::time_unit, &Experiment::fingerprint);
  Fields<Progress, std::string_view, double, double>::are(&Progress::stage, &Progress::done,
                                                          &Progress::total);
  Fields<Control, size_t, std::function<void(const Progress&)>, const std::atomic<bool>*, string,
         LogWriter*>::are(&Control::threads, &Control::progress, &Control::interrupt,
                          &Control::journal, &Control::log);
  Fields<Formula, string, Texts, std::function<double(std::span<const double>)>>::are(
      &Formula::text, &Formula::metrics, &Formula::value);
  Fields<Requirement, Formula, bool>::are(&Requirement::margin, &Requirement::strict);
  Fields<Goal, Formula, vector<Requirement>, bool, optional<Formula>, bool>::are(
      &Goal::objective, &Goal::requirements, &Goal::maximize, &Goal::second_objective,
      &Goal::maximize_second);
  Fields<TextStyle, bool, Texts, bool, size_t>::are(&TextStyle::all_metrics, &TextStyle::metrics,
                                                    &TextStyle::color, &TextStyle::width);
}

TEST(ReleasedFields, OfResults) {
  Fields<OverallDifference, Maybe, Maybe, Maybe, Maybe, Maybe, Verdict>::are(
      &OverallDifference::value, &OverallDifference::low, &OverallDifference::high,
      &OverallDifference::adjusted_low, &OverallDifference::adjusted_high,
      &OverallDifference::verdict);
  Fields<Difference, Maybe, Maybe, size_t, Maybe, Verdict, OverallDifference>::are(
      &Difference::mean, &Difference::half_width, &Difference::count,
      &Difference::adjusted_half_width, &Difference::verdict, &Difference::overall);
  Fields<MetricResults, Maybe, Maybe, size_t, Metric, vector<Maybe>, optional<Difference>,
         Estimate>::are(&MetricResults::mean, &MetricResults::half_width, &MetricResults::count,
                        &MetricResults::metric, &MetricResults::values,
                        &MetricResults::versus_first, &MetricResults::overall);
  Fields<ScenarioResults, string, vector<Parameter>, Count, Count, double, Maybe, bool, bool,
         optional<Stop>, vector<MetricResults>, vector<Warning>, optional<Charts>, bool,
         string>::are(&ScenarioResults::name, &ScenarioResults::parameters,
                      &ScenarioResults::replications, &ScenarioResults::events,
                      &ScenarioResults::warmup, &ScenarioResults::duration,
                      &ScenarioResults::warmup_chosen, &ScenarioResults::duration_chosen,
                      &ScenarioResults::stopped, &ScenarioResults::metrics,
                      &ScenarioResults::warnings, &ScenarioResults::charts,
                      &ScenarioResults::steady_state, &ScenarioResults::method);
  Fields<CandidateResults, string, vector<Parameter>, Standing, Count, Interval, vector<Interval>,
         Estimate, vector<Estimate>, string, Interval, Estimate,
         Texts>::are(&CandidateResults::name, &CandidateResults::parameters,
                     &CandidateResults::standing, &CandidateResults::replications,
                     &CandidateResults::objective, &CandidateResults::margins,
                     &CandidateResults::overall_objective, &CandidateResults::overall_margins,
                     &CandidateResults::reason, &CandidateResults::second_objective,
                     &CandidateResults::overall_second_objective, &CandidateResults::settings);
  Fields<SearchResults, string, bool, Texts, Texts, vector<CandidateResults>, optional<size_t>,
         bool, string, string, bool, vector<size_t>, bool, Count, Count,
         optional<Count>>::are(&SearchResults::objective, &SearchResults::maximize,
                               &SearchResults::requirements, &SearchResults::metrics,
                               &SearchResults::candidates, &SearchResults::best,
                               &SearchResults::settled, &SearchResults::conclusion,
                               &SearchResults::second_objective, &SearchResults::maximize_second,
                               &SearchResults::front, &SearchResults::exhaustive,
                               &SearchResults::tried, &SearchResults::replications,
                               &SearchResults::budget);
  Fields<Results, string, string, Count, double, bool, optional<Count>, optional<Count>, bool,
         vector<ScenarioResults>, optional<SearchResults>, string, string,
         string>::are(&Results::model, &Results::time_unit, &Results::seed, &Results::confidence,
                      &Results::antithetic, &Results::batches, &Results::replay, &Results::partial,
                      &Results::scenarios, &Results::search, &Results::version,
                      &Results::model_text, &Results::command);
}

TEST(ReleasedFields, OfChartPlans) {
  Fields<SeriesPlan, string, string, string, string, SeriesPlan::Kind, Quantity, bool, double,
         double, vector<Point>>::are(&SeriesPlan::name, &SeriesPlan::group, &SeriesPlan::chart,
                                     &SeriesPlan::label, &SeriesPlan::kind, &SeriesPlan::quantity,
                                     &SeriesPlan::limit, &SeriesPlan::step, &SeriesPlan::cycle,
                                     &SeriesPlan::observed);
  Fields<SpreadPlan, string, string, string, Quantity, bool, Maybe, vector<double>>::are(
      &SpreadPlan::name, &SpreadPlan::group, &SpreadPlan::label, &SpreadPlan::quantity,
      &SpreadPlan::whole, &SpreadPlan::target, &SpreadPlan::exact);
  Fields<Diagram::Node, string, Diagram::Shape, string, Texts, optional<Point>>::are(
      &Diagram::Node::label, &Diagram::Node::shape, &Diagram::Node::note, &Diagram::Node::metrics,
      &Diagram::Node::position);
  Fields<Diagram::Edge, size_t, size_t, string, Texts>::are(
      &Diagram::Edge::from, &Diagram::Edge::to, &Diagram::Edge::label, &Diagram::Edge::metrics);
  Fields<Diagram, vector<Diagram::Node>, vector<Diagram::Edge>>::are(&Diagram::nodes,
                                                                     &Diagram::edges);
  Fields<Ranking::Entry, string, Texts>::are(&Ranking::Entry::label, &Ranking::Entry::metrics);
  Fields<Ranking, string, string, vector<Ranking::Entry>>::are(&Ranking::title, &Ranking::leader,
                                                               &Ranking::entries);
  Fields<ChartPlan, Texts, vector<SeriesPlan>, vector<SpreadPlan>, vector<Ranking>, Diagram,
         Maybe>::are(&ChartPlan::headlines, &ChartPlan::series, &ChartPlan::spreads,
                     &ChartPlan::rankings, &ChartPlan::diagram, &ChartPlan::clock);
}

TEST(ReleasedFields, OfCharts) {
  Fields<Span, double, double, string, string>::are(&Span::from, &Span::to, &Span::state,
                                                    &Span::note);
  Fields<LaneName, std::string_view, std::string_view, bool>::are(
      &LaneName::group, &LaneName::label, &LaneName::wave);
  Fields<Series, double, vector<Maybe>, vector<Maybe>, vector<Maybe>>::are(
      &Series::step, &Series::mean, &Series::low, &Series::high);
  Fields<Spread, vector<double>, vector<double>, double, double, vector<Point>, Maybe>::are(
      &Spread::edges, &Spread::shares, &Spread::zero, &Spread::beyond, &Spread::quantiles,
      &Spread::within_target);
  Fields<Period, string, double, double, double>::are(&Period::label, &Period::from, &Period::to,
                                                      &Period::share);
  Fields<Lane, string, string, bool, vector<Span>>::are(&Lane::group, &Lane::label, &Lane::wave,
                                                        &Lane::spans);
  Fields<Timeline, double, vector<Lane>, bool>::are(&Timeline::end, &Timeline::lanes,
                                                    &Timeline::lanes_left_out);
  Fields<Charts, ChartPlan, Count, vector<Series>, vector<Spread>, vector<Period>, Timeline>::are(
      &Charts::plan, &Charts::replications, &Charts::series, &Charts::spreads, &Charts::periods,
      &Charts::timeline);
}

/// Naming them is most of the test. New ones may come anywhere: their numbers are not promised.
template <class Enum>
constexpr bool differ(std::initializer_list<Enum> values) {
  return std::ranges::all_of(values,
                             [&](Enum value) { return std::ranges::count(values, value) == 1; });
}

static_assert(differ({Phase::early, Phase::normal, Phase::allot, Phase::late}));
static_assert(differ({Stop::drained, Stop::time, Stop::event_count, Stop::condition,
                      Stop::requested, Stop::time_stands_still, Stop::limit_reached}));
static_assert(differ({WhenPreempted::pause, WhenPreempted::interrupt}));
static_assert(differ({Resource::Discipline::priority, Resource::Discipline::fifo,
                      Resource::Discipline::lifo}));
static_assert(differ({Resource::Preemption::none, Resource::Preemption::resume,
                      Resource::Preemption::restart}));
static_assert(differ({Resource::ShiftEnd::finish, Resource::ShiftEnd::interrupt}));
static_assert(differ({Resource::WhenFull::balk, Resource::WhenFull::bump}));
static_assert(differ({ResourceSet::Line::common, ResourceSet::Line::own,
                      ResourceSet::Line::jockey}));
static_assert(differ({Quantity::number, Quantity::time, Quantity::share, Quantity::count,
                      Quantity::level}));
static_assert(differ({Better::neither, Better::lower, Better::higher}));
static_assert(differ({Shown::on_request, Shown::unless_zero, Shown::always}));
static_assert(differ({Verdict::unknown, Verdict::same, Verdict::too_close, Verdict::better,
                      Verdict::worse, Verdict::lower, Verdict::higher}));
static_assert(differ({Standing::best, Standing::tied, Standing::contender, Standing::beaten,
                      Standing::fails, Standing::front}));
static_assert(differ({SeriesPlan::Kind::level, SeriesPlan::Kind::observation,
                      SeriesPlan::Kind::count}));
static_assert(differ({Diagram::Shape::source, Diagram::Shape::station, Diagram::Shape::step,
                      Diagram::Shape::decision, Diagram::Shape::store, Diagram::Shape::sink,
                      Diagram::Shape::point}));

template <class... Types>
constexpr bool comparable = (std::equality_comparable<Types> && ...);
static_assert(
    comparable<Event, Metric, Warning, Parameter, RunLength, Precision, Sampling, Estimate>);

TEST(ReleasedFields, KeepTheirDefaults) {
  EXPECT_EQ(Sampling(), (Sampling{1, {}, {}, {}, 0.95, false, {}, {}}));
  EXPECT_EQ(RunLength(), (RunLength{{}, 0, false, false, {}}));
  EXPECT_EQ(Precision(), (Precision{"", 0, true}));
  EXPECT_EQ(Metric(), (Metric{"", "", "", Quantity::number, Better::neither, Shown::always}));
  EXPECT_EQ(Request().units, 1);
  EXPECT_EQ(Request().when_preempted, WhenPreempted::pause);
  EXPECT_EQ(Resource::Options().waiting_room, Resource::unlimited);
  EXPECT_EQ(Resource::Options().discipline, Resource::Discipline::priority);
  EXPECT_EQ(Resource::Options().preempt, Resource::Preemption::none);
  EXPECT_EQ(Resource::Options().shift_end, Resource::ShiftEnd::finish);
  EXPECT_EQ(Resource::Options().when_full, Resource::WhenFull::balk);
  EXPECT_EQ(Request().together.min, 1);
  EXPECT_EQ(Request().together.max, 0);
}

}  // namespace
}  // namespace saltus
