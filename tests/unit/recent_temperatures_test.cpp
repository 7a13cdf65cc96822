#include "gateway/dashboard/fleet/recent_temperatures.hpp"

#include <algorithm>

#include "tests/support/catch.hpp"

namespace d2m::test {
namespace {

using dashboard::RecentTemperatures;

TEST_CASE("a history keeps a day in bounded memory, with its peak and no long holes") {
    RecentTemperatures history;
    const TimePoint end = TimePoint{} + 72h;
    for (TimePoint now{}; now <= end; now += 10s) {
        const auto step = static_cast<float>(((now - TimePoint{}) / 10s) % 2);
        history.add(now == end - 13h ? 90 : 40 + step, now);
    }
    const auto& samples = history.samples();
    CHECK(samples.size() <= RecentTemperatures::most_samples);
    CHECK(samples.front().time() <= end - 24h);
    CHECK(samples[1].time() >= end - 24h);
    CHECK(std::ranges::max(samples, {}, &RecentTemperatures::Sample::degrees).degrees() == 90);
    CHECK(std::ranges::adjacent_find(samples, [](const auto& one, const auto& next) {
              return next.time() - one.time() > 15min;
          }) == samples.end());
}

TEST_CASE("a history has a sample for each change, and a gap for each absence") {
    RecentTemperatures history;
    for (const std::optional<float> degrees :
         std::vector<std::optional<float>>{{}, 40, 40, {}, {}, 40}) {
        history.add(degrees, {});
    }
    CHECK(history.samples().size() == 3);
    CHECK_FALSE(history.samples().at(1).degrees());
}

}  // namespace
}  // namespace d2m::test
