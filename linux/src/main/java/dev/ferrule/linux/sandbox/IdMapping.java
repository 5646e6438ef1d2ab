package dev.ferrule.linux.sandbox;

import dev.ferrule.generated.FsConstants;
import dev.ferrule.generated.IoConstants;
import dev.ferrule.generated.SyscallNumbers;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.internal.CStrings;
import dev.ferrule.posix.internal.ChildScript;
import dev.ferrule.posix.internal.SpawnPlan;
import dev.ferrule.posix.internal.Threads;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.io.PipeEnds;
import dev.ferrule.posix.system.Users;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gives a child's new user namespace its maps. */
final class IdMapping {
    private IdMapping() {}

    static void write(ChildScript script, List<IdMap> users, List<IdMap> groups)
            throws ErrnoException {
        SpawnPlan plan = script.plan;
        boolean setsGroups = Users.geteuid() == 0 && (plan.uid.isPresent() || plan.groups != null);
        if (setsGroups || !isOnly(users, Users.geteuid()) || !isOnly(groups, Users.getegid())) {
            byParent(script, users, groups);
            return;
        }
        // A child may map its own ids, once it has given up the right to drop a group.
        put(script, "setgroups", "deny");
        put(script, "uid_map", text(users));
        put(script, "gid_map", text(groups));
    }

    private static boolean isOnly(List<IdMap> maps, long own) {
        return maps.stream().allMatch(map -> map.outside() == own && map.count() == 1);
    }

    private static String text(List<IdMap> maps) {
        return maps.stream()
                .map(map -> map.inside() + " " + map.outside() + " " + map.count() + "\n")
                .collect(Collectors.joining());
    }

    private static void put(ChildScript script, String name, String text) throws ErrnoException {
        if (text.isEmpty()) {
            return;
        }
        ChildScript.Row file =
                script.call(
                        name,
                        SyscallNumbers.__NR_openat,
                        FsConstants.AT_FDCWD,
                        script.path(name, "/proc/self/" + name),
                        IoConstants.O_WRONLY | IoConstants.O_CLOEXEC);
        script.call(
                        name,
                        SyscallNumbers.__NR_write,
                        0,
                        CStrings.of(script.scratch, name, text).address(),
                        text.length())
                .withResultOf(file, 0);
    }

    /**
     * Other maps take this process's privilege. The spawning thread sleeps, so another writes them
     * while the child waits.
     */
    private static void byParent(ChildScript script, List<IdMap> users, List<IdMap> groups)
            throws ErrnoException {
        String step = "uid_map";
        PipeEnds question = script.closeAfterStart(Io.pipe());
        PipeEnds answer = script.closeAfterStart(Io.pipe());
        var failure = new AtomicReference<@Nullable ErrnoException>();
        int room = 32;
        long name = script.scratch.allocate(room).address();
        long verdict = script.scratch.cell(-1).address();
        script.call(step, SyscallNumbers.__NR_close, script.use(step, answer.write()));
        ChildScript.Row length =
                script.call(
                        step,
                        SyscallNumbers.__NR_readlinkat,
                        FsConstants.AT_FDCWD,
                        script.path(step, "/proc/self"),
                        name,
                        room);
        script.call(step, SyscallNumbers.__NR_write, script.use(step, question.write()), name, 0)
                .withResultOf(length, 2);
        int answers = script.use(step, answer.read());
        // A script has no branches. So the answer is a descriptor's number, which must be a valid
        // one for the next row to succeed.
        script.call(step, SyscallNumbers.__NR_read, answers, verdict, Integer.BYTES);
        script.call(step, SyscallNumbers.__NR_fcntl, 0, IoConstants.F_GETFD)
                .withValueAt(0, verdict)
                .explainedBy(() -> Optional.ofNullable(failure.get()));
        Threads.daemon(
                        "id-maps",
                        () -> {
                            int reply = -1;
                            try {
                                byte[] pid = new byte[room];
                                int count = Io.read(question.read(), pid);
                                if (count == 0) {
                                    return;
                                }
                                String dir = "/proc/" + PathCodec.decode(Arrays.copyOf(pid, count));
                                store(dir, "uid_map", users);
                                store(dir, "gid_map", groups);
                                reply = answers;
                            } catch (ErrnoException e) {
                                failure.set(e);
                            }
                            try {
                                Io.write(answer.write(), MemorySegment.ofArray(new int[] {reply}));
                            } catch (ErrnoException e) {
                                // The child has ended already.
                            }
                        })
                .start();
    }

    private static void store(String dir, String name, List<IdMap> maps) throws ErrnoException {
        if (maps.isEmpty()) {
            return;
        }
        try (Fd file = Fs.open(dir + "/" + name, OpenFlags.WRONLY)) {
            Io.write(file, PathCodec.encode(text(maps)));
        } catch (ErrnoException e) {
            throw ErrnoException.of(name, e.code());
        }
    }
}
