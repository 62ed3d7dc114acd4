find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

set(DASIM_PYTHON_PACKAGE ${PROJECT_BINARY_DIR}/python/dasim CACHE PATH "Where the package is put together")
Python_add_library(dasim_python MODULE WITH_SOABI conversions.cpp module.cpp)
dasim_configure_target(dasim_python)
target_compile_options(dasim_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(dasim_python PRIVATE dasim::dasim pybind11::headers)
set_target_properties(dasim_python PROPERTIES OUTPUT_NAME _core UNITY_BUILD ON CXX_VISIBILITY_PRESET hidden
                                              LIBRARY_OUTPUT_DIRECTORY ${DASIM_PYTHON_PACKAGE})

add_custom_target(dasim_python_files
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}/dasim ${DASIM_PYTHON_PACKAGE}
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${DASIM_PYTHON_PACKAGE}/experiments
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_SOURCE_DIR}/experiments ${DASIM_PYTHON_PACKAGE}/experiments
  COMMENT "Copying the package's Python files and recipes")
add_dependencies(dasim_python dasim_python_files)

if(DASIM_BUILD_TESTS)
  add_test(NAME "The Python module"
    COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties("The Python module" PROPERTIES COST 100
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;DASIM_PROGRAM=${PROJECT_BINARY_DIR}/dasim")
endif()
