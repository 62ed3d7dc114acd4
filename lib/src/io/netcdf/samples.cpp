#include "io/netcdf/samples.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>

#include "core/limits.hpp"
#include "core/no_value.hpp"
#include "dasim/error.hpp"
#include "io/netcdf/packing.hpp"

namespace dasim {

Samples::Samples(const NetcdfFile& file, const NetcdfFile::Variable& data)
    : file_(&file), size_(data.size()) {
  constexpr double numbers_per_record = 30;
  if (const std::string lack = lack_of_room(numbers_per_record * static_cast<double>(size_));
      !lack.empty()) {
    throw InputError(Origin{file.source()},
                     fmt::format("'{}' {}; split the file", data.name, lack));
  }
  std::size_t stride = size_;
  for (const auto& [name, size] : data.dimensions) {
    stride /= std::max<std::size_t>(size, 1);
    arma::uvec& index = indices_[name] = arma::uvec(size_);
    for (std::size_t k = 0; k < size_; ++k) index[k] = k / stride % size;
  }
  while (std::ranges::any_of(file.variables(), [&](const auto& link) { return follow(link); })) {
  }
}

bool Samples::follow(const NetcdfFile::Variable& link) {
  if (link.dimensions.size() != 1 || !link.is_numeric()) return false;
  const std::string counted_dimension = file_->text(link, "sample_dimension");
  const bool counts = !counted_dimension.empty();
  const std::string known = counts ? counted_dimension : link.dimensions[0].name;
  const std::string parent =
      counts ? link.dimensions[0].name : file_->text(link, "instance_dimension");
  if (parent.empty() || !indices_.contains(known) || indices_.contains(parent)) return false;
  const arma::uvec& own = indices_.at(known);
  const arma::vec numbers = read_values(*file_, link).replace(no_value, 0);
  const arma::vec ends = arma::cumsum(numbers);
  arma::uvec index(size_);
  for (std::size_t k = 0; k < size_; ++k) {
    const double found =
        counts ? static_cast<double>(std::ranges::upper_bound(ends, static_cast<double>(own[k])) -
                                     ends.begin())
               : numbers(own[k]);
    index[k] = static_cast<arma::uword>(std::clamp(found, 0.0, 1e18));
  }
  indices_[parent] = std::move(index);
  return true;
}

bool Samples::describes(const NetcdfFile::Variable& other) const {
  return std::ranges::all_of(other.dimensions, [&](const NetcdfFile::Dimension& dimension) {
    return dimension.size == 1 || indices_.contains(dimension.name);
  });
}

arma::uvec Samples::offsets_in(const NetcdfFile::Variable& other) const {
  arma::uvec offsets(size_, arma::fill::zeros);
  for (const auto& [name, size] : other.dimensions) {
    if (size == 1 || size_ == 0) continue;
    if (indices_.at(name).max() >= size) {
      throw InputError(
          Origin{file_->source()},
          fmt::format("has observations that belong to no '{}'; check its ragged array", name));
    }
    offsets = (offsets * size) + indices_.at(name);
  }
  return offsets;
}

arma::vec Samples::values(const NetcdfFile::Variable* other) const {
  if (other == nullptr || !describes(*other) || (!other->is_numeric() && other->type != NC_CHAR)) {
    return {size_, arma::fill::value(no_value)};
  }
  if (other->is_numeric()) return read_values(*file_, *other)(offsets_in(*other));
  std::vector<std::byte> letters;
  file_->read_stored(*other, NetcdfFile::Box::whole(*other), letters);
  arma::vec digits(letters.size());
  std::ranges::transform(letters, digits.begin(),
                         [](std::byte letter) { return std::to_integer<int>(letter) - '0'; });
  return digits(offsets_in(*other));
}

std::vector<std::string> Samples::texts(const NetcdfFile::Variable* other) const {
  if (other == nullptr) return {};
  const std::vector<std::string> words = file_->read_texts(*other);
  NetcdfFile::Variable of_words = *other;
  if (other->type == NC_CHAR && !other->dimensions.empty()) of_words.dimensions.pop_back();
  std::vector<std::string> each;
  if (words.empty() || !describes(of_words)) return each;
  for (const arma::uword offset : offsets_in(of_words)) each.push_back(words[offset]);
  return each;
}

}  // namespace dasim
