// Every example frame of the PN-55D3's manual. The bytes are the manual's own, and where a caption
// disagrees with them, the expected value follows the bytes.

#include <set>

#include "protocols/sicp.hpp"
#include "tests/support/transcript.hpp"

namespace d2m::test {
namespace {

constexpr const char* acknowledged = "21 01 00 00 04 01 00 00 25";
constexpr const char* cancelled = "21 01 00 00 04 01 00 03 26";
constexpr const char* parse_error = "21 01 00 00 04 01 00 04 21";
constexpr const char* get_video = "A6 01 00 00 00 03 01 33 96";
constexpr const char* video_report = "21 01 00 00 0A 01 33 50 37 32 14 32 32 01 58";
constexpr const char* get_audio = "A6 01 00 00 00 03 01 43 E6";
constexpr const char* audio_report = "21 01 00 00 05 01 43 32 32 67";
constexpr const char* get_wall = "A6 01 00 00 00 03 01 23 86";
constexpr const char* wall_report = "21 01 00 00 07 01 23 01 00 02 22 24";
/// 9.1.3's "keep as before". The gateway reads first instead, as it does for every shared frame.
constexpr const char* wall_keep = "A6 01 00 00 00 07 01 22 01 02 00 00 80";

Transcript set(const std::string& order, const std::string& frame) {
    return {order, {{frame, acknowledged}}, "ok"};
}

Transcript get(const std::string& values, const std::string& request, const std::string& reply) {
    return {values.substr(0, values.find('=')) + "?", {{request, reply}}, values};
}

std::vector<Transcript> reads() {
    return {
        get("platform=AGN", "A6 01 00 00 00 04 01 A2 01 01", "21 01 00 00 06 01 A2 41 47 4E CD"),
        // 4.1.4 leaves out the 44 of "D", without which neither its length nor its checksum holds.
        get("model_name=PN-55D3", "A6 01 00 00 00 04 01 A1 00 03",
            "21 01 00 00 0A 01 A1 50 4E 2D 35 35 44 33 CE"),
        get("power=ON", "A6 01 00 00 00 03 01 19 BC", "21 01 00 00 04 01 19 02 3E"),
        get("remote_lock=unlocked", "A6 01 00 00 00 03 01 1D B8", "21 01 00 00 04 01 1D 01 39"),
        get("keypad_lock=locked", "A6 01 00 00 00 03 01 1B BE", "21 01 00 00 04 01 1B 02 3C"),
        get("power_on_behavior=previous", "A6 01 00 00 00 03 01 A4 01",
            "21 01 00 00 04 01 A4 02 83"),
        get("source=hdmi", "A6 01 00 00 00 03 01 AD 08", "21 01 00 00 07 01 AD 0D 00 01 00 87"),
        get("brightness=80 contrast=50 saturation=55 tint=50 sharpness=20 black_level=50 gamma=1.8",
            get_video, video_report),
        get("color_temperature=native", "A6 01 00 00 00 03 01 35 90", "21 01 00 00 04 01 35 01 11"),
        get("red_gain=128 green_gain=128 blue_gain=128", "A6 01 00 00 00 03 01 37 92",
            "21 01 00 00 09 01 37 80 80 80 80 80 80 1F"),
        get("aspect=full", "A6 01 00 00 00 03 01 3B 9E", "21 01 00 00 04 01 3B 03 1D"),
        get("volume=77", "A6 01 00 00 00 03 01 45 E0", "21 01 00 00 04 01 45 4D 2D"),
        get("treble=50 bass=50", get_audio, audio_report),
        get("operating_hours=10", "A6 01 00 00 00 04 01 0F 02 AF", "21 01 00 00 05 01 0F 00 0A 21"),
        get("serial_number=PDQ65AB123456789", "A6 01 00 00 00 03 01 15 B0",
            "21 01 00 00 13 01 15 50 44 51 36 35 41 42 31 32 33 34 35 36 37 38 39 53"),
        get("temperature=39", "A6 01 00 00 00 03 01 2F 8A", "21 01 00 00 05 01 2F 27 00 2C"),
        get("wall_enabled=ON wall_columns=4 wall_rows=3 wall_position=2 "
            "wall_frame_compensation=OFF",
            get_wall, wall_report),
    };
}

std::vector<Transcript> writes() {
    return {
        set("power=OFF", "A6 01 00 00 00 04 01 18 01 BB"),
        set("power=ON", "A6 01 00 00 00 04 01 18 02 B8"),
        set("remote_lock=unlocked", "A6 01 00 00 00 04 01 1C 01 BF"),
        set("keypad_lock=unlocked", "A6 01 00 00 00 04 01 1A 01 B9"),
        set("power_on_behavior=previous", "A6 01 00 00 00 04 01 A3 02 03"),
        set("source=hdmi", "A6 01 00 00 00 07 01 AC 0D 00 00 00 00"),
        // 6.1.3 has one 37 too many for its length and its checksum.
        {"brightness=55 saturation=55 contrast=55 sharpness=55 tint=55 black_level=55 gamma=1.9",
         {{get_video, video_report},
          {"A6 01 00 00 00 0A 01 32 37 37 37 37 37 37 03 9D", acknowledged}},
         "ok ok ok ok ok ok ok"},
        set("color_temperature=native", "A6 01 00 00 00 04 01 34 01 97"),
        set("aspect=full", "A6 01 00 00 00 04 01 3A 03 9B"),
        {"volume=77 audio_out_volume=20",
         {{"A6 01 00 00 00 05 01 44 4D 14 BE", acknowledged}},
         "ok ok"},
        {"treble=77 bass=77",
         {{get_audio, audio_report}, {"A6 01 00 00 00 05 01 42 4D 4D E1", acknowledged}},
         "ok ok"},
        set("auto_adjust=PRESS", "A6 01 00 00 00 05 01 70 40 00 93"),
        set("remote_key=power", "A6 01 00 00 00 04 01 FD A0 FF"),
        {"wall_columns=3 wall_rows=2",
         {{get_wall, wall_report}, {"A6 01 00 00 00 07 01 22 01 00 02 12 92", acknowledged}},
         "ok ok"},
        set("wall_preset_save=1", "A6 01 00 00 00 05 01 24 00 00 87"),
    };
}

TEST_CASE("PN-55D3: the gateway sends and understands the manual's frames") {
    check_gateway(pn_55d3, reads());
    check_gateway(pn_55d3, writes());
}

TEST_CASE("PN-55D3: the simulator gives the manual's replies") {
    for (const Transcript& example : reads()) {
        check_simulator(pn_55d3, example);
    }
    for (const Transcript& example : writes()) {
        check_simulator(pn_55d3, {example.order, {example.turns.back()}, ""});
    }
}

TEST_CASE("PN-55D3: the codec agrees with all 53 frames") {
    std::set<std::string> requests{wall_keep};
    std::set<std::string> replies{cancelled, parse_error};
    for (const auto& examples : {reads(), writes()}) {
        for (const Transcript& example : examples) {
            for (const Turn& turn : example.turns) {
                requests.insert(turn.request);
                replies.insert(turn.reply);
            }
        }
    }
    for (const std::string& request : requests) {
        check_codec(hex(request), sicp::parse_request, sicp::encode_request);
    }
    for (const std::string& reply : replies) {
        check_codec(hex(reply), sicp::parse_reply, sicp::encode_reply);
    }
    CHECK(requests.size() + replies.size() == 53);
}

TEST_CASE("PN-55D3: status 03 refuses, and 04 is tried again as it may mean a damaged request") {
    const std::string request = "A6 01 00 00 00 04 01 3A 03 9B";
    check_gateway(pn_55d3,
                  {{"aspect=full", {{request, cancelled}}, "refused"},
                   {"aspect=full", {{request, parse_error}, {request, acknowledged}}, "ok"},
                   {"aspect=full",
                    {{request, parse_error}, {request, parse_error}, {request, parse_error}},
                    "refused"}});
}

// The manual prints no frame for what follows. Its checksums were worked out apart from our code.

TEST_CASE("PN-55D3: the second level of a volume is the last one set, or else the first") {
    check_gateway(pn_55d3, {set("volume=77", "A6 01 00 00 00 05 01 44 4D 4D E7"),
                            {"audio_out_volume=20",
                             {{"A6 01 00 00 00 03 01 45 E0", "21 01 00 00 04 01 45 4D 2D"},
                              {"A6 01 00 00 00 05 01 44 4D 14 BE", acknowledged}},
                             "ok"},
                            set("volume=10", "A6 01 00 00 00 05 01 44 0A 14 F9")});
}

TEST_CASE("PN-55D3: a shared frame keeps its other fields, and is as long as the report") {
    check_gateway(
        pn_55d3,
        {
            {"contrast=1",
             {{get_video, video_report},
              {"A6 01 00 00 00 0A 01 32 50 37 01 14 32 32 01 ED", acknowledged}},
             "ok"},
            {"contrast=1",
             {{get_video, "21 01 00 00 08 01 33 50 37 32 14 32 69"},
              {"A6 01 00 00 00 08 01 32 50 37 01 14 32 DC", acknowledged}},
             "ok"},
            {"contrast=1",
             {{get_video, "21 01 00 00 0B 01 33 50 37 32 14 32 32 7F 09 2E"},
              {"A6 01 00 00 00 0B 01 32 50 37 01 14 32 32 7F 09 9B", acknowledged}},
             "ok"},
            {"gamma=2.2", {{get_video, "21 01 00 00 08 01 33 50 37 32 14 32 69"}}, "refused"},
        });
}

TEST_CASE("PN-55D3: the encodings that have no example") {
    check_gateway(
        pn_55d3,
        {
            get("wall_enabled=OFF wall_columns=unknown wall_rows=unknown wall_position=1 "
                "wall_frame_compensation=OFF",
                get_wall, "21 01 00 00 07 01 23 00 00 01 00 04"),
            get("wall_enabled=ON wall_columns=15 wall_rows=15 wall_position=225 "
                "wall_frame_compensation=ON",
                get_wall, "21 01 00 00 07 01 23 01 01 E1 E1 05"),
            get("wall_enabled=OFF wall_columns=15 wall_rows=1 wall_position=1 "
                "wall_frame_compensation=OFF",
                get_wall, "21 01 00 00 07 01 23 00 00 01 0F 0B"),
            {"wall_columns=12 wall_rows=6",
             {{get_wall, wall_report}, {"A6 01 00 00 00 07 01 22 01 00 02 57 D7", acknowledged}},
             "ok ok"},
            {"wall_columns=15",
             {{get_wall, wall_report}, {"A6 01 00 00 00 07 01 22 01 00 02 2D AD", acknowledged}},
             "ok"},
            set("wall_preset_recall=10", "A6 01 00 00 00 05 01 24 01 09 8F"),
            set("remote_key=0", "A6 01 00 00 00 04 01 FD 00 5F"),
            get("aspect=16:9", "A6 01 00 00 00 03 01 3B 9E", "21 01 00 00 04 01 3B F6 E8"),
            get("serial_number=AB\\xFF\\x0A1", "A6 01 00 00 00 03 01 15 B0",
                "21 01 00 00 0A 01 15 41 42 FF 0A 31 20 00 D9"),
            get("volume=77", "A6 01 00 00 00 03 01 45 E0",
                "21 01 00 00 04 01 00 00 25 21 01 00 00 04 01 45 4D 2D"),
        });
}

}  // namespace
}  // namespace d2m::test
