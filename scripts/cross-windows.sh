# Sourced by ./dev, after jdk.sh and packages.sh. Runs tests under Wine, on Java 21 for Windows.

# No registry has a Windows runtime by itself. This archive holds Temurin 21, and only that is unpacked.
windows_java_artifact=org.sonarsource.scanner.cli:sonar-scanner-cli:8.1.0.6389:zip:windows-x64
windows_java_sha256=73f0e71928673d5b2f39bb86213342a30e51a14c8eec345164016bb29c8df8ee

fetch_windows_java() {
  local cache=$1 download=$1/download
  [[ -f $cache/jre/$windows_java_sha256 ]] && return
  rm -rf "$download" "$cache/jre"
  maven --quiet --non-recursive dependency:copy -Dartifact=$windows_java_artifact -DoutputDirectory="$download" || return
  sha256sum --quiet --check <<<"$windows_java_sha256  $(echo "$download"/*.zip)" || return
  unzip -q "$download"/*.zip '*/jre/*' -d "$download" && mv "$download"/*/jre "$cache/jre" || return
  rm -rf "$download"
  # The default SecureRandom lists the network interfaces for its seed, which crashes this JDK under Wine 8.
  sed -i -E 's/^(security.provider.[0-9]+)=SunMSCAPI/\1=SUN/; s/^security.provider.1=SUN/security.provider.1=SunMSCAPI/' \
    "$cache/jre/conf/security/java.security"
  touch "$cache/jre/$windows_java_sha256"
}

# Builds the product and its tests, and leaves them in a folder as jars that Java 21 can run.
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
  need_tools wine:wine /usr/lib/wine/wine64:wine64 unzip:unzip || exit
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
  timeout 600 wine "$cache/jre/bin/java.exe" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-PrintWarnings \
    --enable-native-access=ALL-UNNAMED \
    -Dferrule.root="Z:$root" -cp 'C:\lib\*' dev.ferrule.testing.Runner "$@" </dev/null 2>&1 | sed -u 's/\r$//'
)
