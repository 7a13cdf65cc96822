#include "gateway/ports/video_connectors.hpp"

#include <algorithm>
#include <fstream>

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/cec.h>
#include <sys/ioctl.h>

#include "gateway/loop/descriptor.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

namespace fs = std::filesystem;

std::optional<int> number_after(std::string_view prefix, std::string_view name) {
    return name.starts_with(prefix) ? parse_integer(name.substr(prefix.size()), 0, 1'000'000)
                                    : std::nullopt;
}

/// In the order of their names, with HDMI-A-2 before HDMI-A-10.
std::vector<fs::path> entries_of(const fs::path& folder) {
    std::vector<fs::path> entries;
    std::error_code error;
    for (fs::directory_iterator entry{folder, error}; entry != fs::directory_iterator{};
         entry.increment(error)) {
        entries.push_back(entry->path());
    }
    std::ranges::sort(entries, {}, [](const fs::path& path) {
        const std::string& name = path.native();
        return std::tuple{name.substr(0, name.find_last_not_of("0123456789")), name.size(), name};
    });
    return entries;
}

/// A DisplayPort connector holds its bus, and the others have a link to theirs.
fs::path i2c_bus_in(const fs::path& folder) {
    std::vector<fs::path> candidates = entries_of(folder);
    std::error_code error;
    candidates.push_back(fs::read_symlink(folder / "ddc", error));
    std::ranges::copy(entries_of(folder / "ddc/i2c-dev"), std::back_inserter(candidates));
    for (const fs::path& candidate : candidates) {
        if (number_after("i2c-", candidate.filename().native())) {
            return "/dev" / candidate.filename();
        }
    }
    return {};
}

CecAdapter look_at(const fs::path& device) {
    CecAdapter adapter{device};
    const Descriptor node{::open(device.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)};
    cec_caps capabilities{};
    if (!node || ::ioctl(node.number(), CEC_ADAP_G_CAPS, &capabilities) != 0) {
        adapter.error = errno;
        return adapter;
    }
    const std::string_view name{std::data(capabilities.name), std::size(capabilities.name)};
    adapter.name = printable(name.substr(0, name.find('\0')));
    if (cec_connector_info info{}; ::ioctl(node.number(), CEC_ADAP_G_CONNECTOR_INFO, &info) == 0 &&
                                   info.type == CEC_CONNECTOR_TYPE_DRM) {
        adapter.card_and_connector = {static_cast<int>(info.drm.card_no),
                                      static_cast<int>(info.drm.connector_id)};
    }
    return adapter;
}

/// For a kernel that does not show a connector's id. Ids rise in the order of the connectors, so if
/// each HDMI connector of a card has an adapter, they can be paired. Asking the card itself would
/// make us its master for a moment, and could keep a player from starting.
const CecAdapter* adapter_by_order(const VideoConnector& connector,
                                   const std::vector<VideoConnector>& connectors,
                                   const std::vector<CecAdapter>& adapters) {
    std::vector<fs::path> sockets;
    for (const VideoConnector& each : connectors) {
        if (each.card == connector.card && each.name.contains("HDMI")) {
            sockets.push_back(each.folder);
        }
    }
    std::vector<const CecAdapter*> of_card;
    for (const CecAdapter& each : adapters) {
        if (each.card_and_connector && each.card_and_connector->first == connector.card &&
            !each.name.starts_with("DP-")) {
            of_card.push_back(&each);
        }
    }
    std::ranges::sort(of_card, {}, &CecAdapter::card_and_connector);
    const auto place =
        static_cast<std::size_t>(std::ranges::find(sockets, connector.folder) - sockets.begin());
    return sockets.size() == of_card.size() && place < sockets.size() ? of_card[place] : nullptr;
}

}  // namespace

bool VideoConnector::is_called(std::string_view wanted) const {
    return to_lower(wanted) == to_lower(name) ||
           to_lower(wanted) == to_lower(folder.filename().native());
}

std::vector<VideoConnector> list_video_connectors() {
    std::vector<VideoConnector> connectors;
    for (const fs::path& folder : entries_of("/sys/class/drm")) {
        const std::string entry = folder.filename();
        const std::size_t dash = entry.find('-');
        const auto card = number_after("card", entry.substr(0, dash));
        if (card && dash != std::string::npos) {
            std::string id;
            std::ifstream{folder / "connector_id"} >> id;
            connectors.push_back(
                {entry.substr(dash + 1), *card, number_after("", id), folder, i2c_bus_in(folder)});
        }
    }
    const std::vector<std::string> names = names_of(connectors, &VideoConnector::name);
    for (VideoConnector& connector : connectors) {
        if (std::ranges::count(names, connector.name) > 1) {
            connector.name = connector.folder.filename();
        }
    }
    return connectors;
}

std::vector<CecAdapter> list_cec_adapters() {
    std::vector<CecAdapter> adapters;
    for (const fs::path& device : entries_of("/dev")) {
        if (number_after("cec", device.filename().native())) {
            adapters.push_back(look_at(device));
        }
    }
    return adapters;
}

const CecAdapter* adapter_of(const VideoConnector& connector,
                             const std::vector<VideoConnector>& connectors,
                             const std::vector<CecAdapter>& adapters) {
    for (const CecAdapter& adapter : adapters) {
        const auto& place = adapter.card_and_connector;
        // The adapter of a DisplayPort connector has its name.
        const bool has_its_name =
            connector.folder.filename() ==
            fmt::format("card{}-{}", place ? place->first : connector.card, adapter.name);
        if (has_its_name || (connector.id && place == std::pair{connector.card, *connector.id})) {
            return &adapter;
        }
    }
    return connector.id ? nullptr : adapter_by_order(connector, connectors, adapters);
}

std::expected<VideoConnector, std::string> find_connector(
    std::string_view name, const std::vector<VideoConnector>& connectors) {
    const auto found = std::ranges::find_if(
        connectors, [&](const VideoConnector& each) { return each.is_called(name); });
    if (found != connectors.end()) {
        return *found;
    }
    if (connectors.empty()) {
        return std::unexpected(
            "this machine has no video connector, since no graphics driver is loaded; on a "
            "Raspberry Pi, put dtoverlay=vc4-kms-v3d into config.txt");
    }
    return std::unexpected("there is no such video connector; use one of: " +
                           printable(join(names_of(connectors, [](const VideoConnector& each) {
                               return "hdmi:" + each.name;
                           }))));
}

}  // namespace d2m
