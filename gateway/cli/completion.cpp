#include "gateway/cli/completion.hpp"

#include <algorithm>

#include "adapters/loading/catalogue.hpp"
#include "gateway/ports/port_list.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Words = std::vector<std::string>;

/// The value of a flag, as in "--model lg-tv" or "--model=lg-tv".
std::string value_of(const Words& words, const Words& names) {
    for (auto word = words.begin(); word + 1 < words.end(); ++word) {
        const std::size_t equals = word->find('=');
        if (std::ranges::find(names, word->substr(0, equals)) != names.end()) {
            return equals == std::string::npos ? *(word + 1) : word->substr(equals + 1);
        }
    }
    return "";
}

Catalogue catalogue_for(const Words& words) {
    Catalogue catalogue;
    Problems ignored;
    if (const std::string folder = value_of(words, {"--model-dir"}); !folder.empty()) {
        catalogue.add_folder(folder, origin_named(folder), ignored);
    }
    return catalogue;
}

Words attribute_words(const Words& words, const Syntax& command, bool with_value) {
    Problems ignored;
    const auto model =
        catalogue_for(words).find(value_of(words, {"-m", "--model"}), origin_named(""), ignored);
    Words found;
    if (!model) {
        return found;
    }
    for (const Attribute& attribute : model->attributes) {
        const std::string start = attribute.name() + (with_value ? "=" : "");
        if (!(command.name == "set" ? attribute.write : attribute.read)) {
            continue;
        }
        if (!with_value || !words.back().starts_with(start)) {
            found.push_back(start);
            continue;
        }
        for (const Option& option : attribute.encoding.options) {
            found.push_back(start + option.name);
        }
    }
    return found;
}

Words values_for(const std::string& takes, const Syntax& command, const Words& words) {
    Words found;
    if (takes.starts_with("MODEL")) {
        return catalogue_for(words).names();
    }
    if (takes.starts_with("ATTRIBUTE")) {
        return attribute_words(words, command, takes.contains('='));
    }
    if (takes.starts_with("LEVEL")) {
        return {"error", "warning", "info", "debug", "trace"};
    }
    if (takes == "PORT") {
        for (const PortInfo& port : list_ports()) {
            found.insert(found.end(), {port.path, port.stable_path});
        }
    } else if (takes.contains('|')) {
        const auto choices = split(takes, '|');
        found.assign(choices.begin(), choices.end());
    }
    return found;
}

Words candidates(const Syntax& program, const Words& words) {
    const auto named = std::ranges::find_first_of(
        program.subcommands, std::span{words}.first(words.size() - 1), {}, &Syntax::name);
    const Syntax& command = named != program.subcommands.end() ? *named : program;
    const auto before = command.flags.find(words.size() > 1 ? words[words.size() - 2] : "");
    if (before != command.flags.end() && !before->second.empty()) {
        return values_for(before->second, command, words);
    }
    const std::string flag = words.back().substr(0, words.back().find('='));
    Words found;
    if (flag != words.back() && command.flags.contains(flag)) {
        for (const std::string& value : values_for(command.flags.at(flag), command, words)) {
            found.push_back(flag + '=');
            found.back() += value;
        }
        return found;
    }
    if (!flag.starts_with('-') && !command.positional.empty()) {
        return values_for(command.positional, command, words);
    }
    for (const Syntax& each : command.subcommands) {
        found.push_back(each.name);
    }
    for (const auto& [name, takes] : command.flags) {
        if (name.starts_with("--") && (flag.starts_with('-') || command.subcommands.empty())) {
            found.push_back(name);
        }
    }
    return found;
}

}  // namespace

Words complete(const Syntax& program, const Words& words) {
    Words found = words.empty() ? Words{} : candidates(program, words);
    std::erase_if(found, [&](const std::string& word) {
        return word.empty() || !word.starts_with(words.back());
    });
    return found;
}

}  // namespace d2m
