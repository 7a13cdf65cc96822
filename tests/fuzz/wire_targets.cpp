// Whatever comes from a port.

#include "adapters/adapter.hpp"
#include "adapters/login.hpp"
#include "gateway/link/server_layers.hpp"
#include "protocols/modbus_rtu.hpp"
#include "protocols/modbus_tcp.hpp"
#include "protocols/nec.hpp"
#include "protocols/nec_optional.hpp"
#include "protocols/samsung_mdc.hpp"
#include "protocols/sicp.hpp"
#include "protocols/sized_sicp.hpp"
#include "protocols/telnet.hpp"
#include "support/text.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/virtual_port.hpp"

namespace d2m::test {
namespace {

template <typename Parse, typename Encode>
void fuzz_codec(ByteView input, Parse parse, Encode encode) {
    FrameStream stream;
    const std::size_t piece = input.empty() ? 1 : 1U + (input.back() % 32U);
    for (std::size_t at = 0; at < input.size(); at += piece) {
        stream.feed(input.subspan(at, std::min(piece, input.size() - at)));
        while (const auto frame = stream.next(parse)) {
            const auto again = parse(encode(*frame));
            hold(again && again->frame == *frame, "a frame survives encoding and decoding");
        }
        hold(stream.held().size() < 300, "a stream holds no more than one frame");
    }
}

/// The input as the reply to each of a model's reads, and as requests to its simulator.
void fuzz_model_on_wire(const std::shared_ptr<const Model>& model, ByteView input) {
    const Adapter& adapter = adapter_for(*model);
    for (const Read& read : model->reads) {
        FrameStream stream;
        stream.feed(input);
        Strays strays;
        const auto reply = adapter.take_reply(adapter.read(1, read.location), stream, strays);
        hold(reply || stream.held().size() < 1100, "a stream holds no more than one frame");
        for (const AttributeId id : read.attributes) {
            const auto value =
                reply && *reply ? decode(model->attributes[id].encoding, **reply) : std::nullopt;
            hold(!value || is_utf8(to_text(*value)), "a display's value is text");
        }
    }
    SimulatedLine{{{model, 1}}, {}}.receive(input, {});
}

void fuzz_modbus(ByteView input) {
    fuzz_codec(input, modbus::parse_request, modbus::encode);
    fuzz_codec(input, modbus::parse_reply, modbus::encode);
    fuzz_model_on_wire(model_named(po_55), input);
}

void fuzz_sicp(ByteView input) {
    fuzz_codec(input, sicp::parse_request, sicp::encode_request);
    fuzz_codec(input, sicp::parse_reply, sicp::encode_reply);
    fuzz_model_on_wire(model_named(pn_55d3), input);
}

void fuzz_sized_sicp(ByteView input) {
    for (const auto group : {sized_sicp::Group::present, sized_sicp::Group::absent}) {
        const auto encode = [&](const sicp::Frame& frame) {
            return sized_sicp::encode(frame, group);
        };
        fuzz_codec(input, [&](ByteView bytes) { return sized_sicp::parse(bytes, group); }, encode);
        fuzz_codec(
            input, [&](ByteView bytes) { return sized_sicp::parse_reply(bytes, group, 1, 0x33); },
            encode);
    }
    fuzz_model_on_wire(model_named(philips), input);
}

void fuzz_nec(ByteView input) {
    fuzz_codec(input, nec::parse_request, nec::encode);
    fuzz_codec(input, nec::parse_reply, nec::encode);
    fuzz_model_on_wire(model_named(multisync), input);
}

void fuzz_nec_optional(ByteView input) {
    fuzz_codec(input, nec_optional::parse_request, nec_optional::encode_request);
    fuzz_codec(input, nec_optional::parse_reply, nec_optional::encode_reply);
    fuzz_model_on_wire(model_named(lcd8205), input);
}

void fuzz_samsung_mdc(ByteView input) {
    fuzz_codec(input, mdc::parse_command, mdc::encode_command);
    fuzz_codec(input, mdc::parse_response, mdc::encode_response);
    fuzz_model_on_wire(model_named("samsung-mdc"), input);
}

void fuzz_telnet(ByteView input) {
    const telnet::Decoded whole = telnet::Decoder{}.feed(input);
    telnet::Decoder decoder;
    Bytes data;
    for (const Byte byte : input) {
        append(data, decoder.feed(Bytes{byte}).data);
    }
    hold(data == whole.data, "the pieces that bytes arrive in do not matter");
    hold(telnet::Decoder{}.feed(telnet::escape(input)).data == to_bytes(input),
         "any data survives escaping");
    const Bytes answer = bytes_of(make_telnet_layer({})->receive(text_of(input)).down);
    hold(telnet::Decoder{}.feed(answer).data.empty(), "negotiating sends nothing to the displays");
}

void fuzz_modbus_tcp(ByteView input) {
    fuzz_codec(input, modbus_tcp::parse, modbus_tcp::encode);
}

/// The input as all that a port ever says, in pieces and with pauses that it chooses itself.
void fuzz_link(ByteView input) {
    if (input.empty()) {
        return;
    }
    const auto kind = static_cast<PortKind>(input[0] % 4);
    const bool is_modbus = kind == PortKind::modbus_tcp || input[0] / 4 % 2 == 0;
    const DisplaySettings display =
        default_settings("display", model_named(is_modbus ? po_55 : philips), 1);
    Bus bus{{{.port = "tcp://host:1", .kind = kind}, {display}}};
    TimePoint now{};
    bus.submit(bus.displays().front().id(), order_from(*display.model, "volume=1"), now);
    for (input = input.subspan(1); !input.empty();) {
        const Byte step = input[0];
        const ByteView piece = input.subspan(1, std::min<std::size_t>(step % 32, input.size() - 1));
        input = input.subspan(1 + piece.size());
        now += 200ms * (step / 32);
        if (bus.advance(now).open_port) {
            bus.port_opened(now);
        } else if (bus.port_is_open()) {
            if (piece.empty()) {
                bus.port_closed("it hung up", now);
            } else {
                bus.received(piece, now);
            }
        }
        const std::string reason = bus.explain_silence(display);
        hold(printable(reason) == reason && reason.size() < 600,
             "a reason is one short line of text");
    }
}

/// The first byte chooses a model. Each part of the rest is said by the display, and also to it.
void fuzz_conversation(const Lines& names, ByteView input) {
    if (input.empty()) {
        return;
    }
    DisplaySettings display =
        default_settings("display", model_named(names[input[0] % names.size()]), 1);
    display.access = {.is_lan = input[0] / names.size() % 2 == 0, .password = "secret"};
    const std::string lines = text_of(input.subspan(1));
    Bus bus{{{.port = "tcp://host:1", .kind = PortKind::tcp}, {display}}};
    const auto host = make_login_host(*display.model, display.access);
    TimePoint now{};
    bus.submit(bus.displays().front().id(),
               order_from(*display.model, display.model->power ? "power=ON" : "source=hdmi"), now);
    for (const std::string_view line : split(lines, '|')) {
        now += 1s;
        if (bus.advance(now).open_port) {
            bus.port_opened(now);
        } else if (bus.port_is_open()) {
            if (line.empty()) {
                bus.port_closed("it hung up", now);
            } else {
                bus.received(bytes_of(line), now);
            }
        }
        const std::string reason = bus.explain_silence(display);
        hold(printable(reason) == reason && reason.size() < 600,
             "a reason is one short line of text");
        if (host) {
            host->wrap(host->receive(line).data);
        }
    }
    fuzz_model_on_wire(display.model, input.subspan(1));
}

void fuzz_text(ByteView input) {
    fuzz_conversation({"lg-signage", "sharp-pn", "sony-bravia", "panasonic-display",
                       "benq-projector", "epson-projector", "viewsonic-lfd", "pjlink"},
                      input);
}

void fuzz_binary(ByteView input) {
    fuzz_conversation({"nec-projector", "sony-bravia-serial", "sony-projector",
                       "sony-projector-serial", "jvc-projector", "hitachi-projector", "elo",
                       "novastar", "barco", "promethean", "newline", "sicp", "mdc", "samsung-mdc"},
                      input);
}

}  // namespace

std::vector<FuzzTarget> wire_targets() {
    return {
        {"modbus_rtu",
         fuzz_modbus,
         {hex("01 03 0001 0001 D5CA"), hex("01 03 02 0001 7984"),
          modbus::encode(modbus::write_request(1, 5, hex("0001 0002")))}},
        {"sicp",
         fuzz_sicp,
         {hex("A6 01 00 00 00 04 01 18 01 BB"), hex("21 01 00 00 04 01 19 02 3E"),
          sicp::encode_reply({1, 0x15, bytes_of("serial")})}},
        {"nec",
         fuzz_nec,
         {nec::encode({1, nec::Type::set, hex("0010 0032")}),
          nec::encode({1, nec::Type::get_reply, hex("00 0010 00 0064 0032")}),
          nec::encode({1, nec::Type::command_reply, hex("02 00 D6 00 0004 0001")})}},
        {"sized_sicp",
         fuzz_sized_sicp,
         {hex("05 01 00 19 1D 06 01 01 00 06 00"), hex("0C 01 00 33 37 37 37 37 37 37 03 3D")}},
        {"nec_optional", fuzz_nec_optional, {hex("F5 88 00 FE 03 01 F4 89 00 FE 37 F1 88")}},
        {"telnet",
         fuzz_telnet,
         {hex("FF FD 2C FF FB 01 01 FF FF FF FA 2C 68 FF FF 01 FF F0 FF F1 02")}},
        {"modbus_tcp",
         fuzz_modbus_tcp,
         {hex("0001 0000 0005 01 03 02 0001 0002 0000 0003 01 83 0B")}},
        {"samsung_mdc",
         fuzz_samsung_mdc,
         {hex("AA 12 01 01 0A 1E AA FF 01 03 41 12 0A 60 AA 84 01 01 01 87 AA 04 01 00 05"),
          hex("AA FF 01 09 41 00 01 0A 00 22 10 00 00 87 AA FF 01 03 4E 89 01 DB")}},
        {"link",
         fuzz_link,
         {hex("00 E1 00 E8 01 03 0001 0001 D5CA 07 01 03 02 0001 7984 E8 01 06 0002 0001 E9CA"),
          hex("03 E1 00 EB 0001 0000 0005 01 03 02 0001 E9 0002 0000 0003 01 86 0B"),
          hex("06 E1 00 03 FF FD 2C 07 FF FA 2C 68 01 FF F0 26 06 01 00 45 16 54"),
          concatenate(hex("01 E1 00 15"),
                      concatenate(bytes_of("Port already in use\r\n"), hex("00 E1 00 00")))}},
        {"binary",
         fuzz_binary,
         {hex("00 7C 22 00 01 10 00 33 7C 20 BF 01 10 0A 02 04 00 02 21 FF 01 00 00 00 23 7C 02 03 "
              "00 00 02 01 A1 A9"),
          hex("01 7C 70 00 70 7C 70 00 02 01 73 7C 70 03 73 8C 00 05 03 01 1E B3"),
          hex("02 7C 02 0A 53 4F 4E 59 01 01 02 02 00 04 02 0A 53 4F 4E 59 00 01 30 02 00 01"),
          hex("03 7C A9 01 02 02 00 01 03 9A A9 17 2E 00 00 00 3F 9A"),
          concatenate(bytes_of("\4|PJ_OK|PJNAK|PJACK|PJREQ_|"),
                      hex("06 89 01 50 57 0A 40 89 01 50 57 31 0A 3F 89 01 4D 44 0A")),
          hex("05 7C 06 7C 1D 01 00 7C 1F 04 00 BE EF 03 06 00 57 D3 04 00 01 20 00 00"),
          hex("06 7C 02 6E 85 FF 04 D6 00 01 CD 03"),
          hex("07 7C 55 AA 00 00 FE FF 01 FF FF FF 01 00 01 00 00 02 01 00 08 5D 5A"),
          hex("08 7C FE 01 00 06 07 FF FE 01 21 07 80 7F 28 FF FE 01 20 07 80 7E 26 FF"),
          hex("09 7C F6 03 05 50 6F 6C 6F 98 6F F6 0C 01 32 35 6F"),
          hex("0B 7C 0C 01 00 33 37 37 37 37 37 37 03 3D 08 01 00 32 37 01 37 3A"),
          bytes_of("\15|MDCSTART<<TLS>>|\26\3\3")}},
        {"text",
         fuzz_text,
         {bytes_of("0|a 01 OK01x|a 01 OK01x|ka 01 ff\r|b 01 NG00x|z 01 OK010203x"),
          bytes_of("1|Login:|Password:|OK\r\n|OK 001\r\n|WAIT\r\n|1 001\r\n|IDSL0001\r|VOLM0031\r"),
          bytes_of(
              "2|*SAPOWR0000000000000000\n|*SNVOLU0000000000000055\n|*SEINPT################\n"),
          bytes_of("3|NTCONTROL 1 23181e1e\r|00PON\r|001\r|\002QST:NSW1\003|ERRA\r"),
          bytes_of("4|>*pow=on#\r\n*POW=ON#|*Block item#|*vol=+#\r|*VOL= 5\r"),
          bytes_of("=|:|PWR=01\r:|IMEVENT=0001 04 00000000 00000000\r:|ERR\r:|VOL 255\r"),
          concatenate(bytes_of("5|ESC/VP.net"), hex("10 03 00 00 20 00 7C 3A")),
          bytes_of("6|401+\r|801rl001\r|801rj114\r|201r4CDE\r|801s5030\r"),
          bytes_of("7|PJLINK 1 498e4a67\r|PJLINK 2 "
                   "3db25e10f69c47a85adb24cf361897e0\r|%1CLSS=2\r|%1POWR=OK\r|%1POWR=3\r|%2INST=11 "
                   "6A\r")}},
    };
}

}  // namespace d2m::test
