// The lines here are those of the makers' command lists and of public drivers.

#include "tests/support/transcript.hpp"

namespace d2m::test {
namespace {

Turn says(std::string_view request, std::string_view reply) {
    return {to_hex(bytes_of(request)), to_hex(bytes_of(reply))};
}

/// The gateway and the simulator must both agree with these.
void check_both(std::string_view model, const std::vector<Transcript>& transcripts) {
    check_gateway(model, transcripts);
    for (const Transcript& transcript : transcripts) {
        check_simulator(model, transcript);
    }
}

TEST_CASE("LG's lines") {
    check_both("lg-signage",
               {{"volume=12", {says("kf 01 0c\r", "f 01 OK0cx")}, "ok"},
                {"mute?", {says("ke 01 ff\r", "e 01 OK00x")}, "mute=ON"},
                {"temperature?", {says("dn 01 ff\r", "n 01 OK29x")}, "temperature=41"},
                {"signal_present?", {says("sv 01 02 ff\r", "v 01 OK0200x")}, "signal_present=OFF"},
                {"picture_mode?", {says("dx 01 ff\r", "x 01 OK02x")}, "picture_mode=cinema"},
                {"wall_rows?",
                 {says("dz 01 ff\r", "z 01 OK010203x")},
                 "wall_enabled=ON wall_columns=3 wall_rows=2"},
                {"remote_key=menu", {says("mc 01 43\r", "c 01 OK43x")}, "ok"}});
    check_gateway(
        "lg-signage",
        {{"source?", {says("xb 01 ff\r", "b 1 OKA1x")}, "source=hdmi2"},
         {"serial_number?",
          {says("fy 01 ff\r", "y 01 OK908KCXYZX1234x")},
          "serial_number=908KCXYZX1234"},
         {"operating_hours?", {says("dl 01 ff\r", "l 01 OK1A2B3x")}, "operating_hours=107187"},
         {"volume?", {says("kf 01 ff\r", "kf 01 ff\r\r\nf 01 OK1Ex\r\n")}, "volume=30"},
         {"wall_columns=4 wall_rows=2",
          {says("dz 01 ff\r", "z 01 OK000000x"), says("dd 01 42\r", "d 01 OK42x")},
          "ok ok"}});
}

TEST_CASE("codes that only some of a maker's models have") {
    check_gateway("lg-signage",
                  {{"source?", {says("xb 01 ff\r", "b 01 OK97x")}, "source=hdmi2_dvi"},
                   {"source=hdmi2_ops", {says("xb 01 99\r", "b 01 OK99x")}, "ok"},
                   {"remote_key=play", {says("mc 01 b0\r", "c 01 OKb0x")}, "ok"},
                   {"remote_key=pause", {says("mc 01 ba\r", "c 01 OKbax")}, "ok"},
                   {"remote_key=channel_up", {says("mc 01 00\r", "c 01 OK00x")}, "ok"}});
    check_gateway("epson-projector",
                  {{"source?", {says("SOURCE?\r", "SOURCE=C0\r:")}, "source=hdmi3"}});
    check_both(
        "benq-projector",
        {{"picture_mode?",
          {says("\r*appmod=?#\r", "*APPMOD=LIVINGROOM#\r\n")},
          "picture_mode=living_room"},
         {"source=smart_system", {says("\r*sour=smartsystem#\r", "*SOUR=SMARTSYSTEM#\r\n")}, "ok"},
         {"remote_key=menu", {says("\r*menu=on#\r", "*MENU=ON#\r\n")}, "ok"},
         {"remote_key=ok", {says("\r*enter#\r", "*ENTER#\r\n")}, "ok"}});
    check_gateway("sharp-pn",
                  {{"temperature_fault?", {says("DSTA????\r", "2\r\n")}, "temperature_fault=OFF"}});
    check_gateway("panasonic-display",
                  {{"power?", {says("\002QPW\003", "\002QPW:001\003")}, "power=ON"},
                   {"volume=99", {says("\002AVL:099\003", "\002ER402\003")}, "refused"}});
    check_gateway("sharp-pn-l",
                  {{"volume=100", {says("VOLM0100\r", "OK\r\n")}, "ok"},
                   {"source=usb_c", {says("INPS0027\r", "OK\r\n")}, "ok"},
                   {"source?", {says("INPS????\r", "24\r\n")}, "source=application"}});
}

TEST_CASE("Sharp's lines") {
    check_gateway(
        "sharp-pn",
        {{"volume=100", {says("VOLM0031\r", "OK\r\n")}, "ok"},
         {"volume?", {says("VOLM????\r", "0\r\n")}, "volume=0"},
         {"source=hdmi2", {says("INPS0013\r", "WAIT\r\nOK\r\n")}, "ok"},
         {"source?", {says("INPS????\r", "9 003\r\n")}, "source=hdmi"},
         {"power?", {says("POWR????\r", "2\r")}, "power=ON"},
         {"temperature?", {says("ERRT????\r", "41,38,126\r\n")}, "temperature=41"},
         {"model_name?", {says("INF1????\r", "OK\r\nPN-E603\r\n")}, "model_name=PN-E603"}});
}

TEST_CASE("Sony's lines, in which zeros are both success and a value") {
    check_both(
        "sony-bravia",
        {{"volume=29", {says("*SCVOLU0000000000000029\n", "*SAVOLU0000000000000000\n")}, "ok"},
         {"volume?", {says("*SEVOLU################\n", "*SAVOLU0000000000000000\n")}, "volume=0"},
         {"source?",
          {says("*SEINPT################\n", "*SAINPT0000000100000003\n")},
          "source=hdmi3"},
         {"remote_key=home",
          {says("*SCIRCC0000000000000006\n", "*SAIRCC0000000000000000\n")},
          "ok"}});
    check_gateway("sony-bravia", {{"source=video",
                                   {says("*SCINPT0000000300000001\n", "*SAINPTNNNNNNNNNNNNNNNN\n")},
                                   "refused"}});
}

TEST_CASE("Panasonic's lines") {
    check_both("panasonic-display",
               {{"volume=50", {says("\002AVL:050\003", "\002AVL\003")}, "ok"},
                {"source?", {says("\002QMI\003", "\002QMI:DP1\003")}, "source=displayport"},
                {"contrast?", {says("\002QPC:PIC\003", "\002QPC:PIC070\003")}, "contrast=70"},
                {"backlight_level=5", {says("\002VPC:BLT005\003", "\002VPC\003")}, "ok"},
                {"power=OFF", {says("\002POF\003", "\002POF\003")}, "ok"}});
}

TEST_CASE("BenQ's lines, in all their shapes") {
    check_both("benq-projector",
               {{"source?", {says("\r*sour=?#\r", "*SOUR=HDMI2#\r\n")}, "source=hdmi2"},
                {"screen_mute=ON", {says("\r*blank=on#\r", "*BLANK=ON#\r\n")}, "ok"}});
    using namespace std::string_literals;
    for (const std::string& reply : {">*ltim=?#\r\r\n*LTIM=1383#\r\n"s, "*ltim=?#*ltim= 1383#"s,
                                     "\r\n\0LTIM=1383#\0"s, ">\r\n*LTIM=1383\r\n"s}) {
        check_gateway("benq-projector",
                      {{"lamp_hours?", {says("\r*ltim=?#\r", reply)}, "lamp_hours=1383"}});
    }
    check_gateway("benq-projector",
                  {{"model_name?",
                    {says("\r*modelname=?#\r", ">*modelname=?#\r\r\n*W1110#\r\n")},
                    "model_name=W1110"},
                   {"freeze=ON",
                    {says("\r*freeze=on#\r", ">*freeze=on#\r\r\n*Unsupported item#\r\n")},
                    "refused"}});
}

TEST_CASE("Epson's lines") {
    check_both("epson-projector",
               {{"source=hdmi2", {says("SOURCE A0\r", ":")}, "ok"},
                {"power?", {says("PWR?\r", "PWR=03\r:")}, "power=OFF power_mode=cooling"},
                {"volume=100", {says("VOL 255\r", ":")}, "ok"},
                {"remote_key=ok", {says("KEY 16\r", ":")}, "ok"},
                {"screen_mute?", {says("MUTE?\r", "MUTE=ON\r:")}, "screen_mute=ON"}});
    check_gateway("epson-projector",
                  {{"lamp_hours?",
                    {says("LAMP?\r", "IMEVENT=0001 03 00000002 00000000 T1 F1\r:LAMP=42\r:")},
                    "lamp_hours=42"}});
}

TEST_CASE("ViewSonic's lines") {
    check_both("viewsonic-lfd",
               {{"volume=30", {says("801s5030\r", "401+\r")}, "ok"},
                {"source=android", {says("801s\"00A\r", "401+\r")}, "ok"},
                {"source?", {says("801gj000\r", "801rj114\r")}, "source=hdmi2 signal_present=ON"},
                {"temperature?", {says("801g0000\r", "801r0-05\r")}, "temperature=-5"},
                {"backlight_level=80", {says("801AB080\r", "401+\r")}, "ok"},
                {"operating_hours?",
                 {says("801g1000\r", "201r1123456" + std::string(20, '\0') + "\r")},
                 "operating_hours=123456"}});
}

TEST_CASE("PJLink's lines") {
    check_both("pjlink",
               {{"source=digital2", {says("%1INPT 32\r", "%1INPT=OK\r")}, "ok"},
                {"power?", {says("%1POWR ?\r", "%1POWR=3\r")}, "power=ON power_mode=warming"},
                {"mute?", {says("%1AVMT ?\r", "%1AVMT=31\r")}, "mute=ON screen_mute=ON"},
                {"screen_mute=ON", {says("%1AVMT 11\r", "%1AVMT=OK\r")}, "ok"}});
    check_gateway(
        "pjlink",
        {{"lamp_hours?", {says("%1LAMP ?\r", "%1lamp=8262 1 13451 0\r")}, "lamp_hours=8262"},
         {"fan_fault?",
          {says("%1ERST ?\r", "%1ERST=100020\r")},
          "fan_fault=ON lamp_fault=OFF temperature_fault=OFF cover_fault=OFF filter_fault=ON "
          "other_fault=OFF"},
         {"source=video", {says("%1INPT 21\r", "%1INPT=ERR2\r")}, "refused"}});
}

}  // namespace
}  // namespace d2m::test
