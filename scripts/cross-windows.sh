# Sourced by ./dev, after jdk.sh and packages.sh. Runs tests under Wine, on Java 24 for Windows.

# conda-forge's build. Wine stands in for the C runtime that it depends on.
windows_java=openjdk=24.0.2

fetch_windows_java() {
  local cache=$1 download=$1/download
  [[ -f $cache/jdk/$windows_java ]] && return
  command -v micromamba >/dev/null || {
    echo "install micromamba first: it fetches the JDK for Windows from conda-forge" >&2
    return 1
  }
  rm -rf "$download" "$cache/jdk"
  micromamba create --yes --quiet --no-deps --always-copy --override-channels --channel conda-forge --platform win-64 \
    --prefix "$download" $windows_java || return
  mv "$download/Library/lib/jvm" "$cache/jdk" || return
  rm -rf "$download"
  # The default SecureRandom lists the network interfaces for its seed, which crashes this JDK under Wine 8.
  sed -i -E 's/^(security.provider.[0-9]+)=SunMSCAPI/\1=SUN/; s/^security.provider.1=SUN/security.provider.1=SunMSCAPI/' \
    "$cache/jdk/conf/security/java.security"
  touch "$cache/jdk/$windows_java"
}

# Builds the product and its tests, and leaves them in a folder as jars that Java 24 can run.
backport_tests() {
  local lib=$1
  maven --quiet -Dquick -DskipTests -pl tests -am package dependency:copy-dependencies -DincludeScope=test \
    -DoutputDirectory="$lib" -Dmdep.stripVersion -DexcludeGroupIds=com.github.jnr,org.ow2.asm || return
  "$JAVA_HOME/bin/jar" --create --file "$lib/tests.jar" -C "$root/tests/target/test-classes" . \
    -C "$root/windows/target/test-classes" . || return
  "$JAVA_HOME/bin/java" "$root/scripts/Backport.java" "$lib"/*.jar
}

# cross_windows [PACKAGE_OR_CLASS...] runs the portable tests and those of the windows module, or the given ones.
cross_windows() (
  local cache=$root/.cache/windows run
  (($#)) || set -- dev.ferrule.tests.portable dev.ferrule.tests.windows dev.ferrule.windows
  need_tools wine:wine /usr/lib/wine/wine64:wine64 || exit
  mkdir -p "$cache"
  fetch_windows_java "$cache" || exit

  # A fresh prefix has a server of its own, which is the one that the trap ends.
  run=$(mktemp -d) || exit
  export WINEPREFIX=$run/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml=;winemenubuilder.exe=' LC_ALL=C.UTF-8
  unset DISPLAY WAYLAND_DISPLAY JAVA_TOOL_OPTIONS
  trap 'wineserver --kill; wineserver --wait; rm -rf "$run"' EXIT
  mkdir "$WINEPREFIX"
  wineserver --persistent || exit
  { wine wineboot --init && wine winecfg -v win10; } >"$run/boot.log" 2>&1 &
  backport_tests "$run/lib" || exit
  wait $! || {
    cat "$run/boot.log" >&2
    exit 1
  }
  mv "$run/lib" "$WINEPREFIX/drive_c/lib"
  cd "$WINEPREFIX/drive_c" || exit
  # Through a pipe, so that Wine makes no console of a terminal.
  set -o pipefail
  timeout 600 wine "$cache/jdk/bin/java.exe" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-PrintWarnings \
    --enable-native-access=ALL-UNNAMED \
    -Dferrule.root="Z:$root" -cp 'C:\lib\*' dev.ferrule.testing.Runner "$@" </dev/null 2>&1 | sed -u 's/\r$//'
)
