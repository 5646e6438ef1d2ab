package dev.ferrule.linux.system;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.ferrule.generated.SysinfoStruct;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;

/** The state of the whole machine, whatever container this process is in. Sizes are in bytes. */
public final class SysInfo {
    /** The kernel's fixed point. */
    private static final double LOAD_SCALE = 1 << 16;

    private final Duration uptime;
    private final List<Double> loads;
    private final long totalRam;
    private final long freeRam;
    private final long sharedRam;
    private final long bufferRam;
    private final long totalSwap;
    private final long freeSwap;
    private final int threads;

    SysInfo(MemorySegment info) {
        long unit = SysinfoStruct.mem_unit(info, 0);
        uptime = Duration.ofSeconds(SysinfoStruct.uptime(info, 0));
        loads =
                LongStream.of(
                                info.asSlice(SysinfoStruct.loads$OFFSET, SysinfoStruct.loads$SIZE)
                                        .toArray(JAVA_LONG))
                        .mapToObj(load -> load / LOAD_SCALE)
                        .toList();
        totalRam = unit * SysinfoStruct.totalram(info, 0);
        freeRam = unit * SysinfoStruct.freeram(info, 0);
        sharedRam = unit * SysinfoStruct.sharedram(info, 0);
        bufferRam = unit * SysinfoStruct.bufferram(info, 0);
        totalSwap = unit * SysinfoStruct.totalswap(info, 0);
        freeSwap = unit * SysinfoStruct.freeswap(info, 0);
        threads = (int) SysinfoStruct.procs(info, 0);
    }

    /** Returns the time since the boot. */
    public Duration uptime() {
        return uptime;
    }

    /** Returns the load averages over 1, 5 and 15 minutes. */
    public List<Double> loads() {
        return loads;
    }

    /** Returns the usable memory. */
    public long totalRam() {
        return totalRam;
    }

    /** Returns the memory that not even a cache uses. */
    public long freeRam() {
        return freeRam;
    }

    /** Returns the shared memory. */
    public long sharedRam() {
        return sharedRam;
    }

    /** Returns the memory of block buffers. */
    public long bufferRam() {
        return bufferRam;
    }

    /** Returns the swap space. */
    public long totalSwap() {
        return totalSwap;
    }

    /** Returns the unused swap space. */
    public long freeSwap() {
        return freeSwap;
    }

    /** Returns how many threads there are. */
    public int threads() {
        return threads;
    }

    @Override
    public String toString() {
        return "SysInfo["
                + "uptime="
                + uptime
                + ", loads="
                + loads
                + ", totalRam="
                + totalRam
                + ", freeRam="
                + freeRam
                + ", sharedRam="
                + sharedRam
                + ", bufferRam="
                + bufferRam
                + ", totalSwap="
                + totalSwap
                + ", freeSwap="
                + freeSwap
                + ", threads="
                + threads
                + "]";
    }
}
