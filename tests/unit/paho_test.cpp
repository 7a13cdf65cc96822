#include "gateway/mqtt/paho/codec.hpp"
#include "tests/support/catch.hpp"

namespace {
thread_local bool loses_next_signal = false;
}  // namespace

// Paho's sender misses a signal that comes just before it goes to sleep. That is too rare for a
// test to wait for, so this takes the place of the C library's function, and loses one on demand.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): those names are reserved.
extern "C" int pthread_cond_signal(pthread_cond_t* condition) noexcept {
    return std::exchange(loses_next_signal, false) ? 0 : pthread_cond_broadcast(condition);
}

// Each case fails without one of the workarounds for Paho. Paho's threads keep real time, so a
// case allows several tries: a busy machine spoils some, and Paho's own pauses spoil them all.
namespace d2m::test {
namespace {

/// A codec that has connected to its relay, with no broker behind it.
class PahoRig {
public:
    PahoRig() {
        const auto count = [this](auto&&...) { count_event(); };
        const auto on_emitted = [this](std::string_view /*bytes*/, const auto& requests) {
            events_ += static_cast<int>(requests.size()) - 1;
            count_event();
        };
        codec.emplace(loop_, false,
                      Codec::Handlers{on_emitted, count, count,
                                      [](const std::string& reason) { FAIL(reason); }});
        time_to_emit(1);
    }

    Duration time_to_emit(int requests) {
        const TimePoint start = read_clock();
        for (int sent = 0; sent < requests; ++sent) {
            codec->send({1, Message{.topic = "topic", .qos = 0}});
        }
        await(requests);
        return read_clock() - start;
    }

    Duration time_to_receive() {
        const TimePoint start = read_clock();
        codec->feed({Packet{0x30, {"\0\1ab", 4}}});
        await(1);
        return read_clock() - start;
    }

    void idle_for(Duration duration) {
        Timer timer{loop_, [this] { loop_.stop(); }};
        timer.set(read_clock() + duration);
        loop_.run();
    }

private:
    void count_event() {
        if (++events_ == awaited_) {
            loop_.stop();
        }
    }
    void await(int count) {
        events_ = 0;
        awaited_ = count;
        idle_for(40s);
        REQUIRE(events_ == count);
        awaited_ = -1;
    }

    EventLoop loop_;
    int events_ = 0;
    int awaited_ = -1;

public:
    std::optional<Codec> codec;
};

bool within_tries(int tries, const std::function<bool()>& works) {
    while (tries-- > 0) {
        if (works()) {
            return true;
        }
    }
    return false;
}

TEST_CASE("Paho takes a message at once after an idle second") {
    PahoRig rig;
    CHECK(within_tries(10, [&] {
        rig.time_to_receive();
        rig.idle_for(1020ms);
        return rig.time_to_receive() < 20ms;
    }));
}

TEST_CASE("Paho does not hold a packet back until the last is acknowledged") {
    PahoRig rig;
    const auto is_rarely_delayed = [&] {
        int delayed = 0;
        for (int round = 0; round < 40; ++round) {
            rig.time_to_receive();
            delayed += rig.time_to_emit(3) > 35ms ? 1 : 0;
        }
        return delayed < 4;
    };
    CHECK(within_tries(10, is_rarely_delayed));
}

TEST_CASE("Paho's sender does not sleep through a request") {
    PahoRig rig;
    CHECK(within_tries(10, [&] {
        rig.idle_for(10ms);
        loses_next_signal = true;
        const Duration taken = rig.time_to_emit(1);
        return !loses_next_signal && taken < 500ms;
    }));
}

TEST_CASE("closing does not wait for Paho's threads") {
    CHECK(within_tries(10, [] {
        PahoRig rig;
        const TimePoint start = read_clock();
        rig.codec.reset();
        return read_clock() - start < 20ms;
    }));
}

}  // namespace
}  // namespace d2m::test
