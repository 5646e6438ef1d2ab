# Sourced by ./dev, after jdk.sh.

# fuzz [SECONDS [PARSER...]] runs Jazzer on each parser for that long. What it learns and finds stays in .cache/fuzz.
fuzz() {
  local seconds=${1:-60} cache=$root/.cache/fuzz seeds=$root/tests/src/test/resources/fuzz-seeds.txt parser name seed count
  [[ $seconds =~ ^[1-9][0-9]*$ ]] || {
    echo "dev: '$seconds' is not a number of seconds" >&2
    return 2
  }
  shift || true
  (($#)) || set -- $(grep -v '^#' "$seeds" | cut -d' ' -f1 | sort -u)
  rm -rf "$cache/lib"
  maven --quiet -Dquick -DskipTests -Pfuzz -pl tests -am package dependency:copy-dependencies -DincludeScope=test \
    -DoutputDirectory="$cache/lib"
  for parser; do
    mkdir -p "$cache/$parser"
    count=0
    while read -r name seed; do
      [[ $name != "$parser" ]] || printf -- "${seed//%/%%}" >"$cache/$parser/seed-$((count += 1))"
    done <"$seeds"
    echo "== $parser"
    (cd "$cache" && "$JAVA_HOME/bin/java" --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow \
      -XX:+EnableDynamicAgentLoading -Dferrule.parser="$parser" -cp "$root/tests/target/test-classes:$cache/lib/*" \
      com.code_intelligence.jazzer.Jazzer --target_class=dev.ferrule.tests.fuzz.Parsers --instrumentation_includes='dev.ferrule.**' \
      -max_total_time="$seconds" -max_len=512 -timeout=10 "$parser" >"$parser.log" 2>&1) || {
      tail -n 40 "$cache/$parser.log" >&2
      return 1
    }
    grep '^Done' "$cache/$parser.log"
  done
}
