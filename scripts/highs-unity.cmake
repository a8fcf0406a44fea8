# Halves the time that HiGHS takes to compile.
set(CMAKE_UNITY_BUILD ON)
