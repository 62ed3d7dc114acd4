#include "core/record.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace dasim {

// A record is a series of names and values, each after its length, and then an empty name.
void Archive::transfer_record(const std::function<void(Record&)>& list_parts) {
  Record record(*this);
  list_parts(record);
  if (!reading_) count(0, 0);
}

Record::Record(Archive& archive) : archive_(&archive) {
  if (!archive.reading_ || !archive.named_) return;
  for (std::string_view name = take_bytes(); !name.empty(); name = take_bytes()) {
    stored_.push_back({name, take_bytes()});
  }
}

void Record::custom(std::string_view name, const std::function<void(Archive&)>& transfer_part) {
  if (!archive_->named_) {
    transfer_part(*archive_);
  } else if (!archive_->reading_) {
    std::string& bytes = archive_->written_;
    archive_->count(name.size(), 0);
    bytes += name;
    // The length is filled in afterwards, which spares a copy of what may be a large ensemble.
    archive_->count(0, 0);
    const std::size_t start = bytes.size();
    transfer_part(*archive_);
    const std::uint64_t length = bytes.size() - start;
    std::memcpy(&bytes[start - sizeof length], &length, sizeof length);
  } else if (const auto part = std::ranges::find(stored_, name, &Part::name);
             part != stored_.end()) {
    Archive own(part->bytes);
    transfer_part(own);
  }
}

std::string_view Record::take_bytes() {
  const std::size_t length = archive_->count(0, 1);
  const std::string_view bytes = archive_->unread_.substr(0, length);
  archive_->unread_.remove_prefix(length);
  return bytes;
}

}  // namespace dasim
