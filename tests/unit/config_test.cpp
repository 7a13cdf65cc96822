#include "gateway/config/config.hpp"

#include "adapters/model/input.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

std::string errors_in(const std::string& text, const Environment& environment = {}) {
    const auto config = parse_config(text, "site.toml", environment);
    return config ? "no errors" : config.error();
}

/// Line 5 is the first of `lines`.
std::string display_errors(const std::string& lines) {
    return errors_in(
        "gateway.id = 'site'\n[displays.a]\nmodel = 'agneovo-po-55'\nport = '/dev/ttyS90'\n" +
        lines);
}

TEST_CASE("the least configuration gets the documented defaults") {
    const Config config =
        config_with("[displays.a]\nmodel = 'AGNeovo-PN-55D3'\nport = 'tcp://Screen.local'");
    CHECK(config.base_topic() == "display2mqtt/site");
    CHECK(config.mqtt.url() == "mqtt://localhost:1883");
    CHECK(config.mqtt.client_id == "display2mqtt-site");
    CHECK(config.mqtt.keepalive == 30s);
    CHECK_FALSE(config.mqtt.version_5);
    const BusSettings& bus = config.ports.at(0).bus;
    CHECK(bus.port == "tcp://screen.local:5000");
    CHECK(bus.displays.at(0).address == 1);
    CHECK(bus.displays.at(0).name == "a");
    CHECK(bus.reply_timeout(bus.displays.at(0)) == 2s);
}

TEST_CASE("a mistake in a login or in the name of an input is reported with its fix") {
    CHECK_THAT(display_errors("sources = { None = 'hdmi' }"),
               mentions(":5: ") && mentions("reserved"));
    CHECK_THAT(display_errors("sources = { vga = 'hdmi' }"),
               mentions("built-in name of another input"));
    CHECK_THAT(display_errors("sources = { a = 'hdmi', A = 'vga' }"),
               mentions("could not tell it from"));
    CHECK_THAT(display_errors("sources = { a = 'hdmi9' }"), mentions("it takes"));
    CHECK_THAT(display_errors("password = 'sesame'"),
               mentions("has no login") && !mentions("sesame"));
    CHECK_THAT(errors_in("gateway.id = 'a'\n" + chain_of(1, "pjlink")), mentions("tcp://"));
    CHECK_THAT(errors_in("gateway.id = 'a'\n" + on_lan("sharp-pn", R"(password = "a\rPOWR0000")")),
               mentions("control character"));
}

TEST_CASE("each model has the line settings and timing of its manual") {
    struct Row {
        const char* model;
        int baud;
        Duration poll_gap, gap, reply_timeout, poll_interval, settings_interval;
    };
    for (const Row& row : {Row{po_55, 4800, 1000ms, 500ms, 500ms, 300s, 300s},
                           Row{po_55_basic, 4800, 1000ms, 500ms, 500ms, 300s, 300s},
                           Row{pn_55d3, 9600, 0ms, 0ms, 500ms, 5s, 60s},
                           Row{lcd8205, 9600, 600ms, 600ms, 1s, 10s, 300s},
                           Row{lcd8205_basic, 9600, 600ms, 600ms, 1s, 10s, 300s}}) {
        INFO(row.model);
        const BusSettings bus = config_with(chain_of(1, row.model)).ports.at(0).bus;
        const Timing& timing = bus.displays.at(0).timing;
        CHECK(bus.line.baud == row.baud);
        CHECK(bus.gaps().poll_to_poll == row.poll_gap);
        CHECK(bus.gaps().any == row.gap);
        CHECK(timing.reply_timeout == row.reply_timeout);
        CHECK(timing.poll_interval == row.poll_interval);
        CHECK(timing.settings_interval == row.settings_interval);
        CHECK(timing.warm_up == 30s);
    }
}

TEST_CASE("gap lengthens the model's gaps and never shortens them") {
    const auto gaps = [](const char* line) {
        return config_with(chain_of(1, po_55, line)).ports.at(0).bus.gaps();
    };
    CHECK(gaps("gap = '100ms'").any == 500ms);
    CHECK(gaps("gap = '800ms'").any == 800ms);
    CHECK(gaps("gap = '800ms'").poll_to_poll == 1000ms);
    CHECK(gaps("gap = '2s'").poll_to_poll == 2s);
}

TEST_CASE("ports that lead to one device or one host and port share a bus") {
    const Folder folder;
    std::filesystem::create_symlink("ttyUSB0", folder.path() / "by-id");
    const auto table = [](const char* key, const std::string& port, int address) {
        return fmt::format("[displays.{}]\nmodel = 'agneovo-pn-55d3'\nport = '{}'\naddress = {}\n",
                           key, port, address);
    };
    const Config config =
        config_with(table("a", folder.path() / "ttyUSB0", 1) + table("b", "tcp://host", 1) +
                    table("c", folder.path() / "by-id", 2) + table("d", "tcp://HOST:5000/", 2) +
                    table("e", "tcp://host:5001", 1));
    REQUIRE(config.ports.size() == 3);
    CHECK(config.ports[0].bus.displays.size() == 2);
    CHECK(config.ports[1].bus.displays.size() == 2);
}

TEST_CASE("all mistakes are reported in one go, in order, each with its line, cause and fix") {
    CHECK(
        errors_in("[gateway]\n"
                  "id = 'my site'\n"
                  "[mqtt]\n"
                  "usename = 'me'\n"
                  "[displays.a]\n"
                  "model = 'agneovo-po55'\n"
                  "poll_interval = 10\n") ==
        "site.toml:2: \"my site\" cannot be a gateway's id; use 1 to 64 of A-Z, a-z, 0-9, _ and -, "
        "other than bridge and all\n"
        "site.toml:4: unknown key \"usename\" in [mqtt]; did you mean \"username\"?\n"
        "site.toml:5: port is missing in [displays.a]; add a line such as port = \"/dev/ttyUSB0\"\n"
        "site.toml:6: unknown model \"agneovo-po55\"; did you mean \"agneovo-po-55\"?\n"
        "site.toml:7: poll_interval must be a duration with its unit, such as \"500ms\", \"10s\" "
        "or \"5min\"\n");
}

TEST_CASE("a display's keys are checked") {
    const auto [line, words] = GENERATE(table<std::string, std::string>({
        {"address = 0", "1 to 100"},
        {"address = 101", "1 to 100"},
        {"address = 'one'", "must be a whole number"},
        {"address = 1.5", "must be a whole number"},
        {"parity = 'mark'", "none, even, odd"},
        {"stop_bits = 3", "from 1 to 2"},
        {"baud = 9601", "not a standard baud rate"},
        {"poll_interval = '0s'", "out of range"},
        {"gap = '500'", "with its unit"},
        {"name = 5", "put it in quotes"},
        {"disable = 'volume'", "must be a list"},
        {"disable = ['volum']", "did you mean \"volume\""},
        {"adress = 2", "did you mean \"address\""},
        {"name = \"unfinished", "not valid TOML"},
        {"port = '/dev/other'", "remove or rename one"},
    }));
    CHECK_THAT(display_errors(line), mentions("site.toml:5: ") && mentions(words));
}

TEST_CASE("displays on one port must be able to share it") {
    const auto second = [](const std::string& lines) {
        return display_errors("[displays.b]\nport = '/dev/ttyS90'\n" + lines);
    };
    CHECK_THAT(second("model = 'agneovo-po-55'\naddress = 1"),
               mentions("site.toml:8: a and b both have address 1"));
    CHECK_THAT(second("model = 'agneovo-pn-55d3'\naddress = 2"),
               mentions("b needs 9600 baud") && mentions("a needs 4800"));
    CHECK_THAT(second("model = 'agneovo-po-55'\naddress = 2\nparity = 'even'"),
               mentions("4800 baud 8E1"));
    CHECK(second("model = 'agneovo-pn-55d3'\naddress = 2\nbaud = 4800") == "no errors");
    CHECK_THAT(errors_in("gateway.id = 'site'\n" + chain_of(2, lcd8205)),
               mentions("use model nec-lcd8205-basic"));
    CHECK_THAT(
        errors_in("gateway.id = 'site'\n" + chain_of(1, lcd8205) +
                  "[displays.b]\nmodel = 'agneovo-pn-55d3'\nport = '/dev/ttyS90'\naddress = 2"),
        mentions("d1 shares /dev/ttyS90"));
}

TEST_CASE("names, ports and groups are checked") {
    const auto with = [](const std::string& tables) {
        return errors_in("gateway.id = 'site'\n" + tables);
    };
    CHECK_THAT(errors_in(""), mentions("site.toml:1: id is missing in [gateway]"));
    CHECK_THAT(with("[displays.bridge]"), mentions("is reserved"));
    CHECK_THAT(with("[displays.'a/b']"), mentions("cannot name a display"));
    CHECK_THAT(with("[display.a]"), mentions("did you mean \"displays\""));
    CHECK_THAT(with("[[displays]]"), mentions("displays must be a table"));
    CHECK_THAT(with(chain_of(1, po_55, "", "tcp://host")), mentions("no LAN port of its own"));
    CHECK_THAT(with(chain_of(1, pn_55d3, "", "udp://host")), mentions("tcp://"));
    CHECK_THAT(with(chain_of(1, pn_55d3, "", "host:5000")), mentions("tcp://host:5000"));
    CHECK_THAT(with(chain_of(1, pn_55d3, "", "modbus-tcp://host")),
               mentions("does not speak Modbus"));
    CHECK_THAT(with(chain_of(1, pn_55d3, "", "rfc2217://host")), mentions("rfc2217://host:4001"));
    CHECK(config_with(chain_of(1, po_55, "", "modbus-tcp://host")).ports.at(0).bus.port ==
          "modbus-tcp://host:502");
    CHECK_THAT(with(chain_of(1, po_55) + "[groups.d1]\ndisplays = ['d1']"),
               mentions("already a display's name"));
    CHECK_THAT(with(chain_of(1, po_55) + "[groups.g]\ndisplays = ['d2']"),
               mentions("did you mean \"d1\""));
    CHECK_THAT(with("mqtt.prefix = 'a/#'"), mentions("not a usable topic"));
    CHECK_THAT(with("mqtt.version = '4'"), mentions("3.1.1, 5"));
    CHECK_THAT(with("mqtt.ca_file = '/dev/null'"), mentions("does not use TLS"));
}

TEST_CASE("the environment overrides the file") {
    Folder folder;
    const auto secret = folder.write("secret", "from a file\r\n");
    const Environment environment{{"DISPLAY2MQTT_GATEWAY_ID", "other"},
                                  {"DISPLAY2MQTT_MQTT_URL", "mqtts://broker"},
                                  {"DISPLAY2MQTT_MQTT_VERSION", "5"},
                                  {"DISPLAY2MQTT_MQTT_PASSWORD_FILE", secret},
                                  {"DISPLAY2MQTT_MQTT_PREFIX", ""}};
    const Config config = parse_config("mqtt = { username = 'me', password = 'old', prefix = 'p' }",
                                       "site.toml", environment)
                              .value();
    CHECK(config.base_topic() == "p/other");
    CHECK(config.mqtt.url() == "mqtts://broker:8883");
    CHECK(config.mqtt.version_5);
    CHECK(config.mqtt.password == "from a file");
    CHECK_THAT(errors_in("gateway.id = 'a'", {{"DISPLAY2MQTT_MQTT_KEEPALIVE", "30"}}),
               mentions("DISPLAY2MQTT_MQTT_KEEPALIVE: keepalive must be"));
}

TEST_CASE("relative paths start at the file's folder") {
    Folder folder;
    folder.write("etc/secret", "hush");
    const auto file =
        folder.write("etc/site.toml",
                     "gateway.id = 'site'\nmqtt = { username = 'me', password_file = 'secret' }\n" +
                         chain_of(1, po_55, "", "tty"));
    const Config config = load_config(file, {}).value();
    CHECK(config.mqtt.password == "hush");
    CHECK(config.ports.at(0).bus.port == folder.path() / "etc/tty");
}

TEST_CASE("no error quotes a secret") {
    for (const char* line :
         {"url = 'http://me:hunter2@host'", "url = 'mqtt://me:hunter2@host:port'",
          "url = 'me:hunter2@host'", "url = 'mqtt://me:hunter2'", "password = hunter2",
          "password = 'hunter2' hunter2", "password = trhunter2", "password = 'hunter2'",
          "pasword = 'hunter2'"}) {
        CHECK_THAT(errors_in(fmt::format("gateway.id = 'site'\n[mqtt]\n{}", line)),
                   mentions("site.toml:") && !mentions("hunter") && !mentions("trh"));
    }
}

TEST_CASE("sources narrows one display's list, and Wake-on-LAN's keys are checked") {
    const Config config = config_with(chain_of(2, philips, "sources = ['HDMI 2', 'vga']") +
                                      "[displays.x]\nmodel = 'philips-sicp'\nport = '/dev/ttyS91'");
    const auto sources = [](const DisplaySettings& display) {
        return describe_values(display.model->attributes[id_of(*display.model, "source")]);
    };
    CHECK(sources(config.ports[0].bus.displays[0]) == "vga, hdmi2");
    CHECK(config.ports[0].bus.displays[0].model == config.ports[0].bus.displays[1].model);
    CHECK_THAT(sources(config.ports[1].bus.displays[0]), mentions("hdmi4"));

    const auto [line, words] = GENERATE(table<std::string, std::string>(
        {{"sources = ['scart']", "is not a value of source; it takes vga"},
         {"sources = []", "must name some"},
         {"mac = '02:00:00'", "is not a MAC address"},
         {"wake_address = '127.0.0.1:9'", "mac is missing"},
         {"mac = '020000000001'\nwake_address = 'a:b'", "is not an address"}}));
    CHECK_THROWS_WITH(config_with(chain_of(1, philips, line)), mentions(words));
}

}  // namespace
}  // namespace d2m::test
