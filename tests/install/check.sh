#!/bin/sh
# Usage: check.sh TARBALL
# Installs dstm from the tarball, from a package and from a clone, removes each source tree, and runs
# main-job.sh with what is left, as an ordinary user in an empty folder.
set -eu
unset MAKEFLAGS MFLAGS MAKELEVEL BUILD DESTDIR PREFIX
work=$(mktemp -d)
has_package=
clean_up() {
    [ -z "$has_package" ] || dpkg --purge dstm > /dev/null
    rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 1' HUP INT TERM
chmod 755 "$work"
install -m 644 tests/install/main-job.sh "$work"

# Usage: try PREFIX
try() {
    prefix=$1
    home=$(mktemp -d "$work/home-XXXXXX")
    mkdir "$home/empty"
    set -- env -i -C "$home/empty" HOME="$home" PATH="$prefix/bin:/usr/bin:/bin" \
        sh "$work/main-job.sh" "$prefix"
    if [ "$(id -u)" = 0 ]; then
        chown -R 65534:65534 "$home"
        set -- setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
    fi
    "$@"
}

echo "== from the tarball"
tar -xzf "$1" -C "$work"
make -s -C "$work"/dstm-* install deb PREFIX="$work/my prefix"
mv "$work"/dstm-*/build/*.deb "$work/package.deb"
rm -r "$work"/dstm-*
try "$work/my prefix"

if [ "$(id -u)" = 0 ] && ! dpkg --status dstm > /dev/null 2>&1; then
    echo "== from the package"
    has_package=yes
    dpkg --install "$work/package.deb" > /dev/null
    try /usr
else
    echo "== from the package, only unpacked: that takes root, and a system without dstm"
    dpkg-deb --extract "$work/package.deb" "$work/unpacked"
    try "$work/unpacked/usr"
fi

if [ -e .git ]; then
    echo "== from a clone"
    git clone -q "file://$PWD" "$work/clone"
    make -s -C "$work/clone" install PREFIX="$work/cloned"
    rm -rf "$work/clone"
    try "$work/cloned"
fi
echo "Each installation did the main job."
