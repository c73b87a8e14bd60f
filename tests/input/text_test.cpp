#include "base/text.hpp"

#include <rapidcheck.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "base/decode.hpp"
#include "expression/names.hpp"
#include "fixture.hpp"

namespace saltus::input {
namespace {

using namespace std::string_literals;
using Text = Input;

TEST_F(Text, EveryEncodingGivesTheSameText) {
  for (const std::string& bytes :
       {"é€\nab\n"s, "\uFEFFé€\r\nab\r\n"s, "\xE9\x80\rab\r"s, "é\x80\r\r\nab\n\x1A"s,
        "\xFF\xFE\xE9\0\xAC\x20\n\0a\0b\0\n\0"s, "\xE9\0\xAC\x20\n\0a\0b\0\n\0"s,
        "\xFE\xFF\0\xE9\x20\xAC\0\n\0a\0b\0\n"s, "\0\xE9\x20\xAC\0\n\0a\0b\0\n"s}) {
    EXPECT_EQ(decode_text(bytes), "é€\nab\n") << testing::PrintToString(bytes);
  }
  EXPECT_EQ(decode_text("\xB3", "windows-1250"), "ł");
  EXPECT_FALSE(decode_text("\x89PNG\r\n\x1A\n\0\0\0\rIHDR"s));
}

TEST_F(Text, NoControlCharacterIsPrintable) {
  EXPECT_EQ(printable("a\x1B[2J\u009B\u202E\xFF\té"), "a\uFFFD[2J\uFFFD\uFFFD\uFFFD é");
  EXPECT_TRUE(rc::check([](const std::string& bytes) {
    const std::string safe = printable(bytes);
    RC_ASSERT(
        std::ranges::none_of(safe, [](unsigned char byte) { return byte < 32 || byte == 127; }));
    RC_ASSERT(decode_text(" " + safe) == " " + safe);
  }));
}

TEST_F(Text, SuggestsOnlyNearWords) {
  EXPECT_EQ(did_you_mean("teler", {"clerk", "teller"}), "did you mean 'teller'?");
  EXPECT_EQ(nearest("Waiting Room", {"waiting_room"}), "waiting_room");
  EXPECT_EQ(nearest("fro", {"for", "use"}), "for");
  EXPECT_EQ(nearest("x", {"y", "servers"}), "");
  EXPECT_EQ(fold(" Durée  D’ÉTÉ "), "duree_d'ete");
}

TEST_F(Text, ErrorsComeOnceInFileOrderWithACaret) {
  const auto source = std::make_shared<const SourceText>(SourceText{"m.yaml", "é: one\nb: two\n"});
  diagnostics.error({source, 2, 1}, "second");
  diagnostics.error({source, 1, 4}, "first", "mend it");
  diagnostics.error({source, 2, 1}, "second");
  EXPECT_THROW(diagnostics.throw_if_errors(), InputError);
  EXPECT_EQ(errors(),
            "m.yaml:1:4: error: first\n    é: one\n       ^\n  mend it\n"
            "m.yaml:2:1: error: second\n    b: two\n    ^");
}

TEST_F(Text, ErrorsAreCapped) {
  for (int i = 0; i < 1000; ++i) diagnostics.error({}, std::to_string(i));
  EXPECT_EQ(diagnostics.errors().size(), Diagnostics::limit);
  EXPECT_THAT([&] { diagnostics.throw_if_errors(); },
              testing::ThrowsMessage<InputError>(HasSubstr("more errors")));
}

TEST_F(Text, FilesAreRelativeToTheModelAndRecorded) {
  const auto folder =
      std::filesystem::path(testing::TempDir()) / ("saltus_files_" + std::to_string(getpid()));
  std::filesystem::create_directories(folder);
  std::ofstream(folder / "visits.csv") << "1\n";
  Files disk(folder);
  EXPECT_EQ(disk.bytes("visits.csv", {}, diagnostics), "1\n");
  ASSERT_EQ(disk.records().size(), 1U);
  EXPECT_EQ(disk.records()[0].path, folder / "visits.csv");
  EXPECT_FALSE(disk.bytes("Visit.csv", {}, diagnostics));
  EXPECT_THAT(errors(), AllOf(HasSubstr("no such file"), HasSubstr("did you mean 'visits.csv'")));
  EXPECT_FALSE(disk.bytes(".", {}, diagnostics));
  EXPECT_THAT(errors(), HasSubstr("folder"));
  EXPECT_FALSE(disk.bytes("visits.csv", {}, diagnostics, 1));
  EXPECT_THAT(errors(), HasSubstr("limit"));
  const std::uint64_t before = disk.fingerprint();
  std::ofstream(folder / "visits.csv") << "2\n";
  disk.bytes("visits.csv", {}, diagnostics);
  EXPECT_NE(disk.fingerprint(), before);
  std::filesystem::remove_all(folder);
}

TEST_F(Text, OneNameMeansOneThing) {
  Names names;
  const auto declare = [&](const char* name, const char* what) {
    names.declare(Node::argument("n", name), what, diagnostics);
    return errors();
  };
  EXPECT_EQ(declare("guichetière", "resource"), "");
  EXPECT_EQ(declare("second", "flow"), "");
  EXPECT_EQ(declare("beta", "parameter"), "");
  EXPECT_THAT(declare("guichetière", "flow"), HasSubstr("already the name of a resource"));
  EXPECT_THAT(declare("h", "resource"), HasSubstr("unit"));
  EXPECT_THAT(declare("hours", "parameter"), HasSubstr("unit"));
  EXPECT_THAT(declare("max", "attribute"), HasSubstr("function"));
  EXPECT_THAT(declare("now", "variable"), HasSubstr("keyword"));
  EXPECT_THAT(declare("x-ray room", "resource"), HasSubstr("x_ray_room"));
  EXPECT_FALSE(names.expect(Node::argument("n", "guichetiere"), "resource", diagnostics));
  EXPECT_THAT(errors(), HasSubstr("did you mean 'guichetière'"));
  EXPECT_FALSE(names.expect(Node::argument("n", "second"), "resource", diagnostics));
  EXPECT_THAT(errors(), HasSubstr("is a flow, not a resource"));
}

}  // namespace
}  // namespace saltus::input
