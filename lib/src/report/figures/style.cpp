#include "report/figures/style.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

namespace dasim {
namespace {

// The colour-blind-safe sets of Okabe and Ito (2008) and of Tol ("muted"), without their yellows.
enum Colour : std::uint32_t {
  blue = 0x0072B2,
  vermilion = 0xD55E00,
  green = 0x009E73,
  pink = 0xCC79A7,
  orange = 0xE69F00,
  sky = 0x56B4E9,
  indigo = 0x332288,
  wine = 0x882255,
  olive = 0x999933,
  teal = 0x44AA99,
  purple = 0xAA4499,
  forest = 0x117733,
  rose = 0xCC6677,
  grey = 0x888888,
};

constexpr std::array palette = {blue, vermilion, green, pink,   orange, sky,  indigo,
                                wine, olive,     teal,  purple, forest, rose, grey};

// Methods that are often compared get the most distinct colours; the others one by their name.
Colour base_colour(const std::string& method) {
  static const std::map<std::string, Colour> chosen = {{"letkf", blue},
                                                       {"lutkf", vermilion},
                                                       {"spkf", green},
                                                       {"ukf", olive},
                                                       {"etkf", orange},
                                                       {"enkf", sky},
                                                       {"denkf", pink},
                                                       {"eakf", forest},
                                                       {"ensrf", teal},
                                                       {"enkf-n", purple},
                                                       {"kf", indigo},
                                                       {"ekf", indigo},
                                                       {"oi", wine},
                                                       {"agr2", vermilion},
                                                       {"agr1", indigo},
                                                       {"cdf", rose},
                                                       {"climatology", grey},
                                                       {"enqf", vermilion},
                                                       {"eaqf", purple},
                                                       {"qef", vermilion},
                                                       {"pf", orange},
                                                       {"linear", blue},
                                                       {"quadratic", wine},
                                                       {"cubic", green},
                                                       {"bayes", purple},
                                                       {"3dvar", grey},
                                                       {"3dfgat", olive},
                                                       {"4dvar", vermilion},
                                                       {"incremental-4dvar", blue},
                                                       {"4denvar", pink},
                                                       {"ienks", green}};
  if (const auto found = chosen.find(method); found != chosen.end()) return found->second;
  const auto add = [](std::size_t sum, char c) {
    return (sum * 31) + static_cast<unsigned char>(c);
  };
  return palette[std::accumulate(method.begin(), method.end(), std::size_t{0}, add) %
                 palette.size()];
}

// Towards black for a negative share, towards white for a positive one.
std::string shaded(Colour colour, double share) {
  std::string text = "#";
  for (const unsigned shift : {16U, 8U, 0U}) {
    const double channel = (colour >> shift) & 0xFFU;
    text += fmt::format("{:02x}",
                        std::lround(std::lerp(channel, share < 0 ? 0.0 : 255.0, std::abs(share))));
  }
  return text;
}

}  // namespace

std::string method_colour(const std::string& method, std::size_t variant) {
  constexpr std::array shades = {0.0, 0.4, -0.45, -0.75, 0.6, -0.22};
  return shaded(base_colour(method), shades[variant % shades.size()]);
}

std::string ordinal_colour(std::size_t number) {
  return shaded(palette[number % palette.size()], 0);
}

std::string column_words(const std::string& column) {
  if (column == "mse") return "mean squared error";
  if (column == "members") return "ensemble size";
  if (column == "observations.every") return "observation interval";
  std::string words = column;
  for (const std::string stage : {"analysis", "forecast", "smoothed"}) {
    if (words.ends_with("_" + stage)) {
      words = fmt::format("{} {}", stage, words.substr(0, words.rfind('_')));
    }
  }
  std::ranges::replace(words, '_', ' ');
  std::ranges::replace(words, '.', ' ');
  if (const auto at = words.find("rmse"); at != std::string::npos) words.replace(at, 4, "RMSE");
  if (const auto at = words.find("crps"); at != std::string::npos) words.replace(at, 4, "CRPS");
  return words;
}

std::string axis_words(const std::string& column) {
  const std::map<std::string, std::string> units = {{"rmse", "state units"},
                                                    {"spread", "state units"},
                                                    {"crps", "state units"},
                                                    {"truth", "state units"},
                                                    {"time", "model time units"},
                                                    {"members", "members"},
                                                    {"observations.every", "model steps"},
                                                    {"localization", "model coordinates"},
                                                    {"innovation_rms", "observation units"}};
  for (const auto& [start, unit] : units) {
    if (column.starts_with(start)) return fmt::format("{} ({})", column_words(column), unit);
  }
  return column_words(column);
}

}  // namespace dasim
