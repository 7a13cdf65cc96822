#include "gateway/tasks/findings.hpp"
#include "gateway/tasks/search.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

constexpr std::string_view two_ports = R"(
displays.a = { model = 'samsung-mdc', port = '/dev/ttyS90', address = 1 }
displays.b = { model = 'samsung-mdc', port = '/dev/ttyS91', address = 1 }
)";

/// Returns whether the task came to its own end.
bool run_to_end(Shop& shop, Task& task, std::optional<DisplayHandle> display,
                const std::function<void()>& meanwhile) {
    std::optional<bool> is_complete;
    shop.site->tasks().start(task, display, [&](bool outcome) { is_complete = outcome; });
    shop.run_for(200ms);
    REQUIRE_FALSE(is_complete);
    meanwhile();
    for (const TimePoint limit = shop.now + 1h; !is_complete && shop.now < limit;) {
        shop.run_for(100ms);
    }
    return is_complete.value();
}

TEST_CASE("a scan borrows a running site's port and gives it back, and raises no alarm") {
    Shop shop{two_ports};
    shop.run_for(5min);
    shop.topics.clear();
    PortConfig borrowed = shop.config.ports.front();
    borrowed.bus.polls = false;
    Search search{plan_scan({borrowed.bus.displays.front().model},
                            [&](const auto& /*model*/) { return borrowed; }, {})};
    CHECK(run_to_end(shop, search, std::nullopt, [&] {
        shop.publish("all/volume/set", "7");
        shop.run_for(1s);
        CHECK(shop.results == Lines{"b volume=7 ok"});
    }));
    REQUIRE(search.found().size() == 1);
    CHECK(search.found().front().address == 1);
    shop.change("a", "volume=9");
    shop.run_for(10min);
    CHECK(shop.results.size() == 2);
    CHECK(shop.retained("a/volume") == shop.actual("a", "volume"));
    CHECK_FALSE(has(shop.topics, "a/availability"));
    CHECK(shop.port(1).opens.size() == 1);
    CHECK(shop.site->ports().all().size() == 2);
}

TEST_CASE("verify runs on a live port, behind commands, and ends if its display is removed") {
    Shop shop{two_ports};
    shop.run_for(5min);
    const auto model = shop.config.ports.front().bus.displays.front().model;
    const DisplayHandle display = shop.site->displays().at("a").handle;
    Verification whole{model, 1};
    CHECK(run_to_end(shop, whole, display, [&] {
        shop.publish("a/volume/set", "7");
        shop.run_for(500ms);
        CHECK(shop.results == Lines{"a volume=7 ok"});
    }));
    CHECK(std::ranges::none_of(findings_of(*model, whole), &Finding::is_failure));
    CHECK(shop.port(0).opens.size() == 1);

    Verification cut_short{model, 1};
    CHECK_FALSE(run_to_end(shop, cut_short, display, [&] { shop.reload(Shop::config_of("")); }));
}

}  // namespace
}  // namespace d2m::test
