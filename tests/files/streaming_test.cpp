#include "dasim/ensemble.hpp"
#include "io/toml_file.hpp"
#include "numerics/angles.hpp"
#include "space/taper.hpp"
#include "support/analysis.hpp"
#include "support/catch.hpp"
#include "support/library.hpp"

namespace dasim::test {
namespace {

// T on 7 levels with land, and a surface field, on a band of 20 by 9 columns.
struct Ocean {
  static constexpr std::size_t columns = 180;
  static constexpr std::size_t size = 8 * columns;

  explicit Ocean(std::size_t count, double variance) : members(normal(size, count, 1)) {
    members.each_row() += normal(1, count, 2);
    for (std::size_t i = 0; i < size; ++i) {
      if (i % 7 == 3 || (i / columns >= 5 && i / columns < 7 && i % 5 == 0)) {
        members.row(i).fill(arma::datum::nan);
      }
    }
    const arma::vec draws = normal(60, 1, 3);
    for (std::size_t k = 0; k < draws.n_elem; ++k) {
      const std::size_t point = (k * 397) % (7 * columns);
      if (!members.row(point).has_nan()) {
        observations.push_back(
            {.value = draws[k], .variance = variance, .index = static_cast<double>(point)});
      }
    }
  }

  [[nodiscard]] static arma::vec longitudes() { return arma::regspace(0, 3, 57); }
  [[nodiscard]] static arma::vec latitudes() { return arma::regspace(40, 3, 64); }
  [[nodiscard]] static arma::vec depths() { return 10 * arma::square(arma::regspace(0, 6)); }

  [[nodiscard]] static std::vector<Grid> grids() {
    return {{.name = "T",
             .shape = {7, 9, 20},
             .axes = {Grid::Axis{{2}, longitudes()}, Grid::Axis{{1}, latitudes()},
                      Grid::Axis{{0}, depths()}},
             .on_sphere = true},
            {.name = "eta",
             .shape = {9, 20},
             .axes = {Grid::Axis{{1}, longitudes()}, Grid::Axis{{0}, latitudes()}},
             .on_sphere = true}};
  }

  // With a length of 700 km, and perhaps one of 100 m.
  [[nodiscard]] static double weight(std::size_t a, std::size_t b, bool vertical) {
    const auto angle = [](std::size_t i, bool north) {
      return degree * static_cast<double>(north ? 40 + (3 * (i % columns / 20)) : 3 * (i % 20));
    };
    const double haversine = std::pow(std::sin((angle(a, true) - angle(b, true)) / 2), 2) +
                             (std::cos(angle(a, true)) * std::cos(angle(b, true)) *
                              std::pow(std::sin((angle(a, false) - angle(b, false)) / 2), 2));
    const double rise = vertical && std::max(a, b) < 7 * columns
                            ? (depths()(a / columns) - depths()(b / columns)) / 100
                            : 0;
    return Taper{}.weight(std::hypot(2 * 6371 * std::asin(std::sqrt(haversine)) / 700, rise));
  }

  [[nodiscard]] arma::uvec observed() const {
    arma::uvec points(observations.size());
    std::ranges::transform(observations, points.begin(), [](const ObservationRecord& record) {
      return static_cast<arma::uword>(record.index);
    });
    return points;
  }

  // Hunt et al. (2007), point by point.
  [[nodiscard]] arma::mat plain_letkf(bool vertical) const {
    const auto degrees = static_cast<double>(members.n_cols - 1);
    const arma::uvec points = observed();
    const arma::vec mean = arma::mean(members, 1);
    const arma::mat deviations = members.each_col() - mean;
    arma::mat result = members;
    for (const arma::uword i : arma::uvec(arma::find_finite(mean))) {
      arma::mat precision = degrees * arma::eye(members.n_cols, members.n_cols);
      arma::vec gradient(members.n_cols);
      for (std::size_t k = 0; k < points.n_elem; ++k) {
        const arma::vec y = deviations.row(points[k]).t();
        const double share = weight(i, points[k], vertical) / observations[k].variance;
        if (share == 0) continue;
        precision += share * y * y.t();
        gradient += share * (observations[k].value - mean[points[k]]) * y;
      }
      const arma::mat covariance = arma::inv_sympd(precision);
      result.row(i) = mean[i] + arma::dot(deviations.row(i), covariance * gradient) +
                      (deviations.row(i) * arma::sqrtmat_sympd(degrees * covariance));
    }
    return result;
  }

  // Anderson (2003), observation by observation.
  [[nodiscard]] arma::mat plain_eakf(bool vertical) const {
    arma::mat x = members;
    for (const ObservationRecord& seen : observations) {
      const auto point = static_cast<std::size_t>(seen.index);
      const arma::rowvec h = x.row(point) - arma::mean(x.row(point));
      const double total = arma::var(h) + seen.variance;
      const arma::rowvec change = (arma::var(h) / total * (seen.value - arma::mean(x.row(point)))) +
                                  ((std::sqrt(seen.variance / total) - 1) * h);
      for (std::size_t i = 0; i < size; ++i) {
        if (const double w = weight(i, point, vertical); w > 0) {
          x.row(i) += w * arma::dot(x.row(i), h) / arma::dot(h, h) * change;
        }
      }
    }
    return x;
  }

  [[nodiscard]] arma::mat analyzed(const std::string& method,
                                   std::vector<Table::Entry> settings) const {
    Ensemble ensemble{members, grids()};
    dasim::analyze(
        ensemble,
        {.method = method, .settings = std::move(settings), .observations = observations});
    return ensemble.members.replace(arma::datum::nan, 0);
  }

  // One file, or one for each member.
  [[nodiscard]] Words write(const Scratch& folder, bool apart, const std::string& storage) const {
    std::string rows = "variable,lon,lat,depth,value,variance\n";
    for (const ObservationRecord& seen : observations) {
      const auto i = static_cast<std::size_t>(seen.index);
      rows += fmt::format("T,{},{},{},{},{}\n", longitudes()(i % 20) + 0.7,
                          latitudes()(i % columns / 20) - 0.4, depths()(i / columns) + 1,
                          seen.value, seen.variance);
    }
    folder.write("y.csv", rows);
    Words files;
    for (arma::uword j = 0; j < (apart ? members.n_cols : 1); ++j) {
      const arma::mat own =
          arma::mat(members.cols(j, apart ? j : members.n_cols - 1)).replace(arma::datum::nan, -99);
      files.push_back(fmt::format("m{}.nc", j));
      make_netcdf(folder, files.back(),
                  fmt::format(R"(dimensions: member = {}; depth = 7; lat = 9; lon = 20;
        variables: double depth(depth), lat(lat), lon(lon), T(member, depth, lat, lon); float eta(member, lat, lon); T:_FillValue = -99.; eta:_FillValue = -99.f; {}
        data: depth = {}; lat = {}; lon = {}; T = {}; eta = {};)",
                              own.n_cols, storage, listed(depths()), listed(latitudes()),
                              listed(longitudes()), listed(own.head_rows(7 * columns)),
                              listed(own.tail_rows(columns))),
                  storage.empty() ? "classic" : "netCDF-4");
    }
    return files;
  }

  arma::mat members;
  std::vector<ObservationRecord> observations;
};

TEST_CASE("The streamed LETKF and EAKF equal their plain forms") {
  const auto [count, variance] =
      GENERATE(table<std::size_t, double>({{2, 1.0}, {9, 50.0}, {14, 0.05}, {7, 1e-4}}));
  const Ocean ocean(count, variance);
  const bool vertical = GENERATE(false, true);
  std::vector<Table::Entry> keys = {{"localization", {700.0}}};
  if (vertical) keys.push_back({"vertical_localization", {100.0}});
  const arma::mat local = ocean.plain_letkf(vertical).replace(arma::datum::nan, 0);
  const arma::mat serial = ocean.plain_eakf(vertical).replace(arma::datum::nan, 0);
  for_each_instruction_set([&] {
    CHECK(distance(ocean.analyzed("letkf", keys), local) < 1e-9);
    CHECK(distance(ocean.analyzed("eakf", keys), serial) < 1e-10);
  });
}

TEST_CASE("A streamed analysis equals the method's own on the whole state") {
  const auto [method, keys] = GENERATE(
      table<std::string, Words>({{"etkf", {"rtps=0.5", "inflation=1.1"}},
                                 {"enkf-n", {}},
                                 {"denkf", {"rtpp=0.3"}},
                                 {"eakf", {"inflation=1.2", "inflation_stage=prior"}},
                                 {"letkf", {"localization=3", "rtps=0.9", "upper=0.5"}},
                                 {"letkf", {"localization=5", "transform_stride=3"}},
                                 {"eaqf", {"localization=4", "rtpp=0.5", "inflation=1.05"}},
                                 {"eakf", {"localization=4", "adaptive_inflation=gaussian"}}}));
  INFO(method);
  const arma::mat members = normal(150, 8, 4);
  const arma::vec positions = arma::regspace(0.25, 3.5, 149);
  const arma::vec values = normal(positions.n_elem, 1, 5);
  Ensemble ensemble{members};
  AnalysisRequest request{.method = method, .settings = {{"period", {150.0}}}};
  for (const std::string& key : keys) request.settings.push_back(parse_assignment(key)[0]);
  for (arma::uword k = 0; k < values.n_elem; ++k) {
    request.observations.push_back({.value = values[k], .variance = 0.5, .place = {positions[k]}});
  }
  dasim::analyze(ensemble, request);
  CHECK(distance(ensemble.members,
                 analyze(method_named(method), keys, members,
                         observe_ring(150, positions, values, uniform_error(values.n_elem, 0.5)))) <
        1e-11);
}

TEST_CASE("Interpolated transforms are exact at their nodes, and linear between them") {
  Ocean ocean(6, 1);
  // With the same members everywhere, the analyses are as linear as the transforms.
  ocean.members = arma::repmat(normal(1, 6, 6), Ocean::size, 1);
  const arma::mat exact = ocean.analyzed("letkf", {{"localization", {700.0}}});
  const arma::mat coarse =
      ocean.analyzed("letkf", {{"localization", {700.0}}, {"transform_stride", {std::int64_t{4}}}});
  const auto at = [&](arma::uword j, arma::uword i) {
    return arma::rowvec(exact.row((20 * j) + i));
  };
  CHECK(distance(coarse.row((20 * 8) + 19), at(8, 19)) < 1e-12);
  CHECK(distance(coarse.row((20 * 5) + 17),
                 ((0.75 * ((2 * at(4, 16)) + at(4, 19))) + (0.25 * ((2 * at(8, 16)) + at(8, 19)))) /
                     3) < 1e-12);
  CHECK(distance(coarse, exact) > 1e-3);
}

TEST_CASE("The results have the same bytes for any budget, threads and ranks") {
  const auto [apart, storage, method, keys] = GENERATE(table<bool, std::string, std::string, Words>(
      {{false, "", "letkf", {"localization=700", "rotate=true"}},
       {true,
        "T:_DeflateLevel = 1;",
        "eakf",
        {"localization=700", "vertical_localization=100", "lower.T=-1"}},
       {true, "", "enkf", {}},
       {false,
        "T:_ChunkSizes = 2, 3, 5, 8; T:_DeflateLevel = 1;",
        "ensrf",
        {"localization=700"}}}));
  INFO(method);
  const Scratch folder;
  const Words files = Ocean(5, 1).write(folder, apart, storage);
  const auto command = [&, name = method, flags = set(keys)](const std::string& out) {
    return analysis_of_files(files, out, name) + flags + Words{"--diagnostics", out + ".csv"};
  };
  const auto results = [&](const std::string& out) {
    std::string bytes = bytes_of(folder / (out + ".csv"));
    for (const std::string& file : files) {
      bytes += bytes_of(files.size() > 1 ? folder / out / file : folder / out);
    }
    return bytes;
  };
  const std::string report = succeed(folder, command("a") + Words{"--threads", "1"}).out;
  CHECK(succeed(folder, command("b") + Words{"--threads", "3", "--memory", "30M"}).out == report);
  CHECK((results("b") == results("a")));
  CHECK_THAT(refusal(folder, command("c") + Words{"--memory", "1M"}),
             mentions("needs at least") && mentions("--memory is 1 MB"));
#ifdef DASIM_HAS_MPI
  const Outcome ranks = launch(folder, 3, Words{DASIM_PROGRAM} + command("c"));
  CHECK(ranks.out == report);
  CHECK_THAT(ranks.err, mentions("on 3 ranks"));
  CHECK((results("c") == results("a")));
#endif
}

TEST_CASE("A forecast gives the same bytes if it takes its members one by one") {
  const Scratch folder;
  make_netcdf(
      folder, "in.nc",
      fmt::format("dimensions: x = 5000; member = 4; variables: double u(x, member); data: u = {};",
                  listed(normal(5000, 4, 1))));
  const Words command =
      Words{"forecast", "--ensemble", "in.nc", "--model", "lorenz96", "--steps", "2"} +
      set({"noise_variance=0.1"});
  succeed(folder, command + Words{"--out", "a.nc"});
  succeed(folder, command + Words{"--out", "b.nc", "--memory", "550k"});
  CHECK((bytes_of(folder / "a.nc") == bytes_of(folder / "b.nc")));
  CHECK_THAT(refusal(folder, command + Words{"--out", "c.nc", "--memory", "400k"}),
             mentions("one member"));
}

#ifdef DASIM_HAS_MPI

TEST_CASE("A dasim that a script calls on its ranks works alone") {
  const Scratch folder;
  folder.write("in.csv", "-1\n0\n1\n");
  folder.write("y.csv", "index,value,variance\n0,2,1\n");
  folder.write("driver.sh", fmt::format(R"(set -e
    {0} --version
    {0} forecast --ensemble in.csv --model linear --set 'matrix=[[2]]' --steps 1 --out f$OMPI_COMM_WORLD_RANK$PMI_RANK.csv
    if [ "$OMPI_COMM_WORLD_RANK$PMI_RANK" = 0 ]; then ${{OMPI_COMM_WORLD_RANK:+exec}} {0} analyze --ensemble in.csv --observations y.csv --method etkf --out a.csv; fi)",
                                        DASIM_PROGRAM));
  CHECK(launch(folder, 2, {"sh", "driver.sh"}).status == 0);
  CHECK(load(folder / "f1.csv")(2) == 2);
  CHECK_THAT(load(folder / "a.csv")(1), WithinAbs(1, 1e-14));
}

// Rank 1 reads its predictions from a pipe that never ends, and is killed there. By then the ranks
// have joined, and the hidden outputs exist.
TEST_CASE("If a rank is killed, the inputs are whole and no output appears") {
  const Scratch folder;
  const Words files = Ocean(4, 1).write(folder, true, "");
  const std::string input = bytes_of(folder / "m3.nc");
  folder.write("dying-dasim",
               fmt::format(R"(if [ "$OMPI_COMM_WORLD_RANK$PMI_RANK" = 0 ]; then exec {0} "$@"; fi
    mkfifo gate
    (exec 3>gate; kill -9 $$) &
    exec {0} "$@" --predicted gate)",
                           DASIM_PROGRAM));
  // MPICH gives the signal's number, and Open MPI adds 128.
  CHECK(launch(folder, 2, Words{"sh", "dying-dasim"} + analysis_of_files(files, "out")).status %
            128 ==
        9);
  CHECK((bytes_of(folder / "m3.nc") == input));
  CHECK_FALSE(fs::exists(folder / "out"));
}

#endif

}  // namespace
}  // namespace dasim::test
