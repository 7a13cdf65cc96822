#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a MultiSync is told which sensor to show before each reading") {
    Rig rig{chain_of(1, multisync, "poll_interval = '1s'\nsettings_interval = '1s'")};
    rig.change(1, "temperature=41.5");
    rig.change(1, "temperature_aux=-3");
    rig.run_for(120s);
    CHECK(rig.known(1, "temperature") == "41.5");
    CHECK(rig.known(1, "temperature_aux") == "-3");
    const auto readings = rig.starting("01 30 41 30 43 30 36 02 30 32 37 39").size();
    CHECK(readings > 10);
    CHECK(rig.starting("01 30 41 30 45 30 41 02 30 32 37 38 30 30 30").size() - readings <= 1);
}

TEST_CASE("a MultiSync is left alone after power and input, while its neighbour is not") {
    const auto [command, pause_ms] =
        GENERATE(table<std::string, double>({{"power=OFF", 15000}, {"source=hdmi2", 10000}}));
    Rig rig{chain_of(2, multisync)};
    rig.settle();
    rig.order(1, command);
    rig.run_until_results(1);
    const double acknowledged_ms = rig.now_ms();
    rig.forget();
    rig.order(1, "?");
    rig.order(2, "volume=1");
    rig.run_for(20s);
    CHECK(rig.wire.at(0).address == 2);
    const double waited_ms =
        rig.select([](const Seen& seen) { return seen.address == 1; }).at(0).start_ms -
        acknowledged_ms;
    CHECK(waited_ms >= pause_ms);
    CHECK(waited_ms < pause_ms + 1000);
}

TEST_CASE("a MultiSync at ID 100 gives its model and serial number") {
    Rig rig{"[displays.d100]\nmodel = 'nec-multisync'\nport = 'tcp://192.0.2.1'\naddress = 100"};
    rig.run_for(60s);
    CHECK(rig.port.wiring.port == "tcp://192.0.2.1:7142");
    CHECK(rig.starting("01 30 A4 30 41 30 36 02 43 32 31 36 03").size() == 1);
    CHECK(rig.known(100, "serial_number") == "SIM00000000100");
    CHECK(rig.known(100, "model_name") == "MultiSync");
}

}  // namespace
}  // namespace d2m::test
