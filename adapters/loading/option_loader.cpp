#include "adapters/loading/option_loader.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

class OptionLoader {
public:
    OptionLoader(TableReader& entry, const Locations& locations, Encoding& encoding)
        : entry_(&entry),
          field_(locations.field.value_or(Locations::Field{})),
          encoding_(&encoding) {}

    void add_word(std::string_view key, const char* word, int usual_code) {
        const TomlNode* codes = entry_->node(key);
        if (codes == nullptr && takes_only_words()) {
            entry_->require(key, quote(key));
        } else {
            add_option(codes != nullptr ? *codes
                                        : TomlNode{.type = TomlNode::Type::integer,
                                                   .number = static_cast<double>(usual_code)},
                       word);
        }
    }

    void add_options() {
        if (const auto mask = entry_->integer("report_mask", 1, std::numeric_limits<int>::max())) {
            encoding_->report_mask = static_cast<std::uint32_t>(*mask);
        }
        const std::string numbers =
            takes_only_words() ? entry_->text("numbered_by").value_or("") : "";
        const auto options = entry_->table("options").entries();
        if (options.empty()) {
            entry_->report(
                "options",
                "an option needs its values; add options = { vga = 0, hdmi = 4 } or the like");
        }
        for (const TomlNode& option : options) {
            check_name(option);
            if (numbers.empty()) {
                add_option(option, option.key);
            }
            for (std::size_t index = 0; index < std::min<std::size_t>(numbers.size(), 64);
                 ++index) {
                add_option({.type = TomlNode::Type::text,
                            .origin = option.origin,
                            .text = option.text + numbers[index]},
                           index == 0 ? option.key : fmt::format("{}{}", option.key, index + 1));
            }
        }
        TableReader more_options = entry_->table("more_options");
        std::vector<Option> inherited = std::exchange(encoding_->options, {});
        for (const TomlNode& option : more_options.entries()) {
            check_name(option);
            add_option(option, option.key);
        }
        make_way(inherited);
        encoding_->options.insert(encoding_->options.begin(), inherited.begin(), inherited.end());
    }

private:
    [[nodiscard]] bool takes_only_words() const { return field_.code_of && !field_.takes_numbers; }

    /// A later release may give a built-in model a name or a code that a user has added. The user's
    /// wins.
    void make_way(std::vector<Option>& inherited) const {
        for (const Option& added : encoding_->options) {
            for (Option& option : inherited) {
                std::erase_if(option.codes, [&](std::uint32_t code) {
                    return option.name == added.name || std::ranges::count(added.codes, code) > 0;
                });
            }
        }
        std::erase_if(inherited, [](const Option& option) { return option.codes.empty(); });
    }

    /// Home Assistant takes "none" for unknown.
    void check_name(const TomlNode& option) {
        constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789_.:-";
        if (option.key.empty() || option.key.size() > 64 || option.key == "none" ||
            option.key.find_first_not_of(allowed) != std::string::npos) {
            entry_->report(
                option,
                fmt::format(
                    R"({} cannot name an option; use a-z, 0-9 and _ . : - only, and not "none")",
                    quote(option.key)));
        }
    }

    /// The largest integer that the field holds.
    [[nodiscard]] double capacity() const {
        const std::uint32_t field =
            encoding_->width >= 4 ? ~0U : (1U << (8 * encoding_->width)) - 1;
        return field_.largest_code.value_or(
            (field & encoding_->mask) >> static_cast<unsigned>(std::countr_zero(encoding_->mask)));
    }

    std::optional<std::uint32_t> load_code(const TomlNode& code, const std::string& name,
                                           bool is_written) {
        if (field_.code_of) {
            const auto known = field_.code_of(code, is_written);
            if (!known) {
                entry_->report(code, fmt::format("the code of {} will not do; {}", quote(name),
                                                 known.error()));
            }
            return known ? std::optional{*known} : std::nullopt;
        }
        const double number = number_in(code).value_or(-1);
        if (number < 0 || number > capacity() || number != std::round(number)) {
            entry_->report(
                code,
                fmt::format("the code of {} must be a whole number from 0 to {}, such as 0x01{}",
                            quote(name), capacity(),
                            field_.unreadable != 0 ? R"(; for words, set data = "{}")" : ""));
            return std::nullopt;
        }
        return static_cast<std::uint32_t>(number);
    }

    static std::span<const TomlNode> list_of(const TomlNode& codes) {
        return codes.type == TomlNode::Type::array && !codes.children.empty()
                   ? std::span{codes.children}
                   : std::span{&codes, 1};
    }

    bool load_list(const TomlNode& list, const std::string& name, bool is_written,
                   std::vector<std::uint32_t>& codes) {
        for (const TomlNode& each : list_of(list)) {
            const auto code = load_code(each, name, is_written);
            if (!code) {
                return false;
            }
            codes.push_back(*code);
        }
        return true;
    }

    /// One code, a list of codes of which the first is the one to write, or `get` and `set` with
    /// one of those each.
    void add_option(const TomlNode& codes, std::string name) {
        const TomlNode* get = codes.find("get");
        const TomlNode* set = codes.find("set");
        const bool is_pair = get != nullptr && set != nullptr && codes.children.size() == 2;
        const TomlNode& read = is_pair ? *get : codes;
        Option option{.name = std::move(name), .spelling = list_of(read).front().text};
        if (!load_list(read, option.name, false, option.codes) ||
            !load_list(is_pair ? *set : codes, option.name, true, option.written_codes)) {
            return;
        }
        if (!is_pair && option.written_codes == option.codes) {
            option.written_codes.clear();
        }
        encoding_->options.push_back(std::move(option));
    }

    TableReader* entry_;
    Locations::Field field_;
    Encoding* encoding_;
};

void reject_doubled_codes(TableReader& entry, const TomlNode& node, const Encoding& encoding) {
    std::set<std::uint32_t> seen;
    for (const Option& option : encoding.options) {
        for (const std::uint32_t code : option.codes) {
            if (!seen.insert(code & encoding.report_mask).second) {
                entry.report(
                    node, fmt::format("code {:#04x} stands for two values of {}; give each its own",
                                      code, node.key));
            }
        }
    }
}

}  // namespace

void load_codes(TableReader& entry, const TomlNode& node, Kind kind, const Locations& locations,
                Encoding& encoding) {
    OptionLoader loader{entry, locations, encoding};
    if (kind == Kind::on_off) {
        loader.add_word("on", value_on, 1);
        loader.add_word("off", value_off, 0);
    } else if (kind == Kind::option || entry.has("options")) {
        loader.add_options();
    } else if (encoding.width == 0) {
        encoding.options.push_back({value_press, {1}});
    } else {
        loader.add_word("press", value_press, 1);
    }
    reject_doubled_codes(entry, node, encoding);
}

}  // namespace d2m
