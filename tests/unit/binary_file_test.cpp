#include <map>

#include <fmt/format.h>

#include "adapters/protocol.hpp"
#include "protocols/checksums.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

std::string problems_of_binary(const std::string& lines) {
    return load_own("protocol = 'binary'\nline.baud = 9600\n" + lines).problems;
}

TEST_CASE("each checksum has the check value that the catalogue of CRCs gives") {
    std::map<std::string, std::uint32_t> sums;
    for (const ChecksumRule& rule : checksum_rules()) {
        sums[std::string{rule.name}] = rule.of(bytes_of("123456789")) & 0xFFFFU;
    }
    CHECK(sums == std::map<std::string, std::uint32_t>{{"sum", 0x01DD},
                                                       {"xor", 0x31},
                                                       {"negated_sum", 0xFE23},
                                                       {"inverted_sum", 0xFE22},
                                                       {"or", 0x3F},
                                                       {"crc16_modbus", 0x4B37},
                                                       {"crc16_arc", 0xBB3D},
                                                       {"crc16_ccitt", 0x29B1},
                                                       {"crc16_xmodem", 0x31C3}});
}

TEST_CASE("a wrong checksum rule fails at once, and the error has the template that fits") {
    const auto [wrong, right, examples] = GENERATE(table<std::string, std::string, std::string>(
        {{"8C 00 {command} {length+01} {data} {xor}", "8C 00 {command} {length+01} {data} {sum}",
          "'8C 00 00 02 01 8F', '8C 00 05 03 01 1E B3'"},
         {"A9 {command} 2E 00 {data:2} {sum} 9A", "A9 [{command} 2E 00 {data:2}] {or} 9A",
          "'A9 17 2E 00 00 00 3F 9A'"},
         {"02 6E {length+80} (FF 04 {command} {data}) {sum} 03",
          "02 [6E {length+80} (FF 04 {command} {data})] {sum} 03",
          "'02 6E 85 FF 04 D6 00 01 CD 03', '02 6E 84 FF 04 60 20 75 03'"},
         {"BE EF 03 06 00 {sum:2} 01 00 00 {command} {data}",
          "[BE EF 03 06 00 {crc16_modbus} 01 00 00 {command} {data}]",
          "'BE EF 03 06 00 BA D2 01 00 00 60 01 00', 'BE EF 03 06 00 0E D2 01 00 00 20 03 00'"},
         {"55 AA 00 00 FE {command} {data} {sum:2}",
          "55 AA 00 00 FE {command} {data} {sum:2le+5456}",
          "'55 AA 00 00 FE FF 01 FF FF FF 01 00 01 00 00 02 01 00 08 5D 5A', "
          "'55 AA 00 00 FE 00 00 00 00 00 01 00 2D 00 20 02 01 00 A0 44 57'"}}));
    const auto problems_with = [&, &frames = examples](const std::string& write) {
        return problems_of_binary("attributes.power.set = '00'\nbinary.write = '" + write +
                                  "'\nbinary.examples = [" + frames + "]");
    };
    const std::string problems = problems_with(wrong);
    CHECK_THAT(problems, mentions("mine.toml:5: "));
    CHECK_THAT(problems, mentions("would fit the template \"" + right + "\""));
    CHECK(std::ranges::count(problems, '\n') <= 1);
    CHECK(problems_with(right).empty());
}

TEST_CASE("each mistake in a binary model names its line and its fix") {
    const auto [wrong, words, mended] = GENERATE(table<std::string, std::string, std::string>(
        {{R"(binary.done = "70 0")", "two hex digits", R"(binary.done = "0x70,\u00A000h")"},
         {R"(binary.done = "OK")", "single quotes", R"(binary.done = "'OK'")"},
         {R"(binary.done = "70 {checksum}")", "write {sum}", R"(binary.done = "70 {sum}")"},
         {R"(binary.done = "70 {sum")", "add }", R"(binary.done = "70 {sum}")"},
         {R"(binary.done = "[70 {sum}")", "add ]", R"(binary.done = "[70] {sum}")"},
         {R"(binary.done = "70 {length} 00")", "put ( )", R"x(binary.done = "70 {length} (00)")x"},
         {R"(binary.done = "70 {sum:5}")", "1 to 4", R"(binary.done = "70 {sum:4}")"},
         {R"(binary.done = "70 {data} {*}")", "{data:2}", R"(binary.done = "70 {data:2} {*}")"},
         {R"(binary.done = "70 {}")", "write {data}", R"(binary.done = "70 {data}")"},
         {R"(binary.done = "70 {data:2le}")", "key data", R"(binary.done = "70 {data:2}")"},
         {R"(binary.done = "")", "frame's bytes", "binary.done = []"},
         {R"(binary.report = "70 00")", "add {data}", R"(binary.report = "70 {length} {data}")"},
         {R"(binary.write = "8C {command}")", "add {data}",
          R"(binary.write = "8C {command} {data}")"},
         {R"(binary.read = "83 ?? {command}")", "cannot be sent",
          R"(binary.read = "83 00 {command}")"},
         {R"(binary.data = "01")", "add {}", R"(binary.data = "01 {}")"},
         {R"(binary.escapes = { FE = "80 7E" })", "needs one itself",
          R"(binary.escapes = { FE = "80 7E", 80 = "80 00" })"},
         {R"(attributes.bass = { range = [0, 9] })", R"(command = "05")",
          R"(attributes.bass = { command = "33", range = [0, 9] })"},
         {R"(attributes.bass = { command = "3", range = [0, 9] })", "two hex digits",
          R"(attributes.bass = { command = "03", range = [0, 9] })"},
         {R"(attributes.bass = { command = "33", range = [0, 256] })", "widen the field",
          R"(attributes.bass = { command = "33", range = [0, 256], data = "{:2le}" })"},
         {R"(attributes.bass = { command = "33", range = [-129, 0], encoding = "signed" })",
          "widen the field",
          R"(attributes.bass = { command = "33", range = [-128, 127], encoding = "signed" })"},
         {R"(attributes.bass = { command = "33", range = [0, 9], steps = ["01"] })", "up and down",
          R"(attributes.bass = { command = "33", range = [0, 9], steps = ["01", "02"] })"},
         {R"(attributes.bass = { command = "33", range = [0, 9], data = "?? {}" })", "use byte",
          R"(attributes.bass = { command = "33", range = [0, 9], byte = 1 })"},
         {R"(attributes.bass = { command = "33", range = [0, 9], data = "?? {}", default = 1 })",
          "in place of ??",
          R"(attributes.bass = { command = "33", range = [0, 9], data = "00 {}" })"},
         {R"(attributes.gamma = { command = "33", options = { a = 256 } })", "0 to 255",
          R"(attributes.gamma = { command = "33", options = { a = "01 00" } })"},
         {R"(attributes.gamma = { command = "33", data = "{:2}", options = { a = "01" } })",
          "2 byte(s)",
          R"(attributes.gamma = { command = "33", data = "{:2}", options = { a = 1 } })"},
         {R"(attributes.firmware = { get = "33", report = "70 {data} {sum}" })", "give it a width",
          R"(attributes.firmware = { get = "33", report = "70 {data} {sum}", width = 8 })"},
         {R"(binary.examples = [{ set = "volume", value = 31, request = "8C 00 05 03 01 1E B3" }])",
          "sends 8C 00 05 03 01 1F B4 instead",
          R"(binary.examples = [{ set = "volume", value = 30, request = "8C 00 05 03 01 1E B3" }])"},
         {R"(binary.examples = [{ get = "power", value = "OFF", reply = "70 00 02 01 73" }])",
          R"(reads "ON" from the data [01])",
          R"(binary.examples = [{ get = "power", value = "ON", reply = "70 00 02 01 73" }])"},
         {R"(binary.examples = [{ get = "power", reply = "70 03 73" }])", "refused = true",
          R"(binary.examples = [{ get = "power", reply = "70 03 73", refused = true }])"},
         {R"(binary.examples = [{ get = "bass", request = "83" }])", "cannot read",
          R"(binary.examples = [{ get = "mute", request = "83 00 06 FF FF 87" }])"},
         {R"(binary.examples = ["8C 00 00 01 01 8E"])", "{length-01}",
          R"(binary.examples = ["8C 00 00 02 01 8F"])"},
         {R"(binary.examples = ["8C 00 00 02 01 8F", "8C 00 00 02 00 8E", "8C 00 05 03 01 1E B7"])",
          "misprint in this one", R"(binary.examples = ["8C 00 05 03 01 1E B3"])"},
         {R"(binary = { done = "71 {data:4} {*} {sum}", examples = ["71 01 02 03 04 00"] })",
          "its checksum is 00",
          R"(binary = { done = "71 {data:4} {*} {sum}", examples = ["71 01 02 03 04 7B"] })"},
         {R"(attributes.mute = { set = "06 {:9}" })", "1 to 4 bytes",
          R"(attributes.mute = { set = "06 {}" })"},
         {R"(binary.examples = ["12 34"])", "none of the templates",
          R"(binary.examples = ["70 00 70"])"}}));
    const auto [model, problems] = load_own("extends = 'sony-bravia-serial'\n" + wrong);
    INFO(wrong);
    CHECK(model == nullptr);
    CHECK_THAT(problems, mentions("mine.toml:2: "));
    CHECK_THAT(problems, mentions(words));
    CHECK_THAT(load_own("extends = 'sony-bravia-serial'\n" + mended).problems, Catch::Equals(""));
}

TEST_CASE("a number has one to four bytes in either order, a sign, or digits") {
    const auto [keys, value, bytes] = GENERATE(table<std::string, double, std::string>(
        {{"data = '{}'", 200, "C8"},
         {"data = '{:2}'", 258, "01 02"},
         {"data = '{:2le}'", 258, "02 01"},
         {"width = 3", 66051, "01 02 03"},
         {"data = '{:3le}'", 66051, "03 02 01"},
         {"data = '{:4be}'", 16909060, "01 02 03 04"},
         {"data = '07 {:4le} 08'", 16909060, "07 04 03 02 01 08"},
         {"data = '{:2le}', encoding = 'signed'", -2, "FE FF"},
         {"data = '{+80}'", 5, "85"},
         {"data = '{:3d}'", 42, "30 34 32"},
         {"data = '{:2x}'", 171, "61 62"}}));
    const auto [model, problems] = load_own(fmt::format(
        "protocol = 'binary'\nline.baud = 9600\nbinary.report = 'AA {{length}} {{data}}'\n"
        "attributes.level = {{ kind = 'number', command = '01', range = [{}, {}], {} }}",
        std::min(value, 0.0), std::max(value, 1.0), keys));
    REQUIRE_THAT(problems, Catch::Equals(""));
    const Adapter& adapter = adapter_for(*model);
    Bytes slots;
    encode(model->attributes[0].write_encoding(), value, slots);
    CHECK(to_hex(adapter.write(1, model->writes[0].location, slots).frame) == "01 " + bytes);

    FrameStream stream;
    stream.feed(concatenate(Bytes{0xAA, low_byte(hex(bytes).size())}, hex(bytes)));
    Strays strays;
    const auto reply =
        adapter.take_reply(adapter.read(1, model->reads[0].location), stream, strays);
    CHECK(decode(model->attributes[0].encoding, reply.value().value()) == Value{value});
}

}  // namespace
}  // namespace d2m::test
