#include <numeric>

#include "adapters/hdmi/conversation.hpp"
#include "adapters/protocol.hpp"
#include "protocols/ddc_ci.hpp"
#include "protocols/edid.hpp"
#include "support/text.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

void fuzz_edid(ByteView input) {
    static_cast<void>(edid::parse(input));
    // Hardly any input has the right sum by itself.
    Bytes block = to_bytes(input);
    block.resize(edid::block_size - 1);
    block.push_back(low_byte(0x10000U - std::accumulate(block.begin(), block.end(), 0U)));
    if (const auto identity = edid::parse(block)) {
        hold(identity->model.size() <= 13 && identity->serial_number.size() <= 13 &&
                 is_plain_text(identity->maker),
             "a text stays within its descriptor");
        const auto again = edid::parse(edid::encode(*identity));
        hold(again && again->model == identity->model, "a name survives encoding and decoding");
    }
}

void fuzz_capabilities(ByteView input) {
    std::size_t codes = 0;
    for (const auto& [code, values] : ddc::parse_capabilities(text_of(input))) {
        codes += 1 + values.size();
    }
    hold(2 * codes <= input.size(), "each code takes two characters");
}

Request any_request(const Model& model, Byte choice) {
    const Attribute& attribute = model.attributes[choice / 2U % model.attributes.size()];
    if (!attribute.write || (attribute.read && choice % 2 == 0)) {
        return adapter_for(model).read(1, model.reads[*attribute.read].location);
    }
    const Location& location = model.writes[*attribute.write].location;
    return adapter_for(model).write(1, location, to_big_endian(choice / 32U, location.size));
}

/// Each step is a byte that chooses a request or a kind of record, a size, and that record's data.
void fuzz_conversation(const Model& model, ByteView input) {
    const auto layer = model.protocol->make_layer();
    Byte tag = 0;
    int open_requests = 0;
    const auto take_sent = [&](const std::string& bytes) {
        FrameStream stream;
        stream.feed(bytes_of(bytes));
        while (const auto record = stream.next(hdmi::parse)) {
            tag = record->tag != 0 ? record->tag : tag;
            hold(record->data.size() <= cec::longest_message, "a message fits the wire");
            hold(!starts_with(record->data, hex("51 84 03 D6 00 05")), "hard off is never sent");
        }
    };
    while (input.size() >= 2) {
        const Byte choice = input[0];
        const ByteView data = input.subspan(2, std::min<std::size_t>(input[1], input.size() - 2));
        input = input.subspan(2 + data.size());
        if (choice < 0x80) {
            open_requests = 1;
            take_sent(layer->wrap(text_of(any_request(model, choice).frame)));
            continue;
        }
        const auto kind = static_cast<hdmi::Record::Kind>(3 + (choice % 8U % 6U));
        const Layer::Passed passed = layer->receive(text_of(
            hdmi::encode({.kind = kind,
                          .data = model.protocol->wire == HdmiWire::i2c && choice >= 0xC0
                                      ? ddc::encode_reply(data)
                                      : to_bytes(data),
                          .tag = kind < hdmi::Record::Kind::heard ? tag : Byte{0},
                          .physical_address = choice % 16 < 8 ? cec::PhysicalAddress{0x1000}
                                                              : cec::no_physical_address})));
        take_sent(passed.down);
        if (!passed.up.empty()) {
            hold(--open_requests == 0 &&
                     parse_hdmi_reply(bytes_of(passed.up)).value().size == passed.up.size(),
                 "a request gets one reply");
        }
    }
}

void fuzz_cec(ByteView input) {
    fuzz_conversation(*model_named("hdmi-cec"), input);
    static_cast<void>(hdmi::parse(input));
}

void fuzz_ddc_ci(ByteView input) {
    fuzz_conversation(*model_named("ddc-ci"), input);
}

}  // namespace

std::vector<FuzzTarget> hdmi_targets() {
    return {{"edid", fuzz_edid, {edid::encode({"Dell", "U2412M", "7MT0167B"})}},
            {"capabilities",
             fuzz_capabilities,
             {bytes_of("(model(X)vcp(10 12 60(0F 11) D6(01 04))mccs_ver(2.1))")}},
            {"cec",
             fuzz_cec,
             {hex("00 00 80 03 04 90 01 84 05 0F 87 00 00 F0 05 00 80 03 04 90 00 80 00 84 06 0F "
                  "80 10 00 20 00 84 02 04 8F")}},
            {"ddc_ci",
             fuzz_ddc_ci,
             {hex("51 00 C0 08 02 00 D6 00 00 05 00 01 C0 06 E3 00 00 76 63 70 C0 03 E3 00 03 80 "
                  "00 08 00 C0 08 02 00 10 00 00 64 00 32")}}};
}

}  // namespace d2m::test
