#include "io/obs_seq/final.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>

namespace dasim {
namespace {

// From DART's quality_control_mod.
int dart_flag(ObservationStatus status, bool has_posterior) {
  switch (status) {
    case ObservationStatus::used:
    case ObservationStatus::out_of_reach:
      return has_posterior ? 0 : 2;
    case ObservationStatus::withheld:
      return has_posterior ? 1 : 3;
    case ObservationStatus::left_out:
    case ObservationStatus::outside_window:
      return 5;
    case ObservationStatus::missing:
    case ObservationStatus::flagged:
      return 6;
    case ObservationStatus::rejected:
      return 7;
    default:
      return 4;
  }
}

// An input that is itself an obs_seq.final loses the copies and the flag that are written anew.
std::vector<std::size_t> kept(const std::vector<std::string>& names) {
  std::vector<std::size_t> numbers;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string& name = names[i];
    if (!name.starts_with("prior ensemble") && !name.starts_with("posterior ensemble") &&
        name != "DART quality control") {
      numbers.push_back(i);
    }
  }
  return numbers;
}

std::string real_text(double number) {
  return fmt::format("{:.16E}", std::isfinite(number) ? number : ObsSeq::missing_value);
}

struct Entry {
  const ObsSeq::Observation* seen;
  long type;
  std::size_t row;
};

class FinalSequence {
 public:
  FinalSequence(const std::vector<ObsSeq>& sequences, const AnalysisOutcome& outcome)
      : outcome_(&outcome), first_(&sequences.front()) {
    for (const ObsSeq& sequence : sequences) {
      if (first_->observations.empty()) first_ = &sequence;
      // The numbers of types are local to a file.
      std::map<long, long> renumbered;
      for (const auto& [number, name] : sequence.types) {
        auto known = std::ranges::find(types_, name, [](const auto& type) { return type.second; });
        if (known == types_.end()) {
          known =
              types_.emplace(types_.contains(number) ? types_.rbegin()->first + 1 : number, name)
                  .first;
        }
        renumbered[number] = known->first;
      }
      for (const ObsSeq::Observation& seen : sequence.observations) {
        entries_.push_back({&seen,
                            renumbered.contains(seen.type) ? renumbered[seen.type] : seen.type,
                            entries_.size()});
      }
    }
    std::ranges::stable_sort(entries_, {}, [](const Entry& entry) {
      return std::pair(entry.seen->days, entry.seen->seconds);
    });
    copies_ = kept(first_->value_names);
    flags_ = kept(first_->flag_names);
  }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }

  [[nodiscard]] std::string header() const {
    std::string text = fmt::format(" obs_sequence\nobs_type_definitions\n{:12}\n", types_.size());
    for (const auto& [number, name] : types_) text += fmt::format("{:12} {:31}\n", number, name);
    text += fmt::format(
        "  num_copies: {:12}  num_qc: {:12}\n  num_obs: {:12}  max_num_obs: {:12}\n",
        copies_.size() + 4 + (2 * outcome_->prior.n_cols), flags_.size() + 1, size(), size());
    const auto add = [&](const std::string& name) { text += fmt::format("{:64}\n", name); };
    const auto add_both = [&](const std::string& what) {
      add("prior ensemble " + what);
      add("posterior ensemble " + what);
    };
    for (const std::size_t i : copies_) add(first_->value_names[i]);
    add_both("mean");
    add_both("spread");
    for (arma::uword j = 1; j <= outcome_->prior.n_cols; ++j) {
      add_both(fmt::format("member {:6}", j));
    }
    for (const std::size_t i : flags_) add(first_->flag_names[i]);
    add("DART quality control");
    return text +
           fmt::format("  first: {:12}  last: {:12}\n", key(0), key(std::ssize(entries_) - 1));
  }

  [[nodiscard]] std::string record(long k) const {
    const auto& [seen, type, row] = entries_[static_cast<std::size_t>(k)];
    const arma::rowvec prior = outcome_->prior.row(row);
    const arma::rowvec posterior = outcome_->posterior.row(row);
    std::string text = fmt::format(" OBS {:12}\n", k + 1);
    const auto add = [&](std::initializer_list<double> numbers) {
      for (const double number : numbers) text += fmt::format("  {}\n", real_text(number));
    };
    for (const std::size_t i : copies_) add({seen->values[i]});
    add({arma::mean(prior), arma::mean(posterior), arma::stddev(prior), arma::stddev(posterior)});
    for (arma::uword j = 0; j < prior.n_elem; ++j) add({prior[j], posterior[j % posterior.n_elem]});
    for (const std::size_t i : flags_) add({seen->flags[i]});
    add({static_cast<double>(dart_flag(outcome_->status[row], posterior.is_finite()))});
    text +=
        fmt::format("{:12}{:12}{:12}\nobdef\n{}\n", key(k - 1), key(k + 1), -1, first_->location);
    for (std::size_t i = 0; i < seen->location.size(); ++i) {
      text += "  " + (i < 3 ? real_text(seen->location[i]) : fmt::format("{}", seen->location[i]));
    }
    return text + fmt::format("\nkind\n{:12}\n{}{:6} {:10}\n  {}\n", type, seen->metadata,
                              seen->seconds, seen->days, real_text(seen->variance));
  }

 private:
  [[nodiscard]] long key(long k) const { return k >= 0 && k < std::ssize(entries_) ? k + 1 : -1; }

  const AnalysisOutcome* outcome_;
  const ObsSeq* first_;  // The first that has observations.
  std::map<long, std::string> types_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> copies_;
  std::vector<std::size_t> flags_;
};

}  // namespace

void require_mergeable(const std::vector<ObsSeq>& sequences) {
  const ObsSeq* first = nullptr;
  for (const ObsSeq& sequence : sequences) {
    if (sequence.observations.empty()) continue;
    if (first == nullptr) first = &sequence;
    if (sequence.location != first->location ||
        sequence.value_names.size() != first->value_names.size() ||
        sequence.flag_names.size() != first->flag_names.size() ||
        sequence.observed_copy() != first->observed_copy()) {
      throw InputError(
          Origin{sequence.source},
          fmt::format(
              "has other copies, flags or locations than {}, so no obs_seq.final can hold both; "
              "give --diagnostics a name that ends in .csv",
              first->source));
    }
  }
}

void write_final_sequence(AtomicFile& file, const std::vector<ObsSeq>& sequences,
                          const AnalysisOutcome& outcome) {
  const FinalSequence merged(sequences, outcome);
  file.write(merged.header());
  for (std::size_t k = 0; k < merged.size(); ++k) file.write(merged.record(static_cast<long>(k)));
}

}  // namespace dasim
