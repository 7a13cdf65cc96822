#include "protocols/samsung_mdc.hpp"

#include "tests/support/transcript.hpp"

// The requests are those that python-samsung-mdc 1.18.0 sends, which tests/interop checks for every
// value. The replies were worked out from the format that it reads.
namespace d2m::test {
namespace {

constexpr const char* read_status = "AA 00 01 00 01";
constexpr const char* read_layout = "AA 89 01 00 8A";

TEST_CASE("MDC frames survive any cut, and no damaged one is accepted") {
    check_codec(hex("AA 12 01 01 0A 1E"), mdc::parse_command, mdc::encode_command);
    check_codec(hex("AA 11 FE 01 01 11"), mdc::parse_command, mdc::encode_command);
    for (const char* reply :
         {"AA FF 01 03 41 12 0A 60", "AA FF 00 03 4E 89 01 DA", "AA FF 01 04 41 83 AA FF 71"}) {
        check_codec(hex(reply), mdc::parse_response, mdc::encode_response);
    }
}

TEST_CASE("the gateway and the simulator agree with an outside client on MDC") {
    const std::vector<Transcript> both{
        {"volume=10", {{"AA 12 01 01 0A 1E", "AA FF 01 03 41 12 0A 60"}}, "ok"},
        {"power?",
         {{read_status, "AA FF 01 09 41 00 01 0A 00 21 10 00 00 86"}},
         "power=ON source=hdmi volume=10 mute=OFF aspect=pc_16:9"},
        {"temperature?",
         {{"AA 0D 01 00 0E", "AA FF 01 08 41 0D 00 01 00 01 2D 01 86"}},
         "temperature=45 signal_present=OFF fan_fault=ON lamp_fault=OFF temperature_fault=ON"},
        {"backlight=OFF", {{"AA F9 01 01 01 FC", "AA FF 01 03 41 F9 01 3E"}}, "ok"},
        {"auto_power_off?",
         {{"AA C6 01 01 81 49", "AA FF 01 04 41 C6 81 02 8E"}},
         "auto_power_off=6h"},
        {"auto_power_off=4h", {{"AA C6 01 02 81 01 4B", "AA FF 01 04 41 C6 81 01 8D"}}, "ok"},
        {"operating_hours?",
         {{"AA 83 01 00 84", "AA FF 01 04 41 83 1C 20 04"}},
         "operating_hours=1200"},
        {"operating_hours?",
         {{"AA 83 01 00 84", "AA FF 01 05 41 83 01 D4 C3 61"}},
         "operating_hours=20000.5"},
    };
    check_gateway("samsung-mdc", both);
    for (const Transcript& transcript : both) {
        check_simulator("samsung-mdc", transcript);
    }
}

TEST_CASE("the gateway reads what real Samsung displays are said to report") {
    check_gateway(
        "samsung-mdc",
        {
            // HDMI 2 with a PC signal, on a model without audio.
            {"power?",
             {{read_status, "AA FF 01 09 41 00 01 FF FF 24 01 00 00 6E"}},
             "power=ON source=hdmi2 volume=unknown mute=unknown aspect=16:9"},
            {"source=hdmi2", {{"AA 14 01 01 23 39", "AA FF 01 03 41 14 24 7C"}}, "ok"},
            // An app is shown, and there is no fan.
            {"temperature?",
             {{"AA 0D 01 00 0E", "AA FF 01 08 41 0D 00 00 02 02 28 02 84"}},
             "temperature=40 signal_present=unknown fan_fault=unknown lamp_fault=OFF "
             "temperature_fault=OFF"},
            // The three spare bytes need not be zero.
            {"serial_number?",
             {{"AA 0B 01 00 0C",
               "AA FF 01 14 41 0B 30 31 32 33 34 35 36 37 38 39 41 42 43 44 45 58 58 58 C4"}},
             "serial_number=0123456789ABCDE"},
            {"wall_rows?",
             {{read_layout, "AA FF 01 04 41 89 23 05 F6"}},
             "wall_columns=3 wall_rows=2 wall_position=5"},
            // A frame is built on a report with no size only if that comes twice.
            {"wall_rows=2",
             {{read_layout, "AA FF 01 04 41 89 00 00 CE"},
              {read_layout, "AA FF 01 04 41 89 00 00 CE"},
              {"AA 89 01 02 21 01 AE", "AA FF 01 04 41 89 21 01 F0"}},
             "ok"},
            {"tint=50", {{"AA 28 01 01 32 5C", "AA FF 01 03 4E 28 01 7A"}}, "refused"},
        });
}

}  // namespace
}  // namespace d2m::test
