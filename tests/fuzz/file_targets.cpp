// Whatever users write in configuration and model files.

#include "adapters/loading/catalogue.hpp"
#include "gateway/bus/polling/poll_load.hpp"
#include "support/editing/toml_edit.hpp"
#include "support/editing/toml_json.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/virtual_port.hpp"

namespace d2m::test {
namespace {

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

/// The first line is the patch, and the rest is the file.
void fuzz_edit(ByteView input) {
    const std::string text{text_of(input)};
    const std::size_t line_end = std::min(text.find('\n'), text.size());
    const Json patch = parse_shallow(text.substr(0, line_end));
    const std::string saved = text.substr(std::min(line_end + 1, text.size()));
    auto wanted = toml_as_json(saved, "fuzz.toml");
    const auto edited =
        patch.is_object() ? edit_toml(saved, patch, "fuzz.toml") : std::unexpected("");
    if (!edited) {
        return;
    }
    const auto read = toml_as_json(*edited, "fuzz.toml");
    hold(wanted && read, "an edit starts and ends with a valid file");
    hold(edit_toml(saved, Json::object(), "fuzz.toml") == saved, "an empty patch changes nothing");
    hold(edit_toml(*edited, patch, "fuzz.toml") == edited, "a second time it changes nothing");
    hold(is_utf8(diff_toml(saved, *edited)), "a diff is UTF-8");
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
    const BusSettings settings{{.line = model->line, .polls = false},
                               {default_settings("display", model, 1)}};
    VirtualPort port{settings, displays_for(settings)};
    port.line.on_broken_gap = nullptr;  // A random model's reads and writes can look alike.
    std::size_t open_results = 0;
    port.on_events = [&](const Bus& /*bus*/, const Events& events) {
        for (const DisplayEvent& event : events.displays) {
            open_results -= std::holds_alternative<Result>(event.what) ? 1U : 0U;
        }
    };
    const DisplayId display = port.bus().displays().front().id();
    port.bus().submit(display, Refresh{}, {});
    for (AttributeId id = 0; id < model->attributes.size(); ++id) {
        if (const Encoding& encoding = model->attributes[id].encoding;
            model->attributes[id].write) {
            ++open_results;
            port.bus().submit(display,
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

std::vector<FuzzTarget> file_targets() {
    return {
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
        {"edit",
         fuzz_edit,
         {bytes_of(
             R"({"a":{"b":null,"c":{"d":"x"},"n":[1,{"e":2}]},"t":{"u":{"v":3,"w":null}},"p":[{"q":1}],"z":{"y":true}}
a.b = 1 # one
"a".'c' = { d = 2, e.f = '''
#''' }
[t.u] # two
v = [
  1, # three
]
w = 08:00:00
[[p]]
q = 1
[[p]]
q = 2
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
        {"binary_model",
         fuzz_model,
         {bytes_of(R"x(protocol = "binary"
line = { baud = 9600, lowest_address = 0, broadcast_address = 9 }
[binary]
read = "FE [{address} {command:1} {length+80} ({command:2-})] {sum:2le+55} FF"
write = "FE [{address:2d} {command} {length} {data}] {crc16_modbus} FF"
report = ["FE {command:1+20} ?? {data} {xor} FF", "1D {data:2}"]
done = "'OK' {*} 0D"
ignore = "3E"
done_before_report = true
refusals = [{ reply = "1? {command}", class = "lasting", means = "no" }]
escapes = { 80 = "80 00", FE = "80 7E", FF = "80 7F" }
[attributes]
power = { get = "01", mask = 2, set = "02 {}", on = { get = 1, set = "65" }, write_timeout = "9s" }
source = { command = "03", report_data = "?? {}", options = { hdmi = "04 01", vga = 1 } }
volume = { command = "'VO'", byte = 1, range = [0, 100], steps = ["01", "02"] }
wall_rows = { command = "05", data = "{} ?? ??", range = [1, 9], default = 1 }
wall_columns = { command = "05", data = "?? {:2X}", range = [1, 9], default = 1 }
bass = { command = "06", width = 2, encoding = "signed", range = [-9, 9] }
firmware = { get = "07", width = 4 }
auto_adjust = { set = "08" }
)x"),
          bytes_of(R"(protocol = "binary"
line.baud = 9600
binary.done = "06"
attributes.power = { on = "A1 01", off = "A1 00" }
)"),
          bytes_of(R"(extends = "sony-bravia-serial"
binary.write = "8C 00 {command} {length+01} {data} {xor}"
binary.examples = ["8C 00 00 02 01 8F", { get = "power", value = "ON", reply = "70 00 02 01 73" },
  { set = "volume", value = 30, address = 1, request = "8C 00 05 03 01 1E B3", reply = "70 03 73", refused = true }]
)")}},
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
    };
}

}  // namespace d2m::test
