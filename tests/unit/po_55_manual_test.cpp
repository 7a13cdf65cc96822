// Every example frame of the PO-55's two documents. The bytes are the documents' own.

#include "protocols/modbus_rtu.hpp"
#include "tests/support/transcript.hpp"

namespace d2m::test {
namespace {

Transcript echoed(const std::string& order, const std::string& frame) {
    return {order, {{frame, frame}}, "ok"};
}

Transcript reported(const std::string& value, const std::string& request,
                    const std::string& reply) {
    return {value.substr(0, value.find('=')) + "?", {{request, reply}}, value};
}

/// "Command Code", table 2, sections 2 to 20.
std::vector<Transcript> command_code() {
    return {
        echoed("power=OFF", "01 06 00 01 00 00 D8 0A"),
        reported("power=ON", "01 03 00 01 00 01 D5 CA", "01 03 02 00 01 79 84"),
        echoed("volume=17", "01 06 00 02 00 11 E8 06"),
        reported("volume=17", "01 03 00 02 00 01 25 CA", "01 03 02 00 11 78 48"),
        echoed("source=dvi", "01 06 00 04 00 02 49 CA"),
        reported("source=dvi", "01 03 00 04 00 01 C5 CB", "01 03 02 00 02 39 85"),
        echoed("contrast=0", "01 06 00 05 00 00 99 CB"),
        reported("contrast=0", "01 03 00 05 00 01 94 0B", "01 03 02 00 00 B8 44"),
        echoed("brightness=100", "01 06 00 06 00 64 68 20"),
        reported("brightness=100", "01 03 00 06 00 01 64 0B", "01 03 02 00 64 B9 AF"),
        echoed("color_temperature=6500k", "01 06 00 07 00 00 38 0B"),
        reported("color_temperature=6500k", "01 03 00 07 00 01 35 CB", "01 03 02 00 00 B8 44"),
        echoed("anti_burn_in=OFF", "01 06 00 08 00 00 08 08"),
        reported("anti_burn_in=OFF", "01 03 00 08 00 01 05 C8", "01 03 02 00 00 B8 44"),
        echoed("power_saving=OFF", "01 06 00 09 00 00 59 C8"),
        reported("power_saving=OFF", "01 03 00 09 00 01 54 08", "01 03 02 00 00 B8 44"),
        echoed("auto_dimming=OFF", "01 06 00 0B 00 00 F8 08"),
        reported("auto_dimming=OFF", "01 03 00 0B 00 01 F5 C8", "01 03 02 00 00 B8 44"),
        reported("temperature=27", "01 03 00 0F 00 01 B4 09", "01 03 02 00 1B F8 4F"),
        echoed("red_gain=100", "01 06 00 1C 00 64 49 E7"),
        reported("red_gain=100", "01 03 00 1C 00 01 45 CC", "01 03 02 00 64 B9 AF"),
        echoed("vga_phase=37", "01 06 00 20 00 25 49 DB"),
        reported("vga_phase=37", "01 03 00 20 00 01 85 C0", "01 03 02 00 25 79 9F"),
        echoed("vga_clock=50", "01 06 00 21 00 32 58 15"),
        reported("vga_clock=50", "01 03 00 21 00 01 D4 00", "01 03 02 00 32 39 91"),
        echoed("vga_x=50", "01 06 00 22 00 32 A8 15"),
        reported("vga_x=50", "01 03 00 22 00 01 24 00", "01 03 02 00 32 39 91"),
        echoed("vga_y=50", "01 06 00 23 00 32 F9 D5"),
        reported("vga_y=50", "01 03 00 23 00 01 75 C0", "01 03 02 00 32 39 91"),
        echoed("auto_adjust=PRESS", "01 06 00 24 00 01 08 01"),
        echoed("aspect=4:3", "01 06 00 2A 00 02 29 C3"),
        reported("aspect=4:3", "01 03 00 2A 00 01 A5 C2", "01 03 02 00 02 39 85"),
        echoed("reset=PRESS", "01 06 00 2B 00 01 38 02"),
        reported("firmware=1.08", "01 03 00 40 00 01 85 DE", "01 03 02 01 08 B8 12"),
    };
}

/// "RS232 Command List", section 5.
std::vector<Transcript> command_list() {
    return {
        reported("temperature=44", "01 03 00 0F 00 01 B4 09", "01 03 02 00 2C B9 99"),
        echoed("cool_red_gain=85", "01 06 00 10 00 55 48 30"),
        {"cool_red_gain=17 cool_green_gain=34 cool_blue_gain=51",
         {{"01 10 00 10 00 03 06 00 11 00 22 00 33 FB 09", "01 10 00 10 00 03 81 CD"}},
         "ok ok ok"},
    };
}

/// The examples that no order produces as they stand: a block of nine gains, and the monitor ID.
std::vector<Transcript> others() {
    return {
        {"nine gains",
         {{"01 03 00 10 00 09 84 09",
           "01 03 12 00 55 00 F0 00 FF 00 F0 00 F8 00 FF 00 FF 00 FF 00 FF 72 D4"}},
         "cool_red_gain=85 cool_green_gain=240 cool_blue_gain=255 neutral_red_gain=240 "
         "neutral_green_gain=248 "
         "neutral_blue_gain=255 warm_red_gain=255 warm_green_gain=255 warm_blue_gain=255"},
        {"monitor ID",
         {{"01 03 00 00 00 01 84 0A", "01 03 02 00 01 79 84"},
          {"01 06 00 00 00 02 08 0B", "02 06 00 00 00 02 08 38"}},
         ""},
    };
}

TEST_CASE("PO-55: the gateway sends and understands the documents' frames") {
    check_gateway(po_55_basic, command_code());
    check_gateway(po_55, command_code());
    check_gateway(po_55, command_list());
}

TEST_CASE("PO-55: the codec and the simulator agree with all 80 frames") {
    std::size_t frames = 0;
    for (const auto& examples : {command_code(), command_list(), others()}) {
        for (const Transcript& example : examples) {
            check_simulator(po_55, example);
            for (const Turn& turn : example.turns) {
                check_codec(hex(turn.request), modbus::parse_request, modbus::encode);
                check_codec(hex(turn.reply), modbus::parse_reply, modbus::encode);
                frames += 2;
            }
        }
    }
    CHECK(frames == 80);
    CHECK(modbus::encode(modbus::read_request(1, 0x10, 9)) == hex("01 03 00 10 00 09 84 09"));
}

// The documents print no whole frame for what follows. Its CRCs were worked out apart from our
// code.

TEST_CASE("PO-55: an exception is a refusal") {
    check_codec(hex("01 83 02 C0 F1"), modbus::parse_reply, modbus::encode);
    check_gateway(po_55,
                  {{"volume=17", {{"01 06 00 02 00 11 E8 06", "01 86 03 02 61"}}, "refused"},
                   {"volume?", {{"01 03 00 02 00 01 25 CA", "01 83 02 C0 F1"}}, "volume=unknown"}});
    check_simulator(po_55_basic, {"no mute", {{"01 03 00 03 00 01 74 0A", "01 83 02 C0 F1"}}, ""});
}

TEST_CASE("PO-55: the encodings that have no example") {
    check_gateway(
        po_55,
        {
            reported("temperature=unknown", "01 03 00 0F 00 01 B4 09", "01 03 02 01 2C B8 09"),
            reported("temperature=-10", "01 03 00 0F 00 01 B4 09", "01 03 02 FF F6 79 F2"),
            reported("temperature=-10", "01 03 00 0F 00 01 B4 09", "01 03 02 00 F6 38 02"),
            reported("osd_transparency=unknown", "01 03 00 27 00 01 34 01", "01 03 02 00 32 39 91"),
            reported("firmware_date=2017-03-09", "01 03 00 41 00 03 55 DF",
                     "01 03 06 07 E1 00 03 00 09 AC D2"),
            {"adc1?", {{"01 03 00 0E 00 01 E5 C9", "01 03 02 12 34 B5 33"}}, "adc1=18 adc2=52"},
            echoed("source=displayport", "01 06 00 04 00 0B 89 CC"),
            echoed("mute=ON", "01 06 00 03 00 01 B8 0A"),
            echoed("dimming_lux_8=20000", "01 06 00 37 4E 20 0C 7C"),
            {"fan2_mode=auto",
             {{"01 03 00 0C 00 01 44 09", "01 03 02 03 01 79 74"},
              {"01 06 00 0C 03 06 C9 3B", "01 06 00 0C 03 06 C9 3B"}},
             "ok"},
            {"fan_mode=low",
             {{"01 03 00 0C 00 01 44 09", "01 03 02 03 06 38 B6"},
              {"01 06 00 0C 01 06 C8 5B", "01 06 00 0C 01 06 C8 5B"}},
             "ok"},
        });
}

}  // namespace
}  // namespace d2m::test
