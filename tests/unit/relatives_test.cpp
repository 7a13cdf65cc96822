#include "protocols/sized_sicp.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/transcript.hpp"

namespace d2m::test {
namespace {

const std::string done = "06 01 00 00 06 01";
const std::string a6_done = "21 01 00 00 04 01 00 00 25";

/// From Philips's SICP Commands Document 2.03, except where a comment says otherwise.
const std::vector<Transcript> philips_examples{
    {"power?", {{"05 01 00 19 1D", "06 01 00 19 02 1C"}}, "power=ON"},
    {"source=hdmi", {{"09 01 00 AC 0D 09 01 00 A1", done}}, "ok"},
    {"source=hdmi2", {{"09 01 00 AC 06 09 01 00 AA", done}}, "ok"},
    {"source=hdmi3", {{"09 01 00 AC 0F 09 01 00 A3", done}}, "ok"},
    {"source=hdmi4", {{"09 01 00 AC 19 09 01 00 B5", done}}, "ok"},
    {"source=displayport", {{"09 01 00 AC 0A 09 01 00 A6", done}}, "ok"},
    {"source=vga", {{"09 01 00 AC 05 09 01 00 A9", done}}, "ok"},
    {"source=browser", {{"09 01 00 AC 10 09 01 00 BC", done}}, "ok"},
    // The document's checksum for this Get is a misprint.
    {"backlight?", {{"05 01 00 71 75", "06 01 00 71 01 77"}}, "backlight=OFF"},
    {"backlight=ON", {{"06 01 00 72 00 75", done}}, "ok"},
    {"mute?", {{"05 01 00 46 42", "06 01 00 46 01 40"}}, "mute=ON"},
    {"mute=OFF", {{"06 01 00 47 00 40", done}}, "ok"},
    {"volume?", {{"05 01 00 45 41", "07 01 00 45 16 0A 5F"}}, "volume=22 audio_out_volume=10"},
    {"audio_out_volume=50",
     {{"05 01 00 45 41", "07 01 00 45 16 0A 5F"}, {"07 01 00 44 16 32 66", done}},
     "ok"},
    {"tint?",
     {{"05 01 00 33 37", "0C 01 00 33 37 37 37 37 37 37 03 3D"}},
     "brightness=55 contrast=55 saturation=55 tint=55 sharpness=55 black_level=55 gamma=2.2"},
    {"color_temperature=native", {{"06 01 00 34 01 32", done}}, "ok"},
    {"aspect?", {{"05 01 00 3B 3F", "06 01 00 3B 03 3F"}}, "aspect=full"},
    {"remote_lock=power_only", {{"06 01 00 1C 03 18", done}}, "ok"},
    {"keypad_lock?", {{"05 01 00 1B 1F", "06 01 00 1B 02 1E"}}, "keypad_lock=locked"},
    {"power_on_behavior=previous", {{"06 01 00 A3 02 A6", done}}, "ok"},
    {"wall_rows?",
     {{"05 01 00 23 27", "09 01 00 23 01 00 02 08 20"}},
     "wall_enabled=ON wall_columns=3 wall_rows=2 wall_position=2 wall_frame_compensation=OFF"},
    {"power=OFF", {{"06 01 00 18 01 1E", done}}, "ok"},
};

TEST_CASE("Philips: the document's examples") {
    check_gateway(philips, philips_examples);
    for (const Transcript& example : philips_examples) {
        if (example.order != "audio_out_volume=50") {
            check_simulator(philips, example);
        }
    }
}

TEST_CASE("Philips: other platforms, statuses and variants") {
    check_gateway(
        philips,
        {
            {"source=dvi",
             {{"09 01 00 AC 0E 09 01 00 A2", "06 01 01 00 06 00"}},
             "ok"},  // Its own group
            {"volume=22",
             {{"05 01 00 45 41", "06 01 01 45 64 27"}, {"06 01 00 44 16 55", done}},
             "ok"},
            {"mute=OFF", {{"06 01 00 47 00 40", "06 01 00 00 15 12"}}, "refused"},
            {"mute=OFF", {{"06 01 00 47 00 40", "06 01 00 00 18 1F"}}, "refused"},
            {"temperature?",
             {{"05 01 00 2F 2B", "07 01 00 2F 1C FF CA"}},
             "temperature=28 temperature_aux=unknown"},
            {"source?", {{"05 01 00 AD A9", "07 01 00 AD 06 00 AD"}}, "source=hdmi2"},
            // The document's own example of this report has FD ahead of the code.
            {"source?", {{"05 01 00 AD A9", "09 01 00 AD FD 01 00 00 59"}}, "source=video"},
            {"source?", {{"05 01 00 AD A9", "07 01 00 AD 1A 00 B1"}}, "source=vga2"},
            {"source?", {{"05 01 00 AD A9", "07 01 00 AD 26 00 8D"}}, "source=screen_share"},
            {"signal_present?", {{"05 01 00 59 5D", "06 01 00 59 01 5F"}}, "signal_present=ON"},
            {"power?",
             {{"05 01 00 19 1D", "FF 20 06 06 02 00 19 01 1C 06 01 00 19 02 1C"}},
             "power=ON"},
            // The data of this report is itself a valid frame: "unknown command".
            {"tint?",
             {{"05 01 00 33 37", "0C 01 00 33 06 01 00 00 15 12 03 3D"}},
             "brightness=6 contrast=0 saturation=1 tint=21 sharpness=0 black_level=18 gamma=2.2"},
        });
    check_gateway("philips-sicp-zero-bezel", {{"wall_rows?",
                                               {{"05 01 00 23 27", "09 01 00 23 01 00 02 12 3A"}},
                                               "wall_enabled=ON wall_columns=3 wall_rows=2 "
                                               "wall_position=2 wall_frame_compensation=OFF"}});
    check_gateway("philips-sicp-no-group",
                  {{"power?", {{"04 01 19 1C", "05 01 19 02 1F"}}, "power=ON"},
                   {"power=OFF", {{"05 01 18 01 1D", "05 01 00 06 02"}}, "ok"}});
}

TEST_CASE("an older MultiSync selects HDMI with 04, and reports it as 11") {
    const Attribute& source =
        model_named("nec-multisync-legacy")
            ->attributes.at(id_of(*model_named("nec-multisync-legacy"), "source"));
    Bytes written;
    encode(source.encoding, "hdmi", written);
    CHECK(to_hex(written) == "00 04");
    CHECK(decode(source.encoding, hex("00 11")) == Value{"hdmi"});
    CHECK(decode(source.encoding, hex("00 04")) == Value{"hdmi"});
}

TEST_CASE("iiyama: two levels of volume, Philips's sources, and its own code for keys") {
    check_gateway("iiyama-prolite",
                  {{"volume=22",
                    {{"A6 01 00 00 00 03 01 45 E0", "21 01 00 00 05 01 45 05 0A 6E"},
                     {"A6 01 00 00 00 05 01 44 16 0A FB", a6_done}},
                    "ok"},
                   {"source=hdmi4", {{"A6 01 00 00 00 07 01 AC 19 00 00 00 14", a6_done}}, "ok"},
                   {"remote_key=menu", {{"A6 01 00 00 00 04 01 DB A1 D8", a6_done}}, "ok"}});
}

TEST_CASE("BDM4065UC: one level of volume, sources in pairs, and five picture values") {
    check_gateway(
        "philips-bdm4065uc",
        {{"operating_hours?",
          {{"A6 01 00 00 00 04 01 0F 02 AF", "21 01 00 00 05 01 0F 04 D2 FD"}},
          "operating_hours=1234"},
         {"volume=20", {{"A6 01 00 00 00 04 01 44 14 F2", a6_done}}, "ok"},
         {"source=displayport", {{"A6 01 00 00 00 07 01 AC 09 04 01 00 01", a6_done}}, "ok"},
         {"source?",
          {{"A6 01 00 00 00 03 01 AD 08", "21 01 00 00 07 01 AD FD 03 01 00 74"}},
          "source=hdmi2"},
         {"source?",
          {{"A6 01 00 00 00 03 01 AD 08", "21 01 00 00 07 01 AD 06 02 01 00 8E"}},
          "source=hdmi"},
         {"brightness=100",
          {{"A6 01 00 00 00 03 01 33 96", "21 01 00 00 08 01 33 32 32 32 5A 32 40"},
           {"A6 01 00 00 00 08 01 32 64 32 32 5A 32 90", a6_done}},
          "ok"}});
}

}  // namespace
}  // namespace d2m::test
