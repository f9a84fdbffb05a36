#!/bin/sh
# deb.sh FOLDER VERSION: makes a package, beside FOLDER, of what is installed in
# FOLDER/debian/lvdsemu. DEBFULLNAME and DEBEMAIL name its maintainer.
set -eu
umask 022

version=$2
licence=$(cat LICENSE)
maintainer="${DEBFULLNAME:-The lvdsemu authors} <${DEBEMAIL:-maintainers@lvdsemu.invalid}>"
architecture=$(dpkg --print-architecture)
cd "$1"
root=debian/lvdsemu
library=$(echo $root/usr/lib/*/liblvdsemu.so."$version")
mkdir -p $root/DEBIAN $root/usr/share/lintian/overrides

strip -R .comment -R .note --strip-unneeded $root/usr/bin/lvdsemu "$library"
strip -R .comment --strip-debug --enable-deterministic-archives $root/usr/lib/*/liblvdsemu.a
gzip -9n $root/usr/share/man/man1/lvdsemu.1
echo "$licence" >$root/usr/share/doc/lvdsemu/copyright
gzip -9n >$root/usr/share/doc/lvdsemu/changelog.gz <<END
lvdsemu ($version) unstable; urgency=medium

  * Version $version.

 -- $maintainer  $(date -u -R -d "@$SOURCE_DATE_EPOCH")
END
cat >$root/usr/share/lintian/overrides/lvdsemu <<END
# The program, the library and its header come as one file that installs with one command.
lvdsemu: package-name-doesnt-match-sonames *
lvdsemu: link-to-shared-library-in-wrong-package *
END

echo "liblvdsemu ${version%%.*} lvdsemu (>= $version)" >$root/DEBIAN/shlibs
echo 'activate-noawait ldconfig' >$root/DEBIAN/triggers
# Python's own compiled files would keep the module's folder after the package has gone.
printf '#!/bin/sh\nset -e\npy3compile -p lvdsemu\n' >$root/DEBIAN/postinst
printf '#!/bin/sh\nset -e\npy3clean -p lvdsemu\n' >$root/DEBIAN/prerm
chmod +x $root/DEBIAN/postinst $root/DEBIAN/prerm
# dpkg-shlibdeps wants to be in a source package.
printf 'Source: lvdsemu\n\nPackage: lvdsemu\nArchitecture: any\n' >debian/control
depends=$(dpkg-shlibdeps -O $root/usr/bin/lvdsemu "$library")
# The program loads these as it runs, which dpkg-shlibdeps cannot see.
window_libraries='libsdl2-2.0-0, libsdl2-ttf-2.0-0 (>= 2.0.18)'
python='python3:any (>= 3.9~), python3-numpy'
cat >$root/DEBIAN/control <<END
Package: lvdsemu
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk --apparent-size $root/usr | cut -f1)
Depends: ${depends#shlibs:Depends=}, $window_libraries, fonts-dejavu-core, $python
Suggests: xdg-desktop-portal | zenity | kdialog, sigrok-cli, gtkwave, verilator, iverilog
Section: electronics
Priority: optional
Description: software panel for 7:1 LVDS display links
 lvdsemu turns captures from logic analysers, oscilloscopes and simulators
 into pictures, works out the link's layout and bit map, names its faults and
 checks it against a panel's data sheet. It also synthesises links.
 .
 This package holds the program, and for test benches the C library, the
 Python module with its cocotb monitor, and a SystemVerilog panel.
END
(cd $root && find usr -type f | sort | xargs md5sum >DEBIAN/md5sums)
chmod -R u=rwX,go=rX $root

package=$(dirname "$PWD")/lvdsemu_${version}_$architecture.deb
dpkg-deb --root-owner-group --build $root "$package" >/dev/null
echo "Made $package"
