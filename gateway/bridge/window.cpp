#include "gateway/bridge/window.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

constexpr std::size_t smallest_window = 16;
constexpr std::size_t largest_window = 512;
/// The window is sized for one request in this time.
constexpr Duration pace = 250us;
/// A result can be behind this much on a narrow link.
constexpr std::size_t most_background_bytes = std::size_t{128} * 1024;

std::size_t background_bytes_of(const PendingRequest& request) {
    constexpr std::size_t typical_document = std::size_t{16} * 1024;
    if (!request.is_background()) {
        return 0;
    }
    if (const Message* message = request.message()) {
        return packet_size_of(*message);
    }
    // Watching a discovery topic brings its document.
    return request.lane == Lane::discovery ? typical_document : 0;
}

}  // namespace

const std::string& PendingRequest::subject() const {
    if (const auto* subscribe = std::get_if<Subscribe>(&what)) {
        return subscribe->filter;
    }
    return message() != nullptr ? message()->topic : std::get<Unsubscribe>(what).filter;
}

std::size_t Window::count(Lane lane) const {
    return counts_.at(std::to_underlying(lane));
}

std::size_t Window::size_by_distance() const {
    return std::min(static_cast<std::size_t>(shortest_round_trip_.value_or(0s) / pace),
                    largest_window);
}

bool Window::has_room(Lane lane, bool is_wary) const {
    const std::size_t size =
        std::min(most_, std::max(is_wary ? 0 : size_by_distance(), smallest_window));
    const std::size_t background = count(Lane::discovery) + count(Lane::housekeeping);
    if (sent_.size() >= size) {
        return false;
    }
    if (lane >= Lane::discovery &&
        (2 * background >= size || background_bytes_ >= most_background_bytes)) {
        return false;
    }
    const std::size_t results = count(Lane::results);
    return (lane == Lane::results ? results : sent_.size() - results) < size - (size / 8);
}

RequestId Window::add(PendingRequest request, TimePoint now) {
    ++counts_.at(std::to_underlying(request.lane));
    background_bytes_ += background_bytes_of(request);
    sent_.emplace(++last_id_, Sent{std::move(request), now});
    return last_id_;
}

std::optional<PendingRequest> Window::remove(RequestId id, TimePoint now) {
    auto entry = sent_.extract(id);
    if (entry.empty()) {
        return std::nullopt;
    }
    auto& [request, time] = entry.mapped();
    --counts_.at(std::to_underlying(request.lane));
    background_bytes_ -= background_bytes_of(request);
    shortest_round_trip_ = std::min(shortest_round_trip_.value_or(Duration::max()), now - time);
    return std::move(request);
}

std::vector<PendingRequest> Window::take_all() {
    std::vector<PendingRequest> all;
    for (auto& [id, sent] : std::exchange(sent_, {})) {
        all.push_back(std::move(sent.request));
    }
    counts_ = {};
    background_bytes_ = 0;
    return all;
}

}  // namespace d2m
