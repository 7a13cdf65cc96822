#pragma once

#include "tests/support/fixtures.hpp"
#include "tests/support/virtual_site.hpp"

namespace d2m::test {

/// A virtual site in Berlin, with a record of what its displays are told and what it publishes.
struct Shop : VirtualSite {
    explicit Shop(std::string_view tables, const std::string& time = "2027-01-04T12:00");

    /// It has a state folder.
    static Config config_of(std::string_view tables);
    /// As if with the remote: "source=vga".
    void change(std::string_view key, std::string_view assignment);
    std::string actual(std::string_view key, std::string_view attribute);
    Lines take_writes() { return std::exchange(writes, {}); }

    Lines writes;                     ///< "d1 power=ON"
    Lines results;                    ///< "d1 power=ON ok schedule:shop"
    Lines statuses;                   ///< "d1 dark", for each change of a screen status.
    std::vector<std::string> events;  ///< As JSON.
    Lines topics;                     ///< Of all other messages, relative to the gateway's.
};

}  // namespace d2m::test
