#include "gateway/demo/showroom.hpp"

#include "adapters/loading/catalogue.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

struct DemoDisplay {
    const char* key;
    const char* name;
    const char* model;
    bool is_on_lan;
    double temperature;
    int watts;
};

constexpr auto demo_displays = std::to_array<DemoDisplay>({
    {"window", "Shop window", "agneovo-po-55", false, 44, 260},
    {"entrance", "Entrance", "agneovo-pn-55d3", true, 36, 140},
    {"hall", "Great hall", "nec-lcd8205", false, 39, 750},
    {"menu", "Menu board", "samsung-mdc", true, 41, 120},
    {"top_left", "Wall, top left", "agneovo-pn-55d3", true, 40, 140},
    {"top_right", "Wall, top right", "agneovo-pn-55d3", true, 41, 140},
    {"bottom_left", "Wall, bottom left", "agneovo-pn-55d3", true, 37, 140},
    {"bottom_right", "Wall, bottom right", "agneovo-pn-55d3", true, 38, 140},
});

/// The wall changes its preset by day and by night, so there is one in force whenever the demo
/// runs.
constexpr std::string_view wall_and_schedule = R"(
[groups.wall]
layout = [["top_left", "top_right"], ["bottom_left", "bottom_right"]]

[presets]
open = { power = "ON", source = "displayport", wall_enabled = "ON", brightness = 80 }
dimmed = { power = "ON", source = "displayport", wall_enabled = "ON", brightness = 20 }
closed = { power = "OFF" }

[schedules.shop]
displays = ["wall"]
default = "dimmed"
enforce = ["power", "source"]
periods = [
  { days = "mon-fri", from = "08:00", to = "20:00", preset = "open" },
  { days = "sat", from = "10:00", to = "16:00", preset = "open" },
]
)";

}  // namespace

std::expected<std::string, std::string> Showroom::open(int broker_port,
                                                       const std::filesystem::path& folder) {
    std::string config = fmt::format(
        "[gateway]\nid = 'demo'\nstate_dir = '.'\n\n[mqtt]\nurl = 'mqtt://127.0.0.1:{}'\n\n"
        "[setup]\nenabled = true\nnetworks = []\ndevices = [{}]\n",
        broker_port, toml_string((folder / "spare-port").string()));
    Catalogue catalogue;
    Problems problems;
    for (const DemoDisplay& display : demo_displays) {
        const auto model = catalogue.find(display.model, origin_named("demo"), problems);
        SimulatorPort& port =
            ports_.emplace_back(*loop_, SimulatedLine{{{model, model->addresses.lowest}},
                                                      {.format = model->line, .slack = 250ms}});
        port.line().on_broken_gap = [](const std::string& rule) {
            log::write(log::Level::error, "gap broken: " + rule);
        };
        const auto name =
            display.is_on_lan ? port.listen("127.0.0.1", 0) : port.open_pseudo_terminal();
        if (!name) {
            return std::unexpected(name.error());
        }
        config += fmt::format(
            "\n[displays.{}]\nname = '{}'\nmodel = '{}'\nport = '{}'\npoll_interval = '10s'\n"
            "watts = {{ on = {}, standby = 0.5 }}\n",
            display.key, display.name, display.model, *name, display.watts);
        // One screen needs attention.
        if (display.key == std::string_view{"menu"}) {
            SimulatedDisplay& ailing = port.line().displays().front();
            ailing.set(*model->find("fan_fault"), value_on);
            ailing.set(*model->find("signal_present"), value_off);
        }
    }
    const auto spare = catalogue.find("samsung-mdc", origin_named("demo"), problems);
    if (const auto name =
            ports_
                .emplace_back(*loop_, SimulatedLine{{{spare, spare->addresses.lowest}},
                                                    {.format = spare->line, .slack = 250ms}})
                .open_pseudo_terminal()) {
        std::error_code ignored;
        create_symlink(*name, folder / "spare-port", ignored);
    }
    wander();
    return config + std::string{wall_and_schedule};
}

void Showroom::wander() {
    constexpr std::array<double, 6> swing{0, 1, 2, 1, 0, -1};
    for (std::size_t index = 0; index < demo_displays.size(); ++index) {
        SimulatedDisplay& display = ports_[index].line().displays().front();
        display.set(*display.model().find("temperature"),
                    demo_displays.at(index).temperature + swing.at((step_ + index) % swing.size()));
    }
    ++step_;
    timer_.set(read_clock() + 30s);
}

}  // namespace d2m
