// The frames here are those of the makers' manuals and of public drivers. The files in tests/models
// have more of them, which loading checks.

#include "adapters/protocol.hpp"
#include "gateway/simulator/simulated_line.hpp"
#include "support/text.hpp"
#include "tests/support/transcript.hpp"

namespace d2m::test {
namespace {

void check_both_sides(std::string_view model, const std::vector<Transcript>& transcripts) {
    check_gateway(model, transcripts);
    for (const Transcript& transcript : transcripts) {
        check_simulator(model, transcript);
    }
}

TEST_CASE("the frames of NEC's projectors") {
    check_both_sides("nec-projector",
                     {{"source=hdmi", {{"02 03 00 00 02 01 A1 A9", "22 03 00 00 00 25"}}, "ok"},
                      {"mute=ON", {{"02 12 00 00 00 14", "22 12 00 00 00 34"}}, "ok"},
                      {"power=OFF", {{"02 01 00 00 00 03", "22 01 00 00 00 23"}}, "ok"}});
    check_gateway(
        "nec-projector",
        {{"power?",
          {{"00 BF 00 00 01 02 C2",
            "20 BF 01 10 10 02 04 00 02 21 FF 01 00 00 00 00 00 00 00 00 00 29"}},
          "power=ON power_mode=on source=hdmi2 mute=OFF screen_mute=ON freeze=OFF"},
         {"lamp_hours?",
          {{"03 96 00 00 02 00 01 9C", "23 96 01 10 06 00 01 50 46 00 00 67"}},
          "lamp_hours=5"},
         {"volume=30", {{"03 10 00 00 05 05 00 00 1E 00 3B", "23 10 01 10 02 00 00 46"}}, "ok"},
         {"source=hdmi",
          {{"02 03 00 00 02 01 A1 A9", "A2 03 01 10 02 01 01 BA"},
           {"02 03 00 00 02 01 1A 22", "22 03 01 10 01 00 37"}},
          "ok"},
         {"freeze=ON", {{"01 98 00 00 01 01 9B", "A1 98 01 10 02 02 0D 5B"}}, "refused"}});
}

TEST_CASE("the frames of Sony's televisions") {
    check_both_sides("sony-bravia-serial",
                     {{"power?", {{"83 00 00 FF FF 81", "70 00 02 01 73"}}, "power=ON"},
                      {"source?", {{"83 00 02 FF FF 83", "70 00 03 04 02 79"}}, "source=hdmi2"},
                      {"source?", {{"83 00 02 FF FF 83", "70 00 02 01 73"}}, "source=tuner"},
                      {"volume=30", {{"8C 00 05 03 01 1E B3", "70 00 70"}}, "ok"},
                      {"power=OFF",
                       {{"8C 00 01 02 01 90", "70 00 70"}, {"8C 00 00 02 00 8E", "70 00 70"}},
                       "ok"}});
    check_gateway("sony-bravia-serial",
                  {{"mute=ON", {{"8C 00 06 03 01 01 97", "70 03 73"}}, "refused"}});
}

TEST_CASE("the frames of Sony's projectors") {
    check_both_sides(
        "sony-projector",
        {{"power?",
          {{"02 0A 53 4F 4E 59 01 01 02 00", "02 0A 53 4F 4E 59 01 01 02 02 00 04"}},
          "power=OFF power_mode=cooling"},
         {"source=hdmi2",
          {{"02 0A 53 4F 4E 59 00 00 01 02 00 03", "02 0A 53 4F 4E 59 01 00 01 00"}},
          "ok"},
         {"fan_fault?",
          {{"02 0A 53 4F 4E 59 01 01 01 00", "02 0A 53 4F 4E 59 01 01 01 02 00 0A"}},
          "fan_fault=ON lamp_fault=OFF temperature_fault=ON cover_fault=OFF other_fault=OFF"}});
    check_both_sides(
        "sony-projector-serial",
        {{"lamp_hours?",
          {{"A9 01 13 01 00 00 13 9A", "A9 01 13 02 01 2C 3F 9A"}},
          "lamp_hours=300"},
         {"source=hdmi", {{"A9 00 01 00 00 02 03 9A", "A9 00 00 03 00 00 03 9A"}}, "ok"}});
    check_gateway(
        "sony-projector-serial",
        {{"power=ON",
          {{"A9 17 2E 00 00 00 3F 9A", ""}, {"A9 01 02 01 00 00 03 9A", "A9 01 02 02 00 01 03 9A"}},
          "ok"}});
}

TEST_CASE("the frames of JVC's and Hitachi's projectors") {
    check_both_sides(
        "jvc-projector",
        {{"source=hdmi", {{"21 89 01 49 50 36 0A", "06 89 01 49 50 0A"}}, "ok"},
         {"remote_key=menu", {{"21 89 01 52 43 37 33 32 45 0A", "06 89 01 52 43 0A"}}, "ok"},
         {"lamp_hours?",
          {{"3F 89 01 49 46 4C 54 0A", "06 89 01 49 46 0A 40 89 01 49 46 30 31 32 43 0A"}},
          "lamp_hours=300"}});
    check_both_sides("hitachi-projector",
                     {{"source=hdmi", {{"BE EF 03 06 00 0E D2 01 00 00 20 03 00", "06"}}, "ok"},
                      {"lamp_hours?",
                       {{"BE EF 03 06 00 C2 FF 02 00 90 10 00 00", "1D 06 15"}},
                       "lamp_hours=5382"},
                      {"power?",
                       {{"BE EF 03 06 00 19 D3 02 00 00 60 00 00", "1D 02 00"}},
                       "power=OFF power_mode=cooling"}});
    check_gateway(
        "hitachi-projector",
        {{"source=hdmi", {{"BE EF 03 06 00 0E D2 01 00 00 20 03 00", "1C 00 06"}}, "refused"}});
}

TEST_CASE("escaped bytes, and an end byte inside the data") {
    check_both_sides("barco",
                     {{"volume=254", {{"FE 01 20 07 80 7E 26 FF", "FE 01 00 06 07 FF"}}, "ok"},
                      {"volume=88", {{"FE 01 20 07 58 80 00 FF", "FE 01 00 06 07 FF"}}, "ok"},
                      {"volume?",
                       {{"FE 01 21 07 29 FF", "FE 01 00 06 07 FF FE 01 21 07 80 7F 28 FF"}},
                       "volume=255"}});
    check_both_sides("promethean", {{"model_name?",
                                     {{"F6 03 05 00 FE 6F", "F6 03 05 50 6F 6C 6F 98 6F"}},
                                     "model_name=Polo"}});
}

TEST_CASE("a frame with several values is read first, and written whole") {
    check_gateway("sicp", {{"saturation=1",
                            {{"05 01 00 33 37", "0C 01 00 33 37 37 37 37 37 37 03 3D"},
                             {"08 01 00 32 37 01 37 3A", "06 01 01 00 06 00"}},
                            "ok"}});
}

TEST_CASE("MDC and SICP from a file send what the C++ sends") {
    const auto [own, built_in, name] = GENERATE(
        table<std::string, std::string, std::string>({{"mdc", "samsung-mdc", "volume"},
                                                      {"mdc", "samsung-mdc", "wall_enabled"},
                                                      {"sicp", philips, "power"},
                                                      {"sicp-marked", pn_55d3, "power"}}));
    const auto frame_of = [&, &attribute = name](const std::string& model_name, Address address) {
        const auto model = model_named(model_name);
        const AttributeId id = id_of(*model, attribute);
        Bytes data;
        encode(model->attributes[id].write_encoding(),
               attribute == "volume" ? Value{77.0} : Value{value_on}, data);
        return to_hex(adapter_for(*model).write(address, model->write_of(id).location, data).frame);
    };
    for (Address address = 1; address < 254; ++address) {
        REQUIRE(frame_of(own, address) == frame_of(built_in, address));
    }
}

TEST_CASE(
    "each report is found in pieces, twice and behind noise, and a checksum keeps out damage") {
    const std::string name =
        GENERATE("nec-projector", "sony-bravia-serial", "sony-projector", "sony-projector-serial",
                 "jvc-projector", "elo", "novastar", "barco", "promethean", "newline", "sicp",
                 "sicp-marked", "mdc");
    const auto model = model_named(name);
    const Adapter& adapter = adapter_for(*model);
    for (ReadId read = 0; read < model->reads.size(); ++read) {
        const Request request = adapter.read(1, model->reads[read].location);
        SimulatedLine line{{{model, 1}}, {}};
        line.receive(request.frame, {});
        const Bytes wire = line.take_output(TimePoint{} + 1s);
        INFO(name << ": " << to_hex(wire));
        bool has_leftovers = false;
        const auto replies_in = [&](const std::vector<Bytes>& pieces) {
            FrameStream stream;
            Strays strays;
            std::vector<Bytes> slots;
            for (const Bytes& piece : pieces) {
                stream.feed(piece);
                while (const auto reply = adapter.take_reply(request, stream, strays)) {
                    has_leftovers = !stream.held().empty();
                    slots.push_back(*reply
                                        ? to_bytes(ByteView{**reply}.first(request.location.size))
                                        : Bytes{});
                }
            }
            return slots;
        };
        const std::vector<Bytes> once{line.displays().front().data_of(read)};
        std::vector<Bytes> single_bytes;
        for (std::size_t cut = 0; cut < wire.size(); ++cut) {
            CHECK(replies_in({to_bytes(ByteView{wire}.first(cut)),
                              to_bytes(ByteView{wire}.subspan(cut))}) == once);
            single_bytes.push_back({wire[cut]});
            for (unsigned bit = 0; bit < 8 && !request.lacks_checksum; ++bit) {
                Bytes damaged = wire;
                damaged[cut] ^= static_cast<Byte>(1U << bit);
                // A frame that seems to end early leaves bytes behind, and is then read again.
                const auto found = replies_in({damaged});
                CHECK((found.empty() || found == once || has_leftovers));
            }
        }
        CHECK(replies_in(single_bytes) == once);
        CHECK(replies_in({hex("00 FF 01 03 FA 21 A6 0D"), to_bytes(ByteView{wire}.first(2)),
                          wire}) == once);
        CHECK(replies_in({concatenate(wire, wire)}) == std::vector{once.front(), once.front()});
    }
}

TEST_CASE("raw takes a command with its data, or a whole frame") {
    const auto frame_for = [](const char* model, const char* body) {
        return to_hex(raw_request(*model_named(model), 1, hex(body)).value().frame);
    };
    CHECK(frame_for("sony-bravia-serial", "00") == "83 00 00 FF FF 81");
    CHECK(frame_for("sony-bravia-serial", "05 01 1E") == "8C 00 05 03 01 1E B3");
    CHECK(frame_for("sony-bravia-serial", "20") == "83 00 20 FF FF A1");
    CHECK(frame_for("sony-bravia-serial", "20 01 02") == "8C 00 20 03 01 02 B2");
    CHECK(frame_for("sony-bravia-serial", "8C 00 20 03 01 02 B2") == "8C 00 20 03 01 02 B2");
    CHECK(frame_for("nec-projector", "02 00") == "02 00 00 00 00 02");
    CHECK(frame_for("nec-projector", "00 88") == "00 88 00 00 00 88");
    CHECK(frame_for("nec-projector", "02 0F 06 00") == "02 0F 00 00 02 06 00 19");
    CHECK(frame_for("hitachi-projector", "00 60 01 00") ==
          "BE EF 03 06 00 BA D2 01 00 00 60 01 00");
}

}  // namespace
}  // namespace d2m::test
