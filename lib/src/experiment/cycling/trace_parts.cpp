#include "experiment/cycling/trace_parts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/files.hpp"

namespace dasim {
namespace {

bool bears_out(const std::filesystem::path& path, const TraceParts::Mark& mark) {
  std::ifstream stream(path, std::ios::binary);
  Digest digest;
  std::string chunk;
  for (std::uint64_t left = mark.size; left > 0; left -= chunk.size()) {
    chunk.resize(std::min<std::uint64_t>(left, 1U << 16U));
    if (!stream.read(chunk.data(), std::ssize(chunk))) return false;
    digest.add(chunk);
  }
  return digest == mark.digest;
}

}  // namespace

TraceParts::TraceParts(const Journal& journal, const std::vector<Trace>& traces,
                       const Trace::Run& run)
    : journal_(&journal),
      traces_(&traces),
      run_(run),
      marks_(traces.size()),
      streams_(traces.size()) {}

void TraceParts::add(const CycleRecord& record) {
  const OutputRequest& output = run_.plan->output;
  if (run_.repeat >= output.trace_repeats || record.number % output.trace_every != 0) return;
  for (std::size_t i = 0; i < streams_.size(); ++i) {
    const std::string bytes = (*traces_)[i].bytes_of(run_, record);
    if (!streams_[i].is_open()) {
      streams_[i].open(path(i),
                       std::ios::binary | (marks_[i].size > 0 ? std::ios::app : std::ios::trunc));
    }
    streams_[i] << bytes;
    require_good(i);
    marks_[i].size += bytes.size();
    marks_[i].digest.add(bytes);
  }
}

std::vector<TraceParts::Mark> TraceParts::flush() {
  for (std::size_t i = 0; i < streams_.size(); ++i) {
    if (streams_[i].is_open()) streams_[i].close();
    require_good(i);
  }
  return marks_;
}

bool TraceParts::rewind(const std::vector<Mark>& marks) {
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    if (bears_out(path(i), marks.at(i))) continue;
    journal_->report_damage(path(i));
    return false;
  }
  marks_ = marks;
  for (std::size_t i = 0; i < marks_.size(); ++i) {
    if (marks_[i].size > 0) std::filesystem::resize_file(path(i), marks_[i].size);
  }
  return true;
}

std::filesystem::path TraceParts::path(std::size_t trace) const {
  return journal_->file(fmt::format("{}.{}.{}", (*traces_)[trace].file_name,
                                    run_.one - run_.plan->cases.data(), run_.repeat));
}

void TraceParts::require_good(std::size_t trace) const {
  if (!streams_[trace]) fail_to_write(path(trace));
}

}  // namespace dasim
