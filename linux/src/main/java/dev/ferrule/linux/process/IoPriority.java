package dev.ferrule.linux.process;

import dev.ferrule.generated.LinuxProcessConstants;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * A thread's priority for the disks.
 *
 * @param ioClass its class
 * @param level its place in that, from 0, the first, to 7
 */
public record IoPriority(IoClass ioClass, int level) {
    /**
     * Checks the level.
     *
     * @throws IllegalArgumentException unless it is from 0 to 7
     */
    public IoPriority {
        Objects.requireNonNull(ioClass);
        if ((level & ~LinuxProcessConstants.IOPRIO_LEVEL_MASK) != 0) {
            throw new IllegalArgumentException("not a level: " + level);
        }
    }

    static IoPriority of(long bits) {
        return new IoPriority(
                Stream.of(IoClass.values())
                        .filter(each ->
                                each.code == bits >> LinuxProcessConstants.IOPRIO_CLASS_SHIFT)
                        .findAny()
                        .orElse(IoClass.NONE),
                (int) bits & LinuxProcessConstants.IOPRIO_LEVEL_MASK);
    }

    int bits() {
        return ioClass.code << LinuxProcessConstants.IOPRIO_CLASS_SHIFT | level;
    }
}
