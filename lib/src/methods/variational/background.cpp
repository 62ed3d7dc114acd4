#include "methods/variational/background.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "core/options/conditions.hpp"
#include "methods/requirements.hpp"
#include "numerics/covariance_settings.hpp"
#include "numerics/symmetric.hpp"
#include "space/neighbours.hpp"

namespace dasim {
namespace {

// Smoothing twice with a Gaussian of length L / sqrt(2) is smoothing once with one of length L.
// Being U U', the correlations are valid on any geometry. Fields are not correlated with each
// other.
arma::sp_mat gaussian_smoothing(const Settings& settings, const Model& model) {
  const double length = settings.real("correlation_length");
  Taper kernel{Taper::Shape::gaussian, length / std::numbers::sqrt2, 1e-4};
  if (settings.has("vertical_correlation_length")) {
    kernel.vertical_stretch = length / settings.real("vertical_correlation_length");
  }
  std::vector<arma::uword> places;
  std::vector<double> weights;
  for (const Field& field : model.fields()) {
    const TaperSpace space(
        *model.geometry(), kernel,
        model.geometry()->coordinates.cols(field.first, field.first + field.size - 1));
    const BlockWeights table = taper_weights(space, space, kernel);
    for (std::size_t i = 0; i < field.size; ++i) {
      for (const BlockWeights::Link link : table.row(i / block_size)) {
        places.insert(places.end(), {field.first + i, field.first + link.index});
        weights.push_back(table.weights(link)[i % block_size]);
      }
    }
  }
  const arma::sp_mat smoothing(arma::umat(places.data(), 2, weights.size()), arma::vec(weights),
                               model.size(), model.size());
  return arma::normalise(smoothing, 2, 1);
}

}  // namespace

Background::Background(const Settings& settings, const Problem& problem)
    : settings_(settings), problem_(problem), climate_(settings, problem) {
  const Model& model = problem.dynamics->model();
  if (settings.has("background_covariance")) {
    given_ = read_covariance_matrix(settings, "background_covariance", model.size());
  }
  if (settings.has("background") && settings.text("background") == "climate") {
    require_full_covariance_size(settings, problem);
  }
  if (!settings.has("correlation_length")) return;
  if (model.geometry() == nullptr) {
    settings.refuse("correlation_length",
                    "needs distances, and this model has no geometry; remove it");
  }
  if (settings.has("vertical_correlation_length") && model.geometry()->periods.n_elem < 2) {
    settings.refuse("vertical_correlation_length", "needs a model with a vertical axis; remove it");
  }
}

Options Background::options() {
  const Options own = {
      {.key = "background",
       .type = Type::text,
       .help = "B is the identity in units of each field's scale, the covariance of the prior, or "
               "that of a free run",
       .fallback = "identity",
       .choices = {"identity", "prior", "climate"},
       .group = "background"},
      {.key = "correlation_length",
       .help =
           "B has Gaussian correlations of this length within each field, and the fields' scales",
       .range = above(0),
       .group = "background"},
      {.key = "vertical_correlation_length",
       .help = "another length along the last of several axes",
       .range = above(0),
       .needs = "correlation_length"},
      {.key = "background_covariance",
       .type = Type::covariance,
       .help = "B itself",
       .group = "background"},
      {.key = "background_factor", .help = "multiplies B", .fallback = 1.0, .range = above(0)},
      {.key = "background_rank",
       .type = Type::integer,
       .help = "how many leading modes B keeps of a prior from [climatology]",
       .fallback = 100,
       .range = between(1, 1e5),
       .effective = if_equal("background", {"prior"})}};
  Options sampling = ClimateSampler::options();
  for (Option& option : sampling) option.effective = if_equal("background", {"climate"});
  return own + sampling;
}

void Background::start(const Prior& prior) {
  const Model& model = problem_.dynamics->model();
  const std::string source = settings_.has("background") ? settings_.text("background") : "";
  diagonal_.ones(model.size());
  if (settings_.has("background_covariance")) {
    take(given_);
  } else if (source == "climate") {
    dense_ = symmetric_root(climate_.sample(prior, true).covariance);
  } else if (source == "prior" && prior.population) {
    dense_ =
        prior.population->leading_modes(std::min(model.size(), settings_.count("background_rank")));
  } else if (source == "prior") {
    take(prior.covariance);
  } else {
    diagonal_ = variable_scales(model);
    if (settings_.has("correlation_length")) smoothing_ = gaussian_smoothing(settings_, model);
  }
  diagonal_ *= std::sqrt(settings_.real("background_factor"));
}

std::size_t Background::control_size() const {
  return dense_.is_empty() ? diagonal_.n_elem : dense_.n_cols;
}

arma::vec Background::increment(const arma::vec& control) const {
  if (!dense_.is_empty()) return diagonal_ % (dense_ * control);
  return smoothing_.is_empty() ? arma::vec(diagonal_ % control)
                               : diagonal_ % arma::vec(smoothing_ * control);
}

arma::vec Background::transposed(const arma::vec& sensitivity) const {
  const arma::vec scaled = diagonal_ % sensitivity;
  if (!dense_.is_empty()) return dense_.t() * scaled;
  return smoothing_.is_empty() ? scaled : arma::rowvec(scaled.t() * smoothing_).t();
}

void Background::take(const Covariance& covariance) {
  if (covariance.is_diagonal()) {
    diagonal_ = arma::sqrt(covariance.variances());
  } else {
    dense_ = covariance.colour(arma::eye(covariance.size(), covariance.size()));
  }
}

}  // namespace dasim
