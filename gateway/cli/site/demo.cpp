#include <map>
#include <set>

#include "adapters/protocol.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/demo/past.hpp"
#include "gateway/demo/programs.hpp"
#include "gateway/demo/showroom.hpp"
#include "gateway/service/service.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::string_view base_topic = "display2mqtt/demo";

/// An ordinary MQTT client that prints what the gateway publishes.
class Viewer {
public:
    Viewer(EventLoop& loop, const Config& config, std::string dashboard)
        : dashboard_(std::move(dashboard)),
          port_(config.mqtt.port),
          displays_(config.all.displays.size()),
          client_(loop, config.mqtt.for_visitor("viewer"), std::nullopt,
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
        const std::set<std::string_view> hidden{"state", "info",        "health", "summary",
                                                "week",  "set",         "get",    "energy-used",
                                                "event", "event-replay"};
        const std::string_view leaf = split(message.topic, '/').back();
        const auto [last, is_new] = last_payloads_.try_emplace(message.topic, message.payload);
        const bool changed = last->second != message.payload;
        last->second = message.payload;
        const bool is_news =
            changed || (is_new && headline.contains(leaf) && message.payload != "offline");
        if (hidden.contains(leaf) || (!is_news && leaf != "result")) {
            return;
        }
        print_line(fmt::format("{:<42}{}", printable(message.topic), printable(message.payload)));
        if (leaf == "availability" && message.payload == "online" && ++online_ == displays_ + 1) {
            invite();
        }
    }

    void invite() const {
        print_line(
            fmt::format("\nAll are online. Open {} in a browser.\n"
                        "To switch one off, run this in another terminal, and watch here:\n\n"
                        "  mosquitto_pub -h 127.0.0.1 -p {} -t {}/entrance/power/set -m OFF\n\n"
                        "Ctrl-C ends the demo.\n\n",
                        dashboard_, port_, base_topic));
    }

    std::string dashboard_;
    int port_;
    std::size_t displays_;
    std::map<std::string, std::string> last_payloads_;
    std::size_t online_ = 0;
    MqttClient client_;
};

/// Writes the configuration, and beside it the state of a gateway that has run for weeks.
std::expected<Config, std::string> prepare_site(Showroom& showroom, int broker_port,
                                                const std::filesystem::path& file) {
    if (!file.has_parent_path()) {
        return std::unexpected(
            "the demo needs a temporary folder; set TMPDIR to one that it may write to");
    }
    const auto text = showroom.open(broker_port, file.parent_path());
    const auto written = text ? replace_file(file, *text) : std::unexpected(text.error());
    auto config = written ? load_config(file, {}) : std::unexpected(written.error());
    if (const auto stored =
            config ? StateFile{file.parent_path()}.serve(simulate_past(*config, time_now()))
                   : DiskReply{};
        !stored) {
        return std::unexpected(stored.error());
    }
    return config;
}

}  // namespace

Exit demo(const std::optional<std::string>& listen) {
    listen_argument("--listen",
                    listen.value_or("0"));  // A mistake stops it before anything starts.
    if (!log::enabled(log::Level::debug)) {
        log::set_level(log::Level::warning);
    }
    log::never_block();
    const TemporaryFolder folder;
    EventLoop loop;
    Child broker;
    Showroom showroom{loop};
    const auto broker_port = broker.start_broker(loop);
    const std::filesystem::path file = folder.path() / "display2mqtt.toml";
    const auto config = broker_port ? prepare_site(showroom, *broker_port, file)
                                    : std::unexpected(broker_port.error());
    if (!config) {
        print_problem(config.error());
        return Exit::failed;
    }
    print_line(fmt::format(
        "A private broker is at {}, and a gateway talks to these simulated displays:\n\n",
        config->mqtt.url()));
    std::vector<Row> rows;
    for (const PortConfig& port : config->ports) {
        const DisplaySettings& display = port.bus.displays.front();
        rows.push_back({display.key, display.model->manufacturer + " " + display.model->product,
                        display.model->protocol->name, port.bus.port});
    }
    print_table(rows, "  ");
    Child dashboard;
    const auto address =
        dashboard.start_dashboard(config->mqtt.url(), listen.value_or("0"), folder.path());
    if (!address) {
        return Exit::failed;
    }
    print_line(
        fmt::format("\nThe dashboard is at {}\nIts five weeks of history are simulated.\n\nThis is "
                    "arriving at the broker:\n\n",
                    *address));

    const Viewer viewer{loop, *config, *address};
    Service service{loop, {.file = file, .version = program_version, .reloads_on_hang_up = false}};
    if (const auto ran = service.run(); !ran) {
        print_problem(ran.error());
        return Exit::failed;
    }
    return Exit::done;
}

}  // namespace d2m
