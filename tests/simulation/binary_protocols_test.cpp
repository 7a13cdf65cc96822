#include <ranges>

#include <fmt/format.h>

#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

BusSettings port_with(const std::shared_ptr<const Model>& model) {
    return {{.port = "/dev/ttyS90", .line = model->line}, {default_settings("d1", model, 1)}};
}

/// The display says this in place of its next reply to a read, or to a write.
void replace_reply(Rig& rig, bool is_read, const std::vector<Burst>& instead, int times = 1) {
    rig.port.line.tamper = [=](const Served& served, std::vector<Burst>& bursts) mutable {
        if (served.is_read == is_read && times-- > 0) {
            bursts = instead;
        }
    };
}

TEST_CASE("every protocol in tests/models is polled and written, from its file alone") {
    const std::string name =
        GENERATE("elo", "novastar", "barco", "promethean", "newline", "sicp", "sicp-marked", "mdc");
    INFO(name);
    const auto model = model_named(name);
    Rig rig{port_with(model)};
    rig.settle();
    REQUIRE(rig.state(1).online());
    for (const Attribute& attribute : model->attributes | std::views::reverse) {
        INFO(attribute.name());
        CHECK(rig.known(1, attribute.name()) != "unknown");
        CHECK(rig.known(1, attribute.name()) == rig.actual(1, attribute.name()));
        if (attribute.write) {
            const std::string value =
                attribute.encoding.range ? "27" : attribute.encoding.options.back().name;
            rig.order(1, attribute.name() + "=" + value);
            rig.run_for(30s);
            CHECK(rig.results.back() == fmt::format("d1 {}={} ok", attribute.name(), value));
            CHECK(rig.actual(1, attribute.name()) == value);
            CHECK(rig.known(1, attribute.name()) == value);
        }
    }
}

TEST_CASE("a model of fixed frames works with or without a reply, and is asked nothing") {
    const bool has_reply = GENERATE(false, true);
    const auto [model, problems] = load_own(fmt::format(R"(protocol = "binary"
line.baud = 9600
{}
[attributes]
power = {{ on = "A1 01", off = "A1 00" }}
source.options = {{ hdmi = "A2 05 01", vga = "A2 01" }})",
                                                        has_reply ? "binary.done = '06'" : ""));
    REQUIRE_THAT(problems, Catch::Equals(""));
    Rig rig{port_with(model)};
    rig.run_for(1min);
    CHECK(rig.events == Lines{"d1 online"});
    CHECK(rig.wire.empty());

    const double start_ms = rig.now_ms();
    rig.order(1, "power=ON source=hdmi");
    rig.run_until_results(2);
    CHECK(rig.now_ms() - start_ms < 250);
    rig.order(1, "source=vga power=OFF");
    rig.run_for(2min);
    CHECK(rig.results ==
          Lines{"d1 power=ON ok", "d1 source=hdmi ok", "d1 source=vga ok", "d1 power=OFF ok"});
    CHECK(rig.done == Lines{"d1 power=ON", "d1 source=hdmi", "d1 source=vga", "d1 power=OFF"});
    CHECK(rig.wire.size() == 4);
    CHECK(rig.known(1, "power") == "OFF");

    rig.display(1).behaviour.unplugged = true;
    rig.order(1, "power=ON");
    rig.run_for(2min);
    CHECK(rig.results.back() == (has_reply ? "d1 power=ON timeout" : "d1 power=ON ok"));

    rig.port.can_open = false;
    rig.port.hang_up(rig.now);
    rig.run_for(1min);
    CHECK_FALSE(rig.state(1).online());
}

TEST_CASE("one wrong bit in a reply without a checksum is never published") {
    Rig rig{chain_of(1, "hitachi-projector")};
    if (GENERATE(false, true)) {
        rig.settle();
    }
    bool has_damaged = false;
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (!has_damaged && served.request == hex("BE EF 03 06 00 19 D3 02 00 00 60 00 00")) {
            has_damaged = true;
            bursts.front().bytes = hex("1D 00 00");
        }
    };
    rig.run_for(1min);
    CHECK(has_damaged);
    CHECK(rig.known(1, "power") == "ON");
    CHECK_FALSE(has(rig.events, "power=OFF"));
}

TEST_CASE("a number that keeps moving is followed, although no two replies are the same") {
    Rig rig{chain_of(1, GENERATE("hitachi-projector", "sharp-pn"))};
    rig.change(1, "volume=0");
    rig.settle();
    const Model& model = rig.display(1).model();
    int volume = 0;
    rig.display(1).on_report = [&](ReadId read) {
        if (read == model.attributes[id_of(model, "volume")].read && volume < 30) {
            rig.display(1).set(id_of(model, "volume"), static_cast<double>(++volume));
        }
    };
    rig.run_for(2min);
    CHECK(volume > 10);
    CHECK_FALSE(has(rig.events, "volume=unknown"));
    CHECK(std::stoi(rig.known(1, "volume")) >= volume - 3);
}

TEST_CASE("an acknowledgement of one byte counts only if it comes alone") {
    Rig rig{chain_of(1, "hitachi-projector")};
    rig.settle();
    rig.display(1).behaviour.forgets = {"mute"};
    const std::vector<Burst> bursts = GENERATE(
        std::vector<Burst>{{20ms, hex("F3 06 9C")}}, std::vector<Burst>{{20ms, hex("1D 06 00")}},
        std::vector<Burst>{{20ms, hex("1D")}, {60ms, hex("06")}, {200ms, hex("00")}},
        std::vector<Burst>{{20ms, hex("1C 06")}, {200ms, hex("00")}});
    INFO(to_hex(bursts.front().bytes));
    replace_reply(rig, false, bursts, 100);
    rig.order(1, "mute=ON");
    rig.run_until_results(1);
    CHECK(rig.results != Lines{"d1 mute=ON ok"});
    CHECK_FALSE(has(rig.events, "mute=ON"));
}

TEST_CASE("a late report that does not name its request is not taken for the next") {
    const std::string model = GENERATE("sony-bravia-serial", "hitachi-projector");
    const Duration delay = 100ms * GENERATE(range(8, 60, 3));
    INFO(model << " " << format_duration(delay));
    Rig rig{chain_of(1, model)};
    rig.change(1, "volume=1");
    rig.settle();
    rig.order(1, "volume?");
    rig.order(1, "mute?");
    int late = 1;
    rig.port.line.tamper = [&](const Served& /*served*/, std::vector<Burst>& bursts) {
        if (late-- > 0) {
            bursts.front().delay = delay;
        }
    };
    rig.run_for(1min);
    CHECK(rig.events == Lines{"d1 refreshed"});
}

TEST_CASE("a code that the model lacks is unknown, and the log has the line that adds it") {
    Rig rig{chain_of(1, "sony-bravia-serial")};
    rig.port.line.tamper = [](const Served& served, std::vector<Burst>& bursts) {
        if (served.request == hex("83 00 02 FF FF 83")) {
            bursts.front().bytes = hex("70 00 03 01 07 7B");
        }
    };
    rig.run_for(1min);
    CHECK(rig.known(1, "source") == "unknown");
    CHECK(has(rig.log, R"(source = { more_options = { code_0107 = "01 07" } })"));
}

TEST_CASE("a Bravia is told to listen in standby before it is switched off, and only then") {
    Rig rig{chain_of(1, "sony-bravia-serial")};
    rig.settle();
    if (GENERATE(false, true)) {
        rig.display(1).behaviour.refuses = {"allow_power_on"};
    }
    for (const char* order : {"volume=5", "power=OFF", "power=OFF", "power=ON"}) {
        rig.order(1, order);
        rig.run_for(1min);
    }
    CHECK(rig.results ==
          Lines{"d1 volume=5 ok", "d1 power=OFF ok", "d1 power=OFF ok", "d1 power=ON ok"});
    REQUIRE(rig.writes().size() == 5);
    CHECK(rig.writes()[1].request == "8C 00 01 02 01 90");
}

}  // namespace
}  // namespace d2m::test
