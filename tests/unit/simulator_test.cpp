#include "gateway/simulator/simulated_line.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

constexpr const char* read_power = "01 03 00 01 00 01 D5 CA";
constexpr const char* write_volume = "01 06 00 02 00 11 E8 06";

/// What the simulator says to a second request that comes `pause` after the first exchange's end.
std::string verdict(const char* model, const char* first, Duration pause, const char* second) {
    const LineFormat format = model_named(model)->line;
    SimulatedLine line{{{model_named(model), 1}}, {.format = format}};
    Lines broken;
    line.on_broken_gap = [&](const std::string& rule) { broken.push_back(rule); };
    line.receive(hex(first), {});
    const TimePoint end = line.next_pause_at() != never
                              ? line.next_pause_at()
                              : TimePoint{} + format.wire_time(hex(first).size());
    line.take_output(std::min(end, end + pause));
    line.receive(hex(second), end + pause);
    return join(broken);
}

TEST_CASE("the simulator reports each kind of broken gap, and only those") {
    CHECK(verdict(po_55, read_power, 999ms, read_power) ==
          "a read came 999.0 ms after the reply to a read, and 1s is the least");
    CHECK(verdict(po_55, read_power, 1000ms, read_power).empty());
    CHECK_THAT(verdict(po_55, read_power, 499ms, write_volume), mentions("500ms is the least"));
    CHECK(verdict(po_55, read_power, 500ms, write_volume).empty());
    CHECK_THAT(verdict(po_55, write_volume, 499ms, read_power), mentions("500ms is the least"));
    CHECK(verdict(po_55, write_volume, 500ms, read_power).empty());
    CHECK_THAT(verdict(po_55, "02 06 00 00 00 02 08 38", 900ms, read_power),
               mentions("after the timeout of a write"));
    CHECK_THAT(verdict(lcd8205, "F5 88 00 FE 2D 01", 590ms, "F4 89 00 FE 2D"),
               mentions("600ms is the least"));
    CHECK_THAT(verdict(pn_55d3, "A6 01 00 00 00 03 01 19 BC", -1ms, "A6 01 00 00 00 03 01 19 BC"),
               mentions("before the reply"));
}

TEST_CASE("the requests of one protocol do not add up to one of another") {
    SimulatedLine line{{{model_named("samsung-mdc"), 1}, {model_named("philips-sicp"), 2}}, {}};
    Lines heard;
    line.on_request = [&](const Served& served, TimePoint /*first_byte*/) {
        heard.push_back(to_hex(served.request));
    };
    // The first one's checksum is MDC's header. With the next two it makes a valid frame.
    const Lines requests{"05 02 00 AD AA", "05 02 00 07 00", "05 02 00 19 1E"};
    TimePoint now;
    for (const std::string& request : requests) {
        line.receive(hex(request), now);
        now += 2s;
        line.take_output(now);
    }
    CHECK(heard == requests);
}

TEST_CASE("the simulator takes wire time both ways") {
    SimulatedLine line{{{model_named(po_55), 1}}, {.format = {4800}, .turnaround = 20ms}};
    line.receive(hex(read_power), {});
    // 8 bytes out and 7 back, of 2.083 ms each.
    CHECK(line.take_output(TimePoint{38ms}).empty());
    CHECK(to_hex(line.take_output(TimePoint{39ms})) == "01");
    CHECK(to_hex(line.take_output(TimePoint{51ms})) == "03 02 00 01 79");
    CHECK(to_hex(line.take_output(TimePoint{52ms})) == "84");
}

TEST_CASE("each simulated display of a chain has its own state, and all obey a broadcast") {
    const auto model = model_named(po_55);
    SimulatedLine line{{{model, 1}, {model, 2}}, {}};
    const auto volume = [&](std::size_t index) {
        return to_text(line.displays()[index].value(id_of(*model, "volume")).value());
    };
    line.receive(hex(write_volume), {});
    line.take_output(TimePoint{1s});
    CHECK(volume(0) == "17");
    CHECK(volume(1) == "30");
    line.receive(hex("00 06 00 02 00 05 E9 D8"), TimePoint{2s});
    CHECK(line.next_byte_at() == never);
    CHECK(volume(0) == "5");
    CHECK(volume(1) == "5");
}

}  // namespace
}  // namespace d2m::test
