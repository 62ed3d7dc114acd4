set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dasim authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "compare data assimilation methods")
set(CPACK_PACKAGE_DESCRIPTION
  "Runs Kalman, ensemble, particle and variational methods from TOML recipes,\nand writes scores, figures and verdicts on the claims of papers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot, fonts-dejavu-core")
if(DASIM_WITH_MPI)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
endif()
# What a program needs that links the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libarmadillo-dev, libopenblas-dev, libfmt-dev, libhwy-dev, libtomlplusplus-dev, libfftw3-dev, liblbfgs-dev, libnetcdf-dev, libudunits2-dev")
include(CPack)
