#include <filesystem>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "adapters/model/input.hpp"
#include "gateway/bus/port/trace.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/commissioning/replay.hpp"
#include "gateway/simulator/simulator_port.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

AttributeId assign(SimulatedDisplay& display, std::string_view assignment, TimePoint now) {
    const auto [id, text] = assignment_argument(display.model(), assignment);
    const auto value = parse_value(display.model().attributes[id], text);
    if (!value) {
        throw UsageError{value.error()};
    }
    display.use_remote(id, *value, now);
    return id;
}

SimulatedLine make_line(const SimulateOptions& options, const std::shared_ptr<const Model>& model) {
    std::vector<SimulatedDisplay> displays;
    for (const Address address : addresses_argument(
             "--address", options.addresses.value_or(std::to_string(model->addresses.lowest)),
             model->addresses)) {
        SimulatedDisplay& display = displays.emplace_back(model, address);
        display.behaviour.warm_up = duration_argument("--warm-up", options.warm_up);
        display.behaviour.silent_in_warm_up = options.is_silent_in_warm_up;
        display.behaviour.lag = duration_argument("--lag", options.lag);
        for (const std::string& assignment : options.values) {
            assign(display, assignment, long_ago);
        }
        display.on_change = [](const SimulatedDisplay& changed, const Attribute& attribute,
                               const Value& value) {
            print_line(fmt::format("{} {}={}", changed.address, attribute.name(), to_text(value)));
        };
    }
    if (displays.size() > 1 && model->must_be_alone()) {
        throw UsageError{
            fmt::format("--address: model {} must be alone on its port; simulate one, or use {}",
                        model->name, model->shared_port_model)};
    }
    return {
        std::move(displays),
        {line_argument(options.line, *model), duration_argument("--turnaround", options.turnaround),
         duration_argument("--slack", options.slack), options.echoes}};
}

/// Reads the recording, if there is one, and fills in the options that it implies.
std::optional<Recording> replay_argument(SimulateOptions& options) {
    if (!options.replay) {
        if (options.model.name.empty()) {
            throw UsageError{
                "--model is required, or else --replay; `display2mqtt models` lists the models"};
        }
        return std::nullopt;
    }
    auto recording = parse_recording(file_argument("--replay", *options.replay), *options.replay);
    if (!recording) {
        throw UsageError{recording.error()};
    }
    if (options.model.name.empty()) {
        options.model.name = recording->model;
    }
    options.addresses = std::to_string(recording->address);
    if (!options.line.baud) {
        options.line.baud = recording->baud;
    }
    return std::move(*recording);
}

/// Replaces an earlier link, but nothing else.
std::expected<std::string, std::string> link_to(const std::string& device,
                                                const std::string& link) {
    std::error_code error;
    if (std::filesystem::is_symlink(link, error)) {
        std::filesystem::remove(link, error);
    }
    std::filesystem::create_symlink(device, link, error);
    if (error) {
        return std::unexpected(fmt::format("cannot make the link {}: {}", link, error.message()));
    }
    return link;
}

/// A line of standard input: "[ID] ATTRIBUTE=VALUE", "[ID] unplug" or "[ID] plug".
void obey(SimulatedLine& line, std::string_view order) {
    const std::string_view first_word = order.substr(0, order.find(' '));
    const auto address = parse_integer(first_word, 0, 0xFFFF);
    const std::string_view what = address ? trim(order.substr(first_word.size())) : order;
    bool found = false;
    for (SimulatedDisplay& display : line.displays()) {
        if (address && display.address != address) {
            continue;
        }
        found = true;
        if (what == "unplug" || what == "plug") {
            display.behaviour.unplugged = what == "unplug";
        } else {
            line.announce(display, assign(display, what, read_clock()), read_clock());
        }
    }
    if (!found) {
        throw UsageError{fmt::format("no display has monitor ID {}", first_word)};
    }
    print_line(fmt::format("done: {}", printable(order)));
}

/// Reads orders from standard input for as long as it is open.
class Console {
public:
    Console(EventLoop& loop, SimulatorPort& port) : port_(&port) {
        input_.emplace(loop, Descriptor{::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)},
                       [this] { read(); });
    }

private:
    void read() {
        const auto bytes = read_waiting(input_->descriptor());
        if (!bytes) {
            input_.reset();
            return;
        }
        for (const Byte byte : *bytes) {
            pending_ += static_cast<char>(byte);
            if (byte != '\n') {
                continue;
            }
            try {
                if (const std::string order = std::exchange(pending_, {}); !trim(order).empty()) {
                    obey(port_->line(), trim(order));
                    port_->write_output();
                }
            } catch (const UsageError& error) {
                print_problem(error.what());
            }
        }
    }

    SimulatorPort* port_;
    std::optional<Watch> input_;
    std::string pending_;
};

}  // namespace

Exit simulate(SimulateOptions options) {
    const auto recording = replay_argument(options);
    EventLoop loop;
    const auto model = model_argument(options.model);
    if (!model->has_serial_port() && !options.link.empty()) {
        throw UsageError{
            model->is_lan_only
                ? fmt::format("--link: model {} exists only on the LAN; use --tcp", model->name)
                : fmt::format("--link: model {} has no serial port; use --tcp", model->name)};
    }
    const PortAddress where = options.tcp || !model->has_serial_port()
                                  ? PortAddress{listen_argument("--tcp", options.tcp.value_or("0"))}
                                  : SerialAddress{};
    SimulatorPort port{loop, make_line(options, model),
                       access_argument(options.access, where, *model)};
    if (recording) {
        replay_on(port.line(), *recording);
        for (const std::string& assignment : options.values) {
            assign(port.line().displays().front(), assignment, long_ago);
        }
    }
    std::size_t requests = 0;
    std::size_t broken_gaps = 0;
    port.line().on_request = [&](const Served& served, TimePoint /*first_byte*/) {
        ++requests;
        log::write(
            log::Level::trace,
            fmt::format("{}  answered by  {}", show_frame(served.request, *model),
                        served.reply.empty() ? "nothing" : show_frame(served.reply, *model)));
    };
    port.line().on_broken_gap = [&](const std::string& rule) {
        ++broken_gaps;
        log::write(log::Level::error, "gap broken: " + rule);
    };

    const auto* tcp = std::get_if<TcpAddress>(&where);
    auto name = tcp != nullptr ? port.listen(tcp->host, tcp->port) : port.open_pseudo_terminal();
    if (name && !options.link.empty()) {
        name = link_to(*name, options.link);
    }
    if (!name) {
        print_problem(name.error());
        return Exit::failed;
    }
    std::optional<Console> console;
    if (options.reads_stdin) {
        console.emplace(loop, port);
    }
    loop.on_termination([&] { loop.stop(); });
    print_line(*name);
    loop.run();

    std::error_code ignored;
    if (!options.link.empty()) {
        std::filesystem::remove(options.link, ignored);
    }
    log::info("{} request(s), {} broken gap(s)", requests, broken_gaps);
    return broken_gaps == 0 ? Exit::done : Exit::failed;
}

}  // namespace d2m
