#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "adapters/simulation/simulated_display.hpp"
#include "gateway/bus/events.hpp"
#include "gateway/config/config.hpp"

/// Short ways to make what tests need. Each throws if it is given something wrong.
namespace d2m::test {

using Lines = std::vector<std::string>;

inline constexpr const char* po_55 = "agneovo-po-55";
inline constexpr const char* po_55_basic = "agneovo-po-55-basic";
inline constexpr const char* pn_55d3 = "agneovo-pn-55d3";
inline constexpr const char* lcd8205 = "nec-lcd8205";
inline constexpr const char* lcd8205_basic = "nec-lcd8205-basic";
inline constexpr const char* philips = "philips-sicp";
inline constexpr const char* multisync = "nec-multisync";

inline constexpr const char* rarely = "poll_interval = '1h'\nsettings_interval = '1h'";

Bytes hex(std::string_view text);
/// A built-in model, or one of those in tests/models.
std::shared_ptr<const Model> model_named(std::string_view name);
struct Loaded {
    std::shared_ptr<const Model> model;
    std::string problems;
};
/// As from the file mine.toml.
Loaded load_own(std::string_view text, const std::string& name = "mine");
std::vector<std::shared_ptr<const Model>> all_models();
AttributeId id_of(const Model& model, std::string_view attribute);
/// "power=ON volume=30" is a command, "volume?" a refresh of one attribute, and "?" of all.
Order order_from(const Model& model, std::string_view text);

/// Changes a simulated display behind the gateway's back: "volume=30".
void use_remote(SimulatedDisplay& display, std::string_view assignment, TimePoint now);
/// A simulated display's own value, or "unknown".
std::string actual_value(const SimulatedDisplay& display, std::string_view attribute);

/// The tables of `count` displays d1, d2, ... on one port, each with the `extra` lines.
std::string chain_of(int count, std::string_view model, std::string_view extra = "",
                     std::string_view port = "/dev/ttyS90");
/// One display d1 on the LAN port of its model.
std::string on_lan(std::string_view model, std::string_view extra = "");
/// One display d1 on the kind of port that its model has.
std::string alone(const Model& model, std::string_view extra = "");
/// Whether any of the lines has this in it.
bool has(const Lines& lines, std::string_view part);
/// A configuration for gateway "site" with these tables.
Config config_with(std::string_view tables);

/// A new folder, removed with all in it at the end.
class Folder {
public:
    Folder();
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();

    std::filesystem::path write(const std::filesystem::path& name, std::string_view content);
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

}  // namespace d2m::test
