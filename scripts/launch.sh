# Sourced by the launchers of the checkout and of the archive, after jdk.sh.

java=("$JAVA_HOME/bin/java" -XX:+UseSerialGC -XX:-UsePerfData --enable-native-access=dev.ferrule.posix)

# launch JARS ARG... becomes the command. FERRULE_JAVA_OPTS adds options for the JVM.
launch() {
  local jars=$1
  shift
  # A small young generation stays in the CPU's cache, but a server's waiting requests would overflow it.
  [[ ${1:-} == echo ]] || java+=(-Xmn16m)
  # These keep every core busy for seconds at most, so the JIT compiler's time counts as much as its result.
  [[ ${1:-} == du || ${1:-} == cp ]] && java+=(-XX:InlineSmallCode=500 -XX:FreqInlineSize=50 -XX:LoopOptsCount=5
    -XX:LoopUnrollLimit=0 -XX:-DoEscapeAnalysis -XX:-UseOnStackReplacement)
  # These start a command, which must get the environment, descriptors and limits of the caller.
  if [[ ${1:-} == run || ${1:-} == trace || ${1:-} == sandbox ]] && mapfile -d '' entries 2>/dev/null </proc/$$/environ; then
    inherited=
    for fd in /proc/$$/fd/*; do
      # bash reads this script from 255.
      [[ -e $fd ]] && ((${fd##*/} > 2 && ${fd##*/} != 255)) && inherited+=${fd##*/},
    done
    entries=("${entries[@]//\\/'\b'}")
    printf -v lines '%s\n' "${entries[@]//$'\n'/'\n'}"
    exec {lines_fd}<<<"$lines"
    java+=(-Dferrule.environment="$lines_fd" -Dferrule.descriptors="$inherited" -XX:-MaxFDLimit)
    # This frees SIGUSR2 to be passed on.
    export _JAVA_SR_SIGNUM=63
  fi
  read -ra extra <<<"${FERRULE_JAVA_OPTS:-}"
  exec "${java[@]}" "${extra[@]}" -p "$jars" -m dev.ferrule.samples/dev.ferrule.samples.Main "$@"
}
