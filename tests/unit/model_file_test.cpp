#include "adapters/family.hpp"
#include "adapters/loading/catalogue.hpp"
#include "adapters/model/input.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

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

TEST_CASE("a mistake in a binary model is reported with its line, and with a fix that works") {
    const std::string modbus = "extends = 'agneovo-po-55'\n[attributes]\n";
    const std::string mdc = "extends = 'samsung-mdc'\n[attributes]\n";
    const std::string sicp = "extends = 'philips-sicp'\n[attributes]\n";
    const std::string nec = "extends = 'nec-multisync'\n[attributes]\n";
    const auto [start, wrong, words, mended] =
        GENERATE_COPY(table<std::string, std::string, std::string, std::string>(
            {{modbus, "volum = { register = 2, range = [0, 9] }", R"(did you mean "volume"?)",
              "volume = { register = 2, range = [0, 9] }"},
             {modbus, "fog = { register = 9, range = [0, 9] }", R"(kind = "number")",
              "fog = { kind = 'number', register = 9, range = [0, 9] }"},
             {modbus, "volume = { register = 2 }", "add a line such as range = [0, 100]",
              "volume = { register = 2, range = [0, 100] }"},
             {modbus, "volume = { register = 2, range = [9, 0] }",
              "the lowest and the highest value", "volume = { register = 2, range = [0, 9] }"},
             {modbus, "volume = { register = 2, range = [0, 70000] }",
              "narrow them, or set width, scale",
              "volume = { register = 2, range = [0, 70000], scale = 2 }"},
             {modbus, "volume = { register = 2, range = [-9, 9] }", R"(encoding = "signed")",
              "volume = { register = 2, range = [-9, 9], encoding = 'signed' }"},
             {modbus, "volume = { register = 2, range = [0, 9], stepp = 3 }",
              R"(did you mean "step"?)", "volume = { register = 2, range = [0, 9], step = 3 }"},
             {modbus, "volume = { register = 70000, range = [0, 9] }", "from 0 to 65535",
              "volume = { register = 65535, range = [0, 9] }"},
             {modbus, "volume = { register = 'two', range = [0, 9] }", "a whole number",
              "volume = { register = 2, range = [0, 9] }"},
             {modbus, "volume = 2", "such as volume = { range = [0, 100] }",
              "volume = { range = [0, 100] }"},
             {modbus, "volume = true", "or false to drop", "volume = false"},
             {modbus, "source = { register = 4 }", "options = { vga = 0, hdmi = 4 }",
              "source = { register = 4, options = { vga = 0, hdmi = 4 } }"},
             {modbus, "source = { register = 4, options = { a = 1, b = 1 } }", "give each its own",
              "source = { register = 4, options = { a = 1, b = 2 } }"},
             {modbus, "source = { register = 4, options = { HDMI = 1 } }", "use a-z",
              "source = { register = 4, options = { hdmi = 1 } }"},
             {modbus, "source = { register = 4, options = { none = 1 } }", R"(not "none")",
              "source = { register = 4, options = { no_input = 1 } }"},
             {modbus, "source = { register = 4, options = { a = -1 } }", "such as 0x01",
              "source = { register = 4, options = { a = 0x01 } }"},
             {modbus, "state = { kind = 'number', register = 9, access = 'r' }", "none of state",
              "phase = { kind = 'number', register = 9, access = 'r' }"},
             {modbus, "fog = { kind = 'slider', register = 9 }", "use one of: switch, number",
              "fog = { kind = 'switch', register = 9 }"},
             {modbus, "fog = { kind = 'action', register = 9, access = 'r' }",
              "an action only written", "fog = { kind = 'action', register = 9, access = 'w' }"},
             {modbus, "fog = false", "no inherited attribute", ""},
             {modbus, "volume = { register = 2", "not valid TOML",
              "volume = { register = 2, range = [0, 9] }"},
             {modbus, "volume = { only_while = 'mute' }", R"(only_while = { wall_enabled = "ON" })",
              "volume = { only_while = { mute = 'OFF' } }"},
             {modbus, "volume = { only_while = { source = 'ON' } }", "a readable switch",
              "volume = { only_while = { mute = 'ON' } }"},
             {mdc, "fog = { kind = 'switch', get = 'zz', access = 'r' }", R"(such as "19")",
              "fog = { kind = 'switch', get = '19', access = 'r' }"},
             {mdc, "fog = { kind = 'switch', command = '19', get_byte = 1 }", "use byte here",
              "fog = { kind = 'switch', command = '19', byte = 1 }"},
             {mdc, "volume = { at_most = ['mute'] }", "written in the same frame",
              "wall_position = { at_most = ['wall_columns', 'wall_rows'] }"},
             {mdc, "source = { listed_in = 'volume' }", "an attribute that is a text",
              "source = { listed_in = 'model_name' }"},
             {modbus, "volume = { register = 2, range = [0, 9], scale = 0 }", "use 0.000001 to",
              "volume = { register = 2, range = [0, 9], scale = 1 }"},
             {modbus, "volume = { simulated = 101 }", "0 to 100", "volume = { simulated = 100 }"},
             {modbus, "volume = { only_while = { mute = 'maybe' } }", "ON",
              "volume = { only_while = { mute = 'ON' } }"},
             {modbus, "fog = { kind = 'text', register = 9 }", "width = 16",
              "fog = { kind = 'text', register = 9, width = 16 }"},
             {mdc, "fog = { kind = 'number', get = '70', access = 'r', byte = 250, width = 4 }",
              "lower byte or width",
              "fog = { kind = 'number', get = '70', access = 'r', byte = 25, width = 4 }"},
             {mdc,
              "fog = { kind = 'switch', get = '70', set = '72', byte = 0 }\nmist = { kind = "
              "'switch', get = '71', set = '72', byte = 1 }",
              "give both the same get",
              "fog = { kind = 'switch', get = '70', set = '72', byte = 0 }\nmist = { kind = "
              "'switch', get = '70', set = '72', byte = 1 }"},
             {mdc,
              "fog = { kind = 'switch', get = '70', set = '72', get_byte = 0 }\nmist = { kind = "
              "'switch', get = '70', set = '72', byte = 1 }",
              "use byte for both",
              "fog = { kind = 'switch', get = '70', set = '72', byte = 0 }\nmist = { kind = "
              "'switch', get = '70', set = '72', byte = 1 }"},
             {sicp, "audio_out_volume = { otherwise = 'power' }", "name one that is",
              "audio_out_volume = { otherwise = 'volume' }"},
             {nec, "fog = { kind = 'switch', optional = 0x70, access = 'w' }",
              "use a readable attribute", "fog = { kind = 'switch', optional = 0x70 }"},
             {nec, "fog = { kind = 'switch', get = 'B1', access = 'r' }", R"(use "01 D6")",
              "fog = { kind = 'switch', get = '01 D6', access = 'r' }"}}));
    const auto [model, problems] = load_own(start + wrong);
    INFO(wrong);
    CHECK(model == nullptr);
    CHECK_THAT(problems, mentions("mine.toml:3: "));
    CHECK_THAT(problems, mentions(words));
    const std::string left = load_own(start + mended).problems;
    CHECK(left.empty());
}

TEST_CASE("a mistake in a model file as a whole is reported with a fix that works") {
    const std::string sicp = "protocol = 'sicp'\nline.baud = 9600\n";
    const std::string power = "attributes.power = { get = '19', set = '18', on = 2, off = 1 }\n";
    const std::string text = R"(protocol = "text"
line.baud = 9600
text.read = "{command}?\r"
text.report = "{command}={data}\r"
)";
    const std::string lg = "extends = 'lg-tv'\n";
    const auto many = [](int count, fmt::format_string<int&> each) {
        std::string all;
        for (int index = 0; index < count; ++index) {
            all += fmt::format(each, index);
        }
        return all;
    };
    const auto switches = [&](int count) {
        return lg + many(count, "attributes.a{0} = {{ kind = 'switch', command = 'c{0}' }}\n");
    };
    const auto fields = [&](int count) {
        return lg + many(count, "text.shared.c{0} = '{{a{0}:d}}'\n");
    };
    const auto words = [&](int count) {
        return lg + "[attributes.gamma]\ncommand = 'kg'\ndata = '{}'\n" +
               many(count, "options.a{0} = 'w{0}'\n");
    };
    const auto [wrong, advice, mended] = GENERATE_COPY(table<std::string, std::string, std::string>(
        {{"extends = 'agneovo-po55'",
          R"(mine.toml:1: unknown model "agneovo-po55"; did you mean "agneovo-po-55"?)",
          "extends = 'agneovo-po-55'"},
         {"extends = 'mine'", "in a circle", lg},
         {"format = 2\n" + lg, "reads model files up to format 1; upgrade display2mqtt",
          "format = 1\n" + lg},
         {"line.baud = 9600\n" + power, "protocol is missing", sicp + power},
         {"protocol = 'sicp'\n" + power, "baud is missing", sicp + power},
         {sicp, "add power under [attributes]", sicp + power},
         {lg + "scan.attribute = 'volum'",
          R"(mine.toml:2: "volum" is no readable attribute of this model; did you mean "volume"?)",
          lg + "scan.attribute = 'volume'"},
         {lg + "line.baud = 9601", "such as 4800", lg + "line.baud = 4800"},
         {text + "attributes.power = { command = 'PWR' }",
          R"(such as write = "{command} {data}\r")",
          text + R"(text.write = "{command} {data}\r")" +
              "\nattributes.power = { command = 'PWR' }"},
         {text + "attributes.power = { command = 'PWR' }", "give it get in place of command",
          text + "attributes.power = { get = 'PWR' }"},
         {switches(1001), "more than 1000 attributes; remove some", switches(900)},
         {fields(60), "more than 59 fields; remove some", fields(59)},
         {words(5000), "too many codes; remove some", words(100)}}));
    const auto [model, problems] = load_own(wrong);
    INFO(advice);
    CHECK(model == nullptr);
    CHECK_THAT(problems, mentions(advice));
    CHECK_THAT(load_own(mended).problems, Catch::Matchers::Equals(""));
}

TEST_CASE("a mistake in a text protocol is reported with its line, and with a fix that works") {
    const auto [wrong, words, mended] = GENERATE(table<std::string, std::string, std::string>(
        {{R"(text.read = "{command} ff")", R"(end it with "\r")",
          R"(text.read = "{command} ff\r")"},
         {R"(text.write = "{command} {data}")", R"(add terminator = "")",
          R"(text = { write = "{command} {data}", terminator = "" })"},
         {R"(text.read = '{command} ff\r')", "put it in double quotes",
          R"(text.read = "{command} ff\r")"},
         {R"(text.terminator = "\r\n")", "the last character of each request",
          R"(text.terminator = "\r")"},
         {R"(text.read = 5)", "a template in quotes", R"(text.read = "{command}\r")"},
         {R"(text.report = "{command} OK{data\r")", "close the field",
          R"(text.report = "{command} OK{data}\r")"},
         {R"(text.report = "{command} }{data}x")", "double a brace",
          R"(text.report = "{command} }}{data}x")"},
         {R"(text.report = "{command} OKx")", "add {data}",
          R"(text.report = "{command} OK{data}x")"},
         {R"(text.report = "{command} {data};")", "list its last character in ends",
          R"(text = { report = "{command} {data};", ends = "x;" })"},
         {R"(text.report = "{command} {data:d}x")",
          "the format of the value goes into the key data",
          R"(text = { report = "{command} {data}x", data = "{:d}" })"},
         {R"(text.report = "{command:0} {data}x")", "as in {command:2-}",
          R"(text.report = "{command:2-} {data}x")"},
         {R"(text.report = "{command} {data}{*}x")", "put fixed text between them",
          R"(text.report = "{command} {data} {*}x")"},
         {R"(text.done = "{command} {data}{*}x")", "as in {data:3s}",
          R"(text.done = "{command} {data:3s}{*}x")"},
         {R"(text.data = "{:2q}")", "use one such as d, 03d", R"(text.data = "{:03d}")"},
         {R"(text.ends = "0")", R"(such as "\r\n")", R"(text.ends = "x\r\n")"},
         {R"(text.id_suffix = " ID")", R"(such as " {address:03d}")",
          R"(text.id_suffix = " {address:03d}")"},
         {R"(text.select = "IDSL\r")", R"(as in "IDSL{address:04d}\r")",
          R"(text.select = "IDSL{address:04d}\r")"},
         {R"(text.refusals = "NGx")",
          R"([{ reply = "ERR\r", class = "not_now", means = "it is busy" }])",
          R"(text.refusals = [{ reply = "ERR\r", class = "not_now", means = "it is busy" }])"},
         {R"(text.refusals = [{ reply = "NGx", class = "never" }])", "lasting, not_now, try_again",
          R"(text.refusals = [{ reply = "NGx", class = "lasting" }])"},
         {R"(text.notifications = [{}])", R"(line = "!{command}={data}\r")",
          R"(text.notifications = [{ line = "!{command}={data}\r" }])"},
         {R"(text.reprot = "{data}x")", R"(did you mean "report"?)", R"(text.report = "{data}x")"},
         {R"(attributes.bass = { range = [0, 9] })", R"(command = "VOL")",
          R"(attributes.bass = { command = "VOL", range = [0, 9] })"},
         {R"(attributes.bass = { command = "ks\r", range = [0, 9] })",
          "leave that to the templates", R"(attributes.bass = { command = "ks", range = [0, 9] })"},
         {R"(attributes.bass = { command = "ks", range = [0, 256] })", "widen the field in data",
          R"(attributes.bass = { command = "ks", range = [0, 256], data = "{:03x}" })"},
         {R"(attributes.bass = { command = "ks", range = [0, 9], data = "{}" })",
          R"(data = "{:d}")",
          R"(attributes.bass = { command = "ks", range = [0, 9], data = "{:d}" })"},
         {R"(attributes.bass = { command = "ks", range = [0, 9], data = "x" })", R"(data = "{:d}")",
          R"(attributes.bass = { command = "ks", range = [0, 9], data = "{:d}" })"},
         {R"(attributes.bass = { command = "ks", range = [0, 9], steps = ["+"] })",
          R"(such as ["+", "-"])",
          R"(attributes.bass = { command = "ks", range = [0, 9], steps = ["+", "-"] })"},
         {R"(attributes.firmware = { get = "fz", data = "{:d}" })", R"(use data = "{}")",
          R"(attributes.firmware = { get = "fz", data = "{}" })"},
         {R"(attributes.firmware = { set = "fz" })", "text needs get",
          R"(attributes.firmware = { get = "fz" })"},
         {R"(attributes.gamma = { command = "kg", options = { a = "low" } })",
          R"(for words, set data = "{}")",
          R"(attributes.gamma = { command = "kg", data = "{}", options = { a = "low" } })"},
         {R"(attributes.gamma = { command = "kg", data = "{}", options = { a = 1 } })",
          "put it in quotes",
          R"(attributes.gamma = { command = "kg", data = "{}", options = { a = "1" } })"},
         {R"(attributes.gamma = { command = "kg", data = "{}", options = { a = "1\rka 01 00" } })",
          "without a terminator",
          R"(attributes.gamma = { command = "kg", data = "{}", options = { a = "1" } })"},
         {R"(attributes.source.try_next_code = "yes")", "after_any_refusal",
          R"(attributes.source.try_next_code = "after_any_refusal")"},
         {R"(attributes.bass = { set = "ks", range = [0, 9], steps = ["+", "-"] })",
          "a number that can be read",
          R"(attributes.bass = { command = "ks", range = [0, 9], steps = ["+", "-"] })"},
         {"text.report = '" + std::string(200, 'a') + "{data}x'", "shorten it",
          "text.report = '" + std::string(193, 'a') + "{data}x'"},
         {R"(line.login = "ssh")", "prompt, pjlink", R"(line.login = "prompt")"}}));
    const auto [model, problems] = load_own("extends = 'lg-tv'\n" + wrong);
    INFO(wrong);
    CHECK(model == nullptr);
    CHECK_THAT(problems, mentions("mine.toml:2: "));
    CHECK_THAT(problems, mentions(words));
    CHECK(load_own("extends = 'lg-tv'\n" + mended).problems.empty());
}

TEST_CASE("a variant of an earlier release keeps its meaning when its base has grown") {
    const auto [model, problems] = load_own(R"(extends = "epson-projector"
attributes.source.more_options = { lectern = 0xC0, screen_share = 0x58 })");
    REQUIRE(problems.empty());
    const Encoding& source = model->attributes[id_of(*model, "source")].encoding;
    CHECK(decode(source, hex("00 00 00 C0")) == Value{"lectern"});
    CHECK(decode(source, hex("00 00 00 58")) == Value{"screen_share"});
    CHECK(decode(source, hex("00 00 00 30")) == Value{"hdmi"});
    CHECK(load_own(R"(extends = "benq-projector"
text = { read = "*{command}=?#\n", write = "*{command}={data}#\n" })")
              .problems.empty());
}

TEST_CASE("a file with a mistake fails only those who use it, and is the one that is named") {
    Folder folder;
    std::string crowded = "extends = 'lg-tv'\n[attributes]\n";
    for (int index = 0; index < 1001; ++index) {
        crowded += fmt::format("a{0} = {{ kind = 'switch', command = 'c{0}' }}\n", index);
    }
    const std::string wrong = GENERATE_COPY(values<std::string>(
        {crowded, "extends = 'lg-tv'\nline.baud = [", "extends = 'lg-tv'\nline.baud = 5"}));
    folder.write("bad.toml", wrong);
    folder.write("child.toml", "extends = 'bad'");
    folder.write("good.toml", "extends = 'lg-tv'");
    Catalogue catalogue;
    Problems problems;
    catalogue.add_folder(folder.path(), origin_named("site.toml"), problems);
    CHECK(catalogue.find("good", origin_named("site.toml"), problems) != nullptr);
    CHECK(problems.count() == 0);
    CHECK(has(problems.warnings(), "bad.toml:2: "));
    for (const char* name : {"bad", "child"}) {
        Problems of_user;
        CHECK(catalogue.find(name, origin_named("site.toml"), of_user) == nullptr);
        CHECK_THAT(of_user.report(),
                   mentions(name == std::string{"bad"} ? "bad.toml:2: " : ".toml:"));
        CHECK_THAT(of_user.report(), !mentions("built in"));
    }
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
