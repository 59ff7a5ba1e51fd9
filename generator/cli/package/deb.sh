#!/bin/sh
# Usage: deb.sh ROOT VERSION FOLDER
# Makes a Debian package in FOLDER of what `make install PREFIX=/usr` has put below ROOT.
set -eu
root=$(cd "$1" && pwd)
version=$2
architecture=$(dpkg --print-architecture)

# Whoever makes the package maintains it.
name=${DEBFULLNAME:-$(git config user.name 2> /dev/null || id -un)}
address=${DEBEMAIL:-$(git config user.email 2> /dev/null || echo "$(id -un)@$(uname -n)")}

# dpkg-shlibdeps insists on a source package around it.
mkdir "$root/debian" "$root/DEBIAN"
: > "$root/debian/control"
libraries=$(cd "$root" && dpkg-shlibdeps -O "$root/usr/bin/dstm")
rm -r "$root/debian"

strip --remove-section=.comment "$root/usr/bin/dstm"
gzip -9n "$root/usr/share/man/man1/dstm.1"
size=$(du -sk --apparent-size "$root" | cut -f 1)
(cd "$root" && find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum > DEBIAN/md5sums)
# dstm compiles a simulator for each model, so the compiler and headers are needed to run it.
cat > "$root/DEBIAN/control" << END
Package: dstm
Version: $version
Architecture: $architecture
Maintainer: $name <$address>
Installed-Size: $size
Depends: ${libraries#shlibs:Depends=}, gcc | c-compiler, binutils, libc6-dev, libsqlite3-dev (>= 3.38), libyaml-dev
Recommends: graphviz, make, sqlite3
Suggests: bash-completion, libopenmpi-dev, openmpi-bin, spin
Section: devel
Priority: optional
Description: check, simulate, test and verify Dynamic State Machines
 dstm turns a YAML model of hierarchical state machines, such as a railway
 controller, into C and a standalone simulator. That generates and replays
 tests, verifies every state, judges the logs of a real system, and records
 each run in SQLite.
END
chmod -R u+rwX,go+rX,go-w,a-s "$root"
dpkg-deb --root-owner-group --build "$root" "$3/dstm_${version}_$architecture.deb" > /dev/null
echo "Wrote $3/dstm_${version}_$architecture.deb"
