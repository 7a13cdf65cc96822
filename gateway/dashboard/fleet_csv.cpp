#include "gateway/dashboard/fleet_csv.hpp"

#include "support/text.hpp"

namespace d2m {
namespace {

/// Without this mark, Excel reads the file in the system's code page.
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr std::string_view column_names =
    "gateway,display,name,area,model,availability,reason,offline_since,power,source,"
    "signal_present,faults,temperature,volume,operating_hours,lamp_hours,serial_number,firmware";

/// An apostrophe keeps a spreadsheet from running the text as a formula. Quotes alone do not.
std::string cell(std::string_view text) {
    if (text.empty()) {
        return "";
    }
    const bool is_formula =
        trim(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r\n") == 0;
    std::string quoted = is_formula ? "\"'" : "\"";
    const std::string valid = is_utf8(text) ? std::string{text} : printable(text);
    for (const char letter : valid) {
        quoted.append(letter == '"' ? 2 : 1, letter);
    }
    return quoted + '"';
}

std::string cell(const std::optional<double>& number) {
    return number ? format_number(*number) : "";
}

std::string row_of(const std::string& id, const SeenGateway& gateway, const std::string& key,
                   const SeenDisplay& display) {
    const std::string_view status = gateway.status_of(display);
    // A last known value must not pass for a present one.
    const auto while_it_is = [&](std::string_view wanted, const auto& value) {
        return status == wanted ? cell(value) : "";
    };
    const std::vector<std::string> cells{cell(id),
                                         cell(key),
                                         cell(display.name.empty() ? key : display.name),
                                         cell(display.area),
                                         cell(display.model),
                                         cell(status),
                                         while_it_is("offline", display.reason),
                                         while_it_is("offline", display.offline_since),
                                         while_it_is("online", display.power),
                                         while_it_is("online", display.source),
                                         while_it_is("online", display.signal),
                                         while_it_is("online", join(display.present_faults(), " ")),
                                         while_it_is("online", display.temperature),
                                         while_it_is("online", display.volume),
                                         cell(display.hours),
                                         cell(display.lamp_hours),
                                         cell(display.serial_number),
                                         cell(display.firmware)};
    return join(cells, ",");
}

}  // namespace

std::string describe_as_csv(const Fleet& fleet) {
    std::string text = std::string{byte_order_mark} + std::string{column_names} + "\r\n";
    for (const auto& [id, gateway] : fleet.gateways()) {
        for (const auto& [key, display] : gateway.displays) {
            text += display.is_known() ? row_of(id, gateway, key, display) + "\r\n" : "";
        }
    }
    return text;
}

}  // namespace d2m
