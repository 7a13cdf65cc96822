#include "gateway/bridge/command_parser.hpp"

#include "adapters/model/input.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

/// What would be sent ("volume=30"), then the results of what would not.
Lines outcome(const char* model, const std::expected<RawCommand, Verdict>& raw,
              bool in_group = false) {
    if (!raw) {
        return {result_payload(raw.error())};
    }
    const DisplaySettings display = default_settings("d1", model_named(model), 1);
    const CheckedCommand checked = check_command(*raw, display, in_group);
    Lines lines;
    for (const auto& [id, value] : checked.command.assignments) {
        lines.push_back(display.model->attributes[id].name() + "=" + to_text(value));
    }
    for (const Verdict& verdict : checked.rejections) {
        lines.push_back(result_payload(verdict));
    }
    return lines;
}

std::string plain(const char* model, std::string_view attribute, std::string_view payload) {
    return join(outcome(model, parse_plain_command(attribute, payload)));
}

TEST_CASE("a value is accepted in any reasonable form") {
    for (const char* form : {"ON", "on", "true", "1", "\"On\"", " TRUE\n", "1.0"}) {
        CHECK(plain(po_55, "power", form) == "power=ON");
    }
    for (const char* form : {"OFF", "false", "0"}) {
        CHECK(plain(po_55, "power", form) == "power=OFF");
    }
    for (const char* form : {"50", "50.0", "\"50\"", " 50 ", "+50", "5e1"}) {
        CHECK(plain(po_55, "volume", form) == "volume=50");
    }
    for (const char* form : {"S-Video", "s_video", "svideo", "S VIDEO"}) {
        CHECK(plain(lcd8205, "source", form) == "source=s_video");
    }
    CHECK(plain(po_55, "volume", "-0") == "volume=0");
    CHECK(plain(po_55, "mute", "toggle") == "mute=TOGGLE");
    CHECK(plain(po_55, "auto_adjust", "press") == "auto_adjust=PRESS");
    CHECK(plain(po_55, "osd_rotation", "90.0") == "osd_rotation=90");
    CHECK(plain(pn_55d3, "gamma", "2") == "gamma=2.0");
    CHECK(plain(lcd8205, "fan_threshold", "41.5") == "fan_threshold=41.5");
}

TEST_CASE("a wrong value is invalid, never clamped, and the error says what is accepted") {
    CHECK(
        plain(po_55, "volume", "101") ==
        R"({"attribute":"volume","value":101,"status":"invalid","error":"\"101\" is not a value of volume; it takes 0 to 100"})");
    for (const char* form : {"-1", "50.5", "nan", "inf", "1e999", "0x10", "5 0", "50%", " ",
                             "TOGGLE", "true", "[50]"}) {
        CHECK_THAT(plain(po_55, "volume", form),
                   mentions(R"("status":"invalid")") && mentions("0 to 100"));
    }
    CHECK_THAT(plain(lcd8205, "sharpness", "52"), mentions("0 to 100 in steps of 5"));
    CHECK_THAT(plain(po_55, "source", "ops"), mentions("vga, dvi, hdmi, displayport"));
    CHECK_THAT(plain(po_55, "power", "2"), mentions("ON, OFF, TOGGLE"));
    CHECK_THAT(plain(po_55, "osd_rotation", "-90"), mentions("invalid"));
    CHECK_THAT(plain(po_55, "auto_adjust", "ON"), mentions("it takes PRESS"));
    CHECK_THAT(plain(po_55, "temperature", "20"), mentions("invalid") && mentions("read-only"));
    CHECK_THAT(plain(po_55, "source", "\xFF\"\n"), mentions("invalid"));
}

TEST_CASE("an attribute that the display lacks is unsupported") {
    CHECK_THAT(plain(pn_55d3, "mute", "ON"), mentions(R"("status":"unsupported")"));
    CHECK_THAT(plain(po_55, "volumn", "1"),
               mentions("unsupported") && mentions(R"(did you mean \"volume\")"));
    CHECK_THAT(plain(po_55, "reset", "PRESS"), mentions("unsupported") && mentions("enable = "));
}

TEST_CASE("a JSON command takes numbers, strings and booleans") {
    CHECK(outcome(
              po_55,
              parse_json_command(
                  R"({"volume":50.0,"power":true,"osd_rotation":90,"source":"HDMI","id":"x"})")) ==
          Lines{"volume=50", "power=ON", "osd_rotation=90", "source=hdmi"});
}

TEST_CASE("one bad member stops a JSON command, and every member gets a result with the id") {
    const Lines lines =
        outcome(pn_55d3, parse_json_command(R"({"volume":30,"mute":"ON","bass":[1],"id":7})"));
    REQUIRE(lines.size() == 3);
    for (const std::string& line : lines) {
        CHECK_THAT(line, mentions(R"(,"id":7})"));
    }
    CHECK_THAT(
        lines[0],
        mentions(
            R"({"attribute":"volume","value":30,"status":"invalid","error":"nothing was sent)"));
    CHECK_THAT(lines[1], mentions(R"({"attribute":"mute","value":"ON","status":"unsupported",)"));
    CHECK_THAT(lines[2], mentions(R"({"attribute":"bass","value":null,"status":"invalid",)"));
}

TEST_CASE("in a group, a display carries out what it has") {
    const Lines lines = outcome(pn_55d3, parse_json_command(R"({"volume":30,"mute":"ON"})"), true);
    REQUIRE(lines.size() == 2);
    CHECK(lines[0] == "volume=30");
    CHECK_THAT(lines[1], mentions("unsupported"));
}

TEST_CASE("a payload that names no attribute gets one result") {
    const std::string deep = std::string(8000, '[') + std::string(8000, ']');
    const std::string long_one = R"({"volume":1,"id":")" + std::string(17000, 'x') + "\"}";
    for (const std::string& payload :
         Lines{"ON", "{", "[]", "{}", "null", "42", R"({"volume":1} x)",
               std::string{"{\"volume\":1}\0x", 14}, "{\"\xFF\":1}", deep, long_one}) {
        const Lines lines = outcome(po_55, parse_json_command(payload));
        REQUIRE(lines.size() == 1);
        CHECK_THAT(lines[0],
                   mentions(R"({"attribute":null,"value":null,"status":"invalid","error":)"));
        CHECK(lines[0].size() < 400);
    }
    CHECK_THAT(join(outcome(po_55, parse_json_command(R"({"id":"a"})"))),
               mentions(R"(,"id":"a"})"));
    CHECK_THAT(join(outcome(po_55, parse_json_command(R"({"id":)" + deep + R"(,"volume":1})"))),
               mentions("id must be") && !mentions("volume=1"));
}

TEST_CASE("get takes nothing, or a readable attribute") {
    const DisplaySettings display = default_settings("d1", model_named(pn_55d3), 1);
    CHECK_FALSE(check_refresh("", display).value().attribute);
    CHECK(check_refresh(" Volume ", display).value().attribute == id_of(*display.model, "volume"));
    CHECK(check_refresh("mute", display).error().status == Status::unsupported);
    CHECK(check_refresh("remote_key", display).error().status == Status::invalid);
}

TEST_CASE("a fraction within the range is told that only whole numbers will do") {
    const Attribute& volume =
        model_named(po_55)->attributes.at(id_of(*model_named(po_55), "volume"));
    CHECK_THAT(parse_value(volume, "0.54").error(),
               mentions("it takes whole numbers from 0 to 100"));
}

}  // namespace
}  // namespace d2m::test
