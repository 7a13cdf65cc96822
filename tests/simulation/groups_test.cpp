#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/json.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/virtual_site.hpp"

namespace d2m::test {
namespace {

/// A settled site that records the writes on its first port, and each result.
struct Wall : VirtualSite {
    explicit Wall(const std::string& tables) : VirtualSite(config_with(tables)) {
        run_for(200s);
        port(0).line.on_request = [this](const Served& served, TimePoint /*first_byte*/) {
            if (!served.is_read) {
                writes.push_back(to_hex(served.request));
            }
        };
        broker.on_published = [this](const Message& message) {
            if (message.topic.ends_with("/result")) {
                const Json result = Json::parse(message.payload);
                results.push_back(fmt::format("{} {} {}", split(message.topic, '/').at(2),
                                              result["attribute"].get<std::string>(),
                                              result["status"].get<std::string>()));
                std::ranges::sort(results);
            }
        };
    }

    void command(std::string_view topic, std::string payload) {
        publish(topic, std::move(payload));
        run_for(30s);
    }

    SimulatedDisplay& display(std::size_t address) { return port(0).line.displays()[address - 1]; }

    Lines writes;
    Lines results;
};

const std::string wall_of_3 = "[groups.wall]\ndisplays = ['d1', 'd2', 'd3']\nbroadcast = true\n";

TEST_CASE("a wall switches in one frame, and each result comes from a read-back") {
    const auto [model, frame] = GENERATE(table<std::string, std::string>({
        {po_55, "00 06 00 01 00 00 D9 DB"},
        {pn_55d3, "A6 00 00 00 00 04 01 18 01 BA"},
        {"samsung-mdc", "AA 11 FE 01 00 10"},
        {lcd8205_basic, "01 30 2A 30 41 30 43 02 43 32 30 33 44 36 30 30 30 34 03 1D 0D"},
    }));
    Wall wall{chain_of(3, model) + wall_of_3};
    wall.command("wall/power/set", "OFF");
    CHECK(wall.writes == Lines{frame});
    CHECK(wall.results == Lines{"d1 power ok", "d2 power ok", "d3 power ok"});
    CHECK(wall.retained("d3/power") == "OFF");
}

TEST_CASE("a member that missed a broadcast is retried singly, and a dead one holds up nobody") {
    Wall wall{chain_of(3, pn_55d3) + wall_of_3};
    wall.display(2).behaviour.forgets = {"source"};
    wall.display(3).behaviour.unplugged = true;
    wall.publish("wall/set", R"({"source":"vga"})");
    wall.run_for(100ms);
    wall.display(2).behaviour.forgets = {};
    wall.run_for(30s);
    CHECK(wall.results == Lines{"d1 source ok", "d2 source ok", "d3 source timeout"});
    CHECK(wall.writes.at(0).starts_with("A6 00"));
    CHECK(std::ranges::count_if(wall.writes, [](const std::string& frame) {
              return frame.starts_with("A6 02");
          }) == 1);
    CHECK(std::ranges::none_of(
        wall.writes, [](const std::string& frame) { return frame.starts_with("A6 01"); }));
}

TEST_CASE("each value of a command is broadcast in its turn, unless a member lags behind") {
    Wall wall{chain_of(3, po_55) + wall_of_3};
    wall.command("wall/power/set", "OFF");
    const auto warm_up = GENERATE(0s, 12s);
    wall.display(2).behaviour = {.warm_up = warm_up, .silent_in_warm_up = true};
    wall.command("wall/set", R"({"source":"vga","power":"ON"})");
    CHECK(wall.writes.at(1).starts_with("00 06 00 01 00 01"));
    CHECK(wall.writes.at(2).starts_with("00 06 00 04") == (warm_up == 0s));
    CHECK(std::ranges::count_if(wall.results, [](const std::string& result) {
              return result.ends_with(" ok");
          }) == 9);
    CHECK(wall.retained("wall/summary") == R"({"power":"ON","source":"vga","volume":30})");
}

TEST_CASE("a slow wall gets one frame, and is not confirmed by what it showed before a write") {
    Wall wall{chain_of(3, GENERATE(po_55, pn_55d3)) + wall_of_3};
    for (SimulatedDisplay& display : wall.port(0).line.displays()) {
        display.behaviour.lag = 4s;
    }
    wall.command("wall/source/set", "vga");
    CHECK(wall.writes.size() == 1);
    wall.publish("d1/source/set", "hdmi");
    wall.run_for(2s);
    wall.command("wall/source/set", "vga");
    CHECK(std::ranges::count(wall.results, "d1 source ok") == 3);
    CHECK(wall.retained("wall/summary") == R"({"power":"ON","source":"vga","volume":30})");
}

TEST_CASE("toggles, actions and shared frames go singly") {
    Wall wall{chain_of(3, pn_55d3) + wall_of_3};
    wall.command("wall/set", GENERATE(R"({"power":"TOGGLE"})", R"({"remote_key":"menu"})",
                                      R"({"bass":1})", R"({"volume":1})"));
    REQUIRE(wall.writes.size() == 3);
    CHECK(std::ranges::none_of(
        wall.writes, [](const std::string& frame) { return frame.starts_with("A6 00"); }));
}

TEST_CASE("nothing is broadcast unless asked for, to a whole port of one model") {
    const std::string third =
        "[displays.d3]\nmodel = 'agneovo-po-55-basic'\nport = '/dev/ttyS90'\naddress = 3\n";
    Wall wall{GENERATE_COPY(chain_of(4, po_55) + wall_of_3, chain_of(2, po_55) + third + wall_of_3,
                            chain_of(3, po_55) + "[groups.wall]\ndisplays = ['d1', 'd2', 'd3']")};
    wall.command("wall/power/set", "OFF");
    CHECK(wall.writes.size() == 3);
    CHECK(wall.results == Lines{"d1 power ok", "d2 power ok", "d3 power ok"});
}

TEST_CASE("a broadcast never overtakes a member's earlier command") {
    Wall wall{chain_of(3, po_55) + wall_of_3};
    for (const char* attribute : {"contrast", "volume", "vga_x"}) {
        wall.publish(fmt::format("d3/{}/set", attribute), "1");
    }
    wall.command("wall/power/set", "OFF");
    CHECK(wall.retained("d3/vga_x") == "1");
    CHECK(wall.retained("d3/power") == "OFF");
}

TEST_CASE("a group of mixed models gives a result for each member, and sums up their state") {
    Wall wall{chain_of(2, po_55) +
              "[displays.lan]\nmodel = 'agneovo-pn-55d3'\nport = 'tcp://192.0.2.1'\n"};
    wall.command("all/set", R"({"mute":"ON","volume":5})");
    CHECK(wall.results == Lines{"d1 mute ok", "d1 volume ok", "d2 mute ok", "d2 volume ok",
                                "lan mute unsupported", "lan volume ok"});
    wall.command("d1/set", R"({"source":"vga","power":"OFF"})");
    CHECK(wall.retained("all/summary") == R"({"power":"ON","source":null,"volume":5})");
    wall.command("all/power/set", "OFF");
    CHECK_THAT(wall.retained("all/summary"), mentions(R"("power":"OFF")"));
}

}  // namespace
}  // namespace d2m::test
