#pragma once

#include <armadillo>
#include <functional>
#include <string>

namespace dasim {

/// The matrix stored on disk under this key. If there is none, or it is damaged, it is made and
/// stored. A cache that cannot be written only costs time.
///
/// The folder is DASIM_CACHE, else dasim under XDG_CACHE_HOME or ~/.cache. An empty DASIM_CACHE
/// turns the cache off.
arma::mat cached_matrix(const std::string& key, const std::function<arma::mat()>& make);

}  // namespace dasim
