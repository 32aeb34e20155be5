# `cpack`, in the build folder, makes anamo_VERSION_ARCHITECTURE.deb.
set(CPACK_PACKAGE_CONTACT "anamo" CACHE STRING "The Maintainer field of the .deb: Name <address>")
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Monte Carlo simulation of analog motion estimation")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"anamo characterizes cells in ngspice, builds mismatched pixel arrays, and lets
each simulated chip drive a real video encoder. It reports bit rate, PSNR,
yield, power and area against digital designs.

The package has the program, its netlists, and a C++ library with a CMake
package. It is linked with Debian's FFmpeg, which is under the GPL.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
# This finds libngspice too. The worker loads no code models, so it needs nothing of the package ngspice.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot")
if(ANAMO_HAS_PYTHON)
  # The module fits one minor version of Python.
  math(EXPR next_minor "${Python3_VERSION_MINOR} + 1")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
         ", python3 (>= 3.${Python3_VERSION_MINOR}~), python3 (<< 3.${next_minor}), python3-numpy, python3-pandas")
  string(APPEND CPACK_DEBIAN_PACKAGE_DESCRIPTION "\n\nIt also has the Python module anamo.")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/prerm)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, cmake, g++, ngspice, slurm-client")
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/finish-deb.cmake)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
