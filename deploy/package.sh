#!/usr/bin/env bash
# Builds build/display2mqtt_*.deb from a copy of the source. `./run package` calls it.
set -euo pipefail

version=$(sed -n 's/^project(.* VERSION \([0-9.]*\) .*/\1/p' CMakeLists.txt)
stage=build/package/display2mqtt
rm -rf build/package
mkdir -p "$stage"
cp -r CMakeLists.txt README.md adapters cmake deploy docs gateway protocols support deploy/debian "$stage"

cat >"$stage/debian/changelog" <<TEXT
display2mqtt ($version) unstable; urgency=medium

  * Version $version.

 -- $(sed -n 's/^Maintainer: //p' deploy/debian/control)  $(date -R ${SOURCE_DATE_EPOCH:+-d "@$SOURCE_DATE_EPOCH"})
TEXT
{
    cat LICENSE
    printf '\nThe program has Chart.js built in, under the same terms:\n'
    head -n 6 /usr/share/javascript/chart.js/chart.js | grep -F '(c)' | sed 's/^ \* /Copyright /'
} >"$stage/debian/copyright"

(cd "$stage" && DEB_BUILD_OPTIONS=noautodbgsym dpkg-buildpackage --build=binary --no-sign "--jobs=$1")
rm -f build/display2mqtt_*.deb
mv build/package/display2mqtt_*.deb build/
ls build/display2mqtt_"$version"_*.deb
