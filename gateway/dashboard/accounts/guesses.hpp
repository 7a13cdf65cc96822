#pragma once

#include <map>
#include <string>

#include "support/time.hpp"

namespace d2m::dashboard {

/// The limit on guessing. It counts for one name from one address, so that whoever guesses locks
/// out neither the others at that address nor the account's owner elsewhere. It reads no clock.
class Guesses {
public:
    using Key = std::pair<std::string, std::string>;

    /// How long the next try has to wait.
    [[nodiscard]] Duration wait_for(const Key& key, TimePoint now) const;
    void failed(const Key& key, TimePoint now);
    void succeeded(const Key& key) { records_.erase(key); }

private:
    struct Record {
        int failures = 0;
        TimePoint last;
    };

    std::map<Key, Record> records_;
};

}  // namespace d2m::dashboard
