#include "gateway/calendar/calendar.hpp"

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/dice.hpp"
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
    for (const auto& [time, preset] :
         changes_between(config->schedules.front().calendar, config->zone, start,
                         start + std::chrono::days{days}, 99)) {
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

/// The days of a year on which a period with these dates begins.
std::string days_of(std::string_view dates, int year) {
    Lines days = changes(
        "UTC", fmt::format("{{ dates = ['{}'], from = '9am', to = '10am', preset = 'on' }}", dates),
        fmt::format("{}-01-01", year), 365);
    std::erase_if(days, [](const std::string& line) { return line.ends_with("off"); });
    return join(names_of(days, [](const std::string& line) { return line.substr(5, 5); }), " ");
}

// Easter is from `ncal -e`. In 1981 and 2049, each of the rule's two exceptions applies.
TEST_CASE("dates that move from year to year") {
    for (const auto& [year, day] : {std::pair{2027, "03-28"},
                                    {2028, "04-16"},
                                    {2038, "04-25"},
                                    {1981, "04-19"},
                                    {2049, "04-18"},
                                    {2008, "03-23"}}) {
        CHECK(days_of("Easter", year) == day);
    }
    CHECK(days_of("easter\u20132..easter + 1, easter+39", 2027) == "03-26 03-27 03-28 03-29 05-06");
    CHECK(days_of("last mon of may, 4th thu of nov", 2027) == "05-31 11-25");
    CHECK(days_of("the first Monday in September, 5th sun of feb", 2027) == "09-06");
    CHECK(days_of("last thu of dec..01-01", 2027) == "01-01 12-30 12-31");
}

TEST_CASE("days, times and zones as people write them") {
    const Lines week = changes("Europe/Berlin",
                               "{ days = 'mon-fri', from = '08:00', to = '20:30', preset = 'on' }",
                               "2027-01-01", 7);
    for (const char* days : {"Weekdays", "mon\u2013fri", "Mon \u2014 Fri", "mon\u2212fri"}) {
        CHECK(changes("europe/BERLIN",
                      fmt::format(
                          "{{ days = '{}', from = '8am', to = '8:30\u202FP.M.', preset = 'on' }}",
                          days),
                      "2027-01-01", 7) == week);
    }
    CHECK(changes("utc", "{ days = 'weekend', from = '12 PM', to = '12am', preset = 'on' }",
                  "2027-01-01", 2) == Lines{"2027-01-02T12:00:00+00:00 on"});
}

TEST_CASE("a period with instead replaces the earlier ones that start on its days") {
    const char* const periods =
        "{ from = '09:00', to = '02:00', preset = 'on' }, { dates = '12-24', from = '10:00', to = "
        "'14:00', preset = 'on', instead = true }, "
        "{ dates = '12-24', from = '18:00', to = '19:00', preset = 'on' }";
    CHECK(changes("UTC", periods, "2027-12-24", 2) ==
          Lines{"2027-12-24T02:00:00+00:00 off", "2027-12-24T10:00:00+00:00 on",
                "2027-12-24T14:00:00+00:00 off", "2027-12-24T18:00:00+00:00 on",
                "2027-12-24T19:00:00+00:00 off", "2027-12-25T09:00:00+00:00 on"});
}

TEST_CASE("a period that never changes anything gets a warning, which has its dates in words") {
    const auto warnings = [](std::string_view second) {
        return parse_config(
                   file_with("UTC", fmt::format("periods = [{{ days = 'mon-fri', from = '09:00', "
                                                "to = '20:00', preset = 'on' }},\n{{ {} }}]",
                                                second)),
                   "f", {})
            .value()
            .warnings;
    };
    CHECK_THAT(join(warnings("dates = '2027-01-05', from = '10:00', to = '18:00', preset = 'on'")),
               mentions("f:10:") && mentions("5 January 2027, from 10:00 to 18:00") &&
                   mentions("instead = true"));
    CHECK_THAT(
        join(warnings(
            "dates = '12-24', days = 'weekdays', from = '10:00', to = '18:00', preset = 'on'")),
        mentions("24 December, but only Monday to Friday"));
    CHECK(warnings("days = 'weekend', preset = 'off'").size() == 1);
    CHECK(warnings("preset = 'on'").size() == 1);
    CHECK(warnings(
              "dates = '2027-01-05', from = '10:00', to = '18:00', preset = 'on', instead = true")
              .empty());
    CHECK(warnings("dates = '02-29', days = 'sun', preset = 'on'").empty());
    CHECK(warnings("dates = '2090-01-01..2999-12-31', preset = 'off'").empty());
}

TEST_CASE("any calendar gives what trying each period at each moment gives") {
    using std::chrono::days;
    Dice dice{3};
    for (int round = 0; round < 200; ++round) {
        Calendar calendar{"a"};
        for (std::size_t count = dice.below(round < 190 ? 6 : 200); count > 0; --count) {
            const std::chrono::hours from{dice.below(24)};
            calendar.periods.push_back({.days = dice.below(128),
                                        .from = from,
                                        .to = from + std::chrono::hours{1 + dice.below(24)},
                                        .is_instead = dice.one_in(8),
                                        .preset = dice.pick(Lines{"a", "b", "c"})});
        }
        for (WallTime time{days{20'000}}; time < WallTime{days{20'007}}; time += 1h) {
            std::pair<std::size_t, std::string> winner{0, "a"};
            for (const auto day : {floor<days>(time) - days{1}, floor<days>(time)}) {
                std::pair<std::size_t, std::string> of_day;
                for (std::size_t index = 0; index < calendar.periods.size(); ++index) {
                    const Period& period = calendar.periods[index];
                    const bool matches = period.days[std::chrono::weekday{day}.iso_encoding() - 1];
                    if (matches && day + period.from <= time && time < day + period.to) {
                        of_day = {index + 1, period.preset};
                    } else if (matches && period.is_instead) {
                        of_day = {};
                    }
                }
                winner = std::max(winner, of_day);
            }
            REQUIRE(preset_at(calendar, {}, time) == winner.second);
        }
    }
}

TEST_CASE("each mistake in a preset, a schedule or a layout is named with its fix") {
    const auto [schedule, more, words] = GENERATE(table<const char*, const char*, const char*>({
        {"periods = [{ days = 'mo-fr', preset = 'on' }]", "", R"(f:9: "mo-fr" is not a day)"},
        {"periods = [{ dates = ['02-30'], preset = 'on' }]", "", "is not a date"},
        {"periods = [{ dates = ['2027-02-29'], preset = 'on' }]", "", "is not a date"},
        {"periods = [{ dates = ['2027-12-24..01-06'], preset = 'on' }]", "", "only one end"},
        {"periods = [{ dates = ['2027-12-24..2027-01-06'], preset = 'on' }]", "",
         "ends before it starts"},
        {"periods = [{ from = '13:00 pm', preset = 'on' }]", "", "a time of day"},
        {"periods = [{ dates = ['easter+300'], preset = 'on' }]", "", "is not a date"},
        {"periods = [{ dates = ['6th mon of may'], preset = 'on' }]", "", "is not a date"},
        {"periods = [{ from = 8, preset = 'on' }]", "", "a time of day"},
        {"periods = [{ preset = 'onn' }]", "", R"(did you mean "on")"},
        {"periods = [{ form = '08:00', preset = 'on' }]", "", R"(did you mean "from")"},
        {"enforce = ['source']", "", "nothing to enforce"},
        {"periods = [{ preset = 'x' }]", "presets.x = { source = 'dvi' }",
         "f:5: schedule s gives preset x to d, but"},
        {"periods = [{ preset = 'x' }]", "presets.x = { wall_x = 1 }", "no attribute"},
        {"periods = [{ preset = 'x' }]", "presets.x = { remote_key = 'ok' }", "is an action"},
        {"periods = [{ preset = 'x' }]", "presets.x = { volume = 'UP' }", "cannot be UP"},
        {"", "presets.unused = { volume = 'down' }", "cannot be DOWN"},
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
