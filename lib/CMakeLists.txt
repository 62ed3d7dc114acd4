set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(dasim_version
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/tools/cmake/WriteVersion.cmake
  BYPRODUCTS ${version_source}
  COMMENT "Reading the commit")

# Armadillo calls LAPACK directly, starts no threads and prints nothing.
set(armadillo_switches ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_OPENMP ARMA_DONT_USE_HDF5
    ARMA_DONT_USE_ARPACK ARMA_DONT_USE_SUPERLU ARMA_WARN_LEVEL=0)
set(own_libraries hwy::hwy Iconv::Iconv OpenMP::OpenMP_CXX tomlplusplus::tomlplusplus ${DASIM_FFTW_LIBRARY}
    ${DASIM_LBFGS_LIBRARY} ${DASIM_NETCDF_LIBRARY} ${DASIM_UDUNITS_LIBRARY} ${CMAKE_DL_LIBS})

# A part of the library. Each further argument lists patterns of files that are compiled as one, so
# that they share their instances of Armadillo's templates.
function(dasim_library_part part)
  add_library(${part} OBJECT)
  foreach(group IN LISTS ARGN)
    string(REGEX MATCH "^[a-z]+" name ${group})
    string(REGEX REPLACE "([^ ]+) ?" "src/\\1.cpp;" patterns ${group})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
    list(REMOVE_ITEM sources ${taken})
    list(APPEND taken ${sources})
    target_sources(${part} PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
  endforeach()
  set(taken ${taken} PARENT_SCOPE)
  dasim_configure_target(${part})
  target_include_directories(${part} PRIVATE include)
  target_include_directories(${part} SYSTEM PRIVATE ${DASIM_ARMADILLO_INCLUDE} ${DASIM_BOOST_INCLUDE}
    ${DASIM_FFTW_INCLUDE} ${DASIM_LBFGS_INCLUDE} ${DASIM_NANOFLANN_INCLUDE} ${DASIM_NETCDF_INCLUDE}
    ${DASIM_UDUNITS_INCLUDE})
  # Kernels are compiled for AVX-512, AVX2 and the baseline; vectors must have a fixed size.
  target_compile_definitions(${part} PRIVATE ${armadillo_switches}
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
  # Every 64-bit Arm has NEON. If Highway could ask for more at run time, it would compile the kernels
  # for the AES instructions, and GCC could then not inline its vectors into std::array.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    target_compile_definitions(${part} PRIVATE HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
  endif()
  target_link_libraries(${part} PRIVATE fmt::fmt ${own_libraries})
  set_target_properties(${part} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
                                           POSITION_INDEPENDENT_CODE ON)
  # Otherwise the compiler may not inline a function that a shared library would export.
  target_compile_options(${part} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
endfunction()

# Highway compiles a file once per instruction set, by having it include itself. Its headers are
# slow to read, so one such file includes all kernels.
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS src/*_kernel.cpp src/numerics/kernels/*.cpp)
set(taken ${kernels})
list(TRANSFORM kernels REPLACE "(.+)" "#include \"\\1\"  // NOLINT(bugprone-suspicious-include)")
list(JOIN kernels "\n" kernels)
set(all_kernels ${CMAKE_CURRENT_BINARY_DIR}/kernels.cpp)
file(CONFIGURE OUTPUT ${all_kernels} @ONLY CONTENT [[
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "@all_kernels@"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
@kernels@
]])

dasim_library_part(dasim_computing
  "methods/*"
  "offline/tile* offline/predictions offline/store/variable_view offline/store/netcdf_store io/netcdf/packing io/netcdf/classic_access"
  "numerics/* models/* space/* observations/operators scores/* core/random core/digest experiment/feed experiment/cycling/loop experiment/cycling/scorekeeper")
target_sources(dasim_computing PRIVATE ${all_kernels})
target_precompile_headers(dasim_computing PRIVATE <algorithm> <armadillo> <filesystem> <functional> <fmt/format.h>)
# The rest takes little of a run's time, and compiles much faster with less optimization.
dasim_library_part(dasim_organizing
  "core/* parallel/* io/*" "recipe/* observations/* experiment/*" "results/* offline/* report/* api/*")
target_precompile_headers(dasim_organizing REUSE_FROM dasim_computing)
target_compile_options(dasim_organizing PRIVATE $<$<CONFIG:Release>:-O1>)
# From GCC 13 on, -O3 implies this flag on x86-64, and a precompiled header serves only with the same.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-munroll-only-small-loops DASIM_HAS_UNROLL_FLAG)
if(DASIM_HAS_UNROLL_FLAG)
  target_compile_options(dasim_organizing PRIVATE $<$<CONFIG:Release>:-munroll-only-small-loops>)
endif()
set_source_files_properties(${all_kernels} src/api/data_folder.cpp
  PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(src/api/data_folder.cpp
  PROPERTIES COMPILE_DEFINITIONS DASIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Of several instances of a template the linker keeps the first. Joining the parts in this order makes
# that the fully optimized one, in whatever program links the library.
set(parts "$<FILTER:$<TARGET_OBJECTS:dasim_computing>;$<TARGET_OBJECTS:dasim_organizing>,INCLUDE,\\.o$>")
add_custom_command(OUTPUT parts.o COMMAND ${CMAKE_CXX_COMPILER} -r -nostdlib -o parts.o "${parts}"
  DEPENDS dasim_computing dasim_organizing "${parts}" COMMAND_EXPAND_LISTS VERBATIM)
add_library(dasim STATIC ${version_source} ${CMAKE_CURRENT_BINARY_DIR}/parts.o)
add_library(dasim::dasim ALIAS dasim)
add_dependencies(dasim_computing dasim_version)
dasim_configure_target(dasim)
set_target_properties(dasim PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(dasim PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(dasim SYSTEM PUBLIC ${DASIM_ARMADILLO_INCLUDE})
target_compile_definitions(dasim PUBLIC ${armadillo_switches})
target_link_libraries(dasim PUBLIC LAPACK::LAPACK fmt::fmt PRIVATE ${own_libraries})
