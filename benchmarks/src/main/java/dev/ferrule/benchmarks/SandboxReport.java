package dev.ferrule.benchmarks;

import dev.ferrule.linux.mem.LinuxMem;
import dev.ferrule.linux.sandbox.Sandbox;
import dev.ferrule.linux.sandbox.Seccomp;
import dev.ferrule.linux.sandbox.SeccompAction;
import dev.ferrule.posix.Errno;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.Whence;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Spawn;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Times a sandboxed {@code /bin/true} from a running JVM, beside bubblewrap with the same
 * namespaces, mounts and a filter.
 */
final class SandboxReport {
    private static final String PROGRAM = "/bin/true";
    private static final int WARM_UP = 30;
    private static final int TURNS = 40;
    private static final int SPAWNS = 25;

    private interface Starter {
        Child start() throws ErrnoException;
    }

    private SandboxReport() {}

    static void run() throws IOException {
        Table.head("Network", "bwrap, µs", "Ferrule, µs", "Ferrule / bwrap");
        for (boolean network : List.of(false, true)) {
            Sandbox sandbox = network ? Sandbox.create().network() : Sandbox.create();
            List<String> command = bwrap(network);
            var ours = new Samples();
            var theirs = new Samples();
            try (Fd filter =
                    LinuxMem.sealedMemfd(
                            "filter",
                            MemorySegment.ofArray(
                                    Seccomp.builder(SeccompAction.ALLOW)
                                            .rule(
                                                    "io_uring_setup",
                                                    SeccompAction.errno(Errno.EPERM))
                                            .build()
                                            .toBpf()))) {
                for (int turn = -WARM_UP; turn < TURNS; turn++) {
                    (turn < 0 ? new Samples() : ours)
                            .add(micros(() -> sandbox.start(Spawn.of(PROGRAM))));
                    (turn < 0 ? new Samples() : theirs)
                            .add(
                                    micros(() -> {
                                        Io.lseek(filter, 0, Whence.SET);
                                        return Spawn.of(command).fd(3, filter).start();
                                    }));
                }
            }
            Table.row(
                    network ? "Shared" : "Its own",
                    Math.round(theirs.median()),
                    Math.round(ours.median()),
                    ours.over(theirs).spread());
        }
    }

    private static List<String> bwrap(boolean network) throws ErrnoException {
        List<String> command =
                new ArrayList<>(
                        List.of(
                                "bwrap --unshare-all --unshare-user --die-with-parent --cap-drop ALL --seccomp 3 --proc /proc --dev /dev --tmpfs /dev/shm --tmpfs /tmp"
                                        .split(" ", -1)));
        for (String path :
                List.of(
                        "/usr",
                        "/bin",
                        "/sbin",
                        "/lib",
                        "/lib64",
                        "/etc/alternatives",
                        "/etc/ld.so.cache")) {
            command.addAll(
                    Files.isSymbolicLink(Path.of(path))
                            ? List.of("--symlink", Fs.readlink(path), path)
                            : List.of("--ro-bind-try", path, path));
        }
        command.addAll(network ? List.of("--share-net", PROGRAM) : List.of(PROGRAM));
        return command;
    }

    private static double micros(Starter starter) throws IOException {
        long start = System.nanoTime();
        for (int i = 0; i < SPAWNS; i++) {
            try (Child child = starter.start()) {
                if (!child.waitFor().isSuccess()) {
                    throw new IOException(PROGRAM + " failed");
                }
            }
        }
        return (System.nanoTime() - start) / 1e3 / SPAWNS;
    }
}
