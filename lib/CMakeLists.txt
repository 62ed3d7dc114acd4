file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
file(GLOB kernels CONFIGURE_DEPENDS src/numerics/kernels/*.cpp)

set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(dasim_version
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/tools/cmake/WriteVersion.cmake
  BYPRODUCTS ${version_source}
  COMMENT "Reading the commit")

add_library(dasim STATIC ${sources} ${version_source})
add_library(dasim::dasim ALIAS dasim)
add_dependencies(dasim dasim_version)
dasim_configure_target(dasim)

target_include_directories(dasim PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(dasim SYSTEM
  PUBLIC ${DASIM_ARMADILLO_INCLUDE}
  PRIVATE ${DASIM_FFTW_INCLUDE} ${DASIM_LBFGS_INCLUDE} ${DASIM_NANOFLANN_INCLUDE}
          ${DASIM_NETCDF_INCLUDE} ${DASIM_RANDOM123_INCLUDE})
target_compile_definitions(dasim
  # Armadillo calls LAPACK directly, starts no threads and prints nothing.
  PUBLIC ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_OPENMP ARMA_DONT_USE_HDF5 ARMA_DONT_USE_ARPACK
         ARMA_DONT_USE_SUPERLU ARMA_WARN_LEVEL=0
  # Kernels are compiled for AVX-512, AVX2 and the baseline; vectors must have a fixed size.
  PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
target_link_libraries(dasim
  PUBLIC LAPACK::LAPACK fmt::fmt
  PRIVATE hwy::hwy OpenMP::OpenMP_CXX tomlplusplus::tomlplusplus ${DASIM_FFTW_LIBRARY}
          ${DASIM_LBFGS_LIBRARY} ${DASIM_NETCDF_LIBRARY} ${CMAKE_DL_LIBS})

target_precompile_headers(dasim PRIVATE <armadillo> <filesystem> <fmt/format.h>)
set_source_files_properties(${kernels} ${version_source} src/experiment/data_folder.cpp
  PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
# Files that are compiled together share their instances of Armadillo's templates.
set_target_properties(dasim PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
set_source_files_properties(src/experiment/data_folder.cpp
  PROPERTIES COMPILE_DEFINITIONS DASIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
