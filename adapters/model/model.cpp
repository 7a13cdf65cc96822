#include "adapters/model/model.hpp"

#include <algorithm>

#include "adapters/protocol.hpp"
#include "support/text.hpp"

namespace d2m {

Encoding Attribute::write_encoding(std::size_t code) const {
    Encoding written = encoding;
    written.first_byte = is_written_alone ? 0 : encoding.first_byte;
    for (Option& option : written.options) {
        option.codes = option.written_codes.empty() ? option.codes : option.written_codes;
        std::ranges::rotate(option.codes,
                            std::next(option.codes.begin(),
                                      static_cast<std::ptrdiff_t>(code % option.codes.size())));
    }
    return written;
}

std::size_t Attribute::code_count(const Value& value) const {
    const auto option = std::ranges::find(encoding.options, to_text(value), &Option::name);
    if (next_code == NextCode::not_tried || option == encoding.options.end()) {
        return 1;
    }
    return (option->written_codes.empty() ? option->codes : option->written_codes).size();
}

std::string_view Attribute::access() const {
    if (!write) {
        return "r";
    }
    return read ? "rw" : "w";
}

std::optional<AttributeId> Model::find(std::string_view attribute) const {
    const auto found = std::ranges::find(attributes, attribute, &Attribute::name);
    if (found == attributes.end()) {
        return std::nullopt;
    }
    return static_cast<AttributeId>(found - attributes.begin());
}

std::vector<std::string> Model::attribute_names() const {
    return names_of(attributes, &Attribute::name);
}

std::optional<AttributeId> Model::lead_attribute() const {
    const std::vector<AttributeId>& reported = reads[lead_read].attributes;
    return reported.empty() ? std::nullopt : std::optional{reported.front()};
}

bool Model::has_serial_port() const {
    return !is_lan_only && !protocol->wire;
}

bool Model::must_be_alone() const {
    return std::ranges::any_of(reads,
                               [](const Read& read) { return !read.location.space->is_addressed; });
}

std::shared_ptr<const Model> with_options(const Model& model, AttributeId attribute,
                                          const OptionNames& options) {
    auto copy = std::make_shared<Model>(model);
    std::vector<Option>& kept = copy->attributes[attribute].encoding.options;
    const auto is_left_out = [&](const Option& option) { return !options.contains(option.name); };
    std::ranges::copy_if(kept, std::back_inserter(copy->attributes[attribute].left_out),
                         is_left_out);
    std::erase_if(kept, is_left_out);
    for (Option& option : kept) {
        option.built_in_name = option.common_name();
        option.name = options.at(option.name);
        copy->fingerprint = std::hash<std::string>{}(std::to_string(copy->fingerprint) +
                                                     option.built_in_name + "=" + option.name);
    }
    return copy;
}

}  // namespace d2m
