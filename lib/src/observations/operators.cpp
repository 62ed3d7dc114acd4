#include "observations/operators.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/blank_matrix.hpp"
#include "parallel/threads.hpp"

namespace dasim {
namespace {

constexpr double log_floor = 1e-12;  // Keeps log |x| finite at 0.

// A linear map followed by a response.
class RespondingOperator : public ObservationOperator {
 public:
  explicit RespondingOperator(Response response) : response_(response) {}

  [[nodiscard]] arma::mat apply(const arma::mat& states) const final {
    return respond(linear_part(states), response_);
  }

  [[nodiscard]] arma::mat tangent(const arma::vec& state, const arma::mat& directions) const final {
    arma::mat changes = linear_part(directions);
    if (response_ != Response::identity) changes.each_col() %= slopes(linear_part(state));
    return changes;
  }

  [[nodiscard]] arma::vec adjoint(const arma::vec& state,
                                  const arma::vec& sensitivity) const final {
    if (response_ == Response::identity) return transposed(sensitivity, state.n_elem);
    return transposed(sensitivity % slopes(linear_part(state)), state.n_elem);
  }

 private:
  [[nodiscard]] virtual arma::mat linear_part(const arma::mat& states) const = 0;
  [[nodiscard]] virtual arma::vec transposed(const arma::vec& values, std::size_t size) const = 0;

  [[nodiscard]] arma::vec slopes(arma::vec values) const {
    if (response_ == Response::abs) return arma::sign(values);
    return values.transform([](double x) { return std::abs(x) > log_floor ? 1 / x : 0; });
  }

  Response response_;
};

// The stencils lie in flat arrays, since a network may have millions of them.
class SiteOperator final : public RespondingOperator {
 public:
  SiteOperator(const std::vector<Stencil>& sites, Response response)
      : RespondingOperator(response) {
    nodes_.reserve(sites.size());
    for (const Stencil& site : sites) {
      for (const auto& [node, weight] : site.neighbours) {
        terms_.push_back({nodes_.size(), site.node, node, weight});
      }
      nodes_.push_back(site.node);
      own_weights_.push_back(site.own_weight());
    }
  }

 private:
  struct Term {
    std::size_t site;
    arma::uword node;
    arma::uword neighbour;
    double weight;
  };

  [[nodiscard]] arma::mat linear_part(const arma::mat& states) const override {
    arma::mat values = blank_matrix(nodes_.size(), states.n_cols);
    share_work(states.n_cols, grain_for(nodes_.size() + terms_.size()),
               [&](std::size_t first, std::size_t end) {
                 for (std::size_t j = first; j < end; ++j) {
                   const double* x = states.colptr(j);
                   double* value = values.colptr(j);
                   for (std::size_t k = 0; k < nodes_.size(); ++k) value[k] = x[nodes_[k]];
                   for (const Term& t : terms_) {
                     value[t.site] += t.weight * (x[t.neighbour] - x[t.node]);
                   }
                 }
               });
    return values;
  }

  [[nodiscard]] arma::vec transposed(const arma::vec& values, std::size_t size) const override {
    arma::vec x(size, arma::fill::zeros);
    auto term = terms_.begin();
    for (std::size_t k = 0; k < nodes_.size(); ++k) {
      x[nodes_[k]] += own_weights_[k] * values[k];
      for (; term != terms_.end() && term->site == k; ++term) {
        x[term->neighbour] += term->weight * values[k];
      }
    }
    return x;
  }

  std::vector<arma::uword> nodes_;
  std::vector<double> own_weights_;
  std::vector<Term> terms_;
};

// Consecutive variables, which need no list of sites.
class StretchOperator final : public RespondingOperator {
 public:
  StretchOperator(std::size_t first, std::size_t count, Response response)
      : RespondingOperator(response), first_(first), count_(count) {}

 private:
  [[nodiscard]] arma::mat linear_part(const arma::mat& states) const override {
    arma::mat values = blank_matrix(count_, states.n_cols);
    share_work(states.n_cols, grain_for(count_), [&](std::size_t first, std::size_t end) {
      for (std::size_t j = first; j < end; ++j) {
        std::copy_n(states.colptr(j) + first_, count_, values.colptr(j));
      }
    });
    return values;
  }

  [[nodiscard]] arma::vec transposed(const arma::vec& values, std::size_t size) const override {
    arma::vec x(size, arma::fill::zeros);
    x.subvec(first_, arma::size(values)) = values;
    return x;
  }

  std::size_t first_;
  std::size_t count_;
};

class MatrixOperator final : public RespondingOperator {
 public:
  MatrixOperator(arma::mat matrix, Response response)
      : RespondingOperator(response), matrix_(std::move(matrix)) {}

 private:
  [[nodiscard]] arma::mat linear_part(const arma::mat& states) const override {
    return matrix_ * states;
  }

  [[nodiscard]] arma::vec transposed(const arma::vec& values, std::size_t /*size*/) const override {
    return matrix_.t() * values;
  }

  arma::mat matrix_;
};

class ChainedOperator final : public ObservationOperator {
 public:
  ChainedOperator(std::shared_ptr<const ObservationOperator> outer,
                  std::shared_ptr<const ObservationOperator> inner)
      : outer_(std::move(outer)), inner_(std::move(inner)) {}

  [[nodiscard]] bool has_derivatives() const override {
    return outer_->has_derivatives() && inner_->has_derivatives();
  }
  [[nodiscard]] arma::mat apply(const arma::mat& states) const override {
    return outer_->apply(inner_->apply(states));
  }
  [[nodiscard]] arma::mat tangent(const arma::vec& state,
                                  const arma::mat& directions) const override {
    return outer_->tangent(inner_->apply(state), inner_->tangent(state, directions));
  }
  [[nodiscard]] arma::vec adjoint(const arma::vec& state,
                                  const arma::vec& sensitivity) const override {
    return inner_->adjoint(state, outer_->adjoint(inner_->apply(state), sensitivity));
  }

 private:
  std::shared_ptr<const ObservationOperator> outer_;
  std::shared_ptr<const ObservationOperator> inner_;
};

class DerivationOperator final : public ObservationOperator {
 public:
  explicit DerivationOperator(const Model& model) : model_(&model) {}

  [[nodiscard]] arma::mat apply(const arma::mat& states) const override {
    return arma::join_cols(states, model_->derive(states));
  }

  // Derived fields are affine in the state, so their constant part is taken off.
  [[nodiscard]] arma::mat tangent(const arma::vec& state,
                                  const arma::mat& directions) const override {
    arma::mat changes = apply(directions);
    changes.each_col() -= apply(arma::zeros(state.n_elem));
    return changes;
  }

  [[nodiscard]] arma::vec adjoint(const arma::vec& state,
                                  const arma::vec& sensitivity) const override {
    return sensitivity.head(state.n_elem) +
           model_->derive_adjoint(sensitivity.tail(sensitivity.n_elem - state.n_elem));
  }

 private:
  const Model* model_;
};

// Lawless's wind speed, sqrt(u^2 + v^2). At speed 0 it has no derivative, and 0 is used instead.
class SpeedOperator final : public ObservationOperator {
 public:
  explicit SpeedOperator(std::shared_ptr<const ObservationOperator> components)
      : components_(std::move(components)) {}

  [[nodiscard]] arma::mat apply(const arma::mat& states) const override {
    return arma::sqrt(pair_sums(arma::square(components_->apply(states))));
  }

  [[nodiscard]] arma::mat tangent(const arma::vec& state,
                                  const arma::mat& directions) const override {
    arma::mat changes = components_->tangent(state, directions);
    changes.each_col() %= headings(state);
    return pair_sums(changes);
  }

  [[nodiscard]] arma::vec adjoint(const arma::vec& state,
                                  const arma::vec& sensitivity) const override {
    return components_->adjoint(state, headings(state) % arma::repelem(sensitivity, 2, 1));
  }

 private:
  static arma::mat pair_sums(const arma::mat& rows) {
    return arma::reshape(arma::sum(arma::reshape(rows, 2, rows.n_elem / 2)), rows.n_rows / 2,
                         rows.n_cols);
  }

  [[nodiscard]] arma::vec headings(const arma::vec& state) const {
    const arma::mat winds = components_->apply(state);
    return arma::vectorise(arma::normalise(arma::mat(arma::reshape(winds, 2, winds.n_elem / 2))));
  }

  std::shared_ptr<const ObservationOperator> components_;
};

}  // namespace

Option response_option(bool in_recipe) {
  Option option = {.key = "operator",
                   .type = Type::text,
                   .help = "what is observed of the value x at a site: x, |x| or ln |x|",
                   .fallback = "identity",
                   .choices = {"identity", "abs", "log-abs"}};
  if (in_recipe) {
    option.help +=
        "; sqrt(u^2 + v^2) of each two consecutive sites, or of two fields; or what a plug-in's "
        "own operator gives";
    option.choices.insert(option.choices.end(), {"speed", "model"});
  }
  return option;
}

Response read_response(const Settings& settings) {
  const std::string& name = settings.text("operator");
  if (name == "abs") return Response::abs;
  if (name == "model") return Response::model;
  if (name == "speed") return Response::speed;
  return name == "log-abs" ? Response::log_abs : Response::identity;
}

std::shared_ptr<const ObservationOperator> site_operator(const std::vector<Stencil>& sites,
                                                         Response response) {
  const auto breaks_off = [](const Stencil& a, const Stencil& b) {
    return !a.neighbours.empty() || b.node != a.node + 1;
  };
  if (!sites.empty() && sites.back().neighbours.empty() &&
      std::ranges::adjacent_find(sites, breaks_off) == sites.end()) {
    return std::make_shared<StretchOperator>(sites.front().node, sites.size(), response);
  }
  return std::make_shared<SiteOperator>(sites, response);
}

std::shared_ptr<const ObservationOperator> leading_operator(std::size_t count) {
  return std::make_shared<StretchOperator>(0, count, Response::identity);
}

std::shared_ptr<const ObservationOperator> derivation_operator(const Model& model) {
  return std::make_shared<DerivationOperator>(model);
}

std::shared_ptr<const ObservationOperator> chained_operator(
    std::shared_ptr<const ObservationOperator> outer,
    std::shared_ptr<const ObservationOperator> inner) {
  return std::make_shared<ChainedOperator>(std::move(outer), std::move(inner));
}

std::shared_ptr<const ObservationOperator> speed_operator(
    std::shared_ptr<const ObservationOperator> components) {
  return std::make_shared<SpeedOperator>(std::move(components));
}

std::shared_ptr<const ObservationOperator> matrix_operator(arma::mat matrix, Response response) {
  return std::make_shared<MatrixOperator>(std::move(matrix), response);
}

arma::mat respond(arma::mat values, Response response) {
  if (response == Response::abs) values = arma::abs(values);
  if (response == Response::log_abs) {
    values.transform([](double x) { return std::log(std::max(std::abs(x), log_floor)); });
  }
  return values;
}

}  // namespace dasim
