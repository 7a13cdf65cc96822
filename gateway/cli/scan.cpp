#include <algorithm>
#include <filesystem>
#include <map>

#include <nlohmann/json.hpp>

#include "adapters/family.hpp"
#include "adapters/protocol.hpp"
#include "gateway/bus/offline_reason.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/direct_port.hpp"
#include "gateway/cli/progress.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/ports/serial_list.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Without --address: the IDs up to this one, and on past the last display found until some are
/// silent.
constexpr int usual_ids = 9;
constexpr int silent_ids_past_last = 3;

/// One family's turn on the port.
struct Pass {
    Family family;
    PortConfig port;
    std::vector<Address> addresses;

    /// What an ID costs at which nothing answers.
    [[nodiscard]] Duration time_per_address() const {
        const Duration timeout = port.bus.reply_timeout(port.bus.displays.front());
        return timeout + std::max(timeout, port.bus.gaps().poll_to_poll);
    }
};

struct Sighting {
    std::shared_ptr<const Model> model;
    Address address = 0;
    PortAddress port;
    LineFormat line;
};

/// Of the options for a login, a model gets those that it has a use for.
TargetOptions target_for(TargetOptions target, const Model& model) {
    if (!target.model.name.empty()) {
        return target;
    }
    if (model.login == nullptr || model.is_lan_only) {
        target.access.is_lan.reset();
    }
    if (model.login == nullptr) {
        target.access.password_file.clear();
    }
    if (model.login == nullptr || !model.login->has_username) {
        target.access.username.clear();
    }
    return target;
}

Pass plan_pass(const ScanOptions& options, Family family, const Addressing& any) {
    const Model& model = *family.plainest();
    Pass pass{.port = target_argument(target_for(options.target, model), family.plainest())};
    if (options.addresses && model.addresses.highest > model.addresses.lowest) {
        pass.addresses = addresses_argument("--address", *options.addresses, any);
        std::erase_if(pass.addresses,
                      [&](Address address) { return !family.has_address(address); });
    }
    const int last = model.signature.only_default_address ? model.addresses.lowest : usual_ids;
    for (Address address = 0; address <= last && (!options.addresses || model.addresses.highest ==
                                                                            model.addresses.lowest);
         ++address) {
        if (family.has_address(address)) {
            pass.addresses.push_back(address);
        }
    }
    Timing& timing = pass.port.bus.displays.front().timing;
    if (!options.target.reply_timeout) {
        timing.reply_timeout = model.signature.reply_timeout.value_or(timing.reply_timeout);
    }
    pass.family = std::move(family);
    return pass;
}

std::vector<Pass> plan_passes(const ScanOptions& options) {
    const ModelOptions& named = options.target.model;
    auto models =
        named.name.empty() ? all_models_argument(named.folder) : std::vector{model_argument(named)};
    const auto is_usable = [&](const auto& model) {
        return parse_port(options.target.port, *model, "").has_value();
    };
    if (named.name.empty() && std::ranges::any_of(models, is_usable)) {
        std::erase_if(models, [&](const auto& model) {
            return model->signature.only_when_named || !is_usable(model);
        });
    }
    // Whatever is on the line hears every family's requests, so all keep the strictest gaps.
    Duration gap{};
    Addressing any{.lowest = 0xFF, .highest = 0};
    for (const auto& model : models) {
        gap = std::max(gap, model->timing.poll_gap);
        any = {std::min(any.lowest, model->addresses.lowest),
               std::max(any.highest, model->addresses.highest)};
    }
    std::vector<Pass> passes;
    for (Family& family : families_of(std::move(models))) {
        passes.push_back(plan_pass(options, std::move(family), any));
        passes.back().port.bus.displays.front().timing.gap = gap;
    }
    // A display that expects a login would take any other family's request for a wrong password.
    std::ranges::stable_partition(passes, [](const Pass& pass) {
        const DisplaySettings& display = pass.port.bus.displays.front();
        return display.access.is_lan && display.model->login != nullptr;
    });
    return passes;
}

class Scanner {
public:
    explicit Scanner(const ScanOptions& options)
        : passes_(plan_passes(options)), goes_on_(!options.addresses) {}

    void run() {
        for (std::size_t index = 0; index < passes_.size() && !interrupted_ && !is_settled_;
             ++index) {
            // A line has one speed.
            const Pass& pass = passes_[index];
            if (found_.empty() || !pass.port.bus.sets_speed() ||
                found_.front().line == pass.port.bus.line) {
                run_pass(index);
            }
        }
        progress_.clear();
    }

    [[nodiscard]] const std::vector<Sighting>& found() const { return found_; }
    [[nodiscard]] bool was_interrupted() const { return interrupted_; }

    [[nodiscard]] std::string explain_nothing() const {
        if (!port_worked_ || is_settled_) {
            return port_error_;
        }
        if (clue_ > Symptom::Kind::unreached) {
            return "No display was found. " + explanation_;
        }
        std::string text = clue_ == Symptom::Kind::silence ? "" : explanation_ + "\n";
        text += "No display answered. Check:\n";
        for (const Pass& pass : passes_) {
            const Model& model = *pass.family.plainest();
            if (!model.cable.empty()) {
                text += printable(fmt::format("  - the cable: the {} needs {}", model.product,
                                              model.cable)) +
                        "\n";
            }
        }
        return text +
               "  - the baud rate: --baud tries another than each family's usual one\n"
               "  - the monitor ID in the display's menu: --address 1-100 tries more\n"
               "  - power saving: in deep standby a display stops listening; switch it on by "
               "hand\n";
    }

private:
    void run_pass(std::size_t index) {
        Pass& pass = passes_[index];
        DirectPort port{loop_, pass.port};
        std::vector<Address> answering;
        for (std::size_t at = 0; at < pass.addresses.size() && !port.was_interrupted(); ++at) {
            const Address address = pass.addresses[at];
            show_progress(index, at);
            if (answers(port, pass.family, address, at == 0)) {
                answering.push_back(address);
                progress_.clear();
                print_problem(fmt::format("Found monitor ID {} ({})", address, describe(pass)));
                look_past(pass, address);
            } else if (!port.bus().port_error().empty()) {
                port_error_ = port.explain_silence();
                is_settled_ = port.bus().is_locked_out(read_clock());
                break;
            }
            port_worked_ =
                port_worked_ || port.bus().symptom_of(address).kind != Symptom::Kind::hang_up;
        }
        if (answering.empty() && found_.empty()) {
            gather_clues(port, pass);
        }
        for (const Address address : answering) {
            const bool is_alone = answering.size() == 1 && found_.empty();
            found_.push_back({identify_at(port, pass.family, address, is_alone), address,
                              pass.port.address, pass.port.bus.line});
        }
        // A display without an ID has its port to itself.
        const Addressing& ids = pass.family.plainest()->addresses;
        is_settled_ = is_settled_ ||
                      (!answering.empty() &&
                       (ids.highest == ids.lowest || pass.family.plainest()->login != nullptr));
        interrupted_ = port.was_interrupted();
    }

    /// Keeps the most telling thing that came in place of a reply.
    void gather_clues(DirectPort& port, const Pass& pass) {
        DisplaySettings display = port.display().settings();
        for (const Address address : pass.addresses) {
            if (const Symptom symptom = port.symptom_of(address); symptom.kind > clue_) {
                display.address = address;
                clue_ = symptom.kind;
                explanation_ = explain(symptom, pass.port.bus, display);
            }
        }
    }

    /// Bytes that make no reply may be one that noise has spoilt, so they earn a second try. So
    /// does a family's first line of text, which a display reads together with what came before it.
    static bool answers(DirectPort& port, const Family& family, Address address, bool is_first) {
        const Model& model = *family.plainest();
        const auto counts = [&](const Answered& answered) {
            return answered.reply && (*answered.reply || !model.signature.needs_value);
        };
        const Answered first = port.ask(family.probe(address));
        const bool earns_another =
            !first.heard.empty() || (is_first && adapter_for(model).speaks_text());
        return counts(first) || (earns_another && port.bus().port_error().empty() &&
                                 counts(port.ask(family.probe(address))));
    }

    void look_past(Pass& pass, Address address) const {
        while (goes_on_ && !pass.family.plainest()->signature.only_default_address &&
               pass.addresses.back() < address + silent_ids_past_last &&
               pass.family.has_address(pass.addresses.back() + 1)) {
            pass.addresses.push_back(static_cast<Address>(pass.addresses.back() + 1));
        }
    }

    static std::shared_ptr<const Model> identify_at(DirectPort& port, const Family& family,
                                                    Address address, bool is_alone) {
        std::map<Bytes, std::optional<Reply>> replies;
        return identify(
            family, address, is_alone, [&](const Model& model, const Attribute& attribute) {
                const Request request =
                    adapter_for(model).read(address, model.reads[*attribute.read].location);
                if (!replies.contains(request.frame)) {
                    replies[request.frame] = port.ask(request).reply;
                }
                const auto& reply = replies[request.frame];
                return reply && *reply ? decode(attribute.encoding, **reply) : std::nullopt;
            });
    }

    static std::string describe(const Pass& pass) {
        return fmt::format(
            "{}{}",
            pass.family.plainest()->detail ? pass.family.plainest()->name
                                           : pass.family.plainest()->protocol->name,
            pass.port.bus.sets_speed() ? fmt::format(" at {} baud", pass.port.bus.line.baud) : "");
    }

    void show_progress(std::size_t index, std::size_t at) {
        Duration left = -passes_[index].time_per_address() * static_cast<int>(at);
        for (const Pass& pass : std::span{passes_}.subspan(index)) {
            left += pass.time_per_address() * static_cast<int>(pass.addresses.size());
        }
        progress_.show(fmt::format("Trying monitor ID {} ({}), {}", passes_[index].addresses[at],
                                   describe(passes_[index]), time_left(left)));
    }

    std::vector<Pass> passes_;
    bool goes_on_;
    EventLoop loop_;
    Progress progress_;
    std::vector<Sighting> found_;
    std::string port_error_;
    Symptom::Kind clue_ = Symptom::Kind::silence;
    std::string explanation_;
    bool port_worked_ = false;
    bool is_settled_ = false;  ///< No other family is worth trying.
    bool interrupted_ = false;
};

/// A name that holds wherever the file is saved, and after a replug.
std::string lasting_name(const PortAddress& address) {
    const auto* serial = std::get_if<SerialAddress>(&address);
    if (serial == nullptr) {
        return make_port(address, {}).bus.port;
    }
    for (const SerialPortInfo& port : list_serial_ports()) {
        if (port.path == serial->path && !port.stable_path.empty()) {
            return port.stable_path;
        }
    }
    return std::filesystem::absolute(serial->path);
}

void print_access(const AccessOptions& options, const Sighting& sighting) {
    const LoginScheme* login = sighting.model->login;
    if (login == nullptr) {
        return;
    }
    if (options.is_lan && !sighting.model->is_lan_only) {
        print_line(fmt::format("lan = {}", *options.is_lan));
    }
    if (login->has_username && !options.username.empty()) {
        print_line("username = " + serialise(options.username));
    }
    if (!options.password_file.empty()) {
        print_line("password_file = " +
                   serialise(std::filesystem::absolute(options.password_file).string()));
    }
}

/// JSON's strings are TOML's too.
void print_configuration(const ScanOptions& options, const std::vector<Sighting>& found) {
    print_line("[gateway]\nid = \"site\"");
    if (const std::string& folder = options.target.model.folder; !folder.empty()) {
        print_line("model_dir = " + serialise(std::filesystem::absolute(folder).string()));
    }
    print_line("\n[mqtt]\nurl = \"mqtt://localhost:1883\"");
    std::map<Address, int> uses;
    for (const Sighting& sighting : found) {
        const int use = ++uses[sighting.address];
        print_line(fmt::format("\n[displays.display{}{}]\nmodel = {}\nport = {}\naddress = {}",
                               sighting.address, use > 1 ? fmt::format("_{}", use) : "",
                               serialise(sighting.model->name),
                               serialise(lasting_name(sighting.port)), sighting.address));
        print_access(options.target.access, sighting);
        const LineFormat& usual = sighting.model->line;
        if (sighting.line.baud != usual.baud) {
            print_line(fmt::format("baud = {}", sighting.line.baud));
        }
        if (sighting.line.parity != usual.parity) {
            print_line("parity = " +
                       serialise(parity_names()[std::to_underlying(sighting.line.parity)]));
        }
        if (sighting.line.stop_bits != usual.stop_bits) {
            print_line(fmt::format("stop_bits = {}", sighting.line.stop_bits));
        }
    }
}

}  // namespace

Exit scan(const ScanOptions& options) {
    Scanner scanner{options};
    scanner.run();
    if (scanner.was_interrupted()) {
        print_problem(
            fmt::format("Interrupted, with {} display(s) found so far.", scanner.found().size()));
    } else if (scanner.found().empty()) {
        print_problem(scanner.explain_nothing());
    }
    if (scanner.found().empty()) {
        return Exit::failed;
    }
    print_configuration(options, scanner.found());
    return Exit::done;
}

}  // namespace d2m
