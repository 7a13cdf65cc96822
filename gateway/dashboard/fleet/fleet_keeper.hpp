#pragma once

#include "gateway/dashboard/fleet/fleet.hpp"

namespace d2m::dashboard {

/// A message on `<prefix>/<gateway>/<name>/<leaf>`.
struct Heard {
    std::string_view gateway;
    std::string_view name;
    std::string_view leaf;
    const std::string* payload = nullptr;
    bool is_retained = false;
};

/// Builds the fleet from the broker's messages. Anyone may have published those, so whatever is not
/// as documented is ignored.
class FleetKeeper {
public:
    void take(const Heard& message, const WallClock& now);
    void connected(const WallClock& now);
    /// Also for an attempt that has failed.
    void disconnected(std::string reason, const WallClock& now);
    void set_loaded();
    void set_error(std::string error);

    /// Counts the gateways as down whose health reports have stopped. Call it at `next_check`.
    void check_health(const WallClock& now);
    [[nodiscard]] TimePoint next_check() const { return next_check_; }

    /// It changes with the next call of any other member.
    [[nodiscard]] const Fleet& fleet() const { return fleet_; }
    [[nodiscard]] bool has_changed() const { return revisions_.latest != revisions_.shared; }
    /// A copy that never changes, for any thread.
    std::shared_ptr<const Fleet> share();

private:
    void take_for_bridge(SeenGateway& gateway, const Heard& message, const WallClock& now);
    void take_info(SeenGateway& gateway, const Document& document);
    void take_health(SeenGateway& gateway, const Heard& message, const Document& document,
                     const WallClock& now);
    void take_for_display(SeenGateway& gateway, const Heard& message, Leaf leaf,
                          const WallClock& now);
    void take_for_schedule(SeenGateway& gateway, const Heard& message);
    void judge_presence(SeenGateway& gateway, const WallClock& now);
    void note_temperature(const SeenGateway& gateway, SeenDisplay& display, TimePoint now) const;

    Fleet fleet_;
    Revisions revisions_;
    InfoReader info_reader_;
    std::size_t displays_ = 0;
    TimePoint expected_until_ = long_ago;  ///< Until then, a gateway that is unheard is not down.
    TimePoint next_check_ = never;
};

/// Whether a payload is small enough to keep, and has a status.
bool is_result(const std::string& payload);

}  // namespace d2m::dashboard
