#include "gateway/dashboard/seen_display.hpp"

namespace d2m {
namespace {

constexpr std::size_t longest_reason = 1024;

void take_info(SeenDisplay& display, const Document& info) {
    const Document& attributes = member_of(info, "attributes");
    display.name = text_in(info, "name");
    display.area = text_in(info, "area");
    display.model = text_in(info, "model");
    display.sources = texts_of(member_of(member_of(attributes, "source"), "options"));
    display.can_switch = text_in(member_of(attributes, "power"), "access").contains('w');
    display.can_wake = member_of(info, "wake_on_lan") == true;
}

void take_state(SeenDisplay& display, const Document& state) {
    display.power = text_in(state, "power");
    display.source = text_in(state, "source");
    display.signal = text_in(state, "signal_present");
    display.serial_number = text_in(state, "serial_number");
    display.firmware = text_in(state, "firmware");
    display.temperature = number_in(state, "temperature");
    display.volume = number_in(state, "volume");
    display.hours = number_in(state, "operating_hours");
    display.lamp_hours = number_in(state, "lamp_hours");
    display.faults.clear();
    for (const auto& [name, value] : named_members(state)) {
        if (name.ends_with("_fault") && (*value == "ON" || *value == "OFF")) {
            display.faults[name] = *value == "ON";
        }
    }
}

}  // namespace

bool SeenDisplay::has_leaf(std::string_view leaf) {
    return leaf == "info" || leaf == "state" || leaf == "availability" ||
           leaf == "offline-reason" || leaf == "screen-status";
}

void SeenDisplay::take(std::string_view leaf, const std::string& payload) {
    is_at_broker = true;
    if (leaf == "offline-reason") {
        reason = payload.substr(0, longest_reason);
    } else if (leaf == "availability" && payload.empty()) {
        online.reset();
    } else if (leaf == "availability" && (payload == "online" || payload == "offline")) {
        online = payload == "online";
        if (*online) {
            offline_since.clear();
        }
    }
    const Document document = parse_document(payload);
    if (leaf == "state" && (document.is_object() || payload.empty())) {
        state = payload;
        take_state(*this, document);
    } else if (leaf == "screen-status" &&
               (is_topic_name(text_in(document, "status")) || payload.empty())) {
        screen_status = text_in(document, "status");
        has_problem = member_of(document, "problem") == true;
    } else if (leaf == "info" &&
               (member_of(document, "attributes").is_object() || payload.empty())) {
        info = payload;
        take_info(*this, document);
    }
}

std::vector<std::string> SeenDisplay::present_faults() const {
    std::vector<std::string> present;
    for (const auto& [attribute, is_on] : faults) {
        if (is_on) {
            present.push_back(attribute);
        }
    }
    return present;
}

}  // namespace d2m
