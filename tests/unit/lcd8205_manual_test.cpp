// The LCD8205 manual's examples. It prints only one check code (5.1.3); the others were worked out
// by its rule, apart from our code.

#include "protocols/nec.hpp"
#include "protocols/nec_optional.hpp"
#include "tests/support/transcript.hpp"

namespace d2m::test {
namespace {

/// A frame as the manual spells it.
std::string frame(std::string_view header, std::string_view message, Byte check_code) {
    const std::string text = fmt::format("\x01{}\x02{}\x03", header, message);
    return to_hex(concatenate(Bytes{text.begin(), text.end()}, Bytes{check_code, 0x0D}));
}

std::vector<Transcript> external_control() {
    return {
        // 5.1.3
        {"brightness=100",
         {{"01 30 41 30 45 30 41 02 30 30 31 30 30 30 36 34 03 77 0D",
           frame("00AF12", "0000100000640064", 0x04)}},
         "ok"},
        // 5.3.2. The check code in step 4 is ETX.
        {"brightness?",
         {{frame("0A0C06", "0010", 0x04), frame("00AD12", "0000100000640032", 0x05)}},
         "brightness=50"},
        {"brightness=80",
         {{frame("0A0E0A", "00100050", 0x70), frame("00AF12", "0000100000640050", 0x03)}},
         "ok"},
        {"save_settings=PRESS",
         {{frame("0A0A04", "0C", 0x76), frame("00AB06", "000C", 0x77)}},
         "ok"},
        // 5.4.2, whose one-line form lacks a zero that its list of fields has.
        {"power?",
         {{frame("0A0A06", "01D6", 0x74), frame("00AB12", "0200D60000040001", 0x74)}},
         "power=ON power_mode=on"},
        // 5.4.3
        {"power=ON",
         {{frame("0A0A0C", "C203D60001", 0x73), frame("00AB0E", "00C203D60001", 0x76)}},
         "ok"},
        {"power=OFF",
         {{frame("0A0A0C", "C203D60004", 0x76), frame("00AB0E", "00C203D60004", 0x73)}},
         "ok"},
    };
}

TEST_CASE("LCD8205: the gateway, the simulator and the codec agree with the manual's frames") {
    check_gateway(lcd8205, external_control());
    check_gateway(lcd8205_basic, external_control());
    for (const Transcript& example : external_control()) {
        check_simulator(lcd8205, example);
        check_codec(hex(example.turns[0].request), nec::parse_request, nec::encode);
        check_codec(hex(example.turns[0].reply), nec::parse_reply, nec::encode);
    }
}

TEST_CASE("LCD8205: a check code that looks like framing does not end a frame") {
    check_codec(hex(frame("00AD12", "0000100000640005", 0x01)), nec::parse_reply, nec::encode);
    check_codec(hex(frame("00AD12", "0000100000640006", 0x02)), nec::parse_reply, nec::encode);
    check_codec(hex(frame("00AD12", "0000100000640007", 0x03)), nec::parse_reply, nec::encode);
    check_codec(hex(frame("00AD12", "0000100000640009", 0x0D)), nec::parse_reply, nec::encode);
}

TEST_CASE("LCD8205: monitor IDs are letters, and all is a star") {
    const Bytes status = hex("01 D6");
    CHECK(to_hex(nec::encode({26, nec::Type::command, status})) == frame("0Z0A06", "01D6", 0x6F));
    CHECK(to_hex(nec::encode({0, nec::Type::command, status})) == frame("0*0A06", "01D6", 0x1F));
    CHECK(nec::parse_reply(hex(frame("00ZB04", "BE", 0x1A)))->frame.address == 26);
}

TEST_CASE("LCD8205: the values of the parameter table") {
    check_gateway(
        lcd8205_basic,
        {
            {"power?",
             {{frame("0A0A06", "01D6", 0x74), frame("00AB12", "0200D60000040002", 0x77)}},
             "power=OFF power_mode=standby"},
            {"source=component",
             {{frame("0A0E0A", "0060000C", 0x01), frame("00AF12", "00006000000C000C", 0x03)}},
             "ok"},
            {"mute?",
             {{frame("0A0C06", "008D", 0x79), frame("00AD12", "00008D0000020002", 0x7B)}},
             "mute=OFF"},
            {"mute?",
             {{frame("0A0C06", "008D", 0x79), frame("00AD12", "00008D0000020001", 0x78)}},
             "mute=ON"},
            {"mute?",
             {{frame("0A0C06", "008D", 0x79), frame("00AD12", "00008D0000020000", 0x79)}},
             "mute=OFF"},
            {"temperature?",
             {{frame("0A0C06", "0279", 0x09), frame("00AD12", "00027900FFFF0053", 0x0D)}},
             "temperature=41.5"},
            {"temperature?",
             {{frame("0A0C06", "0279", 0x09), frame("00AD12", "00027900FFFFFFF5", 0x78)}},
             "temperature=-5.5"},
            {"operating_hours?",
             {{frame("0A0C06", "00FF", 0x05), frame("00AD12", "0000FF00FFFF8001", 0x0E)}},
             "operating_hours=16384.5"},
            {"fan_mode=auto",
             {{frame("0A0E0A", "027D0001", 0x04), frame("00AF12", "00027D0000020001", 0x77)}},
             "ok"},
            {"osd_translucent=OFF",
             {{frame("0A0E0A", "02B80001", 0x0D), frame("00AF12", "0002B80000020001", 0x7E)}},
             "ok"},
            {"auto_adjust=PRESS",
             {{frame("0A0E0A", "001E0001", 0x01), frame("00AF12", "00001E0100010000", 0x71)}},
             "ok"},
            {"brightness=80",
             {{frame("0A0E0A", "00100050", 0x70), frame("00AF12", "0100100000640032", 0x06)}},
             "refused"},
            {"brightness=80",
             {{frame("0A0E0A", "00100050", 0x70), frame("00AB04", "BE", 0x01)},
              {frame("0A0E0A", "00100050", 0x70), frame("00AF12", "0000100000640050", 0x03)}},
             "ok"},
            {"save_settings=PRESS", {{frame("0A0A04", "0C", 0x76), ""}}, "ok"},
        });
}

TEST_CASE("LCD8205: the optional set's codec takes every parameter of table 6.2.1") {
    const Bytes parameters =
        hex("00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 10 11 16 17 18 1A 1C 1D 1E 1F 20 21 "
            "22 23 24 25 26 27 28 2A 2B 2C 2D 2E 2F 30 31 "
            "33 34 35 37 38 39 3A 3B 3C 3D 3E 3F 40 41 42");
    CHECK(parameters.size() == 58);
    for (const Byte parameter : parameters) {
        CHECK(nec_optional::encode_request({parameter, 1}) ==
              Bytes{0xF5, 0x88, 0x00, 0xFE, parameter, 1});
        CHECK(nec_optional::encode_request({parameter}) ==
              Bytes{0xF4, 0x89, 0x00, 0xFE, parameter});
        check_codec(Bytes{0xF5, 0x88, 0x00, 0xFE, parameter, 0xF4}, nec_optional::parse_request,
                    nec_optional::encode_request, false);
        check_codec(Bytes{0xF4, 0x89, 0x00, 0xFE, parameter}, nec_optional::parse_request,
                    nec_optional::encode_request, false);
    }
    check_codec(hex("F1 F1"), nec_optional::parse_reply, nec_optional::encode_reply, false);
}

TEST_CASE("LCD8205: the optional set is confirmed by reading back, in the units of 6.2.1") {
    const auto confirmed = [](const std::string& order, const std::string& parameter,
                              const std::string& value) {
        return Transcript{order,
                          {{fmt::format("F5 88 00 FE {} {}", parameter, value), ""},
                           {"F4 89 00 FE " + parameter, "F1 " + value}},
                          "ok"};
    };
    const std::vector<Transcript> examples{
        confirmed("dimming_max_lux=10000", "33", "64"),
        confirmed("dimming_min_lux=200", "34", "14"),
        confirmed("fan_threshold=60", "39", "B4"),
        confirmed("fan_hysteresis=2", "3A", "04"),
        confirmed("wall_x=1", "3D", "00"),
        confirmed("color_temperature=warm2", "03", "05"),
        {"temperature?", {{"F4 89 00 FE 37", "F1 8F"}}, "temperature=41.5"},
        {"temperature_aux?", {{"F4 89 00 FE 38", "F1 F1"}}, "temperature_aux=90.5"},
    };
    check_gateway(lcd8205, examples);
    for (const Transcript& example : examples) {
        check_simulator(lcd8205, example);
    }

    const Turn set{"F5 88 00 FE 2D 01", ""};
    const Turn not_kept{"F4 89 00 FE 2D", "F1 00"};
    check_gateway(lcd8205,
                  {{"wiper=ON", {set, not_kept, set, not_kept, set, not_kept}, "refused"}});
}

}  // namespace
}  // namespace d2m::test
