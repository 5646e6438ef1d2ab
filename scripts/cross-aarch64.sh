# Sourced by ./dev, after jdk.sh and packages.sh. Runs tests under qemu-user, on Java 25 for aarch64.

# Leaves a JRE whose bin/java is a script that runs here, so that tests start more JVMs as they always do.
fetch_aarch64_java() {
  local cache=$1 system=$1/system qemu=$2 bin=$3 link tool
  # Debian 13's qemu is static. Unpacking it, unlike installing it, registers no binfmt handler.
  unpack_packages trixie "$(dpkg --print-architecture)" "$cache/qemu" qemu-user
  find "$cache/qemu/usr/bin" -mindepth 1 ! -name qemu-aarch64 -delete
  unpack_packages trixie arm64 "$system" openjdk-25-jre-headless libc6 libgcc-s1 libstdc++6 zlib1g
  find "$system" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$system$(readlink "$link")" "$link"
  done
  # qemu's -L would hide the real /, /etc and /usr, so the loader is run by name. From bin/, since a
  # launcher finds its JRE by /proc/self/exe.
  cp "$system/usr/lib/aarch64-linux-gnu/ld-linux-aarch64.so.1" "$bin/ld.so"
  for tool in java keytool; do
    [[ -f $bin/$tool.elf ]] || mv "$bin/$tool" "$bin/$tool.elf"
    # This CPU has neither SVE nor pointer authentication, which are slow to emulate.
    local command=(env -u PWD -u SHLVL "$qemu" -cpu neoverse-n1 "$bin/ld.so"
      --library-path "$system/usr/lib/aarch64-linux-gnu" "$bin/$tool.elf")
    # Compiling is dear here, and the JDK's default way to start a process runs an aarch64 helper.
    [[ $tool == java ]] && command+=(-XX:TieredStopAtLevel=1 -XX:CompileThresholdScaling=10 -XX:+UseSerialGC
      -Djdk.lang.Process.launchMechanism=FORK)
    printf '#!/bin/bash\nexec %s "$@"\n' "${command[*]@Q}" >"$bin/$tool"
    chmod +x "$bin/$tool"
  done
}

# cross_aarch64 [PACKAGE_OR_CLASS...] runs the portable tests and those of posix, linux and aio, or the given ones.
cross_aarch64() (
  set -euo pipefail
  local cache=$root/.cache/aarch64 run classes module second status=0
  local qemu=$cache/qemu/usr/bin/qemu-aarch64 bin=$cache/system/usr/lib/jvm/java-25-openjdk-arm64/bin
  run=$(mktemp -d)
  trap 'kill $(jobs -pr) 2>/dev/null || true; rm -rf "$run"' EXIT
  fetch_aarch64_java "$cache" "$qemu" "$bin" &
  maven --quiet -Dquick -DskipTests -pl tests -am package dependency:copy-dependencies -DincludeScope=test \
    -DoutputDirectory="$run/lib" -DexcludeGroupIds=com.github.jnr,org.ow2.asm
  wait $!
  classes=$run/lib/*
  for module in posix linux aio tests; do classes+=:$root/$module/target/test-classes; done

  # Some tests abort a JVM, and qemu would write its core.
  ulimit -S -c 0
  unset JAVA_TOOL_OPTIONS
  local runner=(timeout --foreground --kill-after=10 900 "$bin/java" --enable-native-access=ALL-UNNAMED -cp "$classes"
    -Dferrule.root="$root" -Dferrule.qemu="$qemu" -Dferrule.skips="$root/scripts/cross-aarch64.skips"
    dev.ferrule.testing.Runner)
  if (($#)); then
    "${runner[@]}" "$@" </dev/null
    exit
  fi

  # Two JVMs, with about as much work each.
  local apart=(dev.ferrule.posix.{process,signal,system,term})
  "${runner[@]}" "${apart[@]}" dev.ferrule.tests.portable </dev/null >"$run/second" 2>&1 &
  second=$!
  "${runner[@]}" dev.ferrule.{posix,linux,aio} "${apart[@]/#/-}" </dev/null 2>&1 | tee "$run/first" || status=$?
  wait $second || status=$?
  cat "$run/second"
  awk '/ passed, [0-9]+ failed, [0-9]+ skipped$/ { passed += $(NF - 5); failed += $(NF - 3); skipped += $(NF - 1); ended++ }
    END { printf "aarch64, %d of 2 JVMs: %d passed, %d failed, %d skipped\n", ended, passed, failed, skipped; exit ended != 2 }' \
    "$run/first" "$run/second"
  exit $status
)
