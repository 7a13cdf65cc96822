#include <array>
#include <deque>
#include <map>
#include <set>

#include "adapters/protocol.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/private_broker.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/dashboard/dashboard.hpp"
#include "gateway/service/gateway.hpp"
#include "gateway/simulator/simulator_port.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

struct DemoDisplay {
    const char* key;
    const char* name;
    const char* model;
    bool is_on_lan;
    double temperature;
};

constexpr auto demo_displays = std::to_array<DemoDisplay>({
    {"window", "Shop window", "agneovo-po-55", false, 44},
    {"entrance", "Entrance", "agneovo-pn-55d3", true, 36},
    {"hall", "Great hall", "nec-lcd8205", false, 39},
    {"menu", "Menu board", "samsung-mdc", true, 41},
    {"top_left", "Wall, top left", "agneovo-pn-55d3", true, 40},
    {"top_right", "Wall, top right", "agneovo-pn-55d3", true, 41},
    {"bottom_left", "Wall, bottom left", "agneovo-pn-55d3", true, 37},
    {"bottom_right", "Wall, bottom right", "agneovo-pn-55d3", true, 38},
});

/// The wall changes its preset by day and by night, so there is one in force whenever the demo
/// runs.
constexpr std::string_view wall_and_schedule = R"(
[groups.wall]
layout = [["top_left", "top_right"], ["bottom_left", "bottom_right"]]

[presets]
open = { power = "ON", source = "displayport", wall_enabled = "ON", brightness = 80 }
dimmed = { power = "ON", source = "displayport", wall_enabled = "ON", brightness = 20 }
closed = { power = "OFF" }

[schedules.shop]
displays = ["wall"]
default = "dimmed"
enforce = ["power", "source"]
periods = [
  { days = "mon-fri", from = "08:00", to = "20:00", preset = "open" },
  { days = "sat", from = "10:00", to = "16:00", preset = "open" },
]
)";

constexpr std::string_view base_topic = "display2mqtt/demo";

/// The simulated displays, whose temperatures wander so that there is something to watch.
class Showroom {
public:
    explicit Showroom(EventLoop& loop) : loop_(&loop), timer_(loop, [this] { wander(); }) {
        timer_.set(long_ago);
    }

    /// Returns the displays' part of a configuration.
    std::expected<std::string, std::string> open() {
        std::string config;
        for (const DemoDisplay& display : demo_displays) {
            const auto model = model_argument({display.model});
            SimulatorPort& port =
                ports_.emplace_back(*loop_, SimulatedLine{{{model, model->addresses.lowest}},
                                                          {.format = model->line, .slack = 250ms}});
            port.line().on_broken_gap = [](const std::string& rule) {
                log::write(log::Level::error, "gap broken: " + rule);
            };
            auto name =
                display.is_on_lan ? port.listen("127.0.0.1", 0) : port.open_pseudo_terminal();
            if (!name) {
                return name;
            }
            config += fmt::format(
                "[displays.{}]\nname = '{}'\nmodel = '{}'\nport = '{}'\npoll_interval = '10s'\n",
                display.key, display.name, display.model, *name);
            rows_.push_back({display.key, fmt::format("{} {}", model->manufacturer, model->product),
                             model->protocol->name, *name});
        }
        return config;
    }

    [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

private:
    void wander() {
        constexpr std::array<double, 6> swing{0, 1, 2, 1, 0, -1};
        for (std::size_t index = 0; index < ports_.size(); ++index) {
            SimulatedDisplay& display = ports_[index].line().displays().front();
            display.set(
                attribute_argument(display.model(), "temperature"),
                demo_displays.at(index).temperature + swing.at((step_ + index) % swing.size()));
        }
        ++step_;
        timer_.set(read_clock() + 30s);
    }

    EventLoop* loop_;
    std::deque<SimulatorPort> ports_;
    std::vector<Row> rows_;
    Timer timer_;
    std::size_t step_ = 0;
};

/// An ordinary MQTT client that prints what the gateway publishes.
class Viewer {
public:
    Viewer(EventLoop& loop, const MqttConfig& mqtt)
        : port_(mqtt.port),
          client_(loop, mqtt.for_visitor("viewer"), std::nullopt,
                  {.connected =
                       [this](const BrokerLimits& /*limits*/) {
                           client_.send({1, Subscribe{fmt::format("{}/+/+", base_topic)}});
                       },
                   .ended = [](const Ending& /*ending*/) {},
                   .received = [this](const Message& message) { show(message); },
                   .completed = [](RequestId /*id*/, const std::string& /*error*/) {}}) {}

private:
    /// The headline values from the start; the many settings only once they change.
    void show(const Message& message) {
        const std::set<std::string_view> headline{"power", "source", "temperature", "availability",
                                                  "status"};
        const std::set<std::string_view> hidden{"state", "info", "health", "summary",
                                                "week",  "set",  "get"};
        const std::string_view leaf = split(message.topic, '/').back();
        const auto [last, is_new] = last_payloads_.try_emplace(message.topic, message.payload);
        const bool changed = std::exchange(last->second, message.payload) != message.payload;
        const bool is_news =
            changed || (is_new && headline.contains(leaf) && message.payload != "offline");
        if (hidden.contains(leaf) || (!is_news && leaf != "result")) {
            return;
        }
        print_line(fmt::format("{:<42}{}", printable(message.topic), printable(message.payload)));
        if (leaf == "availability" && message.payload == "online" &&
            ++online_ == demo_displays.size() + 1) {
            invite();
        }
    }

    void invite() const {
        print_line(
            fmt::format("\nAll are online. To switch one off, run this in another terminal, "
                        "and watch here:\n\n"
                        "  mosquitto_pub -h 127.0.0.1 -p {} -t {}/entrance/power/set -m "
                        "OFF\n\nCtrl-C ends the demo.\n\n",
                        port_, base_topic));
    }

    int port_;
    std::map<std::string, std::string> last_payloads_;
    std::size_t online_ = 0;
    MqttClient client_;
};

}  // namespace

Exit demo(const std::optional<std::string>& listen) {
    const TcpAddress page = listen_argument("--listen", listen.value_or("0"));
    if (!log::enabled(log::Level::debug)) {
        log::set_level(log::Level::warning);
    }
    EventLoop loop;
    auto broker = PrivateBroker::start(loop);
    Showroom showroom{loop};
    const auto displays = broker ? showroom.open() : std::unexpected(broker.error());
    auto config =
        displays
            ? parse_config(
                  fmt::format("gateway.id = \"demo\"\nmqtt.url = \"mqtt://127.0.0.1:{}\"\n{}{}",
                              broker->port(), *displays, wall_and_schedule),
                  "demo", {})
            : std::unexpected(displays.error());
    if (!config) {
        print_problem(config.error());
        return Exit::failed;
    }
    print_line(fmt::format(
        "A private broker is at {}, and a gateway talks to these simulated displays:\n\n",
        config->mqtt.url()));
    print_table(showroom.rows(), "  ");
    Dashboard dashboard{loop, {config->mqtt.for_visitor("dashboard"), page.host, page.port}};
    const auto address = dashboard.listen();
    if (!address) {
        print_problem(address.error());
        broker->stop();
        exit_now(Exit::failed);
    }
    print_line(
        fmt::format("\nThe dashboard is at {}\n\nThis is arriving at the broker:\n\n", *address));

    const Viewer viewer{loop, config->mqtt};
    Gateway gateway{loop, std::move(*config), program_version};
    loop.on_termination([&] { gateway.stop([&] { loop.stop(); }); });
    loop.run();
    broker->stop();
    exit_now(Exit::done);
}

}  // namespace d2m
