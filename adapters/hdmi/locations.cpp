#include <fmt/core.h>

#include "adapters/hdmi/hdmi.hpp"
#include "protocols/cec.hpp"
#include "protocols/ddc_ci.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

const std::vector<std::string>& edid_field_names() {
    static const std::vector<std::string> names{"maker", "model", "serial_number"};
    return names;
}

std::string describe_feature(const Location& location) {
    if (static_cast<DdcForm>(location.code[0]) == DdcForm::edid) {
        return "EDID";
    }
    return fmt::format("VCP {:02X}", location.code[1]);
}

void check_opcode(TableReader& entry, std::string_view key, const std::optional<Location>& location,
                  const Bytes& known) {
    if (location &&
        (location->code.size() != 1 || std::ranges::count(known, location->code[0]) == 0)) {
        entry.report(
            key, fmt::format("the gateway cannot use this CEC message; {} takes one of: {}", key,
                             to_hex(known, ", ")));
    }
}

DdcForm form_for(TableReader& entry, const Meaning& meaning, Byte code) {
    if (meaning.kind != Kind::number) {
        return meaning.kind == Kind::text ? DdcForm::number : DdcForm::code;
    }
    if (code == ddc::vcp_hours) {
        return DdcForm::hours;
    }
    return entry.text("unit").value_or(meaning.unit) == "%" ? DdcForm::percent : DdcForm::number;
}

std::size_t width_of(DdcForm form) {
    if (form == DdcForm::code) {
        return 1;
    }
    return form == DdcForm::hours ? 3 : 2;
}

}  // namespace

const Space cec_message{.is_addressed = false};
const Space ddc_feature{
    .describe = describe_feature, .is_acknowledged = false, .is_addressed = false};

Locations load_cec_locations(TableReader& entry, const Meaning& /*meaning*/,
                             const Model& /*model*/) {
    constexpr std::size_t most_brands = 8;
    if (!entry.has("set")) {
        entry.require("get", R"("8F")");
    }
    Locations locations = load_commands(entry, cec_message, 1, cec::longest_message);
    check_opcode(entry, "get", locations.read,
                 {cec::give_power_status, cec::give_name, cec::give_vendor});
    check_opcode(entry, "set", locations.write,
                 {cec::image_view_on, cec::active_source, cec::key_pressed});
    const std::vector<std::string> brands = entry.texts("leave_alone_in_standby");
    if (brands.size() > most_brands) {
        entry.report("leave_alone_in_standby", "name at most 8 brands");
    } else if (locations.read) {
        auto quirks = std::make_shared<Quirks>();
        for (const std::string& brand : brands) {
            append(quirks->bytes, cec::vendor_id(brand));
            if (cec::vendor_name(cec::vendor_id(brand)) != brand) {
                entry.report("leave_alone_in_standby",
                             fmt::format("{} is no brand; write it as the attribute brand gives it",
                                         quote(brand)));
            }
        }
        locations.read->detail = std::move(quirks);
    }
    return locations;
}

Locations load_ddc_locations(TableReader& entry, const Meaning& meaning, const Model& /*model*/) {
    if (entry.has("edid")) {
        const std::size_t field = entry.choice("edid", edid_field_names()).value_or(0);
        if (meaning.kind != Kind::text) {
            entry.report("edid",
                         "the EDID has only texts; use it for an attribute such as model_name");
        }
        return {.read =
                    Location{&ddc_feature, {std::to_underlying(DdcForm::edid), low_byte(field)}}};
    }
    entry.require("vcp", "0x10");
    const auto code = static_cast<Byte>(entry.integer("vcp", 0, 0xFF).value_or(0));
    const DdcForm form = form_for(entry, meaning, code);
    const Location location{&ddc_feature, {std::to_underlying(form), code}};
    return {location, form == DdcForm::hours ? std::nullopt : std::optional{location},
            width_of(form), width_of(form)};
}

}  // namespace d2m
