#include "tests/fuzz/targets.hpp"

#include <stdexcept>

#include <nlohmann/json.hpp>

#include "adapters/adapter.hpp"
#include "adapters/catalogue.hpp"
#include "adapters/input.hpp"
#include "adapters/login.hpp"
#include "gateway/bridge/command_parser.hpp"
#include "gateway/bus/poll_load.hpp"
#include "gateway/mqtt/reason_codes.hpp"
#include "protocols/modbus_rtu.hpp"
#include "protocols/modbus_tcp.hpp"
#include "protocols/nec.hpp"
#include "protocols/nec_optional.hpp"
#include "protocols/samsung_mdc.hpp"
#include "protocols/sicp.hpp"
#include "protocols/sized_sicp.hpp"
#include "protocols/telnet.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/open_websocket.hpp"
#include "tests/support/virtual_port.hpp"

namespace d2m::test {
namespace {

void hold(bool property, const char* name) {
    if (!property) {
        throw std::logic_error{name};
    }
}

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
    const Bytes answer = make_telnet_transport({})->unwrap(input).answer;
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
    Bus bus{{.port = "tcp://host:1", .kind = kind, .displays = {display}}};
    TimePoint now{};
    bus.submit(0, order_from(*display.model, "volume=1"), now);
    for (input = input.subspan(1); !input.empty();) {
        const Byte step = input[0];
        const ByteView piece = input.subspan(1, std::min<std::size_t>(step % 32, input.size() - 1));
        input = input.subspan(1 + piece.size());
        now += 200ms * (step / 32);
        if (bus.advance(now).open_port) {
            bus.port_opened(now);
        } else if (bus.port_is_open()) {
            piece.empty() ? bus.port_closed("it hung up", now) : bus.received(piece, now);
        }
        const std::string reason = bus.explain_silence(display);
        hold(printable(reason) == reason && reason.size() < 600,
             "a reason is one short line of text");
    }
}

/// The first byte chooses a model. Each line of the rest is said by the display, and also to it.
void fuzz_text(ByteView input) {
    static const Lines names{"lg-signage",        "sharp-pn",       "sony-bravia",
                             "panasonic-display", "benq-projector", "epson-projector",
                             "viewsonic-lfd",     "pjlink"};
    if (input.empty()) {
        return;
    }
    DisplaySettings display =
        default_settings("display", model_named(names[input[0] % names.size()]), 1);
    display.access = {.is_lan = input[0] / names.size() % 2 == 0, .password = "secret"};
    const std::string lines = text_of(input.subspan(1));
    Bus bus{{.port = "tcp://host:1", .kind = PortKind::tcp, .displays = {display}}};
    const auto host =
        display.model->login != nullptr ? display.model->login->make_host(display.access) : nullptr;
    TimePoint now{};
    bus.submit(0, order_from(*display.model, "power=ON"), now);
    for (const std::string_view line : split(lines, '|')) {
        now += 1s;
        if (bus.advance(now).open_port) {
            bus.port_opened(now);
        } else if (bus.port_is_open()) {
            line.empty() ? bus.port_closed("it hung up", now) : bus.received(bytes_of(line), now);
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

void fuzz_payload(ByteView input) {
    static const DisplaySettings display = default_settings("display", model_named(pn_55d3), 1);
    const std::string payload = text_of(input);
    const auto check_verdict = [](const Verdict& verdict) {
        hold(Json::accept(result_payload(verdict)) && !verdict.error.empty(),
             "a rejection is JSON with a reason");
    };
    const Attribute& named =
        display.model->attributes[payload.size() % display.model->attributes.size()];
    for (const auto& raw :
         {parse_json_command(payload), parse_plain_command(named.name(), payload)}) {
        if (!raw) {
            check_verdict(raw.error());
            continue;
        }
        const auto [command, rejections] = check_command(*raw, display, false);
        hold(command.assignments.empty() != rejections.empty(),
             "a command goes whole or not at all");
        hold(command.assignments.size() + rejections.size() == raw->members.size(),
             "each member gets one result");
        std::ranges::for_each(rejections, check_verdict);
        for (const auto& [id, value] : command.assignments) {
            hold(parse_command_value(display.model->attributes[id], to_text(value)) == value,
                 "an accepted value is one of the attribute's");
        }
    }
    if (const auto refresh = check_refresh(payload, display); !refresh) {
        check_verdict(refresh.error());
    }
}

void fuzz_config(ByteView input) {
    const std::string text = decode_text(text_of(input));
    hold(is_utf8(text), "a file is decoded to UTF-8");
    hold(!first_garbled_line(text), "UTF-8 is never taken for another code page");
    hold(first_garbled_line(text_of(input)).value_or(1) <= input.size() + 1,
         "a warning has its line");
    // These keys would have it read whatever path the fuzzer thinks of.
    if (text.contains("_file") || text.contains("_dir")) {
        return;
    }
    const auto config = parse_config(text, "fuzz.toml", {});
    hold(config || (config.error().starts_with("fuzz.toml:") && is_utf8(config.error())),
         "a mistake is reported with its place");
    for (const PortConfig& port : config ? config->ports : std::vector<PortConfig>{}) {
        hold(poll_load(port.bus).total() >= 0, "a port has a load");
    }
}

void fuzz_mqtt_packets(ByteView input) {
    constexpr std::size_t longest = 300;
    const std::string stream = text_of(input);
    std::string_view rest = stream;
    PacketReader reader{longest};
    while (const auto packet = reader.take(rest).value_or(std::nullopt)) {
        hold(packet->body.size() <= longest, "a packet is bounded");
        if (const auto word = read_broker_word(*packet)) {
            const std::string reason = explain_disconnect(*word).reason;
            hold(printable(reason) == reason, "the broker's words stay text");
        }
    }
}

void fuzz_tunnel(ByteView input) {
    const std::string stream = text_of(input);
    const auto whole = open_websocket()->receive(stream);
    const auto layer = open_websocket();
    Layer::Passed pieces;
    for (std::size_t at = 0; at < stream.size() && !pieces.end; at += 3) {
        const auto passed = layer->receive(stream.substr(at, 3));
        pieces = {pieces.up + passed.up, "", passed.end};
    }
    hold(pieces.up == whole.up && pieces.end == whole.end,
         "frames do not depend on how they are cut");
    for (const auto& opening : {make_websocket_layer("a", 1, "/"), make_proxy_layer({}, "a", 1)}) {
        const std::string reason = opening->receive(stream).end.value_or("");
        hold(printable(reason) == reason, "the server's words stay text");
    }
}

/// Whatever the loader accepts must work: every read and one write of each attribute.
void fuzz_model(ByteView input) {
    Problems problems;
    Catalogue catalogue;
    catalogue.add("fuzz", parse_toml(decode_text(text_of(input)), "fuzz.toml", problems));
    const auto model = catalogue.find("fuzz", origin_named("fuzz.toml"), problems);
    hold((model != nullptr) == (problems.count() == 0),
         "a model is either loaded or has a mistake");
    if (!model) {
        return;
    }
    const BusSettings settings{
        .line = model->line, .displays = {default_settings("display", model, 1)}, .polls = false};
    VirtualPort port{settings, displays_for(settings)};
    port.line.on_broken_gap = nullptr;  // A random model's reads and writes can look alike.
    std::size_t open_results = 0;
    port.on_events = [&](const Events& events) {
        for (const DisplayEvent& event : events.displays) {
            open_results -= std::holds_alternative<Result>(event.what) ? 1U : 0U;
        }
    };
    port.bus.submit(0, Refresh{}, {});
    for (AttributeId id = 0; id < model->attributes.size(); ++id) {
        if (const Encoding& encoding = model->attributes[id].encoding;
            model->attributes[id].write) {
            ++open_results;
            port.bus.submit(0,
                            Command{{{id, encoding.range ? Value{encoding.range->highest}
                                                         : encoding.options.at(0).name}}},
                            {});
        }
    }
    for (TimePoint now{}; now != never; now = port.next_event()) {
        port.turn(now);
    }
    hold(open_results == 0, "each write gets one result");
}

}  // namespace

const std::vector<FuzzTarget>& fuzz_targets() {
    static const std::vector<FuzzTarget> targets{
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
        {"text_model",
         fuzz_model,
         {bytes_of(R"(protocol = "text"
line = { baud = 9600, highest_address = 9 }
[text]
read = "#{address:02d}{command}?\r"
write = "#{address:02d}{command}={data}\r"
report = ["{command:2-}:{data}\r\n", "{data:3s}!{*}\n"]
done = "OK\r\n"
wait = "WAIT\r"
skip = ">"
refusals = [{ reply = "E{*:1}\r", class = "lasting", means = "no" }]
notifications = [{ line = "!{command}{data}\r" }, { line = "OFF\r", command = "PW", data = "0" }]
shared.WL = "{wall_rows:1x},{wall_columns:02X}"
[attributes]
power = { command = "PW", write_timeout = "9s" }
source = { command = "IN", data = "{}", options = { hdmi = "H", vga = { set = "V", get = ["v1", "v2"] } } }
volume = { command = "VO", range = [0, 100], device_range = [0, 9], steps = ["+", "-"] }
wall_rows = { command = "WL", range = [1, 9] }
wall_columns = { command = "WL", range = [1, 9] }
firmware = { get = "FW" }
)"),
          bytes_of(
              "extends = 'sharp-pn'\ntext.select = \"ID{address:d}\\r\"\ntext.ends = \"\\n\"\n")}},
        {"mqtt_packets",
         fuzz_mqtt_packets,
         {hex("20 0B 00 00 08 210014 2700001F40 32 06 000161 0007 00 E0 07 9C 05 1F00024F4B")}},
        {"tunnel",
         fuzz_tunnel,
         {hex("02 02 3000 89 01 61 80 7E 0002 D000 88 00"),
          bytes_of("HTTP/1.1 404 Not Found\r\nA: b\r\n\r\n")}},
        {"payload",
         fuzz_payload,
         {bytes_of(R"({"id":[1],"volume":null})"),
          bytes_of(R"({"id":"a","power":"ON","gamma":2.2,"volume":5e1})"), bytes_of(" 50.0")}},
        {"config", fuzz_config, {bytes_of(R"(gateway.id = "a"
mqtt = { url = "wss://me:secret@[::1]:9/path", keepalive = "5s", version = 5, prefix = "a/b" }
home_assistant.enabled = false
groups.wall = { displays = ["one"], broadcast = true }
[displays.one]
model = "agneovo-pn-55d3"
port = "tcp://host"
address = 2
gap = "1.5s"
disable = ["volume"]
sources = ["hdmi"]
mac = "02:00:00:00:00:01"
wake_address = "127.0.0.1:9"
)")}},
        {"model",
         fuzz_model,
         {bytes_of(R"(protocol = "modbus_rtu"
line.baud = 9600
timing = { gap = "1s", save_after = "1s" }
[attributes]
power = { register = 1, on = [1, 2] }
volume = { register = 2, byte = 1, mask = 0x7F, range = [0, 50], scale = 0.5, step = 5 }
firmware = { register = 3, encoding = "version" }
save_settings = { register = 9 }
fog = { register = 4, kind = "option", options = { low = 0, high = 1 } }
)"),
          bytes_of(R"(protocol = "sicp"
line.baud = 9600
[attributes]
volume = { get = "45", set = "44", range = [0, 9], encoding = "signed", width = 2 }
bass = { set = "44", byte = 2, range = [0, 9], otherwise = "volume", set_suffix = "00" }
wall_rows = { get = "23", set = "22", encoding = "grid_rows", base = 5, range = [1, 5] }
)"),
          bytes_of(R"(protocol = "nec"
line.baud = 9600
[attributes]
power = { get = "01 D6", set = "C2 03 D6" }
tint = { optional = 1, range = [0, 9], offset = -1 }
auto_adjust = { vcp = 0x1E, pause = "1s" }
temperature = { vcp = 9, select = { vcp = 8, value = 1 } }
serial_number = { get = "C2 16" }
)"),
          bytes_of(R"(protocol = "samsung_mdc"
line.baud = 9600
[attributes]
power = { get = "00", get_byte = 0, set = "11" }
mute = { get = "00", get_byte = 2, set = "13", wrong_in_standby = true }
wall_enabled = { command = "84" }
wall_rows = { command = "89", byte = 0, range = [1, 9], default = 1 }
wall_position = { command = "89", byte = 1, range = [1, 9], at_most = ["wall_rows"] }
tint = { command = "C6 81", range = [0, 9], only_while = { wall_enabled = "ON" } }
operating_hours = { get = "83", max_width = 3, decimals = 1 }
)"),
          bytes_of("extends = 'agneovo-po-55-basic'\nattributes.mute = false\n")}},
    };
    return targets;
}

}  // namespace d2m::test
