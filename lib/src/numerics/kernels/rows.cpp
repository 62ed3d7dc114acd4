#include "numerics/kernels/rows.hpp"

#include <algorithm>

#include "parallel/threads.hpp"

HWY_BEFORE_NAMESPACE();
namespace dasim::HWY_NAMESPACE {
namespace {

// The tile functions take `count` rows of members `stride` apart. The compiler vectorizes them.
void tile_means(const double* HWY_RESTRICT x, std::size_t stride, std::size_t members,
                std::size_t count, double* HWY_RESTRICT means) {
  std::fill_n(means, count, 0.0);
  for (std::size_t j = 1; j < members; ++j) {
    for (std::size_t i = 0; i < count; ++i) means[i] += x[(j * stride) + i] - x[i];
  }
  for (std::size_t i = 0; i < count; ++i) {
    means[i] = x[i] + (means[i] / static_cast<double>(members));
  }
}

void tile_variances(const double* HWY_RESTRICT x, std::size_t stride, std::size_t members,
                    std::size_t count, const double* HWY_RESTRICT centres, double divisor,
                    double* HWY_RESTRICT variances) {
  std::fill_n(variances, count, 0.0);
  for (std::size_t j = 0; j < members; ++j) {
    for (std::size_t i = 0; i < count; ++i) {
      const double deviation = x[(j * stride) + i] - (centres != nullptr ? centres[i] : 0);
      variances[i] += deviation * deviation;
    }
  }
  for (std::size_t i = 0; i < count; ++i) variances[i] /= divisor;
}

void tile_shift(double* HWY_RESTRICT x, std::size_t stride, std::size_t members, std::size_t count,
                double factor, const double* HWY_RESTRICT offsets) {
  for (std::size_t j = 0; j < members; ++j) {
    for (std::size_t i = 0; i < count; ++i) x[(j * stride) + i] += factor * offsets[i];
  }
}

}  // namespace
}  // namespace dasim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dasim {

HWY_EXPORT(tile_means);
HWY_EXPORT(tile_variances);
HWY_EXPORT(tile_shift);

namespace {

// Calls visit(first row, rows, members) on tiles whose sums stay in the first-level cache.
template <typename Visitor>
void for_each_tile(std::size_t numbers, std::size_t rows, const Visitor& visit) {
  constexpr std::size_t tile_rows = 1024;
  if (rows == 0) return;
  const std::size_t members = numbers / rows;
  share_work(rows, std::max(grain_for(members), tile_rows),
             [&](std::size_t first, std::size_t end) {
               for (; first < end; first += tile_rows) {
                 visit(first, std::min(tile_rows, end - first), members);
               }
             });
}

}  // namespace

void find_row_means(std::span<const double> members, std::span<double> means) {
  for_each_tile(members.size(), means.size(), [&](std::size_t i, std::size_t count, std::size_t n) {
    HWY_DYNAMIC_DISPATCH(tile_means)(&members[i], means.size(), n, count, &means[i]);
  });
}

void find_row_variances(std::span<const double> members, std::span<const double> centres,
                        double divisor, std::span<double> variances) {
  for_each_tile(members.size(), variances.size(),
                [&](std::size_t i, std::size_t count, std::size_t n) {
                  const double* own = centres.empty() ? nullptr : &centres[i];
                  HWY_DYNAMIC_DISPATCH(tile_variances)(&members[i], variances.size(), n, count, own,
                                                       divisor, &variances[i]);
                });
}

void shift_rows(std::span<double> members, double factor, std::span<const double> offsets) {
  for_each_tile(members.size(), offsets.size(),
                [&](std::size_t i, std::size_t count, std::size_t n) {
                  HWY_DYNAMIC_DISPATCH(tile_shift)(&members[i], offsets.size(), n, count, factor,
                                                   &offsets[i]);
                });
}

}  // namespace dasim
#endif
