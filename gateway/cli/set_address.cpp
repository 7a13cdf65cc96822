#include <array>
#include <cstdio>

#include <unistd.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "protocols/modbus_rtu.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

void confirm_id_0(bool confirmed) {
    print_problem(
        "Warning: with monitor ID 0 this display answers no request, and cuts off every "
        "display\nbehind it on the chain, until it is given another ID.");
    if (confirmed) {
        return;
    }
    std::array<char, 8> answer{};
    if (::isatty(STDIN_FILENO) != 0) {
        print_problem("Type yes to go on:");
        confirmed = std::fgets(answer.data(), answer.size(), stdin) != nullptr &&
                    trim(answer.data()) == "yes";
    }
    if (!confirmed) {
        throw UsageError{"Nothing was sent; add --yes if you mean it."};
    }
}

class AddressChange {
public:
    AddressChange(DirectPort& port, const Model& model) : port_(&port), model_(&model) {}

    /// Why the display is not at `to` in the end, if it is not.
    std::expected<void, std::string> run(Address from, Address to) {
        if (to != model_->addresses.broadcast && answers(to)) {
            return from == to
                       ? std::expected<void, std::string>{}
                       : std::unexpected(fmt::format("A display already answers as monitor ID {}, "
                                                     "so nothing was changed; choose a free ID.",
                                                     to));
        }
        if (from != model_->addresses.broadcast && !answers(from) && !answers(from)) {
            return std::unexpected(port_->explain_silence());
        }
        // The reply comes from the new address, or not at all. Asking there settles it either way.
        const auto reply = port_->ask(write_request(from, to)).reply;
        if (reply && !*reply) {
            return std::unexpected(
                fmt::format("The display refused: {}. {}", reply->error().reason, by_way_of_0));
        }
        if (to == model_->addresses.broadcast ? !answers(from) : answers(to) || answers(to)) {
            return {};
        }
        if (!port_->bus().port_error().empty()) {
            return std::unexpected(port_->explain_silence());
        }
        return std::unexpected(
            fmt::format("The display did not take monitor ID {}. {}", to, by_way_of_0));
    }

private:
    static constexpr std::string_view by_way_of_0 =
        "Some take a new ID only while theirs is 0: set it to 0 first, then run this with "
        "--address 0.";

    bool answers(Address address) {
        return port_
            ->ask(adapter_for(*model_).read(address, model_->reads[model_->lead_read].location))
            .reply.has_value();
    }

    [[nodiscard]] Request write_request(Address from, Address to) const {
        const modbus::Frame frame = modbus::write_request(
            from, static_cast<std::size_t>(*model_->address_register), to_big_endian(to, 2));
        return *raw_request(*model_, from, concatenate(Bytes{frame.function}, frame.data));
    }

    DirectPort* port_;
    const Model* model_;
};

}  // namespace

Exit set_address(const SetAddressOptions& options) {
    const auto model = model_argument(options.target.model);
    if (!model->address_register) {
        throw UsageError{
            fmt::format("model {} takes no monitor ID over the line; set it in the display's menu",
                        model->name)};
    }
    if (options.new_address < 0 || options.new_address > model->addresses.highest) {
        throw UsageError{fmt::format("{} is not a monitor ID of model {}; use 1 to {}",
                                     options.new_address, model->name, model->addresses.highest)};
    }
    PortConfig target = target_argument(options.target, model, true);
    const Address from = target.bus.displays.front().address;
    const auto broadcast = model->addresses.broadcast;
    if (options.new_address == broadcast) {
        confirm_id_0(options.confirmed);
    }
    if (from == broadcast) {
        print_problem(
            "Address 0 reaches every display on the chain; by the manual, only one whose ID is 0 "
            "obeys.");
    }
    EventLoop loop;
    DirectPort port{loop, std::move(target)};
    const auto changed =
        AddressChange{port, *model}.run(from, static_cast<Address>(options.new_address));
    if (port.was_interrupted() || !changed) {
        print_problem(port.was_interrupted()
                          ? "Interrupted; `display2mqtt scan` shows which ID the display has now."
                          : changed.error());
        return Exit::failed;
    }
    print_line(options.new_address == broadcast
                   ? fmt::format("The display no longer answers as monitor ID {}.", from)
                   : fmt::format("The display now answers as monitor ID {}.", options.new_address));
    return Exit::done;
}

}  // namespace d2m
