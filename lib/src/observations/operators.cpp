#include "observations/operators.hpp"

#include <algorithm>
#include <cmath>

namespace dasim {
namespace {

constexpr double log_floor = 1e-12;  // Keeps log |x| finite at 0.

// A linear map followed by a response.
class RespondingOperator : public ObservationOperator {
 public:
  explicit RespondingOperator(Response response) : response_(response) {}

  [[nodiscard]] arma::mat apply(const arma::mat& states) const final {
    arma::mat values = linear_part(states);
    if (response_ == Response::abs) values = arma::abs(values);
    if (response_ == Response::log_abs) {
      values.transform([](double x) { return std::log(std::max(std::abs(x), log_floor)); });
    }
    return values;
  }

  [[nodiscard]] arma::mat tangent(const arma::vec& state, const arma::mat& directions) const final {
    arma::mat changes = linear_part(directions);
    if (response_ != Response::identity) changes.each_col() %= slopes(linear_part(state));
    return changes;
  }

 private:
  [[nodiscard]] virtual arma::mat linear_part(const arma::mat& states) const = 0;

  [[nodiscard]] arma::vec slopes(arma::vec values) const {
    if (response_ == Response::abs) return arma::sign(values);
    return values.transform([](double x) { return std::abs(x) > log_floor ? 1 / x : 0; });
  }

  Response response_;
};

class SiteOperator final : public RespondingOperator {
 public:
  SiteOperator(std::vector<Site> sites, Response response)
      : RespondingOperator(response),
        sites_(std::move(sites)),
        interpolates_(std::ranges::any_of(sites_, [](Site s) { return s.fraction != 0; })) {}

 private:
  [[nodiscard]] arma::mat linear_part(const arma::mat& states) const override {
    arma::mat values(sites_.size(), states.n_cols, arma::fill::none);
    double* value = values.memptr();
    for (arma::uword j = 0; j < states.n_cols; ++j) {
      const double* x = states.colptr(j);
      if (interpolates_) {
        for (const Site& s : sites_) *value++ = x[s.left] + (s.fraction * (x[s.right] - x[s.left]));
      } else {
        for (const Site& s : sites_) *value++ = x[s.left];
      }
    }
    return values;
  }

  std::vector<Site> sites_;
  bool interpolates_;
};

class MatrixOperator final : public RespondingOperator {
 public:
  MatrixOperator(arma::mat matrix, Response response)
      : RespondingOperator(response), matrix_(std::move(matrix)) {}

 private:
  [[nodiscard]] arma::mat linear_part(const arma::mat& states) const override {
    return matrix_ * states;
  }

  arma::mat matrix_;
};

// Such sites lie on nodes.
class DerivedSiteOperator final : public ObservationOperator {
 public:
  DerivedSiteOperator(const Model& model, std::vector<Site> sites, Response response)
      : model_(&model), sites_(std::move(sites)) {
    std::vector<Site> gathered;
    gathered.reserve(sites_.size());
    for (arma::uword k = 0; k < sites_.size(); ++k) gathered.push_back({k, k, 0});
    response_ = site_operator(std::move(gathered), response);
  }

  [[nodiscard]] arma::mat apply(const arma::mat& states) const override {
    return response_->apply(gather(states));
  }

  [[nodiscard]] arma::mat tangent(const arma::vec& state,
                                  const arma::mat& directions) const override {
    arma::mat changes = gather(directions);
    changes.each_col() -= gather(arma::zeros(state.n_elem));
    return response_->tangent(gather(state), changes);
  }

 private:
  [[nodiscard]] arma::mat gather(const arma::mat& states) const {
    const arma::mat derived = model_->derive(states);
    arma::mat values(sites_.size(), states.n_cols, arma::fill::none);
    for (arma::uword k = 0; k < sites_.size(); ++k) {
      const arma::uword i = sites_[k].left;
      values.row(k) = i < states.n_rows ? states.row(i) : derived.row(i - states.n_rows);
    }
    return values;
  }

  const Model* model_;
  std::vector<Site> sites_;
  std::shared_ptr<const ObservationOperator> response_;
};

}  // namespace

Option response_option() {
  return {.key = "operator",
          .type = Type::text,
          .help = "what is observed of the value x at a site: x, |x| or ln |x|",
          .fallback = "identity",
          .choices = {"identity", "abs", "log-abs"}};
}

Response read_response(const Settings& settings) {
  const std::string& name = settings.text("operator");
  if (name == "abs") return Response::abs;
  return name == "log-abs" ? Response::log_abs : Response::identity;
}

std::shared_ptr<const ObservationOperator> site_operator(std::vector<Site> sites,
                                                         Response response) {
  return std::make_shared<SiteOperator>(std::move(sites), response);
}

std::shared_ptr<const ObservationOperator> derived_site_operator(const Model& model,
                                                                 std::vector<Site> sites,
                                                                 Response response) {
  return std::make_shared<DerivedSiteOperator>(model, std::move(sites), response);
}

std::shared_ptr<const ObservationOperator> matrix_operator(arma::mat matrix, Response response) {
  return std::make_shared<MatrixOperator>(std::move(matrix), response);
}

}  // namespace dasim
