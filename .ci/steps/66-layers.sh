# The layers and the page, in Chromium and Firefox.
. .ci/lib.sh
need_apt chromium firefox-esr fonts-dejavu-core libegl1 libgl1-mesa-dri libgles2 xauth xvfb
make layers-test page-test
