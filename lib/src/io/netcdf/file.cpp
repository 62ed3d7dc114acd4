#include "io/netcdf/file.hpp"

#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_filter.h>

#include <dlfcn.h>
#include <algorithm>
#include <array>
#include <fstream>
#include <numeric>
#include <utility>

#include "core/files.hpp"
#include "core/text.hpp"
#include "dasim/error.hpp"
#include "io/netcdf/classic_access.hpp"
#include "io/netcdf/classic_header.hpp"

// NOLINTBEGIN(*-make-member-function-const): what changes the file is not const.
namespace dasim {

std::size_t NetcdfFile::Variable::size() const {
  double count = 1;
  for (const Dimension& dimension : dimensions) count *= static_cast<double>(dimension.size);
  return static_cast<std::size_t>(std::min(count, 1e18));
}

bool NetcdfFile::Variable::is_numeric() const { return type != NC_CHAR && type <= NC_UINT64; }

bool NetcdfFile::Variable::is_floating() const { return type == NC_FLOAT || type == NC_DOUBLE; }

bool NetcdfFile::Variable::has_dimension(const std::string& wanted) const {
  return std::ranges::count(dimensions, wanted, &Dimension::name) > 0;
}

NetcdfFile::Box NetcdfFile::Box::whole(const Variable& variable) {
  Box box{std::vector<std::size_t>(variable.dimensions.size())};
  for (const Dimension& dimension : variable.dimensions) box.count.push_back(dimension.size);
  return box;
}

std::size_t NetcdfFile::Box::size() const {
  return static_cast<std::size_t>(std::min(
      1e18, std::accumulate(count.begin(), count.end(), 1.0, [](double product, std::size_t n) {
        return product * static_cast<double>(n);
      })));
}

std::recursive_mutex& NetcdfFile::mutex() {
  // HDF5 prints even the errors that netCDF expects, and netCDF turns that off only on its first
  // thread.
  [[maybe_unused]] thread_local const bool silenced = [] {
    auto* set_printer =
        reinterpret_cast<int (*)(std::int64_t, void*, void*)>(dlsym(RTLD_DEFAULT, "H5Eset_auto2"));
    return set_printer != nullptr && set_printer(0, nullptr, nullptr) >= 0;
  }();
  static std::recursive_mutex only;
  return only;
}

NetcdfFile::Variable NetcdfFile::globals() {
  return {.id = NC_GLOBAL, .name = "the file's attributes"};
}

// HDF5's signature may follow a user's block of 512 bytes times a power of two.
bool NetcdfFile::recognizes(const std::filesystem::path& path) {
  const std::string start = first_bytes(path, 4);
  if (start.empty()) return false;
  if (start == "CDF\x01" || start == "CDF\x02" || start == "CDF\x05") return true;
  std::ifstream stream(path, std::ios::binary);
  std::string signature(8, '\0');
  for (std::streamoff at = 0; stream.seekg(at).read(signature.data(), 8);
       at = std::max<std::streamoff>(512, 2 * at)) {
    if (signature == "\x89HDF\r\n\x1a\n") return true;
  }
  return false;
}

// The path is made absolute, because netCDF would take some relative paths for URLs.
NetcdfFile::NetcdfFile(const std::filesystem::path& path, Mode mode)
    : source_(path.string()), mode_(mode) {
  const std::string absolute = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  if (mode >= Mode::create_small) {
    const int smaller = mode == Mode::create ? NC_64BIT_OFFSET : NC_CLOBBER;
    check(nc_create(absolute.c_str(), mode == Mode::create_large ? NC_64BIT_DATA : smaller, &id_));
    return;
  }
  const bool classic = first_bytes(path, 3) == "CDF";
  const auto begins = classic ? scan_classic_header(path) : std::vector<std::uint64_t>();
  const bool direct = classic && mode != Mode::update;
  check(nc_open(absolute.c_str(), direct || mode == Mode::read ? NC_NOWRITE : NC_WRITE, &id_));
  try {
    list_variables();
    if (direct) direct_ = std::make_unique<ClassicAccess>(*this, begins, mode == Mode::overwrite);
  } catch (...) {
    nc_close(id_);
    throw;
  }
}

NetcdfFile::~NetcdfFile() {
  const std::scoped_lock lock(mutex());
  if (id_ >= 0) nc_close(id_);
}

void NetcdfFile::close() { check(nc_close(std::exchange(id_, -1))); }

bool NetcdfFile::is_classic() const {
  int format = 0;
  check(nc_inq_format(id_, &format));
  return format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC;
}

void NetcdfFile::list_variables() {
  int count = 0;
  check(nc_inq_nvars(id_, &count));
  std::array<char, NC_MAX_NAME + 1> name{};
  std::array<int, NC_MAX_VAR_DIMS> dimensions{};
  for (int id = 0; id < count; ++id) {
    Variable& variable = variables_.emplace_back(Variable{.id = id});
    int rank = 0;
    check(nc_inq_var(id_, id, name.data(), &variable.type, &rank, dimensions.data(), nullptr));
    variable.name = name.data();
    for (std::size_t d = 0; d < static_cast<std::size_t>(rank); ++d) {
      std::size_t size = 0;
      check(nc_inq_dim(id_, dimensions.at(d), name.data(), &size));
      variable.dimensions.push_back({name.data(), size});
    }
    // Whole chunks or plain bytes are read, so HDF5's cache of megabytes per variable has no use.
    nc_set_var_chunk_cache(id_, id, 1, 1, 1);
  }
}

const NetcdfFile::Variable* NetcdfFile::find(const std::string& name) const {
  const auto variable = std::ranges::find(variables_, name, &Variable::name);
  return variable == variables_.end() ? nullptr : &*variable;
}

std::string NetcdfFile::text(const Variable& variable, const char* attribute) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  if (nc_inq_att(id_, variable.id, attribute, &type, &length) != NC_NOERR) return {};
  std::string text;
  if (type == NC_CHAR) {
    text.resize(length);
    check(nc_get_att_text(id_, variable.id, attribute, text.data()), variable.name);
  } else if (type == NC_STRING) {
    std::vector<char*> lines(length);
    check(nc_get_att_string(id_, variable.id, attribute, lines.data()), variable.name);
    for (const char* line : lines) {
      text += fmt::format("{}{}", text.empty() ? "" : "\n", line != nullptr ? line : "");
    }
    nc_free_string(length, lines.data());
  }
  return text.substr(0, text.find('\0'));
}

arma::vec NetcdfFile::numbers(const Variable& variable, const char* attribute) const {
  Variable like;
  std::size_t length = 0;
  if (nc_inq_att(id_, variable.id, attribute, &like.type, &length) != NC_NOERR ||
      !like.is_numeric() || length == 0) {
    return {};
  }
  arma::vec values(length);
  check(nc_get_att_double(id_, variable.id, attribute, values.memptr()), variable.name);
  return values;
}

int NetcdfFile::attribute_type(const Variable& variable, const char* attribute) const {
  nc_type type = NC_NAT;
  return nc_inq_atttype(id_, variable.id, attribute, &type) == NC_NOERR ? type : NC_NAT;
}

// A classic file's data move when its header grows, so that is allowed only if it must be.
void NetcdfFile::redefine(const std::function<int()>& change, const std::string& about) {
  const int status = change();
  if (status != NC_ENOTINDEFINE) {
    check(status, about);
    return;
  }
  check(nc_redef(id_));
  check(change(), about);
  check(nc_enddef(id_));
}

void NetcdfFile::set(const Variable& variable, const char* attribute, const std::string& text) {
  redefine([&] { return nc_put_att_text(id_, variable.id, attribute, text.size(), text.data()); },
           variable.name);
}

void NetcdfFile::set(const Variable& variable, const char* attribute, const arma::vec& numbers,
                     int type) {
  redefine(
      [&] {
        return nc_put_att_double(id_, variable.id, attribute, type, numbers.n_elem,
                                 numbers.memptr());
      },
      variable.name);
}

void NetcdfFile::remove(const Variable& variable, const char* attribute) {
  if (attribute_type(variable, attribute) == NC_NAT) return;
  redefine([&] { return nc_del_att(id_, variable.id, attribute); }, variable.name);
}

arma::vec NetcdfFile::read(const Variable& variable, const Box& box) const {
  if (const std::string lack = lack_of_room(2 * static_cast<double>(box.size())); !lack.empty()) {
    throw InputError(Origin{source_}, fmt::format("'{}' {}; split the file", variable.name, lack));
  }
  arma::vec values(box.size(), arma::fill::none);
  const std::scoped_lock lock(mutex());
  check(nc_get_vara_double(id_, variable.id, box.start.data(), box.count.data(), values.memptr()),
        variable.name);
  return values;
}

std::vector<std::string> NetcdfFile::read_texts(const Variable& variable) const {
  std::vector<std::string> texts;
  if (variable.size() == 0 || !lack_of_room(static_cast<double>(variable.size())).empty()) {
    return texts;
  }
  if (variable.type == NC_STRING) {
    std::vector<char*> words(variable.size());
    check(nc_get_var_string(id_, variable.id, words.data()), variable.name);
    for (const char* word : words) texts.emplace_back(word != nullptr ? word : "");
    nc_free_string(words.size(), words.data());
  } else if (variable.type == NC_CHAR) {
    std::string letters(variable.size(), '\0');
    check(nc_get_var_text(id_, variable.id, letters.data()), variable.name);
    const std::size_t length = variable.dimensions.empty() ? 1 : variable.dimensions.back().size;
    for (std::size_t at = 0; at < letters.size(); at += length) {
      const std::string_view word = std::string_view(letters).substr(at, length);
      texts.emplace_back(trim(word.substr(0, word.find('\0'))));
    }
  }
  return texts;
}

std::size_t NetcdfFile::value_bytes(const Variable& variable) const {
  // The widths of netCDF's own types, which are numbered from NC_BYTE to NC_UINT64.
  constexpr std::array<std::size_t, 11> widths = {1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
  check(variable.type >= NC_BYTE && variable.type <= NC_UINT64 ? NC_NOERR : NC_EBADTYPE,
        variable.name);
  return widths.at(static_cast<std::size_t>(variable.type - NC_BYTE));
}

void NetcdfFile::read_stored(const Variable& variable, const Box& box,
                             std::vector<std::byte>& bytes) const {
  bytes.resize(box.size() * value_bytes(variable));
  if (direct_) {
    direct_->read(variable, box, bytes);
    return;
  }
  const std::scoped_lock lock(mutex());
  check(nc_get_vara(id_, variable.id, box.start.data(), box.count.data(), bytes.data()),
        variable.name);
}

void NetcdfFile::write_stored(const Variable& variable, const Box& box,
                              std::span<const std::byte> bytes) {
  if (direct_) {
    direct_->write(variable, box, bytes);
    return;
  }
  const std::scoped_lock lock(mutex());
  check(nc_put_vara(id_, variable.id, box.start.data(), box.count.data(), bytes.data()),
        variable.name);
}

std::vector<std::size_t> NetcdfFile::compressed_chunks(const Variable& variable) const {
  std::size_t filters = 0;
  int storage = NC_CONTIGUOUS;
  std::vector<std::size_t> chunks(variable.dimensions.size());
  if (nc_inq_var_chunking(id_, variable.id, &storage, chunks.data()) != NC_NOERR ||
      storage != NC_CHUNKED ||
      nc_inq_var_filter_ids(id_, variable.id, &filters, nullptr) != NC_NOERR || filters == 0) {
    return {};
  }
  return chunks;
}

void NetcdfFile::write(const Variable& variable, const arma::vec& values) {
  check(nc_put_var_double(id_, variable.id, values.memptr()), variable.name);
}

NetcdfFile::Variable NetcdfFile::define(const std::string& name, Content content,
                                        const std::vector<Dimension>& dimensions,
                                        const Attributes& attributes, bool with_gaps) {
  constexpr std::array types = {NC_DOUBLE, NC_INT, NC_CHAR};
  Variable variable = define({0, name, types.at(static_cast<std::size_t>(content)), dimensions});
  for (const auto& [key, text] : attributes) {
    check(nc_put_att_text(id_, variable.id, key.c_str(), text.size(), text.data()), name);
  }
  if (with_gaps) {
    check(nc_put_att_double(id_, variable.id, "_FillValue", NC_DOUBLE, 1, &arma::datum::nan), name);
  }
  return variable;
}

NetcdfFile::Variable NetcdfFile::define(Variable variable) {
  std::vector<int> ids;
  for (const Dimension& dimension : variable.dimensions) {
    int& id = ids.emplace_back();
    if (nc_inq_dimid(id_, dimension.name.c_str(), &id) != NC_NOERR) {
      check(nc_def_dim(id_, dimension.name.c_str(), dimension.size, &id));
    }
  }
  check(nc_def_var(id_, variable.name.c_str(), variable.type, static_cast<int>(ids.size()),
                   ids.data(), &variable.id),
        variable.name);
  return variable;
}

void NetcdfFile::finish_defining(const Attributes& global) {
  for (const auto& [key, text] : global) {
    check(nc_put_att_text(id_, NC_GLOBAL, key.c_str(), text.size(), text.data()));
  }
  check(nc_enddef(id_));
  list_variables();
}

void NetcdfFile::write_texts(const Variable& variable, const std::vector<std::string>& texts) {
  std::string letters;
  for (std::string text : texts) {
    text.resize(variable.dimensions.back().size);
    letters += text;
  }
  letters.resize(variable.size());
  check(nc_put_var_text(id_, variable.id, letters.data()), variable.name);
}

void NetcdfFile::write_row(const Variable& variable, std::vector<std::size_t> at,
                           const arma::vec& values) {
  std::vector<std::size_t> counts(at.size(), 1);
  at.push_back(0);
  counts.push_back(values.n_elem);
  check(nc_put_vara_double(id_, variable.id, at.data(), counts.data(), values.memptr()),
        variable.name);
}

void NetcdfFile::check(int status, const std::string& about) const {
  if (status == NC_NOERR) return;
  const std::string reason =
      about.empty() ? nc_strerror(status) : fmt::format("'{}': {}", about, nc_strerror(status));
  if (mode_ == Mode::read) {
    throw InputError(Origin{source_}, fmt::format("cannot be read: {}", reason));
  }
  throw RunError(fmt::format("cannot write {}: {}", source_, reason));
}

}  // namespace dasim
// NOLINTEND(*-make-member-function-const)
