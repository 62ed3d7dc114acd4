#include "offline/workspace.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/limits.hpp"
#include "core/text.hpp"

namespace dasim {
namespace {

std::string bytes_text(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", std::ceil(bytes / 1e6))
                     : fmt::format("{:.1f} GB", std::ceil(bytes / 1e8) / 10);
}

}  // namespace

Workspace::Workspace(Team own_team, std::optional<double> budget,
                     std::atomic<std::size_t>* progress)
    : team(own_team), budget_(budget), progress_(progress) {}

// Work that needs more than the usual share may have it, unless the user has said otherwise.
void Workspace::reserve(double bytes, double least, const std::string& what) {
  const double usable = usable_bytes();
  const double limit = std::min(budget_.value_or(usable), usable);
  if (bytes + least > limit) {
    throw InputError(fmt::format(
        "this needs at least {} of memory, for {}, but {}", bytes_text(bytes + least), what,
        limit < usable ? fmt::format("--memory is {}; raise it", bytes_text(limit))
                       : "there are " + bytes_text(usable)));
  }
  const double share = budget_ ? limit : usable / 4 / static_cast<double>(team.count());
  spare_ = std::max(share - bytes, least);
  // The ranks may lie on unlike machines, and must cut the work alike.
  spare_ = std::ranges::min(team.gather(spare_));
  team.threads = std::ranges::min(team.gather(std::clamp<std::size_t>(
      static_cast<std::size_t>(std::min(spare_ / least, 1e6)), 1, team.threads)));
  constexpr double ample = 80e6;
  room_ = std::max(least, std::min(ample, spare_ / static_cast<double>(team.threads)));
}

void Workspace::add_progress(double share) const {
  if (progress_ != nullptr) {
    *progress_ +=
        static_cast<std::size_t>(share * whole_progress * static_cast<double>(team.count()));
  }
}

std::string Workspace::time_text() const {
  constexpr std::array names = {"observations", "reading", "computing", "writing"};
  double sum = 0;
  for (const auto& part : nanoseconds_) sum += static_cast<double>(part);
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (nanoseconds_.at(k) > 0) {
      parts.push_back(fmt::format("{} {:.0f}%", names.at(k),
                                  100 * static_cast<double>(nanoseconds_.at(k)) / sum));
    }
  }
  return fmt::format(
      "{:.2f} s on {}{}: {}",
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(),
      team.count() > 1 ? counted(team.count(), "rank") + " of " : "",
      counted(team.threads, "thread"), join(parts));
}

std::optional<double> parse_budget(std::string_view text) {
  if (text.empty()) return std::nullopt;
  std::string word = lowercase(trim(text));
  if (word.ends_with('b')) word.pop_back();
  const bool binary = word.ends_with('i');
  if (binary) word.pop_back();
  const std::size_t power =
      word.empty() ? std::string_view::npos : std::string_view("kmgt").find(word.back());
  const double number = parse_real(word.substr(0, word.size() - 1)).value_or(0);
  if (power == std::string_view::npos || !std::isfinite(number) || number <= 0) {
    throw InputError(Origin{"--memory"},
                     fmt::format("must be a size such as 500M or 2G, not {}", text));
  }
  return number * std::pow(binary ? 1024 : 1000, power + 1);
}

}  // namespace dasim
