#include "io/output_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <mutex>
#include <set>

#include "core/files.hpp"
#include "dasim/error.hpp"

namespace dasim {
namespace {

namespace fs = std::filesystem;

struct OpenSets {
  std::mutex mutex;
  std::set<OutputSet*> all;
};

OpenSets& open_sets() {
  static OpenSets sets;
  return sets;
}

fs::path in_full(const fs::path& path) {
  const fs::path full = fs::absolute(path).lexically_normal();
  return full.has_filename() ? full : full.parent_path();
}

}  // namespace

OutputSet::OutputSet(std::string token, const fs::path& folder) : token_(std::move(token)) {
  std::error_code ignored;
  if (!folder.empty() && !fs::exists(fs::symlink_status(in_full(folder), ignored))) {
    new_folder_ = in_full(folder);
    entries_.push_back({hidden_beside(new_folder_, token_), new_folder_});
  }
  const std::scoped_lock lock(open_sets().mutex);
  open_sets().all.insert(this);
}

OutputSet::~OutputSet() {
  const std::scoped_lock lock(open_sets().mutex);
  open_sets().all.erase(this);
  discard();
}

void OutputSet::discard() {
  std::error_code ignored;
  for (const Entry& entry : entries_) fs::remove_all(entry.hidden, ignored);
}

void OutputSet::abandon_all() {
  open_sets().mutex.lock();
  for (OutputSet* set : open_sets().all) set->discard();
}

fs::path OutputSet::reserve(const fs::path& target) {
  const std::scoped_lock lock(open_sets().mutex);
  const fs::path inside =
      new_folder_.empty() ? ".." : in_full(target).lexically_relative(new_folder_);
  fs::path hidden;
  if (*inside.begin() != "..") {
    hidden = entries_.front().hidden / inside;
    create_folder(hidden.parent_path());
  } else {
    const fs::path resolved = resolve_output(target);
    hidden = hidden_beside(resolved, token_);
    if (std::ranges::count(entries_, in_full(hidden),
                           [](const Entry& entry) { return in_full(entry.hidden); }) > 0) {
      throw InputError(
          fmt::format("{} would be written twice; name another file", target.string()));
    }
    entries_.push_back({hidden, resolved});
  }
  if (!std::ofstream(hidden, std::ios::app)) fail_to_write(target);
  return hidden;
}

fs::path OutputSet::scratch(const std::string& name) {
  const std::scoped_lock lock(open_sets().mutex);
  const fs::path folder =
      entries_.empty() ? fs::temp_directory_path() : entries_.front().hidden.parent_path();
  return entries_.emplace_back(hidden_beside(folder / ("dasim-" + name), token_), "").hidden;
}

void OutputSet::commit() {
  const std::scoped_lock lock(open_sets().mutex);
  std::vector<Entry> moves;  // Each from the first path to the second.
  const bool several =
      std::ranges::count_if(entries_, [](const Entry& entry) { return !entry.target.empty(); }) > 1;
  for (const Entry& entry : entries_) {
    if (several && !entry.target.empty() && fs::exists(entry.target)) {
      moves.push_back({entry.target, hidden_beside(entry.target, token_ + ".old")});
    }
  }
  const std::size_t earlier = moves.size();
  std::ranges::copy_if(entries_, std::back_inserter(moves),
                       [](const Entry& entry) { return !entry.target.empty(); });
  std::error_code error;
  for (std::size_t done = 0; done < moves.size(); ++done) {
    fs::rename(moves[done].hidden, moves[done].target, error);
    if (!error) continue;
    const std::string message =
        fmt::format("cannot write {}: {}", moves[done].target.string(), error.message());
    while (done-- > 0) fs::rename(moves[done].target, moves[done].hidden, error);
    throw RunError(message);
  }
  for (std::size_t k = 0; k < earlier; ++k) fs::remove(moves[k].target, error);
}

}  // namespace dasim
