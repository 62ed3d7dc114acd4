cmake_minimum_required(VERSION 3.22)
project(nudging LANGUAGES CXX)

find_package(dasim 1.0 REQUIRED)
add_executable(nudging nudging.cpp)
target_link_libraries(nudging PRIVATE dasim::dasim)
