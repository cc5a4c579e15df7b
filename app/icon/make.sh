#!/bin/sh
# Makes the icons for Windows and macOS from earbeam.svg. On Debian it needs librsvg2-bin, icoutils and icnsutils.
set -eu
cd "$(dirname "$0")"
for size in 16 32 48 128 256 512; do rsvg-convert -w $size earbeam.svg -o $size.png; done
icotool -c -o earbeam.ico 16.png 32.png 48.png -r 256.png
png2icns earbeam.icns 16.png 32.png 128.png 256.png 512.png
rm [0-9]*.png
