// Parameter files give the same settings however they are saved, and mistakes get a message with line and remedy.
#include <hpgoal/input/parameters.h>
#include <hpgoal/input/text.h>

#include <unit/gmock.h>
#include <unit/input/support.h>

namespace hpgoal::test
{
namespace
{
using testing::HasSubstr;

struct Probe
{
  Entry  name;
  double depth = 1;

  void declare(Parameters &section) { section.add("Depth", depth, "How deep.", 0); }
};

struct Settings
{
  enum class Scheme
  {
    newton,
    l_scheme
  };

  std::string           title;
  int                   steps  = 5;
  bool                  quiet  = false;
  Scheme                scheme = Scheme::newton;
  std::filesystem::path file;
  std::deque<Probe>     probes;
  Parameters            root;

  explicit Settings(std::string_view bytes, const std::vector<std::string> &overrides = {})
  {
    root.add("Title", title, "A name.");
    Parameters &method = root.section("Method");
    method.add("Maximum steps", steps, "A limit.", 1, 1000000);
    method.add("Quiet", quiet, "No output.");
    method.add("File", file, "A path.");
    method.add_choice("Scheme", scheme, {{"Newton", Scheme::newton}, {"L-scheme", Scheme::l_scheme}}, "A choice.");
    root.add_family("Probe", probes, "A probe.");
    root.read_bytes(bytes, "/project/case.prm", overrides);
  }
};

const std::string sample = "set Title = caf\xE9 # comment\n"
                           "subsection Method\n"
                           "  set Maximum steps = \\\n    2e3\n"
                           "  set Quiet = yes\n"
                           "  set File = steel.csv\n"
                           "  set Scheme = L-scheme\n"
                           "end\n"
                           "subsection Probe Tip\n  set Depth = 0.25\nend\n";

TEST(Parameters, ReadsEveryKindOfEntry)
{
  const Settings settings(sample);
  EXPECT_EQ(settings.title, "café");
  EXPECT_EQ(settings.steps, 2000);
  EXPECT_TRUE(settings.quiet);
  EXPECT_EQ(settings.file, "/project/steel.csv");
  EXPECT_EQ(settings.scheme, Settings::Scheme::l_scheme);
  ASSERT_EQ(settings.probes.size(), 1);
  EXPECT_EQ(settings.probes[0].name.text, "Tip");
  EXPECT_EQ(settings.probes[0].name.location.line, 9);
  EXPECT_EQ(settings.probes[0].depth, 0.25);
}

TEST(Parameters, OverridesReplaceAndAdd)
{
  const Settings settings(sample, {"method/maximum steps=7", "Probe tip/Depth = 3", "Probe a/b/Depth=4"});
  EXPECT_EQ(settings.steps, 7);
  ASSERT_EQ(settings.probes.size(), 2);
  EXPECT_EQ(settings.probes[0].depth, 3);
  EXPECT_EQ(settings.probes[1].name.text, "a/b");
  EXPECT_THAT(refusal([] { Settings("", {"Method/Scheme=Picard"}); }), HasSubstr("--set 'Method/Scheme=Picard': "));
}

TEST(Parameters, AnOverrideSaysNothingThatAFileCannot)
{
  EXPECT_THAT(refusal([] { Settings("", {"Title=a\1"}); }), HasSubstr("control character"));
  EXPECT_THAT(refusal([] { Settings("", {"Probe a\\/Depth=1"}); }), HasSubstr("backslash"));
  EXPECT_EQ(Settings(Settings("", {"Title=a\u2028b"}).root.as_used()).title, "a b");
}

TEST(Parameters, TheDocumentedFileGivesTheDefaults)
{
  EXPECT_EQ(Settings(Settings(sample).root.documented()).root.as_used(), Settings("").root.as_used());
}

TEST(Parameters, MistakesAreNamed)
{
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"set Title = a\nset TITLE = b", "case.prm:2: \"Title\" is set twice, here and in line 1"},
      {"subsection Probe a\nset Depth = 1\nend\nsubsection Probe a\nset Depth = 1\nend",
       "twice in \"subsection Probe a\""},
      {"set Titel = a", "Did you mean \"Title\"?"},
      {"set Quiet = true", "It belongs in \"subsection Method\""},
      {"subsection Metod\nend", "Did you mean \"Method\"?"},
      {"subsection Method\nset Scheme = Newtn\nend", "Did you mean \"Newton\"?"},
      {"subsection Method\nset Maximum steps = 0\nend", "from 1 to 1000000"},
      {"subsection Method\nset Maximum steps = 2.5\nend", "a whole number"},
      {"subsection Method\nset Maximum steps = 2.000\nend", "thousands"},
      {"subsection Probe a\nset Depth = 1,5\nend", "decimal point"},
      {"subsection Probe a\nset Depth = nan\nend", "must be a number"},
      {"subsection Probe\nend", "needs a name"},
      {"\nsubsection Method", "case.prm:2: \"subsection Method\" is never closed"},
      {"subsection Method\nsubsection Probe a\nend", "still open"},
      {"end", "closes no subsection"},
      {"Title = a", "set Key = value"},
      {"PK\3\4", "spreadsheet"},
      {"set Title = \1", "not a text file"},
      {std::string(text::max_file_size + 1, ' '), "limit of 4 MiB"}};
  for (const auto &mistake : mistakes)
    EXPECT_THAT(refusal([&] { Settings{mistake.first}; }), HasSubstr(mistake.second));
  EXPECT_THAT(refusal([] { Parameters().read("no/such.prm"); }), HasSubstr("no/such.prm"));
}

TEST(Parameters, EncodingCaseAndSpacingChangeNothing)
{
  const std::string clean = Settings(sample).root.as_used();
  EXPECT_TRUE(rc::check([&] {
    std::string typed = sample;
    for (const std::string word : {"subsection Method", "set Maximum steps", "yes", "L-scheme", "end", "Probe"})
      for (std::size_t k = sample.find(word); k < sample.find(word) + word.size(); ++k)
        typed[k] = static_cast<char>(pick(2) == 0 ? std::toupper(typed[k]) : std::tolower(typed[k]));
    std::string spaced;
    for (const char c : typed)
      spaced += c == ' ' ? one_of({" ", "\t", "  ", "\xA0"}) : std::string(1, c);
    RC_ASSERT(Settings(saved_somehow(spaced)).root.as_used() == clean);
  }));
}

TEST(Parameters, WhateverIsAcceptedIsWrittenSoThatItReadsTheSame)
{
  EXPECT_TRUE(rc::check([] {
    const std::string typed = damaged(sample, {"\\", "\"", "#", "\\#", "=", "\nend\n", "'", "\n"});
    std::string       written;
    if (refusal([&] { written = Settings(typed).root.as_used(); }) == "accepted")
      RC_ASSERT(Settings(written).root.as_used() == written);
  }));
}
} // namespace
} // namespace hpgoal::test
