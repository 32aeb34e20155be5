cmake_minimum_required(VERSION 3.22)
project(own_estimator LANGUAGES CXX)

find_package(anamo 0.1 REQUIRED)
add_executable(own_estimator main.cpp)
target_link_libraries(own_estimator PRIVATE anamo::anamo)
