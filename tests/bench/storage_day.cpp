// storage_day FOLDER SENSOR_HOURS: lives through a day of a shop with 20 displays in virtual time,
// with the real state file. It prints the bytes that it has written, its batches and its events.

#include <fstream>
#include <span>

#include <fcntl.h>
#include <unistd.h>

#include "gateway/loop/descriptor.hpp"
#include "gateway/store/state_file.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

constexpr int displays = 20;

/// In whole pages, as the kernel counts them.
long written_bytes() {
    std::ifstream account{"/proc/self/io"};
    std::string name;
    long value = 0;
    while (account >> name >> value && name != "write_bytes:") {
    }
    return value;
}

void live_through_day(const char* folder, int sensor_hours) {
    std::string tables =
        "presets = { open = { power = 'ON', source = 'vga' }, closed.power = 'OFF' }\n"
        "schedules.shop = { displays = ['all'], default = 'closed', enforce = ['source'], periods "
        "= [{ from = '08:00', to = '20:00', preset = 'open' }] }\n";
    for (int number = 0; number < displays; ++number) {
        tables += fmt::format("displays.d{0} = {{ model = '{1}', port = '/dev/tty{0}' }}\n", number,
                              pn_55d3);
    }
    Shop shop{tables, "2027-01-04T00:00"};
    StateFile file{folder};
    const Descriptor disk{::open(folder, O_RDONLY | O_CLOEXEC)};
    int batches = 0;
    shop.disk.real_file = [&](const DiskRequest& request) {
        ++batches;
        DiskReply reply = file.serve(request);
        ::syncfs(disk.number());  // In real time, the file system would do so long before the next.
        return DiskReply{reply.value()};
    };
    Dice dice{1};
    shop.run_until("2027-01-04T08:05");
    for (int round = 0; round < 2 * displays; ++round) {
        shop.publish(fmt::format("d{}/set", dice.below(displays)),
                     fmt::format(R"({{"brightness":{},"by":"reception"}})", round));
        shop.change(fmt::format("d{}", dice.below(displays)), "source=hdmi");
        shop.run_for(17min);
    }
    shop.run_until("2027-01-04T20:00");
    for (int repeat = 0; repeat < sensor_hours * 360; ++repeat) {
        shop.publish("shop/hold/set", R"({"preset":"open","for":"15min","by":"sensor"})");
        shop.run_for(10s);
    }
    shop.run_until("2027-01-05T00:00");
    fmt::print("{} {} {}\n", written_bytes(), batches, shop.events.size());
}

}  // namespace
}  // namespace d2m::test

int main(int count, char** arguments) try {
    const std::span words{arguments, static_cast<std::size_t>(count)};
    d2m::test::live_through_day(words[1], std::stoi(words[2]));
} catch (const std::exception& error) {
    (void)std::fputs(error.what(), stderr);
    return 1;
}
