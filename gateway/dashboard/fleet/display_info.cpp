#include "gateway/dashboard/fleet/display_info.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/document.hpp"
#include "gateway/dashboard/fleet/folding.hpp"

namespace d2m::dashboard {

std::shared_ptr<const Abilities> InfoReader::abilities_in(std::string_view opening,
                                                          std::string_view text) {
    if (const auto found = known_.find(text); found != known_.end()) {
        return found->second;
    }
    const Document document = parse_document(fmt::format("{}{}", opening, text));
    const Document& attributes = member_of(document, "attributes");
    if (!attributes.is_object() || (!opening.empty() && document.size() > 1)) {
        return nullptr;
    }
    Abilities abilities{.text = std::string{text},
                        .sources = texts_of(member_of(member_of(attributes, "source"), "options")),
                        .has_by = attributes.contains("by")};
    for (const auto& [name, attribute] : named_members(attributes)) {
        const std::string access = text_in(*attribute, "access");
        if (access.contains('w')) {
            abilities.writable.insert(name);
        }
        if (access.contains('r') && (abilities.readable.empty() || name == "power")) {
            abilities.readable = name;
        }
    }
    if (known_.size() >= clear_out_at_) {
        std::erase_if(known_, [](const auto& entry) { return entry.second.use_count() == 1; });
        clear_out_at_ = (2 * known_.size()) + 16;
    }
    auto shared = std::make_shared<const Abilities>(std::move(abilities));
    known_.emplace(shared->text, shared);
    return shared;
}

std::shared_ptr<const DisplayInfo> InfoReader::read(std::string_view gateway, std::string_view key,
                                                    std::string_view payload) {
    // A gateway writes the attributes last. If what comes before them can be closed as an object,
    // the cut is not inside a string or another member.
    DisplayInfo info;
    Document about;
    if (const std::size_t cut = payload.find(R"("attributes":)"); cut != std::string_view::npos) {
        info.head = payload.substr(0, cut);
        about = parse_document(info.head + R"("":0})");
        info.abilities = about.is_object() ? abilities_in("{", payload.substr(cut)) : nullptr;
    }
    if (!info.abilities) {
        info.head.clear();
        about = parse_document(payload);
        info.abilities = about.is_object() ? abilities_in("", payload) : nullptr;
    }
    if (!info.abilities) {
        return nullptr;
    }
    info.name = text_in(about, "name");
    if (info.name.empty()) {
        info.name = key;
    }
    info.area = text_in(about, "area");
    info.model = text_in(about, "model");
    info.port = text_in(about, "port");
    const Document& watts = member_of(about, "watts");
    if (const auto on = watts.is_object() ? number_in(watts, "on") : number_in(about, "watts");
        on > 0) {
        info.watts = {on.value_or(0), number_in(watts, "standby").value_or(0)};
    }
    info.can_wake =
        member_of(about, "wake_on_lan") == true || member_of(about, "silent_in_standby") == true;
    info.searched =
        folded(fmt::format("{} {}/{} {} {}", info.name, gateway, key, info.area, info.model));
    info.area_key = sort_key_of(info.area);
    info.name_key = sort_key_of(info.name);
    return std::make_shared<const DisplayInfo>(std::move(info));
}

}  // namespace d2m::dashboard
