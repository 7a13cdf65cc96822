#include <array>
#include <cstdio>

#include <unistd.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/tasks/address_change.hpp"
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

std::string explain_failure(const AddressChange& change, int new_address, DirectPort& port) {
    constexpr std::string_view by_way_of_0 =
        "Some take a new ID only while theirs is 0: set it to 0 first, then run this with "
        "--address 0.";
    if (port.was_interrupted()) {
        return "Interrupted; `display2mqtt scan` shows which ID the display has now.";
    }
    switch (change.ending) {
        case AddressChange::Ending::id_in_use:
            return fmt::format(
                "A display already answers as monitor ID {}, so nothing was changed; choose a free "
                "ID.",
                new_address);
        case AddressChange::Ending::refused:
            return fmt::format("The display refused: {}. {}", change.refusal, by_way_of_0);
        case AddressChange::Ending::not_taken:
            return fmt::format("The display did not take monitor ID {}. {}", new_address,
                               by_way_of_0);
        default:
            return port.explain_silence();
    }
}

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
    const PortConfig target = target_argument(options.target, model, true);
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
    DirectPort port{target};
    AddressChange change{*model, from, static_cast<Address>(options.new_address)};
    port.run(change);
    if (port.was_interrupted() || change.ending != AddressChange::Ending::done) {
        print_problem(explain_failure(change, options.new_address, port));
        return Exit::failed;
    }
    print_line(options.new_address == broadcast
                   ? fmt::format("The display no longer answers as monitor ID {}.", from)
                   : fmt::format("The display now answers as monitor ID {}.", options.new_address));
    return Exit::done;
}

}  // namespace d2m
