#include "gateway/bus/display/offline_reason.hpp"

#include <utility>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

std::string what_to_check(const DisplaySettings& display) {
    const Addressing& ids = display.model->addresses;
    const bool has_id = ids.highest > ids.lowest;
    return fmt::format(
        "check the cable, {}that its control menu selects this port, and that its power-saving "
        "menu keeps the port on",
        has_id ? fmt::format("that its monitor ID is {}, ", display.address) : "");
}

std::string telnet_advice(const PortSettings& bus) {
    return fmt::format(
        "serial server speaks Telnet, which damages frames; change the port to rfc2217{}, or "
        "switch the server to raw TCP",
        bus.port.substr(bus.port.find("://")));
}

std::string baud_advice(const PortSettings& bus) {
    return fmt::format("set the baud rate and parity to the same in the display's menu and {}",
                       bus.sets_speed()
                           ? fmt::format("the gateway, which now uses {}", bus.line.describe())
                           : fmt::format("the serial server, normally {}", bus.line.describe()));
}

}  // namespace

std::string explain(const Symptom& symptom, const PortSettings& bus,
                    const DisplaySettings& display) {
    using enum Symptom::Kind;
    // Without polls there is no configuration file, but a command line.
    const auto or_flag = [&](std::string_view flag, const auto& value) {
        return bus.polls ? "" : fmt::format(" (or {} {})", flag, value);
    };
    switch (symptom.kind) {
        case silence:
            return fmt::format("The display does not answer; {}.", what_to_check(display));
        case echo:
            return fmt::format(
                "The adapter echoes each request, but the display does not answer; {}.",
                what_to_check(display));
        case hang_up:
            return "The connection closes before the display answers; check that no other program "
                   "is connected to it, and that its control menu allows LAN control.";
        case unreached:
            return fmt::format("The Modbus converter gets no answer from the display; {}.",
                               what_to_check(display));
        case text:
            return fmt::format(
                R"(The other end sent "{}" instead of a reply; check the serial server's settings, and its cable to the display.)",
                symptom.text);
        case garbage:
            return fmt::format("Bytes arrive, but they form no valid reply; {}.", baud_advice(bus));
        case other_sender:
            return fmt::format(
                "A display answers with monitor ID {0}; set address = {0}{1}, or change the ID in "
                "the display's menu to {2}.",
                symptom.other_sender, or_flag("--address", symptom.other_sender), display.address);
        case late_reply:
            return fmt::format(
                R"(The display answers, but too late; set reply_timeout = "{}"{}.)",
                format_duration(symptom.sufficient_timeout),
                or_flag("--reply-timeout", format_duration(symptom.sufficient_timeout)));
        case telnet:
            return fmt::format("The {}.", telnet_advice(bus));
        case obstacle:
            return symptom.text + ".";
    }
    std::unreachable();
}

std::string explain_closing(const Symptom& symptom, const PortSettings& bus) {
    if (symptom.kind == Symptom::Kind::obstacle) {
        return to_lower(symptom.text.substr(0, 1)) + symptom.text.substr(1);
    }
    if (symptom.kind == Symptom::Kind::telnet) {
        return "the " + telnet_advice(bus);
    }
    if (symptom.kind == Symptom::Kind::text) {
        return fmt::format(
            R"(the other end sent "{}" and closed the connection; check the serial server's settings, and that no other program is using it)",
            symptom.text);
    }
    return "it closed before any reply; another program may be using it";
}

std::string power_saving_menu_of(const Model& model) {
    return model.power_saving_menu.empty() ? "power-saving" : quote(model.power_saving_menu);
}

std::string advice_on_waking(const DisplaySettings& display) {
    const std::string menu = power_saving_menu_of(*display.model);
    if (display.wake) {
        return fmt::format(
            " Wake-on-LAN did not wake it, so check mac, and that its {} menu allows that.", menu);
    }
    return fmt::format(" If it stops listening in standby, {}change its {} menu.",
                       display.model->tcp_port ? "set mac for Wake-on-LAN, or " : "", menu);
}

}  // namespace d2m
