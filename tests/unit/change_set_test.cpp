#include "gateway/config/change_set.hpp"

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

constexpr std::string_view shop_file = R"(
presets.open.volume = 20
schedules.shop = { displays = ['a'], default = 'open' }
groups.pair.displays = ['a', 'b']
displays.a = { model = 'samsung-mdc', port = '/dev/ttyS90', address = 1 }
displays.b = { model = 'samsung-mdc', port = '/dev/ttyS90', address = 2 }
displays.c = { model = 'pjlink', port = 'tcp://192.0.2.1', password = 'one' }
)";

/// "-a +a ~all" for a display that is replaced, and a group that is updated.
std::string in_short(const ChangeSet& changes) {
    Lines words;
    const auto add = [&](const auto& kind, auto name_of) {
        for (const auto& item : kind.removed) {
            words.push_back("-" + std::invoke(name_of, item));
        }
        for (const auto& item : kind.added) {
            words.push_back("+" + std::invoke(name_of, item));
        }
        for (const auto& item : kind.updated) {
            words.push_back("~" + std::invoke(name_of, item.after));
        }
    };
    add(changes.ports, [](const PortConfig* /*port*/) { return std::string{"port"}; });
    add(changes.displays, [](const PlacedDisplay& display) { return display.settings->key; });
    add(changes.groups, &GroupConfig::key);
    add(changes.schedules, &ScheduleConfig::key);
    return join(words, " ") + (changes.has_new_broker() ? "broker" : "");
}

std::string after_replacing(std::string_view old, std::string_view replacement) {
    std::string edited{shop_file};
    edited.replace(edited.find(old), old.size(), replacement);
    return in_short(diff(std::make_shared<Config>(config_with(shop_file)), config_with(edited)));
}

TEST_CASE("a change set names what an edit has touched, and nothing else") {
    CHECK(after_replacing("address = 1", "address  =  1").empty());
    CHECK(after_replacing("address = 1", "address = 1, poll_interval = '1min'") == "~a ~all ~pair");
    CHECK(after_replacing("password", "name = 'Hall', password") == "~c ~all");
    CHECK(after_replacing("address = 2", "address = 3") == "-b +b ~all ~pair");
    CHECK(after_replacing("displays.c", "displays.d") == "-c +d ~all");
    CHECK(after_replacing("'one'", "'two'") == "-port +port -c +c ~all");
    CHECK(after_replacing("['a', 'b']", "['a']") == "~pair");
    CHECK(after_replacing("volume = 20", "volume = 21") == "~shop");
    CHECK(after_replacing("schedules.shop", "schedules.hall") == "-shop +hall");
    CHECK(after_replacing("presets", "mqtt.keepalive = '9s'\npresets") == "broker");
}

TEST_CASE("starting is the first change set") {
    CHECK_THAT(in_short(diff(nullptr, config_with(shop_file))),
               mentions("+port +port +a +b +c +pair ~all +shop"));
}

}  // namespace
}  // namespace d2m::test
