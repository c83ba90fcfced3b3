# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX [-Dpipecoder_USE_STATIC_LIBS=ON]
cmake_minimum_required(VERSION 3.14)
project(embed C)

find_package(pipecoder 0.1 REQUIRED)

add_executable(embed embed.c)
target_link_libraries(embed PRIVATE pipecoder::pipecoder)
