#include <algorithm>

#include "gateway/bus/polling/poll_load.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

/// An NEC request's message, such as "01D6".
std::string nec_message(const Seen& seen) {
    const Bytes bytes = hex(seen.request);
    return {bytes.begin() + 8, bytes.end() - 3};
}

bool is_nec_telemetry(const Seen& seen) {
    const Lines telemetry{"01D6", "0060", "0279", "0062", "008D"};
    return std::ranges::count(telemetry, nec_message(seen)) == 1;
}

TEST_CASE("at the start comes every display's power, then their telemetry, then settings") {
    Rig rig{chain_of(26, lcd8205_basic)};
    rig.run_until([&] { return rig.wire.size() == 140; });
    for (std::size_t at = 0; at < 130; ++at) {
        REQUIRE(rig.wire[at].address == static_cast<int>(at % 26) + 1);
        REQUIRE((nec_message(rig.wire[at]) == "01D6") == (at < 26));
        REQUIRE(is_nec_telemetry(rig.wire[at]));
    }
    CHECK(rig.known(26, "mute") == "OFF");
    CHECK_FALSE(std::ranges::all_of(rig.wire, is_nec_telemetry));
}

TEST_CASE("a display's first telemetry goes out before its online") {
    Rig rig{chain_of(1, lcd8205)};
    rig.run_until([&] { return rig.state(1).online(); });
    CHECK(rig.events == Lines{"d1 power=ON", "d1 power_mode=on", "d1 source=hdmi",
                              "d1 temperature=38", "d1 volume=30", "d1 mute=OFF", "d1 online"});
}

TEST_CASE("on a long chain, online follows the first reply within 5 s") {
    Rig rig{chain_of(26, lcd8205_basic)};
    rig.run_until([&] { return rig.state(1).online(); });
    CHECK(rig.known(1, "power") == "ON");
    CHECK(rig.now_ms() - rig.wire[0].end_ms < 5001);
}

TEST_CASE("telemetry, settings and identity each have their interval") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.run_for(599s);
    CHECK(rig.starting("A6 01 00 00 00 03 01 2F").size() == 120);
    CHECK(rig.starting("A6 01 00 00 00 03 01 33").size() == 10);
    CHECK(rig.starting("A6 01 00 00 00 03 01 15").size() == 1);
}

TEST_CASE("values are published when they change, and only then") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    rig.change(1, "temperature=55");
    rig.run_for(10min);
    CHECK(rig.events == Lines{"d1 temperature=55"});
}

TEST_CASE("a value that the model lacks becomes unknown, and is logged once") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    const Model& model = rig.display(1).model();
    rig.display(1).set_data(model.attributes[id_of(model, "source")].read.value(),
                            hex("77 00 01 00"));
    rig.run_for(10min);
    CHECK(rig.events == Lines{"d1 source=unknown"});
    REQUIRE(rig.log.size() == 1);
    CHECK_THAT(rig.log[0], mentions("source is unknown") && mentions("77"));
}

TEST_CASE("a sensor or a level that a display does not have is unknown without a warning") {
    Rig rig{chain_of(1, philips)};
    const Model& model = rig.display(1).model();
    rig.display(1).set_data(model.attributes[id_of(model, "temperature")].read.value(),
                            hex("1C FF"));
    rig.display(1).set_data(model.attributes[id_of(model, "volume")].read.value(), hex("16"));
    rig.run_for(1min);
    CHECK(rig.known(1, "temperature_aux") == "unknown");
    CHECK(rig.known(1, "audio_out_volume") == "unknown");
    CHECK(rig.log == Lines{"d1: online"});
}

TEST_CASE("a full read of a PO-55 takes four requests") {
    Rig rig{chain_of(1, po_55)};
    const auto blocks = [&] {
        Lines starts;
        for (const Seen& seen : rig.wire) {
            starts.push_back(seen.request.substr(6, 11));
        }
        return starts;
    };
    const Lines four{"00 01 00 23", "00 25 00 06", "00 30 00 08", "00 40 00 04"};
    rig.run_for(100s);
    CHECK(blocks() == four);
    rig.forget();
    rig.order(1, "?");
    rig.run_for(100s);
    CHECK(blocks() == four);
    CHECK(rig.events == Lines{"d1 refreshed"});
}

TEST_CASE("the full PO-55 model finds the registers of smaller firmware, and remembers them") {
    Rig rig{chain_of(1, po_55), po_55_basic};
    rig.run_for(15s);
    CHECK(rig.known(1, "temperature") == "38");
    rig.run_for(120s);
    for (const Attribute& attribute : model_named(po_55_basic)->attributes) {
        if (attribute.read) {
            CHECK(rig.known(1, attribute.name()) == rig.actual(1, attribute.name()));
        }
    }
    CHECK(rig.known(1, "mute") == "unknown");
    CHECK(std::ranges::count(rig.events, "d1 offline") == 0);

    rig.run_for(1h);
    rig.forget();
    const auto refusals_before = rig.state(1).counters().refusals;
    rig.run_for(1h);
    // Each of the 32 missing reads is asked for twice an hour, alone; no block is refused again.
    CHECK(rig.starting("01 03 00 03 00 01").size() == 2);
    CHECK(rig.state(1).counters().refusals - refusals_before == 64);
    CHECK(rig.starting("01 03 00 01 00 02").size() == 12);
}

TEST_CASE("what a display refuses is asked for rarely, not never") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.display(1).behaviour.refuses = {"temperature"};
    rig.run_for(1h);
    CHECK(rig.starting("A6 01 00 00 00 03 01 2F").size() == 6);
    rig.display(1).behaviour.refuses = {};
    rig.run_for(31min);
    CHECK(rig.known(1, "temperature") == "38");
}

TEST_CASE("a display that is off is asked only for what it can answer, and for all when back on") {
    Rig rig{chain_of(1, GENERATE(pn_55d3, lcd8205))};
    rig.change(1, "power=OFF");
    rig.run_for(30s);
    CHECK(rig.state(1).online());
    rig.forget();
    rig.run_for(20min);
    CHECK(
        rig.select([&](const Seen& seen) { return seen.request != rig.wire[0].request; }).empty());
    CHECK(rig.events.empty());
    CHECK(rig.log.empty());

    rig.change(1, "power=ON");
    rig.run_for(20s);
    CHECK(rig.known(1, "temperature") == "38");
    rig.run_for(60s);
    CHECK(rig.known(1, "operating_hours") == "1200");
}

TEST_CASE("a disabled attribute is neither read nor published") {
    Rig rig{chain_of(1, pn_55d3, "disable = ['temperature', 'power']")};
    rig.run_for(1min);
    CHECK(rig.starting("A6 01 00 00 00 03 01 2F").empty());
    CHECK_THAT(join(rig.events), mentions("online") && !mentions("power="));
}

TEST_CASE("a change of source has the picture settings read again") {
    Rig rig{chain_of(1, pn_55d3, "settings_interval = '1h'")};
    rig.settle();
    rig.change(1, "brightness=9");
    rig.order(1, "source=vga");
    rig.run_for(2s);
    CHECK(rig.known(1, "brightness") == "9");
}

TEST_CASE("under a flood of commands, overdue telemetry gets one slot in ten") {
    Rig rig{chain_of(2, po_55, "poll_interval = '1s'")};
    rig.settle(60s);
    for (int step = 0; rig.wire.size() < 200; ++step) {
        rig.order(1, fmt::format("volume={}", step % 100));
        rig.run_for(100ms);
    }
    CHECK(rig.writes().size() == 180);
    CHECK(rig.starting("02 03").size() >= 8);
}

TEST_CASE(
    "on a chain that is too long, intervals stretch evenly, power least, and settings get one poll "
    "in five") {
    Rig rig{chain_of(26, lcd8205_basic)};
    rig.run_for(1h);
    rig.forget();
    rig.run_for(4h);
    const auto count = [&](int address, const char* message) {
        return static_cast<double>(rig.select([&](const Seen& seen) {
                                          return seen.address == address &&
                                                 nec_message(seen) == message;
                                      })
                                       .size());
    };
    const double share = static_cast<double>(rig.select(is_nec_telemetry).size()) /
                         static_cast<double>(rig.wire.size());
    CHECK(std::abs(share - 0.8) < 0.01);
    for (const int address : {1, 13, 26}) {
        CHECK(std::abs(count(address, "0279") - count(1, "0062")) <= 2);
        CHECK(count(address, "01D6") > 1.8 * count(address, "0279"));
        CHECK(count(address, "0010") >= 7);
    }
}

TEST_CASE("the poll load that check shows is the load that the port gets") {
    const int displays = GENERATE(1, 2);
    Rig rig{chain_of(displays, GENERATE(pn_55d3, lcd8205_basic), "poll_interval = '20s'")};
    rig.run_for(10min);
    const Duration before = rig.port.bus().busy_time();
    rig.run_for(1h);
    const double measured = ratio(rig.port.bus().busy_time() - before, 1h);
    CHECK(std::abs((poll_load(rig.port.wiring).total() / measured) - 1) < 0.03);
    CHECK_FALSE(describe_overload(rig.port.wiring));
    CHECK_THAT(describe_overload(config_with(chain_of(26, lcd8205_basic)).ports.at(0).bus).value(),
               mentions("poll_interval 10s comes to about 1"));
}

TEST_CASE("many ports spread their polls over the interval") {
    std::string tables;
    for (int number = 0; number < 50; ++number) {
        tables += fmt::format(
            "[displays.d{0}]\nmodel = 'agneovo-pn-55d3'\nport = 'tcp://192.0.2.{0}'\n", number);
    }
    std::array<int, 5> by_second{};
    for (const PortConfig& port : config_with(tables).ports) {
        Rig rig{port.bus};
        rig.run_for(100s);
        rig.forget();
        rig.run_for(5s);
        const double at_ms = rig.starting("A6 01 00 00 00 03 01 19").at(0).start_ms;
        ++by_second.at(static_cast<std::size_t>(at_ms / 1000) % 5);
    }
    CHECK(std::ranges::max(by_second) <= 12);
}

}  // namespace
}  // namespace d2m::test
