#!/bin/sh
# Installs what build-libraries.sh left in a folder, with the headers, a pkg-config file and a CMake package.
# LIBDIR and INCLUDEDIR are absolute, or relative to PREFIX. DESTDIR in the environment goes before them all.
#
#     install.sh FOLDER PREFIX LIBDIR INCLUDEDIR
set -eu
umask 022

root=$(cd "$(dirname "$0")/.." && pwd)
built=$1
case $2 in /*) prefix=${2%/} ;; *) prefix=$PWD/${2%/} ;; esac
case $3 in /*) libdir=${3%/} ;; *) libdir=$prefix/${3%/} ;; esac
case $4 in /*) includedir=${4%/} ;; *) includedir=$prefix/${4%/} ;; esac
lib=${DESTDIR:-}$libdir
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml" | head -n 1)

mkdir -p "$lib/pkgconfig" "$lib/cmake/gsq" "${DESTDIR:-}$includedir"
for header in $(cd "$root/include" && find . -type f); do
    mkdir -p "${DESTDIR:-}$includedir/${header%/*}"
    install -m 644 "$root/include/$header" "${DESTDIR:-}$includedir/$header"
done
install -m 644 "$built/libgsq.a" "$lib"
install -m 644 "$root/packaging/cmake/gsq-targets.cmake" "$lib/cmake/gsq"

# install_shared NAME SONAME VERSIONED_NAME
components=static shared_name='' soname=''
install_shared() {
    [ -f "$built/$1" ] || return 0
    install -m 755 "$built/$1" "$lib/$3"
    ln -sf "$3" "$lib/$2"
    ln -sf "$2" "$lib/$1"
    components='static shared' shared_name=$1 soname=$2
}
install_shared libgsq.so libgsq.so.0 "libgsq.so.$version"
install_shared libgsq.dylib libgsq.0.dylib "libgsq.$version.dylib"
case $soname in *.dylib) soname=@rpath/$soname ;; esac

read -r features pointer_size <"$built/settings"
system_libraries=''
case $features in *threads*) components="$components threads" system_libraries='-pthread -lm -ldl' ;; esac

# A folder as pkg-config should see it: under ${prefix} where it lies there.
under_prefix() {
    case $1 in "$prefix"/*) printf '%s' "\${prefix}/${1#"$prefix"/}" ;; *) printf '%s' "$1" ;; esac
}

lib_to_include=$includedir
if [ "${libdir#"$prefix"/}" != "$libdir" ] && [ "${includedir#"$prefix"/}" != "$includedir" ]; then
    lib_to_include=$(printf '%s\n' "${libdir#"$prefix"/}" | sed 's|[^/][^/]*|..|g')/${includedir#"$prefix"/}
fi

for_sed() {
    printf '%s\n' "$1" | sed 's/[\\&|]/\\&/g'
}

# fill FOLDER TEMPLATE
fill() {
    sed -e "s|@prefix@|$(for_sed "$prefix")|; s|@lib_to_include@|$(for_sed "$lib_to_include")|" \
        -e "s|@libdir@|$(for_sed "$(under_prefix "$libdir")")|" \
        -e "s|@includedir@|$(for_sed "$(under_prefix "$includedir")")|" \
        -e "s|@version@|$version|; s|@pointer_size@|$pointer_size|; s|@components@|$components|" \
        -e "s|@static_name@|libgsq.a|; s|@shared_name@|$shared_name|; s|@soname@|$soname|; s|@import_name@||" \
        -e "s|@system_libraries@|$system_libraries|" "$root/packaging/$2.in" >"$1/${2##*/}"
}
fill "$lib/pkgconfig" gsq.pc
fill "$lib/cmake/gsq" cmake/gsq-config.cmake
fill "$lib/cmake/gsq" cmake/gsq-config-version.cmake
echo "Installed gsq $version in $lib and ${DESTDIR:-}$includedir"
