#include "parallel/member_splitter.hpp"

#include <algorithm>
#include <chrono>

#include "core/packing.hpp"
#include "parallel/threads.hpp"

#include "dasim/error.hpp"

namespace dasim {
namespace {

constexpr double seconds_worth_a_thread = 3e-5;
constexpr double seconds_worth_a_rank = 3e-3;
constexpr double seconds_to_send_a_number = 2e-8;

void advance_columns(const Model& model, arma::mat& states, std::size_t first, std::size_t end,
                     double time, std::size_t steps) {
  arma::mat in_place(states.colptr(first), states.n_rows, end - first, false, true);
  model.advance(in_place, time, steps);
}

struct Parcel {
  arma::mat members{};
  double time = 0;
  std::size_t steps = 0;
  std::string divergence{};
  std::vector<ProgramRun> programs{};

  void persist(Archive& archive) { archive(members, time, steps, divergence, programs); }
};

}  // namespace

MemberSplitter::MemberSplitter(const Model& model, Ranks* ranks, std::vector<std::size_t> helpers)
    : model_(&model), ranks_(ranks), helpers_(std::move(helpers)) {}

void MemberSplitter::operator()(arma::mat& states, double time, std::size_t steps) {
  const double member_seconds = step_seconds_ * static_cast<double>(steps);
  // A linear model is never split: its matrix product rounds differently with fewer columns.
  if (states.n_cols < 2 || model_->is_linear() || (helpers_.empty() && idle_threads() == 0)) {
    model_->advance(states, time, steps);
  } else if (!helpers_.empty() &&
             member_seconds * static_cast<double>(states.n_cols) > seconds_worth_a_rank &&
             member_seconds > seconds_to_send_a_number * static_cast<double>(states.n_rows)) {
    advance_with_helpers(states, time, steps);
  } else {
    advance_here(states, states.n_cols, time, steps);
  }
}

void MemberSplitter::advance_here(arma::mat& states, std::size_t count, double time,
                                  std::size_t steps) {
  const double least =
      seconds_worth_a_thread / std::max(step_seconds_ * static_cast<double>(steps), 1e-9);
  share_work(count, static_cast<std::size_t>(least) + 1, [&](std::size_t first, std::size_t end) {
    const auto start = std::chrono::steady_clock::now();
    advance_columns(*model_, states, first, end, time, steps);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    if (first == 0) step_seconds_ = taken.count() / static_cast<double>(end * steps);
  });
}

void MemberSplitter::advance_with_helpers(arma::mat& states, double time, std::size_t steps) {
  const std::size_t shares = std::min<std::size_t>(helpers_.size() + 1, states.n_cols);
  const auto share = [&](std::size_t k) {
    return arma::span(k * states.n_cols / shares, ((k + 1) * states.n_cols / shares) - 1);
  };
  for (std::size_t k = 1; k < shares; ++k) {
    ranks_->send(helpers_[k - 1], Ranks::Topic::members,
                 packed(Parcel{states.cols(share(k)), time, steps}));
  }
  std::string divergence;
  try {
    advance_here(states, share(0).b + 1, time, steps);
  } catch (const Divergence& own) {
    divergence = own.what();
  }
  for (std::size_t k = 1; k < shares; ++k) {
    const auto parcel = unpacked<Parcel>(ranks_->receive(helpers_[k - 1], Ranks::Topic::members));
    states.cols(share(k)) = parcel.members;
    if (divergence.empty()) divergence = parcel.divergence;
  }
  if (!divergence.empty()) throw Divergence(divergence);
}

void share_programs(std::vector<ProgramRun>& runs, Ranks* ranks,
                    const std::vector<std::size_t>& helpers) {
  std::vector<Parcel> shares(helpers.size() + 1);
  for (std::size_t k = 0; k < runs.size(); ++k) {
    shares[k % shares.size()].programs.push_back(runs[k]);
  }
  for (std::size_t k = 1; k < shares.size(); ++k) {
    ranks->send(helpers[k - 1], Ranks::Topic::members, packed(shares[k]));
  }
  run_programs(shares[0].programs, 1 + idle_threads());
  for (std::size_t k = 1; k < shares.size(); ++k) {
    shares[k] = unpacked<Parcel>(ranks->receive(helpers[k - 1], Ranks::Topic::members));
  }
  for (std::size_t k = 0; k < runs.size(); ++k) {
    runs[k] = shares[k % shares.size()].programs[k / shares.size()];
  }
}

void serve_members(const Model& model, Ranks& ranks, std::size_t leader) {
  MemberSplitter advance(model);
  for (std::string bytes; !(bytes = ranks.receive(leader, Ranks::Topic::members)).empty();) {
    auto parcel = unpacked<Parcel>(bytes);
    try {
      run_programs(parcel.programs, 1 + idle_threads());
      if (!parcel.members.is_empty()) advance(parcel.members, parcel.time, parcel.steps);
    } catch (const Divergence& divergence) {
      parcel.divergence = divergence.what();
    }
    ranks.send(leader, Ranks::Topic::members, packed(std::move(parcel)));
  }
}

void dismiss_helper(Ranks& ranks, std::size_t helper) {
  ranks.send(helper, Ranks::Topic::members, {});
}

Dynamics::Stepper stepper_on_threads(const Model& model, std::size_t threads) {
  return [&model, threads](arma::mat& states, double time, std::size_t steps) {
    constexpr std::size_t batch = 16;
    parallel_for((states.n_cols + batch - 1) / batch, threads, [&](std::size_t number) {
      advance_columns(model, states, number * batch,
                      std::min<std::size_t>((number + 1) * batch, states.n_cols), time, steps);
    });
  };
}

}  // namespace dasim
