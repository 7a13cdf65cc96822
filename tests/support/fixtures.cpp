#include "tests/support/fixtures.hpp"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "adapters/loading/catalogue.hpp"
#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m::test {

Bytes hex(std::string_view text) {
    return from_hex(text).value();
}

std::shared_ptr<const Model> model_named(std::string_view name) {
    Problems problems;
    static Catalogue catalogue = [&] {
        Catalogue made;
        made.add_folder(TEST_MODELS, origin_named("test"), problems);
        return made;
    }();
    auto model = catalogue.find(name, origin_named("test"), problems);
    if (!model) {
        throw std::invalid_argument{problems.report()};
    }
    return model;
}

Loaded load_own(std::string_view text, const std::string& name) {
    Problems problems;
    Catalogue catalogue;
    catalogue.add(name, parse_toml(text, "mine.toml", problems));
    auto model = catalogue.find(name, origin_named("test"), problems);
    return {std::move(model), problems.report()};
}

std::vector<std::shared_ptr<const Model>> all_models() {
    std::vector<std::shared_ptr<const Model>> models;
    for (const std::string& name : Catalogue{}.names()) {
        models.push_back(model_named(name));
    }
    return models;
}

AttributeId id_of(const Model& model, std::string_view attribute) {
    const auto id = model.find(attribute);
    if (!id) {
        throw std::invalid_argument{explain_missing_attribute(model, attribute)};
    }
    return *id;
}

Order order_from(const Model& model, std::string_view text) {
    if (text == "?") {
        return Refresh{};
    }
    if (text.ends_with('?')) {
        return Refresh{id_of(model, text.substr(0, text.size() - 1))};
    }
    Command command;
    for (const std::string_view assignment : split(text, ' ')) {
        const auto parts = split(assignment, '=');
        const AttributeId id = id_of(model, parts.at(0));
        const auto value = parse_command_value(model.attributes[id], parts.at(1));
        if (!value) {
            throw std::invalid_argument{value.error()};
        }
        command.assignments.push_back({id, *value});
    }
    return command;
}

void use_remote(SimulatedDisplay& display, std::string_view assignment, TimePoint now) {
    const auto parts = split(assignment, '=');
    const AttributeId id = id_of(display.model(), parts.at(0));
    display.use_remote(id, parse_value(display.model().attributes[id], parts.at(1)).value(), now);
}

std::string actual_value(const SimulatedDisplay& display, std::string_view attribute) {
    return to_text(display.value(id_of(display.model(), attribute)).value_or("unknown"));
}

std::string chain_of(int count, std::string_view model, std::string_view extra,
                     std::string_view port) {
    std::string tables;
    for (int address = 1; address <= count; ++address) {
        tables += fmt::format("[displays.d{0}]\nmodel = '{1}'\nport = '{2}'\naddress = {0}\n{3}\n",
                              address, model, port, extra);
    }
    return tables;
}

std::string on_lan(std::string_view model, std::string_view extra) {
    return chain_of(1, model, extra, "tcp://192.0.2.1");
}

std::string alone(const Model& model, std::string_view extra) {
    if (model.is_lan_only) {
        return on_lan(model.name, extra);
    }
    return chain_of(1, model.name, extra,
                    model.has_serial_port() ? "/dev/ttyS90" : "hdmi:HDMI-A-1");
}

bool has(const Lines& lines, std::string_view part) {
    return std::ranges::any_of(lines, [&](const std::string& line) { return line.contains(part); });
}

Config config_with(std::string_view tables) {
    auto config = parse_config(fmt::format("gateway.id = 'site'\n{}", tables), "test.toml", {});
    if (!config) {
        throw std::invalid_argument{config.error()};
    }
    return std::move(*config);
}

Folder::Folder() {
    std::string pattern = std::filesystem::temp_directory_path() / "display2mqtt-XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error{"cannot make a temporary folder"};
    }
    path_ = pattern;
}

Folder::~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Folder::write(const std::filesystem::path& name, std::string_view content) {
    std::filesystem::create_directories((path_ / name).parent_path());
    std::ofstream{path_ / name, std::ios::binary} << content;
    return path_ / name;
}

}  // namespace d2m::test
