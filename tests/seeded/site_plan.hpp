#pragma once

#include "gateway/config/config.hpp"
#include "tests/support/dice.hpp"

namespace d2m::test {

/// A site's configuration file, in a form that is easy to edit at random. The hardware stays as it
/// is: one to three ports, each with a chain of any model.
class SitePlan {
public:
    explicit SitePlan(Dice& dice);

    /// Makes one change that the configuration's loader accepts.
    void edit(Dice& dice);
    [[nodiscard]] const Config& config() const { return config_; }

private:
    struct Entry {
        std::string key;
        std::shared_ptr<const Model> model;
        std::string port;
        std::size_t address = 0;
        std::size_t poll_interval = 0;
        bool has_mac = false;
        bool has_password = false;
        bool is_in_wall = false;
        bool is_listed = true;
        std::string name = "Screen";
        std::string disabled;
    };
    struct File {
        std::vector<Entry> displays;
        bool has_discovery = false;
        bool has_other_prefix = false;
        bool has_short_keepalive = false;
        bool is_throttled = false;
        bool broadcasts = false;
        bool has_state = false;
        bool has_schedule = false;
        bool closes_later = false;

        [[nodiscard]] std::string text() const;
        [[nodiscard]] bool keeps_rules_of_lines() const;
    };

    void add_chain(std::size_t port, Dice& dice);
    static void change(File& file, Dice& dice);
    /// Returns false, and changes nothing, if the file has a mistake.
    bool load(const File& file);

    File file_;
    Config config_;
};

}  // namespace d2m::test
