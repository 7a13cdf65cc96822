#include "gateway/ports/i2c_port.hpp"

#include <condition_variable>
#include <thread>

#include <sys/eventfd.h>
#include <unistd.h>

#include "gateway/ports/i2c_bus.hpp"

namespace d2m {
namespace {

/// A monitor needs this long after each message.
constexpr Duration pause_after_transfer = 50ms;
constexpr Duration longest_transfer = 3s;

/// What the loop and the thread share. The thread may outlive the connection.
struct Mailbox {
    std::mutex mutex;
    std::condition_variable has_work;
    Descriptor has_output{::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    std::optional<hdmi::Record> request;  ///< A newer one takes its place.
    TimePoint requested_at;
    TimePoint busy_since = never;
    std::expected<Bytes, std::string> output;
    bool is_closed = false;

    /// The caller holds the mutex.
    void put_out(hdmi::Record result, Byte tag) {
        result.tag = tag;
        if (output) {
            append(*output, hdmi::encode(result));
        }
        ::eventfd_write(has_output.number(), 1);
    }
};

void serve(Mailbox& box, const HdmiAddress& address, const hdmi::Record& request) {
    const auto bus = I2cBus::open(address);
    const hdmi::Record result = bus ? bus->carry_out(request) : hdmi::Record{};
    // The bus stays locked meanwhile, so that other programs keep the pause too.
    std::this_thread::sleep_for(pause_after_transfer);
    const std::scoped_lock lock{box.mutex};
    if (!bus) {
        box.output = std::unexpected(bus.error());
    }
    box.put_out(result, request.tag);
    box.busy_since = never;
}

void work(const std::shared_ptr<Mailbox>& box, const HdmiAddress& address) {
    while (true) {
        std::unique_lock lock{box->mutex};
        box->has_work.wait(lock, [&] { return box->request || box->is_closed; });
        if (box->is_closed) {
            return;
        }
        const hdmi::Record request = *std::exchange(box->request, std::nullopt);
        // One that has waited behind a hang must not reach the monitor after it has been given up.
        if (read_clock() < box->requested_at + longest_transfer) {
            box->busy_since = read_clock();
            lock.unlock();
            serve(*box, address, request);
        }
    }
}

class I2cConnection final : public PortConnection {
public:
    I2cConnection(EventLoop& loop, std::shared_ptr<Mailbox> box, OnInput on_input)
        : box_(std::move(box)),
          watch_(loop, Descriptor{::dup(box_->has_output.number())}, std::move(on_input)) {}

    ~I2cConnection() override {
        const std::scoped_lock lock{box_->mutex};
        box_->is_closed = true;
        box_->has_work.notify_one();
    }

    std::expected<Bytes, std::string> read() override {
        const std::scoped_lock lock{box_->mutex};
        eventfd_t ignored = 0;
        ::eventfd_read(watch_.descriptor(), &ignored);
        return std::exchange(box_->output, {});
    }

    std::expected<void, std::string> write(ByteView bytes) override {
        const hdmi::Record request = hdmi::parse(bytes).value().frame;
        const std::scoped_lock lock{box_->mutex};
        const TimePoint now = read_clock();
        if (box_->busy_since < now - longest_transfer) {
            box_->put_out(hdmi::failure("The monitor's I²C bus hangs; unplug its cable and its "
                                        "mains power for a moment"),
                          request.tag);
            return {};
        }
        box_->request = request;
        box_->requested_at = now;
        box_->has_work.notify_one();
        return {};
    }

private:
    std::shared_ptr<Mailbox> box_;
    Watch watch_;
};

}  // namespace

OpenedPort open_i2c_port(EventLoop& loop, const HdmiAddress& address,
                         PortConnection::OnInput on_input) {
    if (const auto bus = I2cBus::open(address); !bus) {
        return std::unexpected(bus.error());
    }
    const auto box = std::make_shared<Mailbox>();
    try {
        std::thread{work, box, address}.detach();
    } catch (const std::system_error& error) {
        return std::unexpected(std::string{"cannot start a thread: "} + error.what());
    }
    return std::make_unique<I2cConnection>(loop, box, std::move(on_input));
}

}  // namespace d2m
