#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "adapters/login.hpp"
#include "support/networks.hpp"

namespace d2m {

/// A value for one of a display's attributes.
struct Assignment {
    AttributeId attribute = 0;
    Value value;  ///< From `parse_command_value`.

    bool operator==(const Assignment&) const = default;
};

/// Where to send Wake-on-LAN's magic packet, and for whom.
struct WakeTarget {
    std::array<Byte, 6> mac{};
    std::string host = "255.255.255.255";
    int port = 9;
    std::optional<NetworkLimit> limit;

    bool operator==(const WakeTarget&) const = default;
};

/// The power that a display draws, by its data sheet.
struct Watts {
    double on = 0;
    double standby = 0;

    bool operator==(const Watts&) const = default;
};

struct DisplaySettings {
    std::string key;  ///< The name in topics and logs.
    std::string name;
    std::string area;
    std::shared_ptr<const Model> model;
    Address address = 0;
    Timing timing;
    std::vector<bool> offered;  ///< By attribute: whether users can see and set it.
    std::optional<WakeTarget> wake;
    std::optional<Watts> watts;
    DisplayAccess access;
    /// From 0 to 1: how much of an interval its cycles are ahead of their start.
    double phase = 0;
    bool is_scheduled = false;  ///< So all that its screen status depends on is polled often.

    /// What a connection to it begins with; null unless that is to its own LAN port.
    [[nodiscard]] const LoginScheme* login() const {
        return access.is_lan ? model->login : nullptr;
    }
    /// Whether power on is worth sending while it does not answer.
    [[nodiscard]] bool can_be_woken() const { return wake || timing.silent_in_standby; }
    /// The attribute of this name, if the display has it and users can see it.
    [[nodiscard]] std::optional<AttributeId> find_offered(std::string_view attribute) const;
};

/// A display with everything as its model has it.
DisplaySettings default_settings(std::string key, std::shared_ptr<const Model> model,
                                 Address address);

/// A model whose file describes its frames can share a line only with its like.
bool can_share_line(const Model& one, const Model& other);

struct Gaps {
    Duration any{};
    Duration poll_to_poll{};
};

/// The strictest of those for the display and those so far, since each display hears every request.
Gaps with_gaps_for(const DisplaySettings& display, const LineFormat& line, Gaps so_far);

/// The ways to reach a display.
enum class PortKind : std::uint8_t { serial, tcp, rfc2217, modbus_tcp, hdmi_simulator, hdmi };

constexpr bool is_over_network(PortKind kind) {
    return kind != PortKind::serial && kind != PortKind::hdmi;
}

struct PortSettings {
    std::string port;  ///< As the user wrote it.
    PortKind kind = PortKind::serial;
    LineFormat line;
    bool polls = true;  ///< Without it the bus sends only what it is asked to.
    /// For a quick scan: how long to wait for a reply or a greeting, whatever the model allows.
    std::optional<Duration> patience;
    /// When the line last carried a byte, if that is known. The first gap then starts there.
    std::optional<TimePoint> quiet_since;

    [[nodiscard]] bool is_network() const { return is_over_network(kind); }
    /// Whether the gateway sets the speed, rather than the menu of a server or a converter.
    [[nodiscard]] bool sets_speed() const {
        return kind == PortKind::serial || kind == PortKind::rfc2217;
    }
    /// How long a display may take to answer, on top of wire time.
    [[nodiscard]] Duration reply_timeout(const DisplaySettings& display) const;
};

/// One port and the displays on it.
struct BusSettings : PortSettings {
    std::vector<DisplaySettings> displays;

    /// The login that a connection may begin with, and how to get in. A chain shares the optional
    /// login of the display that is on the LAN, so there the first password counts.
    [[nodiscard]] std::pair<const LoginScheme*, DisplayAccess> possible_login() const;
    [[nodiscard]] Gaps gaps() const;
};

}  // namespace d2m
