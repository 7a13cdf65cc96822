#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

/// The machine's video connectors, and the devices that lead to the display on each.
namespace d2m {

struct VideoConnector {
    std::string name;  ///< "HDMI-A-1", or "card1-HDMI-A-1" if two cards have such a connector.
    int card = 0;
    std::optional<int> id;  ///< Newer kernels tell it.
    std::filesystem::path folder;
    std::filesystem::path i2c_bus;  ///< Empty if it has none.

    /// By either form of its name, in any case.
    [[nodiscard]] bool is_called(std::string_view wanted) const;
};

struct CecAdapter {
    std::filesystem::path device;
    int error = 0;  ///< The `errno` of opening it. Nothing more is known then.
    std::string name;
    std::optional<std::pair<int, int>> card_and_connector;
};

/// These two only look. No bus is touched, and no adapter changed.
std::vector<VideoConnector> list_video_connectors();
std::vector<CecAdapter> list_cec_adapters();

/// Null if it has none, or if that is not certain.
const CecAdapter* adapter_of(const VideoConnector& connector,
                             const std::vector<VideoConnector>& connectors,
                             const std::vector<CecAdapter>& adapters);

/// The connector of this name. The error lists those that there are.
std::expected<VideoConnector, std::string> find_connector(
    std::string_view name, const std::vector<VideoConnector>& connectors);

}  // namespace d2m
