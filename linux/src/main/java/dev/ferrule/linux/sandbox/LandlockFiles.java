package dev.ferrule.linux.sandbox;

import dev.ferrule.generated.SandboxConstants;
import dev.ferrule.posix.Flags;

/** What Landlock can allow on files. */
public final class LandlockFiles extends Flags<LandlockFiles> {
    /** No flags. */
    public static final LandlockFiles NONE = new LandlockFiles(0);

    /** Run a file. */
    public static final LandlockFiles EXECUTE =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_EXECUTE);

    /** Open a file for writing. */
    public static final LandlockFiles WRITE_FILE =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_WRITE_FILE);

    /** Open a file for reading. */
    public static final LandlockFiles READ_FILE =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_READ_FILE);

    /** List a directory. */
    public static final LandlockFiles READ_DIR =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_READ_DIR);

    /** Remove or rename a directory. */
    public static final LandlockFiles REMOVE_DIR =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_REMOVE_DIR);

    /** Remove or rename a file. */
    public static final LandlockFiles REMOVE_FILE =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_REMOVE_FILE);

    /** Make a character device. */
    public static final LandlockFiles MAKE_CHAR =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_CHAR);

    /** Make a directory. */
    public static final LandlockFiles MAKE_DIR =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_DIR);

    /** Make a regular file. */
    public static final LandlockFiles MAKE_REG =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_REG);

    /** Make a socket. */
    public static final LandlockFiles MAKE_SOCK =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_SOCK);

    /** Make a FIFO. */
    public static final LandlockFiles MAKE_FIFO =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_FIFO);

    /** Make a block device. */
    public static final LandlockFiles MAKE_BLOCK =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_BLOCK);

    /** Make a symbolic link. */
    public static final LandlockFiles MAKE_SYM =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_MAKE_SYM);

    /** Link or rename between directories, from ABI 2. It is denied even where it isn't handled. */
    public static final LandlockFiles REFER =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_REFER);

    /** Truncate a file, from ABI 3. */
    public static final LandlockFiles TRUNCATE =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_TRUNCATE);

    /** Use {@code ioctl} on a device, from ABI 5. */
    public static final LandlockFiles IOCTL_DEV =
            new LandlockFiles(SandboxConstants.LANDLOCK_ACCESS_FS_IOCTL_DEV);

    private LandlockFiles(int bits) {
        super(bits);
    }

    /** Returns the flags with these bits, which are this platform's. */
    public static LandlockFiles ofBits(int bits) {
        return new LandlockFiles(bits);
    }

    @Override
    protected LandlockFiles with(int bits) {
        return new LandlockFiles(bits);
    }

    /** Reading, listing and running. */
    public static final LandlockFiles READ = EXECUTE.or(READ_FILE).or(READ_DIR);

    /** Those that can be given on what is not a directory. */
    static final LandlockFiles ON_FILES =
            EXECUTE.or(WRITE_FILE).or(READ_FILE).or(TRUNCATE).or(IOCTL_DEV);

    /** Returns all that a version of the ABI has. */
    public static LandlockFiles all(int abi) {
        LandlockFiles newest =
                abi >= 5 ? IOCTL_DEV : abi >= 3 ? TRUNCATE : abi == 2 ? REFER : MAKE_SYM;
        return abi < 1 ? NONE : ofBits(2 * newest.bits() - 1);
    }
}
