#include "protocols/sicp.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a late acknowledgement is never credited to the next request") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    const auto lateness = GENERATE(600ms, 1100ms, 1700ms, 2300ms);
    // The display takes the key, says so late, and hears nothing after that.
    rig.port.line.tamper = [&](const Served& /*served*/, std::vector<Burst>& bursts) {
        for (Burst& burst : bursts) {
            burst.delay = lateness;
        }
        rig.display(1).behaviour.unplugged = true;
    };
    rig.order(1, "remote_key=menu");
    rig.order(1, "source=vga");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 remote_key=menu timeout", "d1 source=vga timeout"});
    CHECK(rig.known(1, "source") == "hdmi");
}

TEST_CASE("a reply that its own retry has overtaken answers nothing that follows") {
    Rig rig{chain_of(1, pn_55d3, rarely, "tcp://server:4001")};
    rig.settle();
    const bool is_read = GENERATE(false, true);
    const auto lateness = GENERATE(2100ms, 3500ms);
    rig.port.line.on_broken_gap = nullptr;
    rig.port.line.tamper = [&, is_first = true](const Served& /*served*/,
                                                std::vector<Burst>& bursts) mutable {
        bursts.front().delay = std::exchange(is_first, false) ? lateness : 20ms;
    };
    rig.order(1, is_read ? "volume?" : "source=vga");
    rig.run_for(100ms);
    rig.change(1, "volume=5");
    rig.port.hang_up(rig.now);
    rig.run_for(1800ms);
    rig.display(1).behaviour.refuses = {"aspect"};
    rig.lose_replies(1);
    rig.order(1, is_read ? "volume?" : "aspect=real");
    rig.run_for(1min);
    CHECK_FALSE(has(rig.events, "volume=30"));
    CHECK_FALSE(has(rig.results, "aspect=real ok"));
}

TEST_CASE("a retry's acknowledgement may come later than that of the first try did") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    // Both come within 2 s of their timeouts. The refusal of the next write is lost.
    rig.port.line.on_broken_gap = nullptr;
    rig.display(1).behaviour.refuses = {"aspect"};
    rig.port.line.tamper = [writes = 0](const Served& served, std::vector<Burst>& bursts) mutable {
        writes += served.is_read ? 0 : 1;
        if (writes == 1 || (writes == 3 && !served.is_read)) {
            bursts.clear();
        } else if (writes == 2 && !served.is_read) {
            bursts.push_back({2400ms, bursts.front().bytes});
        }
    };
    rig.order(1, "source=vga");
    rig.order(1, "aspect=real");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 source=vga ok", "d1 aspect=real refused"});
}

TEST_CASE("a reply from the wrong monitor ID is counted, and not believed") {
    Rig rig{chain_of(2, pn_55d3, rarely)};
    rig.settle();
    rig.port.line.tamper = [](const Served& /*served*/, std::vector<Burst>& bursts) {
        bursts = {{20ms, hex("21 02 00 00 04 01 19 01 3E")}};  // Monitor 2 is off.
    };
    rig.order(1, "power?");
    rig.run_for(3s);
    CHECK(rig.known(1, "power") == "ON");
    CHECK(rig.known(2, "power") == "ON");
    CHECK(rig.state(1).counters().bad_frames > 0);
}

TEST_CASE("endless garbage stops nothing, gives no value, and is logged once") {
    const std::string model = GENERATE(po_55, pn_55d3, lcd8205);
    Rig rig{chain_of(1, model, "poll_interval = '5s'")};
    rig.settle();
    rig.display(1).behaviour.unplugged = true;
    Bytes garbage;
    while (model_named(model)->line.wire_time(garbage.size()) < 60s) {
        append(garbage, hex("F1 07 01 03 21 01 00 00 FF 30"));
    }
    rig.port.line.inject(garbage, rig.now);
    rig.order(1, "source=vga");
    rig.run_for(59s);
    CHECK(rig.results == Lines{"d1 source=vga timeout"});
    CHECK(rig.events == Lines{"d1 offline"});
    rig.display(1).behaviour.unplugged = false;
    rig.run_for(60s);
    CHECK(rig.log == Lines{"d1: offline: " + rig.reasons.at(0), "d1: online"});
}

TEST_CASE("a cut reply that the next bytes happen to complete is not believed") {
    Rig rig{chain_of(1, "philips-sicp-no-group", rarely)};
    rig.settle();
    bool is_first = true;
    rig.port.line.tamper = [&](const Served& /*served*/, std::vector<Burst>& bursts) {
        if (std::exchange(is_first, false)) {
            // The first six bytes have a valid checksum, and say that the volume is 6.
            bursts = {{20ms, hex("06 01 45 06 01 45 1E 32 6E")}};
        }
    };
    rig.order(1, "volume?");
    rig.run_for(10s);
    CHECK(rig.known(1, "volume") == rig.actual(1, "volume"));
}

TEST_CASE("a cut refusal that another reply happens to complete is no acknowledgement") {
    Rig rig{chain_of(2, philips, rarely)};
    rig.settle();
    rig.display(2).behaviour.forgets = {"backlight"};
    // The first six bytes are those of an acknowledgement from monitor 2.
    rig.port.line.tamper = [](const Served& served, std::vector<Burst>& bursts) {
        if (!served.is_read) {
            bursts = {{20ms, hex("06 02 00 00  06 02 00 00 18 1C")}};
        }
    };
    rig.order(2, "backlight=OFF");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d2 backlight=OFF timeout"});
}

TEST_CASE("a cut refusal that a late report completes is no acknowledgement either") {
    Rig rig{chain_of(3, philips, rarely)};
    rig.settle();
    rig.display(3).behaviour.refuses = {"mute"};
    rig.lose_replies(1);
    rig.order(3, "power?");
    rig.run_for(5s);
    rig.port.line.tamper = [is_first = true](const Served& served,
                                             std::vector<Burst>& bursts) mutable {
        if (!served.is_read && std::exchange(is_first, false)) {
            bursts = {{20ms, hex("06 03 00 00  06 03 00 19 01 1D")}};
        }
    };
    rig.order(3, "mute=ON");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d3 mute=ON refused"});
}

TEST_CASE("noise that passes the checksum is neither published nor written back") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    bool is_first = true;
    rig.port.line.tamper = [&](const Served& /*served*/, std::vector<Burst>& bursts) {
        if (std::exchange(is_first, false)) {
            bursts = {{20ms, sicp::encode_reply({1, 0x33, hex("0F AB 70 0E 35 3F BD")})}};
        }
    };
    rig.order(1, "contrast=1");
    rig.run_for(1min);
    CHECK(rig.done == Lines{"d1 contrast=1"});
    CHECK(rig.events == rig.done);
}

TEST_CASE("a short report gives the fields that it has, and is written back as short") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    const Model& model = rig.display(1).model();
    const std::string report = GENERATE("0A 14 1E", "0A 14 1E 28 32 3C 01 77 77");
    rig.display(1).set_data(*model.attributes[id_of(model, "brightness")].read, hex(report));
    rig.settle();
    CHECK(rig.known(1, "contrast") == "30");
    CHECK(rig.known(1, "tint") == (hex(report).size() == 3 ? "unknown" : "50"));
    rig.order(1, "brightness=1");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 brightness=1 ok"});
    CHECK_THAT(rig.writes().at(0).request, mentions("01 32 01" + report.substr(2)));
    CHECK(hex(rig.writes().at(0).request).size() == 9 + hex(report).size());
}

TEST_CASE("a display's text that is not UTF-8 stays text") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    const Model& model = rig.display(1).model();
    rig.display(1).set_data(*model.attributes[id_of(model, "serial_number")].read,
                            hex("41 FF 0A 1B 42 00 43"));
    rig.settle();
    CHECK(rig.known(1, "serial_number") == R"(A\xFF\x0A\x1BB)");
}

TEST_CASE("the double of a report is not taken for the next one of its kind") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    rig.port.line.tamper = [](const Served& served, std::vector<Burst>& bursts) {
        bursts.push_back({35ms, served.reply});
    };
    rig.order(1, "volume?");
    rig.run_for(25ms);
    rig.change(1, "volume=5");
    rig.order(1, "volume?");
    rig.run_for(1s);
    CHECK(rig.known(1, "volume") == "5");
}

}  // namespace
}  // namespace d2m::test
