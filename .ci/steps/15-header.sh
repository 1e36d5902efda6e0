# The header is fresh, compiles under strict warnings, and keeps every promise in the record.
. .ci/lib.sh
need_scratch
need_crate cbindgen 0.29.4
need_apt g++
need_python -r .ci/requirements.txt

make -s header HEADER="$SCRATCH/gsq.h"
diff -u include/gsq.h "$SCRATCH/gsq.h" || fail "include/gsq.h is stale: run make header"

strict=(-fsyntax-only -Iinclude -Werror -pedantic-errors -Wall -Wextra -Wshadow -Wconversion -Wundef -Wcast-qual)
printf '#include <gsq.h>\n#include <gsq.h>\n' >"$SCRATCH/twice"
cc -x c -std=c99 "${strict[@]}" -Wstrict-prototypes -Wc++-compat "$SCRATCH/twice"
cc -x c -std=c99 "${strict[@]}" -ffreestanding -m32 "$SCRATCH/twice"
for standard in 11 17 20; do
    c++ -x c++ -std=c++$standard "${strict[@]}" -Wold-style-cast -Wzero-as-null-pointer-constant "$SCRATCH/twice"
done
! LC_ALL=C grep -n '[^ -~]' include/gsq.h || fail "the header must be ASCII, which every compiler reads alike"

python packaging/abi.py

# The comparison notices each kind of break.
for break in 's/^#define GSQ_DONE 1/#define GSQ_DONE 3/' 's/gsq_remove(/gsq_erase(/' \
    's/^typedef uint64_t gsq_id/typedef int64_t gsq_id/' 's/double until, struct/float until, struct/' \
    's/^} gsq_event;/int more; &/' 's/^    gsq_law law;/& int in_padding;/' 's/^} gsq_options;/char more; &/'; do
    sed "$break" include/gsq.h >"$SCRATCH/broken.h"
    cp packaging/abi.txt "$SCRATCH/abi.txt"
    if python packaging/abi.py --update --header "$SCRATCH/broken.h" --record "$SCRATCH/abi.txt" 2>/dev/null; then
        fail "packaging/abi.py let this through: $break"
    fi
done

{ declared_functions; grep -o 'define GSQ_ERROR_[A-Z0-9_]*' include/gsq.h | cut -d ' ' -f 2; } | while read -r name; do
    grep -qrw "$name" ffi-tests || fail "no program in ffi-tests/ uses $name"
done
