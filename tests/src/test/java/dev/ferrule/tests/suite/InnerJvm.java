package dev.ferrule.tests.suite;

import dev.ferrule.linux.mount.MountFlags;
import dev.ferrule.linux.sandbox.Isolation;
import dev.ferrule.posix.ErrnoException;
import dev.ferrule.posix.PathCodec;
import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.io.Io;
import dev.ferrule.posix.io.OpenFlags;
import dev.ferrule.posix.poll.Poll;
import dev.ferrule.posix.poll.PollEvents;
import dev.ferrule.posix.poll.PollSet;
import dev.ferrule.posix.process.Child;
import dev.ferrule.posix.process.Resource;
import dev.ferrule.posix.process.Rlimit;
import dev.ferrule.posix.process.Spawn;
import dev.ferrule.testing.Jvm;
import dev.ferrule.testing.Needs;
import dev.ferrule.testing.Shell;
import java.io.EOFException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;

/**
 * The JVM in the namespaces, from outside. It takes a test's id on its input, and answers on
 * descriptor 3.
 */
final class InnerJvm implements AutoCloseable {
    private Child child;
    private Path home;
    private long logged;

    synchronized Inside.Result run(String test) throws IOException, ClassNotFoundException {
        if (child == null) {
            start();
        }
        boolean answered = false;
        try {
            Io.writeFully(child.stdin(), PathCodec.encode(test + "\n"));
            // The wait that a timeout can interrupt.
            var set = new PollSet();
            set.add(child.pipe(3), PollEvents.IN);
            Poll.poll(set, Duration.ofDays(1));
            var result =
                    (Inside.Result)
                            new ObjectInputStream(child.pipe(3).asInputStream()).readObject();
            answered = true;
            System.out.print(newOutput());
            return result;
        } catch (EOFException | ErrnoException.BrokenPipe e) {
            return new Inside.Result(
                    new AssertionError(
                            "the JVM ended with " + child.waitFor() + ":\n" + newOutput()));
        } finally {
            if (!answered) {
                close();
            }
        }
    }

    private String newOutput() throws IOException {
        byte[] all = Files.readAllBytes(home.resolve("log"));
        String fresh = PathCodec.decode(Arrays.copyOfRange(all, (int) logged, all.length));
        logged = all.length;
        return fresh;
    }

    private void start() throws IOException {
        home = Files.createTempDirectory("namespaced");
        logged = 0;
        String temp = Files.createDirectory(home.resolve("tmp")).toString();
        MountFlags plain = MountFlags.NOSUID.or(MountFlags.NODEV);
        Isolation isolation =
                Isolation.create()
                        .unshare(Inside.KINDS)
                        .mapSelf(0, 0)
                        .init()
                        .loopback()
                        .mount("none", "/proc", "proc", plain.or(MountFlags.NOEXEC), "")
                        .mount("none", temp, "tmpfs", plain, "size=256m");
        if (Needs.isRoot()) {
            isolation.mapUsers(Inside.OTHERS).mapGroups(Inside.OTHERS);
        }
        try (Fd log =
                Fs.open(
                        home.resolve("log"),
                        OpenFlags.WRONLY.or(OpenFlags.CREAT).or(OpenFlags.APPEND),
                        0600)) {
            child =
                    isolation.start(
                            Spawn.of(
                                            "sh",
                                            "-c",
                                            "exec "
                                                    + Jvm.main(
                                                            Inside.class,
                                                            Shell.quote("-Djava.io.tmpdir=" + temp),
                                                            "-XX:TieredStopAtLevel=1"))
                                    .env(Inside.OUTSIDE, Inside.namespaces())
                                    .limit(Resource.CORE, new Rlimit(0, 0))
                                    .directory(temp)
                                    .pipeStdin()
                                    .pipeFrom(3)
                                    .stdout(log)
                                    .stderr(log));
        }
    }

    @Override
    public void close() throws IOException {
        if (child != null) {
            child.close();
            child = null;
            Fs.removeTree(home);
        }
    }
}
