#include "adapters/family.hpp"
#include "adapters/loading/catalogue.hpp"
#include "adapters/model/input.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

struct Loaded {
    std::shared_ptr<const Model> model;
    std::string problems;
};

Loaded load_own(std::string_view text, const std::string& name = "mine") {
    Problems problems;
    Catalogue catalogue;
    catalogue.add(name, parse_toml(text, "mine.toml", problems));
    auto model = catalogue.find(name, origin_named("test"), problems);
    return {std::move(model), problems.report()};
}

TEST_CASE("a variant adjusts, replaces, adds and drops attributes, and keeps the rest") {
    const auto [model, problems] = load_own(R"(extends = "AGNEOVO-PO-55"
[timing]
poll_interval = "1min"
[attributes]
volume = { range = [0, 60] }
brightness = { register = 0x50, range = [0, 10] }
humidity = { kind = "number", unit = "%", register = 0x51, access = "r", telemetry = true }
mute = false
)");
    REQUIRE(problems.empty());
    const auto attribute = [&](std::string_view name) {
        return model->attributes[id_of(*model, name)];
    };
    const auto where = [&](std::string_view name) {
        return describe_location(model->reads[*attribute(name).read].location);
    };
    CHECK(describe_values(attribute("volume")) == "0 to 60");
    CHECK(where("volume") == "register 02");
    CHECK(where("brightness") == "register 50");
    CHECK(attribute("humidity").meaning.cadence == Cadence::telemetry);
    CHECK(!model->find("mute"));
    CHECK(model->timing.poll_interval == 60s);
    CHECK(model->timing.poll_gap == 1s);
}

TEST_CASE("a user's file can hide the built-in model that it extends") {
    const auto [model, problems] = load_own("extends = 'nec-lcd8205'\nline.baud = 19200", lcd8205);
    REQUIRE(problems.empty());
    CHECK(model->line.baud == 19200);
}

TEST_CASE("a mistake in a model file is reported with its file, line and fix") {
    const auto [entry, words] = GENERATE(table<std::string, std::string>(
        {{"volum = { register = 2, range = [0, 9] }", R"(did you mean "volume"?)"},
         {"volume = { register = 2 }", "add a line such as range = [0, 100]"},
         {"volume = { register = 2, range = [9, 0] }", "the lowest and the highest value"},
         {"volume = { register = 2, range = [0, 70000] }", "do not fit a field of 2 byte(s)"},
         {"volume = { register = 2, range = [0, 9], stepp = 3 }", R"(did you mean "step"?)"},
         {"volume = { register = 70000, range = [0, 9] }", "from 0 to 65535"},
         {"volume = { register = 'two', range = [0, 9] }", "a whole number"},
         {"volume = 2", "must be a table"},
         {"source = { register = 4 }", "add options ="},
         {"source = { register = 4, options = { a = 1, b = 1 } }", "stands for two values"},
         {"source = { register = 4, options = { HDMI = 1 } }", "use a-z"},
         {"source = { register = 4, options = { none = 1 } }", R"(not "none")"},
         {"state = { kind = 'number', register = 9, access = 'r' }", "cannot name an attribute"},
         {"fog = { kind = 'slider', register = 9 }", "use one of: switch, number"},
         {"fog = false", "no inherited attribute"},
         {"volume = { register = 2", "not valid TOML"}}));
    const auto [model, problems] = load_own("extends = 'agneovo-po-55'\n[attributes]\n" + entry);
    INFO(entry);
    CHECK(model == nullptr);
    CHECK_THAT(problems, mentions("mine.toml:3: ") && mentions(words));
}

TEST_CASE("a mistake at the top of a model file is reported too") {
    CHECK_THAT(load_own("extends = 'po55'").problems, mentions("mine.toml:1: unknown model"));
    CHECK_THAT(load_own("extends = 'mine'").problems, mentions("in a circle"));
    CHECK_THAT(load_own("format = 2").problems, mentions("upgrade display2mqtt"));
    CHECK_THAT(load_own("").problems,
               mentions("protocol is missing") && mentions("baud is missing"));
    CHECK_THAT(load_own("protocol = 'sicp'\nline.baud = 9600").problems,
               mentions("add power under [attributes]"));
    CHECK_THAT(load_own("extends = 'nec-lcd8205'\nscan.attribute = 'fog'").problems,
               mentions("mine.toml:2: \"fog\" is no readable attribute"));
}

TEST_CASE("a mistake in a text protocol is reported with its file, line and fix") {
    const auto [entry, words] = GENERATE(table<std::string, std::string>(
        {{R"(text.read = "{command} ff")", "must end with its terminator"},
         {R"(text.write = "{command} {data}")", "the terminator is missing"},
         {R"(text.report = "{command} OK{data\r")", "a brace has no partner"},
         {R"(text.report = "{command} OKx")", "add {data}"},
         {R"(text.report = "{comand} {data:2s}x")", "cannot be used like that"},
         {R"(text.data = "{:2q}")", "use one such as d, 03d"},
         {R"(text.data = "{}{*}")", "only one field can be of any length"},
         {R"(text.ends = "0")", "other than digits"},
         {R"(text.refusals = [{ reply = "NGx", class = "never" }])", "lasting, not_now, try_again"},
         {R"(text.reprot = "x")", R"(did you mean "report"?)"},
         {R"(attributes.bass = { command = "k\rs", range = [0, 9] })", "has a terminator"},
         {R"(attributes.bass = { command = "ks", range = [0, 256] })", "highest code is 255"},
         {R"(attributes.gamma = { command = "kg", data = "{}", options = { a = "1\rka 01 00" } })",
          "without a terminator"},
         {R"(line.login = "ssh")", "prompt, pjlink"}}));
    const auto [model, problems] = load_own("extends = 'lg-tv'\n" + entry);
    INFO(entry);
    CHECK(model == nullptr);
    CHECK_THAT(problems, mentions("mine.toml:2: ") && mentions(words));
}

TEST_CASE("a raw request gets its protocol's framing and checksum") {
    const auto framed = [](std::string_view model, std::string_view body) {
        const auto request = raw_request(*model_named(model), 1, hex(body));
        return request ? to_hex(request->frame) : "error";
    };
    CHECK(framed(po_55, "03 0001 0001") == "01 03 00 01 00 01 D5 CA");
    CHECK(framed(pn_55d3, "19") == "A6 01 00 00 00 03 01 19 BC");
    CHECK(framed(lcd8205, "41 01D6") == "01 30 41 30 41 30 36 02 30 31 44 36 03 74 0D");
    CHECK(framed(lcd8205, "F4 89 00 FE 37") == "F4 89 00 FE 37");
    CHECK(framed(lcd8205, "42 01D6") == "error");
    CHECK(framed(po_55, "") == "error");
    CHECK(framed(pn_55d3, std::string(100, '0')) == "error");
}

}  // namespace
}  // namespace d2m::test
