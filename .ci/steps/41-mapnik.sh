# The Mapnik plug-in, judged by the pixels that Mapnik draws with it.
. .ci/lib.sh
need_apt g++ libmapnik-dev

make -s -j2 test-mapnik build/mapnik/{bench,picture}.o MAPNIK_OPTIMIZE=-Og
