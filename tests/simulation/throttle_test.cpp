#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

using Sendings = std::map<std::string, std::vector<TimePoint>>;

void record_retained(VirtualSite& site, Sendings& sendings) {
    site.broker.on_sent = [&](const Message& message) {
        if (message.retained) {
            sendings[message.topic].push_back(site.now);
        }
    };
}

TEST_CASE("a display that starts publishes its state a few times, and ends with all of it") {
    VirtualSite site{config_with(chain_of(1, "samsung-mdc"))};
    Sendings sendings;
    record_retained(site, sendings);
    site.run_for(3s);
    const std::vector<TimePoint>& times = sendings["display2mqtt/site/d1/state"];
    CHECK(times.size() <= 8);
    CHECK(std::ranges::count_if(times, [&](TimePoint time) { return time < times.front() + 1s; }) <=
          4);
    CHECK_THAT(site.retained("d1/state"), mentions("serial_number"));
}

TEST_CASE("state follows each first value at once, so the two never disagree") {
    VirtualSite site{config_with(chain_of(1, "samsung-mdc"))};
    Sendings sendings;
    record_retained(site, sendings);
    site.run_for(10s);
    for (const char* name : {"source", "brightness", "serial_number"}) {
        const TimePoint time = sendings.at(fmt::format("display2mqtt/site/d1/{}", name)).back();
        CHECK(std::ranges::any_of(sendings["display2mqtt/site/d1/state"], [&](TimePoint state) {
            return state >= time && state < time + 10ms;
        }));
    }
}

TEST_CASE("min_topic_interval holds every retained topic to its rate, and loses no last value") {
    VirtualSite site{config_with(chain_of(2, "samsung-mdc"))};
    site.broker.retained_interval =
        config_with("mqtt.min_topic_interval = '1s'").mqtt.limits.retained_interval;
    Sendings sendings;
    record_retained(site, sendings);
    for (int volume = 1; volume <= 40; ++volume) {
        site.publish("all/volume/set", std::to_string(volume));
        site.run_for(200ms);
    }
    site.run_for(1100ms);
    CHECK(site.retained("d2/volume") == "40");
    CHECK_THAT(site.retained("d2/state"), mentions(R"("volume":40)"));
    site.reload(config_with(chain_of(1, "samsung-mdc", "disable = ['volume', 'contrast']")));
    site.run_for(1min);
    CHECK(site.retained("d2/state").empty());
    CHECK(sendings["display2mqtt/site/d1/volume"].size() >= 8);
    for (const auto& [topic, times] : sendings) {
        INFO(topic);
        CHECK(std::ranges::adjacent_find(times, [](TimePoint one, TimePoint next) {
                  return next - one < 1s;
              }) == times.end());
    }
}

}  // namespace
}  // namespace d2m::test
