package dev.ferrule.windows.mem;

import static dev.ferrule.generated.windows.KernelConstants.MEM_COMMIT;
import static dev.ferrule.generated.windows.KernelConstants.MEM_RESERVE;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_EXECUTE;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_EXECUTE_READ;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_EXECUTE_READWRITE;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_EXECUTE_WRITECOPY;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_NOCACHE;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_READONLY;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_READWRITE;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_WRITECOMBINE;
import static dev.ferrule.generated.windows.KernelConstants.PAGE_WRITECOPY;

import dev.ferrule.generated.windows.WinMemoryBasicInformation;
import dev.ferrule.posix.mem.Protection;
import java.lang.foreign.MemorySegment;

/** {@code MEMORY_BASIC_INFORMATION}: a run of pages that are alike. */
public final class MemoryRegion {
    /** What stands behind pages. */
    public enum State {
        /** Nothing: the addresses can be given out. */
        FREE,
        /** The addresses are taken, but no memory is charged for them. */
        RESERVED,
        /** Memory, or a file. */
        COMMITTED
    }

    private final long address;
    private final long size;
    private final long allocationBase;
    private final State state;
    private final Protection protection;

    MemoryRegion(MemorySegment info) {
        address = WinMemoryBasicInformation.BaseAddress(info, 0);
        size = WinMemoryBasicInformation.RegionSize(info, 0);
        state =
                switch ((int) WinMemoryBasicInformation.State(info, 0)) {
                    case MEM_COMMIT -> State.COMMITTED;
                    case MEM_RESERVE -> State.RESERVED;
                    default -> State.FREE;
                };
        // In the other states Windows leaves these fields undefined.
        allocationBase =
                state == State.FREE ? 0 : WinMemoryBasicInformation.AllocationBase(info, 0);
        protection =
                state == State.COMMITTED
                        ? rights((int) WinMemoryBasicInformation.Protect(info, 0))
                        : Protection.NONE;
    }

    private static Protection rights(int page) {
        return switch (page & ~(PAGE_NOCACHE | PAGE_WRITECOMBINE)) {
            case PAGE_READONLY -> Protection.READ;
            case PAGE_READWRITE, PAGE_WRITECOPY -> Protection.READ_WRITE;
            case PAGE_EXECUTE -> Protection.EXEC;
            case PAGE_EXECUTE_READ -> Protection.READ.or(Protection.EXEC);
            case PAGE_EXECUTE_READWRITE, PAGE_EXECUTE_WRITECOPY ->
                    Protection.READ_WRITE.or(Protection.EXEC);
            default -> Protection.NONE;
        };
    }

    /** Returns the address of the first page. */
    public long address() {
        return address;
    }

    /** Returns the length in bytes. */
    public long size() {
        return size;
    }

    /** Returns where the reservation or view that holds the pages starts, or 0 for free ones. */
    public long allocationBase() {
        return allocationBase;
    }

    /** Returns whether the pages are free, reserved or committed. */
    public State state() {
        return state;
    }

    /** Returns what may be done with them: nothing, if they are guard pages or not committed. */
    public Protection protection() {
        return protection;
    }

    @Override
    public String toString() {
        return "MemoryRegion[address=0x%x, size=%s, state=%s, protection=%s]"
                .formatted(address, size, state, protection);
    }
}
