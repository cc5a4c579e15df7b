# A fresh Windows under Wine, with a screen and a sound card of its own.

# Its user's name is in every home and temporary folder, so every test meets spaces and letters beyond ASCII.
start_wine() {
  local home=$1
  rm -rf "$home" && mkdir -p "$home"
  export WINEPREFIX=$home/prefix USER='Zoë Жук' LC_ALL=C.UTF-8 WINEDEBUG=-all RUST_BACKTRACE=0
  export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winepulse.drv='

  Xvfb -displayfd 3 -noreset -screen 0 1280x800x24 3>"$home/display" 2>/dev/null &
  screen=$!
  trap stop_wine EXIT
  soon test -s "$home/display"
  DISPLAY=:$(<"$home/display")

  echo "pcm.!default { type file; slave.pcm { type null }; file \"$home/card.raw\" }" >"$home/alsa.conf"
  export DISPLAY ALSA_CONFIG_PATH=$home/alsa.conf EARBEAM_TEST_CARD=Z:$home/card.raw

  mkdir "$WINEPREFIX"
  wineserver --persistent
  wineboot --init 2>/dev/null
  # Rust's standard library takes its random numbers from a library that Wine 8 lacks.
  x86_64-w64-mingw32-gcc -shared -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" -x c - -ladvapi32 <<'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
END
  # Or else each test would start the desktop, which inherits its output and keeps that open.
  wine notepad >/dev/null 2>&1 &
  soon eval 'wine wmic process get Caption | tr -d "\\0" | grep -i explorer >/dev/null'
}

stop_wine() {
  wineserver --kill || true
  kill "$screen"
}
