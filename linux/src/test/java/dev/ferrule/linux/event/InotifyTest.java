package dev.ferrule.linux.event;

import static dev.ferrule.testing.Failures.assertFails;
import static dev.ferrule.testing.Shell.sh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ferrule.posix.Errno;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.testing.Proc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InotifyTest {
    @TempDir Path dir;

    @Test
    void tellsChangesInOrderWithExactNames() throws IOException {
        try (Inotify inotify = Inotify.create(InotifyFlags.NONE)) {
            int watch =
                    inotify.addWatch(
                            dir,
                            InotifyMask.CREATE.or(InotifyMask.MOVED_FROM).or(InotifyMask.MOVED_TO));
            sh(dir, "mkdir d; mv d $'caf\\xe9\\n'");
            List<InotifyEvent> events = inotify.read();

            assertThat(events.stream().map(event -> event.mask() + " " + event.name()))
                    .containsExactly(
                            "CREATE|ISDIR d", "MOVED_FROM|ISDIR d", "MOVED_TO|ISDIR caf\udce9\n");
            assertThat(events).allMatch(event -> event.watch() == watch);
            assertThat(events.get(1).cookie()).isNotZero().isEqualTo(events.get(2).cookie());
            assertThat(Proc.isCloseOnExec(inotify.fd().number())).isTrue();
            Fs.rmdir(dir + "/" + events.get(2).name());
        }
    }

    @Test
    void aFileHasOneWatchUntilItIsRemoved() throws IOException {
        try (Inotify inotify = Inotify.create(InotifyFlags.NONBLOCK)) {
            int watch = inotify.addWatch(dir + "/.", InotifyMask.DELETE);
            assertThat(
                            inotify.addWatchZ(
                                    Arena.ofAuto().allocateFrom(dir.toString()),
                                    InotifyMask.DELETE))
                    .isEqualTo(watch);
            assertThat(inotify.tryRead()).isEmpty();
            assertFails(Errno.ETIMEDOUT, () -> inotify.read(Duration.ofMillis(3)));

            inotify.removeWatch(watch);
            assertThat(inotify.tryRead())
                    .containsExactly(new InotifyEvent(watch, InotifyMask.IGNORED, 0, ""));
            assertFails(Errno.EINVAL, () -> inotify.removeWatch(watch));
            assertFails(Errno.EINVAL, () -> inotify.addWatch(dir + "\0x", InotifyMask.DELETE));
            assertFails(Errno.ENOENT, () -> inotify.addWatch(dir + "/x", InotifyMask.DELETE));
        }
    }

    @Test
    void tellsOfAnOverflow() throws IOException {
        int limit = Integer.parseInt(sh(dir, "cat /proc/sys/fs/inotify/max_queued_events"));
        assumeTrue(limit < 1 << 21, "needs a queue that can be filled");
        try (Inotify inotify = Inotify.create(InotifyFlags.NONBLOCK)) {
            inotify.addWatch(dir, InotifyMask.ALL_EVENTS);
            for (int i = 0; i < limit; i++) {
                Fs.opendir(dir).close();
            }
            List<InotifyEvent> all = new ArrayList<>();
            for (var more = inotify.tryRead(); !more.isEmpty(); more = inotify.tryRead()) {
                all.addAll(more);
            }

            assertThat(all.stream().filter(InotifyEvent::isOverflow))
                    .containsExactly(all.get(limit));
        }
    }

    @Provide
    Arbitrary<List<byte[]>> names() {
        return Arbitraries.bytes()
                .filter(b -> b != 0)
                .array(byte[].class)
                .ofMaxSize(40)
                .list()
                .ofMaxSize(8);
    }

    @Property(seed = "1")
    void theParserReturnsTheWholeRecordsOfAnyPrefix(
            @ForAll("names") List<byte[]> names, @ForAll int number) {
        ByteBuffer records = ByteBuffer.allocate(1024).order(ByteOrder.nativeOrder());
        List<InotifyEvent> expected = new ArrayList<>();
        int cut = Math.floorMod(number, 400);
        for (byte[] name : names) {
            int padded = name.length == 0 ? 0 : (name.length + 16) & -16;
            records.putInt(number)
                    .putInt(name.length)
                    .putInt(~number)
                    .putInt(padded)
                    .put(Arrays.copyOf(name, padded));
            if (records.position() <= cut) {
                expected.add(
                        new InotifyEvent(
                                number,
                                InotifyMask.ofBits(name.length),
                                ~number,
                                PathCodec.decode(name)));
            }
        }

        assertThat(
                        InotifyRecords.parse(
                                MemorySegment.ofBuffer(
                                        records.flip().limit(Math.min(cut, records.limit())))))
                .isEqualTo(expected);
    }
}
