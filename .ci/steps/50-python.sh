# The Python binding: linted, then installed outside the checkout from its packages and from a git URL.
. .ci/lib.sh
need_apt chromium
need_scratch
need_python -r .ci/requirements.txt -r bindings/python/requirements-test.txt build==1.6.1 cffi
root=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} PIP_DISABLE_PIP_VERSION_CHECK=1

(
    cd bindings/python
    ruff check --quiet --no-cache
    ruff format --quiet --no-cache --diff
    mypy --no-error-summary --cache-dir "$root/build/python/mypy"
)

# The script of explore() is checked with the JavaScript binding's tools, among which its tests find Leaflet.
make -s bindings/javascript/node_modules/.package-lock.json
(
    cd bindings/javascript
    script=../python/src/growing_squares/explore.js PATH=$PWD/node_modules/.bin:$PATH
    eslint --stdin --stdin-filename src/layer/explore.js <$script
    prettier --check --log-level warn --config package.json $script
    tsc --ignoreConfig --noEmit --strict --allowJs --checkJs --skipLibCheck --target es2023 --types leaflet $script
)

# This makes the source distribution, and then the wheel from that alone.
python -m build --quiet --outdir "$SCRATCH/dist" bindings/python
need_git_url
cd "$SCRATCH"

# The wheel takes every test, beside the libraries that it works with, a reader of vector tiles and a browser.
pip install --quiet --root-user-action ignore --no-deps --target from-wheel dist/*-py3-none-*.whl
PYTHONPATH=$SCRATCH/from-wheel python -m pytest --quiet -p no:cacheprovider "$root/bindings/python/tests"

# The install from git has nothing but what the package asks for. It is unoptimised, to be quick.
export CARGO_PROFILE_C_OPT_LEVEL=0
python3 -m venv --without-pip from-git
pip --python from-git/bin/python install --quiet --no-compile "git+$GIT_URL#subdirectory=bindings/python"
from-git/bin/python -c '
import growing_squares as gs
assert gs.Map([4.89, 4.48, 13.41], [52.37, 51.92, 52.52]).labels(4.5).tolist() == [3, 3, 2]'
