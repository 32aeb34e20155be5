# Where the files go. The program finds the others from its own folder, so any prefix will do.
include(GNUInstallDirs)
set(ANAMO_DATA_DIR ${CMAKE_INSTALL_DATADIR}/anamo)
set(ANAMO_WORKER_DIR ${CMAKE_INSTALL_LIBEXECDIR}/anamo)
file(RELATIVE_PATH ANAMO_BIN_TO_DATA ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/anamo)
file(RELATIVE_PATH ANAMO_BIN_TO_WORKER ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/anamo)
set(ANAMO_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python module is installed, under the prefix")
cmake_path(ABSOLUTE_PATH ANAMO_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_python_dir)
file(RELATIVE_PATH ANAMO_MODULE_TO_BIN ${full_python_dir}/anamo ${CMAKE_INSTALL_FULL_BINDIR})
set(ANAMO_DATA_FOLDERS netlists experiments templates)

# A build tree has them all beside the program.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/share/anamo/version CONTENT "${PROJECT_VERSION}\n")
foreach(folder ${ANAMO_DATA_FOLDERS})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/anamo/${folder} SYMBOLIC)
endforeach()
