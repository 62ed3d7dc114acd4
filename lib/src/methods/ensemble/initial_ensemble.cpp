#include "methods/ensemble/initial_ensemble.hpp"

#include <fmt/format.h>

#include <cmath>

#include "methods/requirements.hpp"
#include "numerics/sample.hpp"
#include "numerics/symmetric.hpp"

namespace dasim {

InitialEnsemble::InitialEnsemble(const Settings& settings, const Problem& problem)
    : size_(settings.count("members")),
      exact_(settings.text("sampling") == "exact"),
      random_(problem.random) {
  const std::size_t n = problem.dynamics->model().size();
  require_room_for_states(settings, "members", problem, size_);
  if (exact_ && size_ <= n) {
    settings.refuse("sampling", fmt::format("can be exact only with at least {} members", n + 1));
  }
}

Options InitialEnsemble::options(std::int64_t usual_size) {
  return {
      {.key = "members",
       .type = Type::integer,
       .help = "ensemble size",
       .fallback = usual_size,
       .range = between(2, 1e7)},
      {.key = "sampling",
       .type = Type::text,
       .help = "independent initial members, or ones with exactly the prior's mean and covariance",
       .fallback = "random",
       .choices = {"random", "exact"}}};
}

arma::mat InitialEnsemble::from(const Prior& prior) const {
  if (!prior.members.is_empty()) return prior.members;
  if (!exact_) return prior.draw(size_, random_);
  Random stream = random_.stream(Purpose::initial_ensemble);
  const arma::mat frame = random_centred_frame(size_, prior.mean.n_elem, stream);
  arma::mat members = std::sqrt(size_ - 1) * symmetric_root(prior.covariance_matrix()) * frame.t();
  members.each_col() += prior.mean;
  return members;
}

}  // namespace dasim
