# clang-tidy spends most of its time in Armadillo's and Catch2's headers. So tools/lint.sh gives it
# a few sources that each include many of ours, written here together with their flags.
set(lint_folder ${PROJECT_BINARY_DIR}/lint)
file(REMOVE_RECURSE ${lint_folder})

function(dasim_lint_group name)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE files ${patterns})
  list(REMOVE_ITEM files ${linted} "")
  set(linted ${linted} ${files} PARENT_SCOPE)
  list(TRANSFORM files REPLACE "(.+)" "#include \"\\1\"  // NOLINT(bugprone-suspicious-include)\n")
  file(WRITE ${lint_folder}/${name}.cpp ${files})
endfunction()

# The library has joined the kernels already.
file(GLOB_RECURSE linted lib/src/*_kernel.cpp lib/src/numerics/kernels/*.cpp)
configure_file(${PROJECT_BINARY_DIR}/lib/kernels.cpp ${lint_folder}/kernels.cpp COPYONLY)
dasim_lint_group(upper lib/src/recipe/*.cpp lib/src/results/*.cpp lib/src/experiment/*.cpp
                 lib/src/offline/*.cpp lib/src/report/*.cpp lib/src/api/*.cpp)
dasim_lint_group(lower lib/*.cpp)
dasim_lint_group(app app/*.cpp)
dasim_lint_group(bench tools/bench/*.cpp)
dasim_lint_group(example tools/examples/*.cpp)
dasim_lint_group(tools tools/*.cpp)
dasim_lint_group(tests_main tests/main.cpp)
dasim_lint_group(tests_program tests/program/*.cpp)
dasim_lint_group(tests tests/*.cpp)

# libstdc++ 12 calls its own deprecated functions.
set(flags -std=c++20 -fopenmp -Wall -Wextra -Wno-deprecated-declarations)
foreach(target dasim_computing dasim_commands dasim_bench dasim_tests)
  list(APPEND flags
    "$<$<BOOL:$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>>:-D$<JOIN:$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>,\n-D>>"
    "-I$<JOIN:$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>,\n-I>")
endforeach()
find_package(Python QUIET COMPONENTS Interpreter Development.Module)
list(TRANSFORM Python_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE python_headers)
list(APPEND flags ${python_headers})
# One instruction set is enough to see every line of the kernels.
list(APPEND flags "-DDASIM_SOURCE_DIR=\"\"" -DHWY_COMPILE_ONLY_STATIC)
list(JOIN flags "\n" flags)
file(GENERATE OUTPUT ${lint_folder}/compile_flags.txt CONTENT "${flags}\n")
