# shellcheck shell=sh disable=SC2154
# Part of mdpi, which gives it java, jar, launcher and resolve. A JVM starts sooner from an archive of its classes.
# An archive fits one JDK and one set of jars, so each user's cache gets its own. Without one, all works as well.

# Prints the archive for this command, if there is one. If not, it has one made for the next command.
class_archive() {
  cache=${MDPI_CACHE:-${XDG_CACHE_HOME:-${HOME:?}/.cache}/mdpi}
  [ "$cache" != off ] && has_plain_options || return
  # Under sudo the home may be another user's, who could not use or remove what is made there.
  [ -n "${MDPI_CACHE:-}" ] || [ -O "${HOME:-}" ] || return
  [ -d "$cache" ] || (umask 077 && mkdir -p "$cache")
  cache=$(CDPATH='' cd -P "$cache" && pwd) && is_private "$cache" || return
  # The JVM would read a colon as the start of a second archive.
  case $cache in *:*) return ;; esac

  # A script that stands in for java could lead to another JDK each time.
  jdk=$(resolve "$(command -v "$java")")
  jdk=$(CDPATH='' cd -P "${jdk%/*}/.." && pwd) && [ -f "$jdk/lib/modules" ] || return
  key=$(describe "$jdk/lib/modules" "$jar" "${jar%/*}"/lib/*.jar | cksum)
  archive=$cache/classes-${key%% *}.jsa

  if [ -f "$archive" ]; then
    [ -O "$archive" ] && printf %s "$archive"
  elif [ "$1" != node ] && [ "$1" != monitor ]; then
    # It keeps nothing open for which the caller might wait.
    exec </dev/null >/dev/null 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-
    make_archive &
  fi
}

# With other options, such as agents, the JVM may warn of the archive, or the user may want its log.
has_plain_options() (
  set -f
  for option in ${MDPI_JAVA_OPTS:-} ${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-} ${_JAVA_OPTIONS:-}; do
    case $option in
      -Djava.system.class.loader=*) return 1 ;;
      -D* | -Xm[nsx]* | -Xss* | -XX:*RAM* | -XX:ActiveProcessorCount=* | -XX:TieredStopAtLevel=*) ;;
      -XX:+UseSerialGC | -XX:+UseParallelGC | -XX:+UseG1GC) ;;
      *) return 1 ;;
    esac
  done
)

# An archive is code, so no other user may be able to write to its folder, or to swap one above it.
is_private() {
  case $(ls -ldn "$1") in d????-??-*) ;; *) return 1 ;; esac
  user=$(id -u) folder=$1
  while [ -n "${folder%/*}" ]; do
    folder=${folder%/*}
    set -- "$@" "$folder"
  done
  # shellcheck disable=SC2012
  ls -ldn / "$@" | while read -r mode _ owner _; do
    case $mode in d????-??-* | d????????[tT]*) ;; *) exit 1 ;; esac
    [ "$owner" = "$user" ] || [ "$owner" = 0 ] || exit 1
  done
}

# The first ls is that of Linux, and the second that of macOS.
describe() {
  export LC_ALL=C TZ=UTC0
  ls -lLn --full-time "$@" || ls -lLnT "$@"
}

make_archive() {
  # The folder is a lock. One that is left behind, by a failure or a kill, holds for ten minutes at most.
  period=$(date -u +%Y%m%d%H%M)
  work=$archive.work-${period%?}
  umask 077
  mkdir "$work" && cd "$work" || return
  for old in "$cache"/classes-*.work-*; do
    [ "${old##*-}" = "${period%?}" ] || rm -rf "$old"
  done

  # The command keeps the processors and the memory to itself. One that runs for long gains nothing anyway.
  waited=0
  while kill -0 $$; do
    [ $((waited += 1)) -le 30 ] || { rmdir "$work"; return; }
    sleep 1
  done

  unset JAVA_TOOL_OPTIONS JDK_JAVA_OPTIONS _JAVA_OPTIONS MDPI_BUS
  printf '%s\n' location,time,channel,id a,2026-01-05T09:00:00Z,order,1 b,2026-01-05T09:00:01Z,ship,1 \
    a,2026-01-05T09:00:02Z,order,2 b,2026-01-05T09:00:09Z,ship,2 >log.csv
  printf '%s\n' 'contract late: never exists k. order(k)@a . not ship(k)@b for 2s' \
    'contract unpaid: never exists k. not pay(k)@a . order(k)@a . ship(k)@b within 2s' >shop.contract
  rehearse import log.csv --out traces
  rehearse replay traces --contracts shop.contract --verdicts verdicts.jsonl
  rehearse status traces
  [ -s verdicts.jsonl ] || return

  # Each list numbers its classes for itself.
  cat "$jdk/lib/classlist" ./*.list | awk '!/ source: / { sub(/ id: .*/, ""); if (!seen[$0]++) print }' >classes
  nice "$jdk/bin/java" -Xshare:dump -XX:+UseG1GC -Xmx256m -XX:SharedClassListFile=classes \
    -XX:SharedArchiveFile=new.jsa -cp "$jar" || return
  # Only a whole archive ever has the name, even after a power cut.
  sync new.jsa && mv -f new.jsa "$archive" && cd "$cache" && rm -rf "$work" || return
  # shellcheck disable=SC2012
  ls -t classes-*.jsa | tail -n +5 | while read -r old; do rm -f "$old"; done
}

rehearse() {
  JAVA_HOME=$jdk MDPI_CACHE=off MDPI_JAVA_OPTS="-XX:TieredStopAtLevel=1 -XX:DumpLoadedClassList=$1.list" \
    nice sh "$launcher" "$@"
}
