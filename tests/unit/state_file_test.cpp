#include "gateway/store/state_file.hpp"

#include <fstream>
#include <sstream>

#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

WallTime at(std::int64_t seconds) {
    return WallTime{std::chrono::seconds{seconds}};
}

std::string content_of(const std::filesystem::path& file) {
    std::ostringstream content;
    content << std::ifstream{file, std::ios::binary}.rdbuf();
    return content.str();
}

Batch batch_of(Seq first, Seq last) {
    Batch batch{{"5f1c09e2",
                 last,
                 at(1'800'000'000),
                 {{"shop",
                   true,
                   "reception",
                   StoredHold{"open", at(1), at(2), std::string{"Zoë'\0\"", 7}},
                   "open",
                   at(3),
                   {{"door", "power", at(4), ""}}},
                  {"sound"}}}};
    for (Seq seq = first; seq <= last; ++seq) {
        batch.events.push_back({seq, fmt::format("{:200}", seq)});
    }
    return batch;
}

TEST_CASE("what is stored comes back whole") {
    const Folder folder;
    const Batch batch = batch_of(1, 5);
    REQUIRE(StateFile{folder.path()}.serve(batch));
    StateFile file{folder.path()};
    const StoredState state = file.load();
    CHECK(state.journal == "5f1c09e2");
    CHECK(state.seq_limit == 5);
    CHECK(state.last_alive == at(1'800'000'000));
    CHECK(state.schedules == batch.state.schedules);
    const auto page = file.serve(EventQuery{2, 2});
    REQUIRE(page.value().events.size() == 2);
    CHECK(page->events.back().json == batch.events[3].json);
}

TEST_CASE("the file stays within its limit, and knows which events it has dropped") {
    const Folder folder;
    StateFile file{folder.path(), 200'000};
    for (Seq first = 1; first < 5000; first += 100) {
        REQUIRE(file.serve(batch_of(first, first + 99)));
    }
    const auto page = file.serve(EventQuery{0, 5000});
    CHECK(page.value().events.front().seq == page->dropped_until + 1);
    CHECK(page->events.back().seq == 5000);
    CHECK(page->events.size() > 500);
    CHECK(file_size(folder.path() / "gateway.sqlite") < 260'000);
}

TEST_CASE("a damaged file is set aside, each time under a new name") {
    Folder folder;
    const std::filesystem::path path = folder.path() / "gateway.sqlite";
    for (const std::size_t from : {0U, 1024U, 20'000U}) {
        REQUIRE(StateFile{folder.path()}.serve(batch_of(1, 200)));
        const std::string damaged = content_of(path).replace(from, 3000, 3000, 'x');
        folder.write("gateway.sqlite", damaged);
        CHECK(StateFile{folder.path()}.load().journal.empty());
        const auto is_copy = [&](const auto& entry) { return content_of(entry) == damaged; };
        CHECK(std::ranges::count_if(std::filesystem::directory_iterator{folder.path()}, is_copy) ==
              1);
    }
    CHECK(exists(folder.path() / "gateway.damaged-3.sqlite"));
}

TEST_CASE("a file that is deleted meanwhile begins afresh, and says so") {
    const Folder folder;
    StateFile file{folder.path()};
    CHECK_FALSE(file.serve(batch_of(1, 2)).value().has_begun_afresh);
    remove(folder.path() / "gateway.sqlite");
    CHECK(file.serve(batch_of(3, 4)).value().has_begun_afresh);
    CHECK(file.load().schedules == batch_of(3, 4).state.schedules);
}

TEST_CASE("a file from a newer release is left alone, even if only its log says so") {
    const Folder folder;
    const std::filesystem::path path = folder.path() / "gateway.sqlite";
    REQUIRE(StateFile{folder.path()}.serve(batch_of(1, 2)));
    {
        Database newer{path};
        newer.run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA user_version = 99");
        newer.tidy_up_on_closing(GENERATE(false, true));
    }
    const auto both = [&] { return content_of(path) + content_of(path.string() + "-wal"); };
    const std::string before = both();
    StateFile file{folder.path()};
    CHECK(file.load().journal.empty());
    CHECK_THAT(file.serve(batch_of(1, 2)).error(), mentions("newer release"));
    CHECK(both() == before);
}

}  // namespace
}  // namespace d2m::test
