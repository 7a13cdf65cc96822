#include "gateway/schedule/calendar.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

std::string file_with(std::string_view zone, std::string_view schedule,
                      std::string_view more = "") {
    return fmt::format(
        "gateway = {{ id = 'a', timezone = '{}' }}\npresets.on = {{ power = 'ON' }}\npresets.off = "
        "{{ power = 'OFF' }}\n"
        "displays.d = {{ model = 'lg-tv', port = '/dev/x' }}\n{}\n[schedules.s]\ndisplays = "
        "['d']\ndefault = 'off'\n{}",
        zone, more, schedule);
}

/// The changes after what is in force at the start.
Lines changes(std::string_view zone, std::string_view periods, const std::string& from, int days) {
    const auto config =
        parse_config(file_with(zone, fmt::format("periods = [{}]", periods)), "f", {});
    INFO((config ? "" : config.error()));
    REQUIRE(config);
    const WallTime start = config->zone.parse(from).value();
    Lines lines;
    for (const auto& [time, preset] : changes_between(config->schedules.front(), config->zone,
                                                      start, start + std::chrono::days{days}, 99)) {
        lines.push_back(config->zone.format(time) + " " + preset.value());
    }
    return {lines.begin() + 1, lines.end()};
}

// The offsets and the moments of change in these cases are from `zdump -v`. They lie in the past,
// which no update of tzdata changes.
TEST_CASE("a skipped time takes effect at the first moment, and a repeated one the first time") {
    const char* const night = "{ from = '02:30', to = '05:00', preset = 'on' }";
    CHECK(changes("Europe/Berlin", night, "2025-03-30", 1) ==
          Lines{"2025-03-30T03:00:00+02:00 on", "2025-03-30T05:00:00+02:00 off"});
    CHECK(changes("Europe/Berlin", "{ from = '01:00', to = '02:30', preset = 'on' }", "2025-10-26",
                  1) == Lines{"2025-10-26T01:00:00+02:00 on", "2025-10-26T02:30:00+02:00 off"});
    CHECK(changes("Europe/Berlin", night, "2025-10-26T02:10+01:00", 1).front() ==
          "2025-10-26T05:00:00+01:00 off");
    CHECK(
        changes("Europe/Berlin", "{ from = '02:10', to = '02:50', preset = 'on' }", "2025-03-30", 1)
            .empty());
}

TEST_CASE("zones that change at midnight or by half an hour") {
    const char* const sunday = "{ days = 'sun', preset = 'on' }";
    CHECK(changes("America/Havana", sunday, "2025-03-08", 3) ==
          Lines{"2025-03-09T01:00:00-04:00 on", "2025-03-10T00:00:00-04:00 off"});
    CHECK(changes("America/Havana", sunday, "2025-11-01", 3) ==
          Lines{"2025-11-02T00:00:00-04:00 on", "2025-11-03T00:00:00-05:00 off"});
    CHECK(changes("America/Santiago", "{ from = '23:30', to = '00:00', preset = 'on' }",
                  "2025-04-05T12:00",
                  1) == Lines{"2025-04-05T23:30:00-03:00 on", "2025-04-06T00:00:00-04:00 off"});
    CHECK(changes("Australia/Lord_Howe", "{ from = '02:15', to = '03:00', preset = 'on' }",
                  "2025-10-05",
                  1) == Lines{"2025-10-05T02:30:00+11:00 on", "2025-10-05T03:00:00+11:00 off"});
    CHECK(changes("Australia/Lord_Howe", "{ from = '01:45', to = '03:00', preset = 'on' }",
                  "2025-04-06",
                  1) == Lines{"2025-04-06T01:45:00+11:00 on", "2025-04-06T03:00:00+10:30 off"});
}

TEST_CASE("periods across midnight and New Year, and on 29 February") {
    CHECK(changes("UTC", "{ days = 'sat', from = 22:00:00, to = '2:30', preset = 'on' }",
                  "2027-01-01",
                  7) == Lines{"2027-01-02T22:00:00+00:00 on", "2027-01-03T02:30:00+00:00 off"});
    CHECK(changes("UTC", "{ dates = '12-24..01-06', preset = 'on' }", "2027-06-01", 365) ==
          Lines{"2027-12-24T00:00:00+00:00 on", "2028-01-07T00:00:00+00:00 off"});
    CHECK(changes("UTC", "{ dates = ['02-29'], preset = 'on' }", "2027-01-01", 1200) ==
          Lines{"2028-02-29T00:00:00+00:00 on", "2028-03-01T00:00:00+00:00 off"});
    CHECK(changes("UTC", "{ dates = ['02-27..02-29'], preset = 'on' }", "2027-01-01", 99) ==
          Lines{"2027-02-27T00:00:00+00:00 on", "2027-03-01T00:00:00+00:00 off"});
}

TEST_CASE("the last period that matches wins, and only real changes are listed") {
    const char* const periods =
        "{ days = ['Friday-mon'], preset = 'on' }, { days = 'sat, sun', to = '24:00', preset = "
        "'on' }, { dates = [2027-01-03], from = '12:00:30', preset = 'off' }";
    CHECK(changes("UTC", periods, "2026-12-31", 7) ==
          Lines{"2027-01-01T00:00:00+00:00 on", "2027-01-03T12:00:30+00:00 off",
                "2027-01-04T00:00:00+00:00 on", "2027-01-05T00:00:00+00:00 off"});
}

TEST_CASE("each mistake in a preset, a schedule or a layout is named with its fix") {
    const auto [schedule, more, words] = GENERATE(table<const char*, const char*, const char*>({
        {"periods = [{ days = 'mo-fr', preset = 'on' }]", "", R"(f:9: "mo-fr" is not a day)"},
        {"periods = [{ dates = ['02-30'], preset = 'on' }]", "", "is not a date"},
        {"periods = [{ dates = ['2027-02-29'], preset = 'on' }]", "", "is not a date"},
        {"periods = [{ dates = ['2027-12-24..01-06'], preset = 'on' }]", "", "only one end"},
        {"periods = [{ dates = ['2027-12-24..2027-01-06'], preset = 'on' }]", "",
         "ends before it starts"},
        {"periods = [{ from = '8:00 pm', preset = 'on' }]", "", "24-hour clock"},
        {"periods = [{ from = 8, preset = 'on' }]", "", "24-hour clock"},
        {"periods = [{ preset = 'onn' }]", "", R"(did you mean "on")"},
        {"periods = [{ form = '08:00', preset = 'on' }]", "", R"(did you mean "from")"},
        {"enforce = ['source']", "", "nothing to enforce"},
        {"periods = [{ preset = 'x' }]", "presets.x = { source = 'dvi' }",
         "f:5: schedule s gives preset x to d, but"},
        {"periods = [{ preset = 'x' }]", "presets.x = { wall_x = 1 }", "no attribute"},
        {"periods = [{ preset = 'x' }]", "presets.x = { remote_key = 'ok' }", "is an action"},
        {"", "presets.x = { volme = 1 }", R"(did you mean "volume")"},
        {"", "presets.x = { volume = 101 }", "0 to 100"},
        {"[schedules.t]\ndisplays = ['all']\ndefault = 'on'", "", "s and t both set power of d"},
        {"[schedules.d]\ndisplays = ['d']\ndefault = 'on'", "", "already the name"},
        {"", "groups.w.layout = [['d']]", "d has no wall settings"},
        {"", "groups.w.layout = [['d'], []]", "equally long"},
        {"", "groups.w.layout = ['d']", "list of rows"},
        {"",
         "displays.n = { model = 'nec-lcd8205', port = '/dev/y' }\ngroups.w.layout = [['n', '', "
         "'', '']]",
         "wall_columns = 4, but model nec-lcd8205 takes 1 to 3"},
    }));
    const auto config = parse_config(file_with("UTC", schedule, more), "f", {});
    REQUIRE_FALSE(config);
    CHECK_THAT(config.error(), mentions(words));
    CHECK_THAT(parse_config(file_with("../etc/passwd", ""), "f", {}).error(),
               mentions("not a time zone"));
}

}  // namespace
}  // namespace d2m::test
