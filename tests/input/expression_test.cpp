#include <fmt/format.h>
#include <rapidcheck.h>

#include <array>
#include <cmath>

#include "expression/evaluator.hpp"
#include "expression/values.hpp"
#include "fixture.hpp"

namespace saltus::input {
namespace {

using Expressions = Input;

TEST_F(Expressions, FollowTheUsualPrecedence) {
  for (const auto& [text, expected] : {std::pair{"1 + 2 * 3", 7.0},
                                       {"10 - 3 - 2", 5},
                                       {"-2^2", -4},
                                       {"2^3^2", 512},
                                       {"2^-1 * 4", 2},
                                       {"12 / 2 / 3", 2},
                                       {"not 1 > 2 and 3 >= 3", 1},
                                       {"1 or 0 and 0", 1},
                                       {"min(3, 1, 2)", 1},
                                       {"round(2.5) + floor(-0.5) + ceil(0.1)", 3},
                                       {"sqrt(16) + abs(-1) + exp(0) + log(1)", 6},
                                       {"mod(-1, 24)", 23},
                                       {"if(true, 1_000, 2)", 1000},
                                       {"0.7%", 0.007},
                                       {"(20 + 30)%", 0.5},
                                       {"3 × 2 − 1", 5},
                                       {"1e3", 1000}}) {
    EXPECT_EQ(value(text), expected) << text;
  }
}

TEST_F(Expressions, UnitsAreCorrectlyRounded) {
  for (const auto& [text, expected] : {std::pair{"20s", 1.0 / 3},
                                       {"1.5 h", 90},
                                       {"0.1h", 6},
                                       {"1.1 hours", 66},
                                       {"12/h", 0.2},
                                       {"2.37/h", 0.0395},
                                       {"12 per hour", 0.2},
                                       {"1h 30min", 90},
                                       {"1h30min15s", 90.25},
                                       {"1 week", 10080},
                                       {"6ms", 0.0001},
                                       {"0:03:30", 3.5},
                                       {"(1/2)h", 30},
                                       {"2 * h", 120},
                                       {"1/(12/h)", 5},
                                       {"min(1min, 2 min)", 1}}) {
    EXPECT_EQ(value(text), expected) << text;
  }
  EXPECT_TRUE(rc::check([](std::uint32_t thousandths) {
    // One division of whole numbers is correctly rounded.
    RC_ASSERT(convert(thousandths / 1000.0, TimeUnit::seconds, TimeUnit::hours) ==
              thousandths / 3'600'000.0);
  }));
}

TEST_F(Expressions, ARateIsNotATime) {
  define("{load: 3, pace: 12/h}");
  EXPECT_THAT(refusal("12/h", Want::duration), HasSubstr("is a rate"));
  EXPECT_THAT(refusal("exponential(mean=pace)", Want::duration), HasSubstr("is a rate"));
  EXPECT_THAT(refusal("exponential(rate=5min)", Want::duration), HasSubstr("is a rate"));
  EXPECT_THAT(refusal("2 * 5min", Want::rate), HasSubstr("is a time"));
  EXPECT_THAT(refusal("5min", Want::number), HasSubstr("is a time"));
  EXPECT_THAT(refusal("now > pace"), HasSubstr("a time and a rate"));
  EXPECT_THAT(refusal("1/2h", Want::duration), HasSubstr("0.5h"));
  EXPECT_EQ(refusal("ceil(load * 3min)", Want::number), "");
  EXPECT_EQ(refusal("age * 2 + 1h", Want::duration), "");
  EXPECT_EQ(expression("1/2h", Want::rate).constant(), 1.0 / 120);
  EXPECT_EQ(warnings(), "");
  expression("1/2h");
  EXPECT_THAT(warnings(), HasSubstr("taken as a rate"));
}

TEST_F(Expressions, FaultsAreNamedAtTheirColumn) {
  for (const auto& [text, message] :
       {std::pair{"1 + agee", "e:1:5: error: unknown name 'agee'"},
        {"1 + agee", "did you mean 'age'"},
        {"exponential(5)", "exponential(mean=5) or exponential(rate=5)"},
        {"expnential(mean=1)", "did you mean 'exponential'"},
        {"normal(mean=1, std=1)", "e:1:16"},
        {"lognormal(mean=1, sigma=1)", "lognormal(mu=..., sigma=...)"},
        {"normal(mean=1, sd=1, sd=2)", "not the arguments"},
        {"uniform(2, 1)", "at most"},
        {"discrete(values=[1, 2], weights=[1])", "2 values, but 1 weights"},
        {"discrete(values=3)", "needs a list"},
        {"poisson(5min)", "plain number"},
        {"(1 + 2", "e:1:1: error: this ( is never closed"},
        {"1 +", "after '+'"},
        {"1,5", "decimal point"},
        {"5m", "did you mean 'min'"},
        {"1h 30", "smaller"},
        {"age = 1", "=="},
        {"1 < age < 3", "chained"},
        {"age && 1", "'and'"},
        {"7 % 2", "mod("},
        {"1 / (2 - 2)", "divides by zero"},
        {"sqrt(-1)", "no finite number"},
        {"1e999", "too large"},
        {"now > 17:00", "clock time"},
        {"max(1)", "at least 2"},
        {"queue(dsk)", "e:1:7"},
        {"", "found nothing"}}) {
    EXPECT_THAT(refusal(text), HasSubstr(message)) << text;
  }
  EXPECT_THAT(refusal("foo + bar * 2"), AllOf(HasSubstr("'foo'"), HasSubstr("'bar'")));
}

TEST_F(Expressions, ABranchNeverTakenMayDivideByZero) {
  define("n: 0");
  EXPECT_EQ(value("if(n > 0, 10 / n, 7)"), 7);
  EXPECT_EQ(value("n > 0 and 10 / n > 2"), 0);
  EXPECT_THAT(refusal("if(n > 0, oops, 7)"), HasSubstr("unknown name"));
}

TEST_F(Expressions, ParametersMayComeInAnyOrderButNotInACircle) {
  define("{a: b * 2, b: 3, x: y + 1, y: x, sizes: [1, a], rule: lifo, broken: 1 + (2}");
  EXPECT_EQ(value("a"), 6);
  EXPECT_EQ(expression("discrete(values=sizes)").mean(), 3.5);
  expression("x");
  expression("y");
  EXPECT_EQ(diagnostics.errors().size(), 1U);
  EXPECT_THAT(errors(), HasSubstr("x -> y -> x"));
  scope.finish(diagnostics);
  EXPECT_THAT(errors(), HasSubstr("never closed"));
  EXPECT_THAT(scope.unused_parameters(), ElementsAre("broken", "rule"));
  EXPECT_EQ(scope.resolve(Node::argument("e", "rule")).text(), "lifo");
}

TEST_F(Expressions, LimitsAreRefusedWithoutOverflow) {
  for (const char* piece : {"(", "-", "1+", "2^", "not ", "abs(", "["}) {
    std::string text;
    for (int i = 0; i < 50'000; ++i) text += piece;
    EXPECT_THAT(refusal(text + "1"), HasSubstr("limit")) << piece;
  }
  define("{p0: age, c0: 1}");
  for (int i = 1; i <= 50; ++i)
    define(fmt::format("{{p{0}: p{1} + p{1}, c{0}: c{1} + c{1}}}", i, i - 1));
  EXPECT_THAT(refusal("p50"), HasSubstr("limit"));
  EXPECT_EQ(value("c50"), 0x1p50);
}

TEST_F(Expressions, TextsCanOnlyBeCompared) {
  const Expression test = expression("kind == “truck” or age != 'van'", Want::condition);
  EXPECT_EQ(Evaluator(test)([](Slot slot) { return text_code(slot == 2 ? "truck" : "van"); }), 1);
  EXPECT_EQ(Evaluator(test)([](Slot) { return text_code("van"); }), 0);
  EXPECT_TRUE(is_text_code(value("\"Truck\"")));
  scope.finish(diagnostics);
  EXPECT_THAT(warnings(), HasSubstr("is ever 'truck'; did you mean 'Truck'"));
  EXPECT_THAT(refusal("kind == 1"), HasSubstr("text and a number"));
  EXPECT_THAT(refusal("age < \"a\""), HasSubstr("text"));
  EXPECT_THAT(refusal("kind", Want::duration), HasSubstr("is text"));
  EXPECT_THAT(refusal("kind == truck"), HasSubstr("\"truck\" in quotes"));
  EXPECT_EQ(expression("discrete(values=[\"car\", \"bus\"])").type(), ValueType::text);
}

TEST_F(Expressions, KnowTheirDistributionAndMoments) {
  define("service: exponential(mean=2)");
  const Expression scaled = expression("service * 1h");
  ASSERT_NE(scaled.distribution(), nullptr);
  EXPECT_EQ(scaled.distribution()->family(), Distribution::Family::exponential);
  EXPECT_EQ(scaled.mean(), 120);
  const Expression sum = expression("service + service - uniform(0, 6) / 2 + 1");
  EXPECT_EQ(sum.distribution(), nullptr);
  EXPECT_EQ(sum.mean(), 3.5);
  EXPECT_EQ(sum.variance(), 8.75);
  EXPECT_EQ(expression("bernoulli(0.5) * service").variance(), 3);
  EXPECT_NEAR(expression("normal(mean=0, sd=1, min=0) h").mean().value_or(0),
              60 * std::sqrt(2 / M_PI), 1e-9);
  EXPECT_FALSE(expression("max(service, 1)").mean());
  EXPECT_FALSE(expression("service + age").mean());
  EXPECT_EQ(expression("normal(mean=3, sd=0)").constant(), 3);
  EXPECT_THAT(expression("queue(desk) + now + agent.wait.mean + now").slots(),
              ElementsAre(0, 3, 4));
}

TEST_F(Expressions, ADurationMayNotBeNegative) {
  // A normal value is 6 deviations below its mean with a chance of 0.99e-9.
  for (const char* text : {"normal(mean=1, sd=1)", "normal(mean=5.99, sd=1)", "uniform(-1, 1)",
                           "5 - exponential(mean=1)", "normal(mean=4, sd=1) + normal(mean=4, sd=1)",
                           "if(bernoulli(1%), -1, 1)", "log(uniform(0.9, 9))"}) {
    EXPECT_THAT(refusal(text, Want::duration), HasSubstr("min=0")) << text;
  }
  for (const char* text :
       {"normal(mean=6, sd=1)", "normal(mean=1, sd=1, min=0)", "max(0, normal(mean=1, sd=1))",
        "age - 5", "normal(mean=5, sd=1) + normal(mean=5, sd=1)", "1 - uniform(0, 1)",
        "25 - exponential(mean=1)", "integer(1, 3) - 1", "normal(mean=0, sd=1)^2"}) {
    EXPECT_EQ(refusal(text, Want::duration), "") << text;
  }
  EXPECT_THAT(refusal("-1", Want::duration), HasSubstr("cannot be negative"));
}

TEST_F(Expressions, EachCallHasItsOwnStream) {
  define("{u: uniform(0, 1), off: 0}");
  Evaluator lone(expression("u"), 7, 3, false, "s");
  Evaluator twin(expression("u"), 7, 3, true, "s");
  Evaluator pair(expression("u - u"), 7, 3, false, "s");
  Evaluator later(expression("if(off, u, u)"), 7, 3, false, "s");
  Stream first(7, 3, "s#0");
  Stream second(7, 3, "s#1");
  for (int i = 0; i < 600; ++i) {
    const double one = first.uniform();
    const double other = second.uniform();
    ASSERT_EQ(lone(), one);
    ASSERT_EQ(twin(), 1 - one);
    ASSERT_EQ(pair(), one - other);
    ASSERT_EQ(later(), other);
  }
}

TEST_F(Expressions, ArgumentsMayVaryAtRunTime) {
  Evaluator varying(expression("1 + uniform(0, age)"), 1, 0, false, "s");
  Stream stream(1, 0, "s#0");
  for (const double age : {2, 2, 8})
    EXPECT_EQ(varying([&](Slot) { return age; }), 1 + age * stream.uniform());
  for (int again = 0; again < 2; ++again) {
    EXPECT_THAT([&] { varying([](Slot) { return -1.0; }); },
                testing::ThrowsMessage<EvaluationError>(HasSubstr("e:1:5")));
  }
}

TEST_F(Expressions, ArgumentsMayComeBackInAnyOrder) {
  Evaluator varying(expression("gamma(shape=age, scale=queue(desk))"), 1, 0, false, "s");
  Stream stream(1, 0, "s#0");
  for (int i = 0; i < 3000; ++i) {
    const double shape = 0.5 * (1 + i % 23);
    const double scale = 1 + i % 7;
    ASSERT_EQ(varying([&](Slot slot) { return slot == 1 ? shape : scale; }),
              Distribution::gamma_shape_scale(shape, scale).draw(stream));
  }
}

TEST_F(Expressions, OnlyWhatIsNotAtHandIsAskedFor) {
  Evaluator sum(expression("age + queue(desk)"), 1, 0, false, "s", {.own_count = 2});
  const auto ask = [](Slot slot) { return slot == 1 ? 100.0 : 10.0; };
  EXPECT_EQ(sum(std::array{0.0, 3.0}.data(), 0, ask), 13);
  EXPECT_EQ(sum(std::array{0.0, not_at_hand}.data(), 0, ask), 110);
}

TEST_F(Expressions, ShortCircuit) {
  std::vector<Slot> read;
  const auto zero = [&](Slot slot) {
    read.push_back(slot);
    return 0.0;
  };
  EXPECT_EQ(Evaluator(expression("(age and now) + (not age or now) + if(age, now, 5)"))(zero), 6);
  EXPECT_THAT(read, ElementsAre(1, 1, 1));
}

TEST_F(Expressions, RunAsCompiledCodeDoes) {
  Evaluator formula(
      expression("if(age > 0 or queue(desk) == 0, max(age, 3) * -queue(desk), abs(age) / 4 - 1)"));
  EXPECT_TRUE(rc::check([&](std::int8_t age, std::int8_t queue) {
    const double expected =
        age > 0 || queue == 0 ? std::max<int>(age, 3) * -queue : std::abs(age) / 4.0 - 1;
    RC_ASSERT(formula([&](Slot slot) { return slot == 1 ? age : queue; }) == expected);
  }));
}

TEST_F(Expressions, BranchesNest) {
  Evaluator formula(
      expression("if(age and now, if(now > 2, 10, 20), if(age or queue(desk) and now, 30, 40)) + "
                 "(now or age)"));
  for (const auto& [values, expected] : {std::pair{std::array{3, 7, 0, 0, 0}, 11},
                                         {{2, 7, 0, 0, 0}, 21},
                                         {{0, 7, 0, 0, 0}, 31},
                                         {{3, 0, 0, 0, 5}, 31},
                                         {{3, 0, 0, 0, 0}, 41},
                                         {{0, 0, 0, 0, 5}, 40}}) {
    EXPECT_EQ(formula([&slot_values = values](Slot slot) { return slot_values[slot]; }), expected);
  }
}

TEST_F(Expressions, FixedValuesAreChecked) {
  const auto node = [](const char* text) { return Node::argument("e", text); };
  EXPECT_EQ(read_whole(node("9007199254740993"), scope, diagnostics), 9007199254740993);
  EXPECT_EQ(read_whole(node("7% * 100"), scope, diagnostics), 7);
  EXPECT_EQ(read_moment(node("05:00"), scope, {{6 * 3600}}, diagnostics), 23 * 60);
  EXPECT_EQ(read_moment(node("24:00"), scope, {}, diagnostics), 24 * 60);
  EXPECT_FALSE(read_whole(node("2.5"), scope, diagnostics));
  EXPECT_THAT(errors(), HasSubstr("whole number"));
  EXPECT_FALSE(read_whole(node("1e30"), scope, diagnostics));
  EXPECT_THAT(errors(), HasSubstr("at most"));
  EXPECT_FALSE(read_chance(node("30"), scope, diagnostics));
  EXPECT_THAT(errors(), HasSubstr("did you mean 30%"));
  EXPECT_FALSE(read_time(node("0"), scope, diagnostics, Sign::positive));
  EXPECT_THAT(errors(), HasSubstr("above 0"));
  EXPECT_FALSE(read_rate(node("uniform(1, 2)"), scope, diagnostics));
  EXPECT_THAT(errors(), HasSubstr("is random"));
}

TEST_F(Expressions, EmpiricalResamplesAColumn) {
  files.provide("data/my times.csv", "Kind;Time taken\na;30\nb;90\na;NA\na;150\n");
  files.provide("one.csv", "1\n2\n6\n");
  EXPECT_EQ(expression("empirical(file=one.csv)").mean(), 3);
  EXPECT_EQ(expression("empirical(file=one.csv, min=2)").mean(), 4);
  const Expression sample = expression(
      R"(empirical(file="data/my times.csv", column=Time taken, unit=s, where=Kind == "a"))");
  EXPECT_EQ(sample.mean(), 1.5);
  EXPECT_EQ(sample.variance(), 1);
  EXPECT_THAT(warnings(), HasSubstr("1 row (line 4)"));
  EXPECT_THAT(refusal("empirical(file=data/my times.csv)"), HasSubstr("needs a column"));
  define("loop: empirical(file=one.csv, min=loop)");
  EXPECT_THAT(refusal("loop"), HasSubstr("cannot depend on another"));
}

}  // namespace
}  // namespace saltus::input
