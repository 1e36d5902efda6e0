# The C++ header and the MapLibre adapter.
. .ci/lib.sh
need_apt g++ libmapbox-variant-dev

make -s -j2 test-cpp
