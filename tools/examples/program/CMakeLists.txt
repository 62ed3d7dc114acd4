cmake_minimum_required(VERSION 3.22)
project(nudging LANGUAGES CXX)

find_package(dasim 0.1 REQUIRED)
add_executable(nudging nudging.cpp)
target_link_libraries(nudging PRIVATE dasim::dasim)
