#include "gateway/ports/cec_port.hpp"

#include <deque>

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/cec.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include "gateway/ports/cec_claim.hpp"
#include "gateway/ports/device_errors.hpp"
#include "gateway/ports/video_connectors.hpp"
#include "protocols/hdmi_record.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using hdmi::Record;

constexpr Duration wait_for_address = 2s;
constexpr std::size_t most_held = 8;

constexpr const char* held_by_player =
    "Another program, such as a media player, has the CEC adapter to itself; switch off CEC in "
    "that program";

/// Without hot-plug, the kernel sends only a ping and power on.
bool needs_hot_plug(ByteView message) {
    return message.size() > 2 || message[0] % 16U != cec::television ||
           (message.size() == 2 && message[1] != cec::image_view_on);
}

Record result_of(const cec_msg& message) {
    if ((message.tx_status & CEC_TX_STATUS_NACK) != 0 &&
        (message.tx_status & CEC_TX_STATUS_OK) == 0) {
        return {.kind = Record::Kind::unacknowledged};
    }
    if (message.tx_status != 0 && (message.tx_status & CEC_TX_STATUS_OK) == 0) {
        return hdmi::failure(
            "Messages do not get through on the CEC wire; try another cable, and unplug other HDMI "
            "devices to find one that blocks it");
    }
    const bool has_reply = (message.rx_status & CEC_RX_STATUS_OK) != 0;
    return {.kind = Record::Kind::done,
            .data = to_bytes(ByteView{message.msg}.first(has_reply ? message.len : 0))};
}

class CecConnection final : public PortConnection {
public:
    CecConnection(EventLoop& loop, std::string name, Descriptor adapter,
                  const cec_caps& capabilities, const OnInput& on_input)
        : name_(std::move(name)),
          capabilities_(capabilities.capabilities),
          watch_(loop, std::move(adapter), on_input),
          timer_(loop, on_input),
          claim_(watch_.descriptor()) {
        watch_.wait_for_input_or_events();
    }

    std::expected<Bytes, std::string> read() override {
        bool has_changed = false;
        for (cec_event event{}; ::ioctl(watch_.descriptor(), CEC_DQEVENT, &event) == 0;) {
            has_changed = has_changed || event.event == CEC_EVENT_STATE_CHANGE;
            if (event.event == CEC_EVENT_LOST_MSGS) {
                return std::unexpected("messages were lost");
            }
        }
        if (errno == ENODEV) {
            return std::unexpected("the adapter has gone");
        }
        if (has_changed) {
            claim_.look(read_clock());
            put_out({.kind = Record::Kind::state});
        }
        for (cec_msg message{}; ::ioctl(watch_.descriptor(), CEC_RECEIVE, &message) == 0;
             message = {}) {
            take(message);
        }
        send_held();
        timer_.set(held_.empty() ? never : held_until_);
        return std::exchange(output_, {});
    }

    std::expected<void, std::string> write(ByteView bytes) override {
        FrameStream records;
        records.feed(bytes);
        while (auto record = records.next(hdmi::parse)) {
            if (record->tag != 0) {
                std::erase_if(held_, [](const Record& each) { return each.tag != 0; });
            }
            if (held_.size() < most_held) {
                held_.push_back(std::move(*record));
            }
        }
        held_until_ = read_clock() + wait_for_address;
        send_held();
        timer_.set(held_.empty() ? never : held_until_);
        if (!output_.empty()) {
            timer_.set(long_ago);
        }
        return {};
    }

private:
    void put_out(Record record, Byte tag = 0) {
        record.tag = tag;
        record.physical_address = claim_.physical_address();
        record.is_shared = claim_.is_shared();
        append(output_, hdmi::encode(record));
    }

    void finish(const Record& request, Record result) {
        if (request.tag != 0) {
            put_out(std::move(result), request.tag);
        }
    }

    void trace(std::string_view arrow, const cec_msg& message) const {
        if (log::enabled(log::Level::trace)) {
            log::write(log::Level::trace,
                       fmt::format("{}: CEC {} {}", name_, arrow,
                                   to_hex(ByteView{message.msg}.first(message.len))));
        }
    }

    void take(const cec_msg& message) {
        if ((message.rx_status & CEC_RX_STATUS_OK) != 0) {
            trace("<-", message);
        }
        // A follower's copy of a reply has that reply's sequence number too.
        const bool is_result = message.sequence != 0 && message.sequence == sequence_;
        // An older kernel reports the sending of a request apart from its reply.
        const bool awaits_reply =
            awaits_reply_ && (message.tx_status & CEC_TX_STATUS_OK) != 0 && message.rx_status == 0;
        if (is_result && !awaits_reply) {
            sequence_ = 0;
            put_out(result_of(message), tag_);
        } else if (!is_result && (message.rx_status & CEC_RX_STATUS_OK) != 0) {
            put_out({.kind = Record::Kind::heard,
                     .data = to_bytes(ByteView{message.msg}.first(message.len))});
        }
    }

    /// Messages wait while the kernel claims an address.
    void send_held() {
        if (held_.empty()) {
            return;
        }
        const TimePoint now = read_clock();
        const bool has_claim = claim_.ensure(now);
        const std::string cause = has_claim
                                      ? "The CEC adapter finds no free address; a television takes "
                                        "only three players, so unplug one or switch off its CEC"
                                      : explain_errno();
        if (has_claim && !claim_.sender() && now < held_until_) {
            return;
        }
        for (const Record& record : std::exchange(held_, {})) {
            if (claim_.sender()) {
                transmit(record);
            } else {
                finish(record, hdmi::failure(cause));
            }
        }
    }

    static std::string explain_errno() {
        return errno == EBUSY
                   ? held_by_player
                   : "The CEC adapter fails: " + last_system_error() + "; see the kernel's log";
    }

    void transmit(const Record& record) {
        if (record.data.empty()) {
            finish(record, {.kind = Record::Kind::done});
            return;
        }
        const bool has_hot_plug = claim_.physical_address() != cec::no_physical_address;
        if (!has_hot_plug && (capabilities_ & CEC_CAP_PHYS_ADDR) != 0) {
            finish(record, hdmi::failure(
                               "This CEC adapter has to be told which input it is on; run `cec-ctl "
                               "--phys-addr 1.0.0.0` for the first input, at each start"));
            return;
        }
        if (!has_hot_plug && needs_hot_plug(record.data)) {
            finish(record, {.kind = Record::Kind::no_hot_plug});
            return;
        }
        cec_msg message{.len = static_cast<std::uint32_t>(record.data.size()),
                        .timeout = has_hot_plug ? static_cast<std::uint32_t>(record.wait / 1ms) : 0,
                        // The copy shows whether a player keeps all messages from us.
                        .flags = claim_.is_shared() ? CEC_MSG_FL_REPLY_TO_FOLLOWERS : 0U,
                        .reply = record.expected};
        std::ranges::copy(record.data, std::begin(message.msg));
        message.msg[0] = low_byte((*claim_.sender() * 16U) + (message.msg[0] % 16U));
        trace("->", message);
        if (::ioctl(watch_.descriptor(), CEC_TRANSMIT, &message) != 0) {
            finish(record, errno == ENONET ? Record{.kind = Record::Kind::no_hot_plug}
                                           : hdmi::failure(explain_errno()));
        } else if (record.tag != 0) {
            sequence_ = message.sequence;
            tag_ = record.tag;
            awaits_reply_ = message.timeout > 0;
        }
    }

    std::string name_;
    std::uint32_t capabilities_;
    Watch watch_;
    Timer timer_;
    CecClaim claim_;
    std::deque<Record> held_;
    TimePoint held_until_ = never;
    Bytes output_;

    // Of the last message whose result is wanted:
    std::uint32_t sequence_ = 0;
    Byte tag_ = 0;
    bool awaits_reply_ = false;
};

std::string explain_no_adapter(const std::vector<CecAdapter>& adapters) {
    if (!adapters.empty()) {
        return "there is no such CEC adapter; use one of: " +
               join(
                   names_of(adapters, [](const CecAdapter& each) { return each.device.string(); }));
    }
    std::error_code error;
    if (std::filesystem::is_empty("/sys/bus/cec/devices", error) || error) {
        return "this machine has no CEC adapter, since no kernel module with one is loaded; on a "
               "Raspberry Pi, put dtoverlay=vc4-kms-v3d into config.txt. Most PCs have none";
    }
    return "the kernel has a CEC adapter, but its device is missing from /dev; in Docker, pass it "
           "to the container";
}

std::string explain_unopened_adapter(const std::filesystem::path& device) {
    if (errno == EPERM) {
        return fmt::format(
            "the system forbids {0}; with Compose, put CEC_DEVICE={0} into .env, and under "
            "systemd, allow char-cec",
            device.string());
    }
    // Compose gives its container the group of a device only when it starts.
    if (errno == EACCES) {
        return fmt::format(
            "{}; with Compose, put CEC_DEVICE={} into .env, and recreate the container",
            explain_unopened(device), device.string());
    }
    return errno == ENOENT || errno == ENXIO || errno == ENODEV
               ? explain_no_adapter(list_cec_adapters())
               : explain_unopened(device);
}

std::expected<std::filesystem::path, std::string> adapter_for(const std::string& name) {
    const std::vector<VideoConnector> connectors = list_video_connectors();
    const std::vector<CecAdapter> adapters = list_cec_adapters();
    const auto connector = find_connector(name, connectors);
    if (const CecAdapter* adapter =
            connector ? adapter_of(*connector, connectors, adapters) : nullptr) {
        return adapter->device;
    }
    // An adapter that belongs to no connector goes by its own name.
    if (!connector && std::ranges::count(adapters, name, &CecAdapter::name) == 1) {
        return std::ranges::find(adapters, name, &CecAdapter::name)->device;
    }
    if (const auto closed = std::ranges::find_if(adapters, &CecAdapter::error);
        closed != adapters.end() && (connector || connectors.empty())) {
        errno = closed->error;
        return std::unexpected(explain_unopened_adapter(closed->device));
    }
    if (!connector) {
        return std::unexpected(connector.error());
    }
    return std::unexpected(adapters.empty()
                               ? explain_no_adapter(adapters)
                               : "no CEC adapter is known to belong to this connector; "
                                 "`display2mqtt ports` lists those that there are");
}

}  // namespace

OpenedPort open_cec_port(EventLoop& loop, const HdmiAddress& address,
                         const PortConnection::OnInput& on_input) {
    const auto device = address.connector.empty() ? address.device : adapter_for(address.connector);
    if (!device) {
        return std::unexpected(device.error());
    }
    Descriptor adapter{::open(device->c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
    if (!adapter) {
        return std::unexpected(explain_unopened_adapter(*device));
    }
    constexpr std::uint32_t needed = CEC_CAP_TRANSMIT | CEC_CAP_LOG_ADDRS;
    cec_caps capabilities{};
    if (::ioctl(adapter.number(), CEC_ADAP_G_CAPS, &capabilities) != 0 ||
        (capabilities.capabilities & needed) != needed) {
        return std::unexpected(
            "this is not a CEC adapter that can send; `display2mqtt ports` lists those that are");
    }
    // Players do not take this lock, so it keeps out only another display2mqtt.
    if (::flock(adapter.number(), LOCK_EX | LOCK_NB) != 0) {
        return std::unexpected(
            "the adapter is in use by a running display2mqtt; stop that first, with `sudo "
            "systemctl stop display2mqtt` or `docker compose stop gateway`");
    }
    std::uint32_t mode = CEC_MODE_INITIATOR | CEC_MODE_FOLLOWER;
    if (::ioctl(adapter.number(), CEC_S_MODE, &mode) != 0) {
        return std::unexpected(explain_unopened(*device));
    }
    return std::make_unique<CecConnection>(loop, *device, std::move(adapter), capabilities,
                                           on_input);
}

}  // namespace d2m
