#include "input/yaml/yaml.hpp"

#include <fmt/format.h>

#include "fixture.hpp"

namespace saltus::input {
namespace {

std::string outline(const Node& node) {
  std::string text = node.text();
  for (const Node& item : node.items()) text += fmt::format("[{}]", outline(item));
  for (const Entry& entry : node.entries())
    text += fmt::format("{}={{{}}}", entry.key.text(), outline(entry.value));
  return text;
}

class Yaml : public Input {
 protected:
  std::string read(const std::string& text) {
    const Node root = yaml(text);
    return diagnostics.has_errors() ? errors() : outline(root);
  }
};

TEST_F(Yaml, CallsInFlowStyleAreReadWhole) {
  EXPECT_EQ(read("{for: uniform(1, 2), x: discrete(values=[1, 2], weights=[1, 1])}"),
            "for={uniform(1, 2)}x={discrete(values=[1, 2], weights=[1, 1])}");
  EXPECT_EQ(read("[min(1,\n  max(2, 3)), 4]"), "[min(1, max(2, 3))][4]");
  EXPECT_EQ(read(R"x(["a(", "b)"])x"), "[a(][b)]");
  EXPECT_EQ(read("a: [1, 2] # (so\nb: [3, 4] # on)"), "a={[1][2]}b={[3][4]}");
  EXPECT_EQ(read("{a: f(1, b: g(2, 3)}"), "a={f(1}b={g(2, 3)}");
}

TEST_F(Yaml, ErrorsPointInsideScalars) {
  for (const auto& [text, place] : {std::pair{"{é: min(1, 2), x: min(1, oops)}", "1:26"},
                                    {"x: \"1 +  oops\"", "1:10"},
                                    {"x: 1 +\n   2 * oops", "2:8"},
                                    {"x: >\n  1 +\n  oops\n", "3:3"}}) {
    const Node root = yaml(text);
    compile(*root.find("x"), scope, diagnostics);
    EXPECT_THAT(errors(), HasSubstr(fmt::format("m.yaml:{}: error: unknown name 'oops'", place)));
  }
}

TEST_F(Yaml, EscapesGiveTheirCharacters) {
  EXPECT_EQ(read(R"(["\ud83d\uDE00\ud83d\ude00", &a "é\_\N\ud83d\ude00"])"),
            "[😀😀][é\u00A0\xC2\x85😀]");
  EXPECT_EQ(read(R"(['\ud83d\ude00', \ud83d\ude00, "\\ud83d\\ude00"])"),
            R"([\ud83d\ude00][\ud83d\ude00][\ud83d\ude00])");
  EXPECT_THAT(read(R"("\ud83d")"), HasSubstr("escape"));
}

TEST_F(Yaml, AnErrorOnAGarbledLineNamesTheEncoding) {
  const Node root = yaml("a: g\xB3owa\nb: oops\n");
  compile(*root.find("a"), scope, diagnostics);
  EXPECT_THAT(errors(), HasSubstr("save the file as UTF-8"));
  compile(*root.find("b"), scope, diagnostics);
  EXPECT_THAT(errors(), Not(HasSubstr("UTF-8")));
}

TEST_F(Yaml, AnchorsAndMergesWork) {
  EXPECT_EQ(read("a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}\nc: *x"),
            "a={p={1}q={2}}b={p={1}q={3}}c={p={1}q={2}}");
  EXPECT_THAT(read("a: &x [*x]"), HasSubstr("its own anchor"));
}

TEST_F(Yaml, TypedTextIsReadAsMeant) {
  const std::string clean = "a={[b={1}c={2}]}";
  EXPECT_EQ(read("a:\n\t- b: 1\n\t  c: 2"), clean);
  EXPECT_EQ(read("a:\n\t- b: 1\n\t\tc: 2"), clean);
  EXPECT_EQ(read("a:\n  - b: 1\n\tc: 2"), clean);
  EXPECT_EQ(read("\uFEFFa:\r\n\u00A0 – b:\u00A0“1”\r\n    c:\t‘2’\r\n"), clean);
  EXPECT_EQ(read("```yaml\n{\"a\": [{\"b\": 1, \"c\": 2}]}\n```"), clean);
  EXPECT_EQ(read("cafe\u0301: Tyler’s \"grill\""), "café={Tyler’s \"grill\"}");
  EXPECT_EQ(read("a: \"the “big” one\""), "a={the “big” one}");
  EXPECT_THAT(read("a:\n  b:\n\tc: 1"), HasSubstr("tab"));
  yaml("name: \xC1\xE0\xED\xEA");
  EXPECT_THAT(warnings(), HasSubstr("UTF-8"));
}

TEST_F(Yaml, FaultsAreNamedAtTheirCause) {
  for (const auto& [text, message] : {
           std::pair{"a: 1\nb: 2\na: 3", "3:1: error: the key 'a' is repeated"},
           {"a: 1\n---\nb: 2", "2:1: error: a second document"},
           {"# nothing\n", "m.yaml: error: the file is empty"},
           {"a: {b: 1\nc: 2\n", "1:4: error: this { is never closed"},
           {"a: \"one\nb: 2\n", "1:4: error: this quote is never closed"},
           {"a:\n  b:1\n  c: 2\n", "2:4: error: a key's colon needs a space"},
           {"a: 1\nb 2\nc: 3\n", "2:1: error: this line is not of the form"},
           {"a: b: c\n", "two keys on this line"},
           {"a:\n    b: 1\n  c: 2\n", "3:3: error: this line's indentation"},
           {"a: 1\n  b: 2\n", "this line's indentation"},
           {"a: \"x\" == b\n", "starts with a quote"},
           {"a: \"C:\\data\"", "backslash"},
           {"a: *b", "anchor"},
           {"a: !b c", "tag"},
           {"a: \x1B[2J", "1:4: error: there is a control character"},
           {",", "error"},
       }) {
    EXPECT_THAT(read(text), HasSubstr(message)) << text;
  }
}

TEST_F(Yaml, LimitsAreRefusedWithoutOverflow) {
  EXPECT_THAT(read(std::string(1'000'000, '[')), HasSubstr("nested"));
  std::string dashes;
  for (int i = 0; i < 10'000; ++i) dashes += "- ";
  EXPECT_THAT(read(dashes), HasSubstr("nested"));
  std::string wide = "a0: &a0 [x]\n";
  std::string deep = wide;
  for (int i = 1; i < 300; ++i) {
    wide += fmt::format("a{0}: &a{0} [*a{1}, *a{1}]\n", i, i - 1);
    deep += fmt::format("a{0}: &a{0} [*a{1}]\n", i, i - 1);
  }
  EXPECT_THAT(read(wide), HasSubstr("aliases expanded"));
  EXPECT_THAT(read(deep), HasSubstr("nested"));
  EXPECT_THAT(read(std::string(max_yaml_bytes + 1, ' ')), HasSubstr("16 MB"));
}

TEST_F(Yaml, AMisspelledKeyIsOneError) {
  MapReader map(yaml("stesp: []\nquiet: Yes\norder: lifo"), "a flow", diagnostics);
  EXPECT_EQ(map.required("steps"), nullptr);
  EXPECT_EQ(map.boolean("quiet"), true);
  EXPECT_EQ(map.choice<int>("order", {{"fifo", 1}, {"lifo", 2}}), 2);
  map.finish();
  EXPECT_EQ(errors(),
            "m.yaml:1:1: error: unknown key 'stesp' in a flow\n    stesp: []\n    ^\n  did you "
            "mean 'steps'?");
}

TEST_F(Yaml, MapsReportWhatIsMissingOrInConflict) {
  const auto faults = [&](const char* text) {
    MapReader map(yaml(text), "arrivals", diagnostics);
    map.one_of({"rate", "every"});
    map.finish();
    return errors();
  };
  EXPECT_THAT(faults("{}"), HasSubstr("needs one of the keys rate or every"));
  EXPECT_THAT(faults("{rate: 1, every: 2}"), HasSubstr("cannot have both"));
  EXPECT_THAT(faults("{rate: 1,5}"), HasSubstr("split a number at its comma"));
  EXPECT_THAT(faults("{rate:1}"), HasSubstr("space after the colon"));
  EXPECT_THAT(faults("[1]"), AllOf(HasSubstr("found a list"), Not(HasSubstr("needs"))));
}

}  // namespace
}  // namespace saltus::input
