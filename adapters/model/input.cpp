#include "adapters/model/input.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

std::optional<Value> match_option(const Attribute& attribute, std::string_view text) {
    const auto number = parse_number(text);
    std::string word = folded(text);
    if (attribute.meaning.kind == Kind::on_off) {
        if (word == "true" || number == 1.0) {
            word = "on";
        }
        if (word == "false" || number == 0.0) {
            word = "off";
        }
    }
    for (const Option& option : attribute.encoding.options) {
        // By number too, since JSON makes 2 of the option "2.0".
        if (word == folded(option.name) || word == folded(option.common_name()) ||
            (number && number == parse_number(option.name))) {
            return option.name;
        }
    }
    return std::nullopt;
}

std::optional<Value> match_number(const std::optional<Range>& range, std::string_view text) {
    const auto number = parse_number(text);
    if (!number || !range) {
        return number;
    }
    const double steps = (*number - range->lowest) / range->step;
    if (*number < range->lowest || *number > range->highest ||
        std::abs(steps - std::round(steps)) > 1e-9) {
        return std::nullopt;
    }
    return std::round(*number * 1e6) / 1e6;
}

/// A PJLink projector can have 210 inputs, which would bury the rest of a message.
std::string describe_briefly(const Attribute& attribute) {
    constexpr std::size_t most_listed = 40;
    constexpr std::size_t examples = 8;
    const auto names = names_of(attribute.encoding.options, &Option::name);
    if (names.size() <= most_listed) {
        return describe_values(attribute);
    }
    std::vector<std::string> spread;
    spread.reserve(examples);
    for (std::size_t index = 0; index < examples; ++index) {
        spread.push_back(names[index * names.size() / examples]);
    }
    return fmt::format("{} values that `display2mqtt models` lists, such as {}", names.size(),
                       join(spread));
}

bool can_toggle(const Attribute& attribute) {
    return attribute.meaning.kind == Kind::on_off && attribute.read && attribute.write;
}

}  // namespace

std::optional<int> steps_in(const Attribute& attribute, const Value& value) {
    if (attribute.meaning.kind == Kind::number && std::holds_alternative<std::string>(value)) {
        if (value == Value{value_up} || value == Value{value_down}) {
            return value == Value{value_up} ? 1 : -1;
        }
    }
    return can_toggle(attribute) && value == Value{value_toggle} ? std::optional{1} : std::nullopt;
}

Value moved_by(const Attribute& attribute, const Value& value, int steps) {
    if (attribute.meaning.kind == Kind::on_off) {
        return is_on(value) == (steps % 2 == 0) ? value_on : value_off;
    }
    const Encoding& encoding = attribute.encoding;
    const auto& [lowest, highest, step] = *encoding.range;
    const double wanted =
        std::get<double>(value) + (steps * std::max({step, encoding.scale, encoding.tolerance}));
    const double position = std::clamp(std::round((wanted - lowest) / step), 0.0,
                                       std::floor(((highest - lowest) / step) + 1e-9));
    return std::round((lowest + (position * step)) * 1e6) / 1e6;
}

std::string folded(std::string_view word) {
    std::string letters = to_lower(word);
    // A leading minus is kept: it is a sign.
    if (!parse_number(word)) {
        std::erase_if(letters,
                      [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
    }
    return letters;
}

std::expected<Value, std::string> parse_value(const Attribute& attribute, std::string_view input) {
    const std::string_view text = unquoted(input);
    if (attribute.meaning.kind == Kind::text) {
        return std::string{text};
    }
    const bool numeric = attribute.encoding.options.empty();
    if (auto value = numeric ? match_number(attribute.encoding.range, text)
                             : match_option(attribute, text)) {
        return std::move(*value);
    }
    std::string values = describe_briefly(attribute);
    const auto& range = attribute.encoding.range;
    const auto is_whole = [](double number) { return number == std::round(number); };
    if (numeric && range && is_whole(range->lowest) && is_whole(range->step) &&
        !is_whole(parse_number(text).value_or(0))) {
        values = "whole numbers from " + values;
    }
    return std::unexpected(fmt::format("{} is not a value of {}; it takes {}{}", quote(text),
                                       attribute.name(), values.empty() ? "a number" : values,
                                       can_toggle(attribute) ? ", TOGGLE" : ""));
}

std::optional<bool> parse_switch(std::string_view input) {
    const Attribute any{.meaning = {.kind = Kind::on_off},
                        .encoding = {.options = {{value_on}, {value_off}}}};
    const auto value = match_option(any, unquoted(input));
    return value ? std::optional{is_on(*value)} : std::nullopt;
}

std::expected<Value, std::string> parse_command_value(const Attribute& attribute,
                                                      std::string_view input) {
    if (!attribute.write) {
        return std::unexpected(fmt::format("{} is read-only; it takes no value", attribute.name()));
    }
    if (Value word = to_upper(unquoted(input)); steps_in(attribute, word)) {
        return word;
    }
    return parse_value(attribute, input);
}

std::expected<Value, std::string> parse_preset_value(const Attribute& attribute,
                                                     std::string_view input) {
    auto value = parse_command_value(attribute, input);
    if (value && steps_in(attribute, *value)) {
        return std::unexpected(
            fmt::format("a preset says what should hold, so {} cannot be {}; it takes {}",
                        attribute.name(), to_text(*value), describe_values(attribute)));
    }
    return value;
}

std::string describe_values(const Attribute& attribute) {
    if (const auto& range = attribute.encoding.range) {
        return fmt::format("{} to {}{}", range->lowest, range->highest,
                           range->step == 1 ? "" : fmt::format(" in steps of {}", range->step));
    }
    const auto names = names_of(attribute.encoding.options, &Option::name);
    return join(names);
}

std::string explain_missing_attribute(const Model& model, std::string_view name) {
    // A name from the schema is no slip, however close it is to another.
    const auto match =
        find_meaning(name) == nullptr ? nearest(name, model.attribute_names()) : std::nullopt;
    return fmt::format(
        "model {} has no attribute {}; {}", model.name, quote(name),
        match ? fmt::format("did you mean {}?", quote(*match))
              : fmt::format("`display2mqtt models {}` lists those it has", model.name));
}

}  // namespace d2m
