#include <algorithm>

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

void change_replies(Rig& rig, const std::function<void(Burst&)>& change) {
    rig.port.line.tamper = [change](const Served& /*served*/, std::vector<Burst>& bursts) {
        std::ranges::for_each(bursts, change);
    };
}

/// The one reason that comes within 45 s, is logged once, ends a command, and then stays.
std::string lasting_reason(Rig& rig) {
    rig.order(1, "?");
    rig.run_for(45s);
    CAPTURE(rig.reasons);
    REQUIRE(rig.reasons.size() == 1);
    rig.run_for(10min);
    rig.order(1, "source=vga");
    rig.run_for(10min);
    const std::string reason = rig.reasons.front();
    CHECK(rig.reasons == Lines{reason});
    CHECK(rig.errors == Lines{reason});
    CHECK(std::ranges::count_if(
              rig.log, [&](const std::string& line) { return line.contains(reason); }) == 1);
    CHECK(reason.size() <= 255);
    CHECK_FALSE(rig.state(1).online());
    return reason;
}

TEST_CASE("each cause of silence is named, whether it is there from the start or comes later") {
    const std::string model = GENERATE(po_55, pn_55d3, philips, lcd8205_basic);
    Rig rig{chain_of(1, model, "",
                     GENERATE("/dev/ttyS90", "tcp://server:4001", "rfc2217://server:4001"))};
    if (GENERATE(false, true)) {
        rig.settle();
    }
    SECTION("nothing at all") {
        rig.display(1).behaviour.unplugged = true;
        CHECK_THAT(lasting_reason(rig), mentions("cable") && mentions("ID") &&
                                            mentions("control menu") && mentions("power-saving"));
    }
    SECTION("only the echo") {
        rig.port.hang_up(rig.now);
        rig.port.line.set_echo(true);
        rig.display(1).behaviour.unplugged = true;
        CHECK_THAT(lasting_reason(rig), mentions("echoes") && mentions("cable"));
    }
    SECTION("another monitor ID") {
        const std::map<std::string, const char*> refusal_by_2{
            {po_55, "02 83 02 30 F1"},
            {pn_55d3, "21 02 00 00 04 01 00 03 25"},
            {philips, "06 02 00 00 18 1C"},
            {lcd8205_basic, "01 30 30 42 42 30 34 02 42 45 03 02 0D"}};
        change_replies(rig, [&](Burst& burst) { burst.bytes = hex(refusal_by_2.at(model)); });
        // A Modbus exception names its function, so it is no reply to the write.
        rig.order(1, "power?");
        rig.run_for(45s);
        CHECK_THAT(join(rig.reasons), mentions("ID 2") && mentions("address = 2"));
        CHECK(rig.reasons.size() == 1);
    }
    SECTION("the wrong speed") {
        change_replies(rig, [](Burst& burst) { burst.bytes = hex("80 F8 00 78 E6 98 1E"); });
        CHECK_THAT(lasting_reason(rig), mentions("baud"));
    }
    SECTION("a port that will not open") {
        rig.port.can_open = false;
        rig.port.hang_up(rig.now);
        CHECK(lasting_reason(rig) == rig.port.wiring.port + ": it is unplugged");
    }
}

TEST_CASE("late replies are named, with a reply_timeout that works") {
    const std::string model = GENERATE(po_55, pn_55d3, philips, lcd8205_basic);
    const char* const port = GENERATE("/dev/ttyS90", "tcp://server:4001");
    const Duration delay = GENERATE(2300ms, 3000ms, 3600ms);
    Rig rig{chain_of(1, model, "", port)};
    if (GENERATE(false, true)) {
        rig.settle();
    }
    INFO(model << " " << port << " " << format_duration(delay));
    change_replies(rig, [&](Burst& burst) { burst.delay = delay; });
    const std::string reason = lasting_reason(rig);
    REQUIRE_THAT(reason, mentions("reply_timeout = "));

    Rig mended{
        chain_of(1, model, fmt::format("reply_timeout = '{}'", split(reason, '"').at(1)), port)};
    change_replies(mended, [&](Burst& burst) { burst.delay = delay; });
    mended.run_for(10min);
    CHECK(mended.state(1).online());
    CHECK(mended.state(1).counters().timeouts == 0);
    CHECK(mended.state(1).settings().timing.reply_timeout <= 2 * delay);
}

TEST_CASE("a display that is often late, but stays online, gets one warning") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    int count = 0;
    change_replies(rig, [&](Burst& burst) { burst.delay = ++count % 5 == 0 ? 800ms : 20ms; });
    rig.run_for(10min);
    CHECK(rig.log == Lines{"d1: its replies keep coming after their timeout; raise reply_timeout"});
}

TEST_CASE("what a serial server says is passed on, made safe and shortened") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://server:4001")};
    rig.display(1).behaviour.unplugged = true;
    rig.port.hangs_up_at_once = GENERATE(true, false);
    const auto [said, named] = GENERATE(table<std::string, std::string>({
        {"Port already in use\r\n", R"("Port already in use")"},
        {"\x1B[2JDevice open failure: Ger\xE4t\r\n", R"([2JDevice open failure: Ger\xE4t")"},
        {"Error: " + std::string(1000, 'x'), R"(xxx...")"},
        {"\xFF\xFB\x03\xFF\xFD\x2C", "rfc2217://server:4001"},
    }));
    rig.port.greeting = bytes_of(said);
    CHECK_THAT(lasting_reason(rig), mentions(named));
}

TEST_CASE("Telnet on a tcp:// port is named even if the display answers") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://server:4001")};
    rig.port.greeting = hex("FF FB 01");
    rig.run_for(10min);
    REQUIRE(rig.log.size() == 2);
    CHECK_THAT(rig.log[0], mentions("rfc2217://server:4001"));
}

TEST_CASE("neither a server's banner nor a slow neighbour is blamed for a dead display") {
    Rig rig{chain_of(2, pn_55d3, "", "tcp://server:4001")};
    rig.port.greeting = bytes_of("Welcome to serial port 1\r\n");
    rig.settle();
    rig.display(1).behaviour.unplugged = true;
    CHECK_THAT(lasting_reason(rig), mentions("does not answer"));
}

TEST_CASE("a converter's word that the display is silent counts as no answer") {
    Rig rig{chain_of(1, po_55, "", "modbus-tcp://converter")};
    rig.settle();
    const Byte exception = GENERATE(Byte{0x0A}, Byte{0x0B});
    change_replies(rig, [&](Burst& burst) {
        burst.bytes = modbus::encode({1, static_cast<Byte>(burst.bytes[1] | 0x80U), {exception}});
    });
    CHECK_THAT(lasting_reason(rig), mentions("converter") && mentions("cable"));
    CHECK(rig.results == Lines{"d1 source=vga timeout"});
    CHECK(rig.port.opens.empty());
}

TEST_CASE("the reason follows the cause, and is cleared when the display is online") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.port.can_open = false;
    rig.run_for(2min);
    rig.port.can_open = true;
    change_replies(rig, [](Burst& burst) { burst.bytes = hex("80 F8"); });
    rig.run_for(2min);
    rig.display(1).behaviour.unplugged = true;
    rig.run_for(2min);
    rig.port.line.tamper = nullptr;
    rig.display(1).behaviour.unplugged = false;
    rig.run_for(2min);
    REQUIRE(rig.reasons.size() == 4);
    CHECK_THAT(rig.reasons[0], mentions("unplugged"));
    CHECK_THAT(rig.reasons[1], mentions("baud"));
    CHECK_THAT(rig.reasons[2], mentions("cable"));
    CHECK(rig.reasons[3].empty());
}

}  // namespace
}  // namespace d2m::test
