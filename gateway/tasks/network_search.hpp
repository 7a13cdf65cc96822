#pragma once

#include "gateway/tasks/search.hpp"
#include "gateway/tasks/task_runner.hpp"

namespace d2m {

/// Carries out each plan on each host, with a search for each, and many of those at a time.
class NetworkSearch {
public:
    /// It is told of each search that has ended, and of the port that was searched.
    using OnSearched = std::function<void(const std::string& port, const Search&)>;

    NetworkSearch(TaskRunner& runner, std::vector<std::string> hosts, std::vector<ScanPlan> plans,
                  std::size_t most_at_once, OnSearched on_searched);

    /// It is over when the searches that are under way have ended.
    void cancel();
    [[nodiscard]] bool is_over() const { return searches_.empty(); }

    /// In the order of the hosts.
    [[nodiscard]] std::vector<Sighting> found() const;
    [[nodiscard]] Task::Progress progress() const {
        return {started_ - searches_.size(), hosts_.size() * plans_.size()};
    }

private:
    void start_next();

    TaskRunner* runner_;
    std::vector<std::string> hosts_;
    std::vector<ScanPlan> plans_;
    OnSearched on_searched_;
    std::list<Search> searches_;
    std::size_t started_ = 0;
    bool is_cancelled_ = false;
    std::multimap<std::pair<std::size_t, int>, Sighting> found_;  ///< By host and port number.
};

}  // namespace d2m
