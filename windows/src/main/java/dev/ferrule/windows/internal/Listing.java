package dev.ferrule.windows.internal;

import static dev.ferrule.generated.Errnos.EBADF;
import static dev.ferrule.generated.Errnos.ENOTDIR;
import static dev.ferrule.generated.FsConstants.DT_DIR;
import static dev.ferrule.generated.FsConstants.DT_LNK;
import static dev.ferrule.generated.FsConstants.DT_REG;
import static dev.ferrule.generated.IoConstants.O_RDONLY;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_FILE_NOT_FOUND;
import static dev.ferrule.generated.windows.ErrorCodes.ERROR_NO_MORE_FILES;
import static dev.ferrule.generated.windows.FileConstants.FileIdBothDirectoryInfo;
import static dev.ferrule.generated.windows.FileConstants.FileIdBothDirectoryRestartInfo;
import static dev.ferrule.windows.internal.Codes.refuse;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dev.ferrule.generated.DirentStruct;
import dev.ferrule.generated.windows.WinFileIdBothDirInfo;
import dev.ferrule.posix.internal.Scratch;
import dev.ferrule.posix.internal.Utf8;
import java.lang.foreign.MemorySegment;

/** Reads the entries of a directory. */
final class Listing {
    private Listing() {}

    /** Fills a buffer as {@code getdents64} does. */
    static long read(Scratch scratch, DiskFile dir, MemorySegment records, long size) {
        refuse(!dir.directory, ENOTDIR);
        refuse(!dir.allows(O_RDONLY), EBADF);
        // A unit of two bytes becomes three at most, so all that half the size holds will fit.
        MemorySegment batch = scratch.allocate(size / 2);
        long result =
                Win32.GetFileInformationByHandleEx(
                        scratch,
                        dir.handle,
                        dir.rewound.getAndSet(false)
                                ? FileIdBothDirectoryRestartInfo
                                : FileIdBothDirectoryInfo,
                        batch,
                        (int) batch.byteSize());
        if (result < 0) {
            return Codes.is(result, ERROR_NO_MORE_FILES) || Codes.is(result, ERROR_FILE_NOT_FOUND)
                    ? 0
                    : result;
        }
        long filled = 0;
        long at = 0;
        long step;
        do {
            filled += convert(batch.asSlice(at), records.asSlice(filled));
            step = WinFileIdBothDirInfo.NextEntryOffset(batch, at);
            at += step;
        } while (step != 0);
        return filled;
    }

    private static long convert(MemorySegment entry, MemorySegment record) {
        String name =
                Wide.read(
                        entry,
                        WinFileIdBothDirInfo.FileName$OFFSET,
                        WinFileIdBothDirInfo.FileNameLength(entry, 0) / Character.BYTES);
        byte[] bytes = Utf8.encode(name + '\0');
        // A reparse point has no extended attributes, and their field holds its tag.
        var kind =
                FileInfo.Kind.of(
                        WinFileIdBothDirInfo.FileAttributes(entry, 0),
                        WinFileIdBothDirInfo.EaSize(entry, 0));
        int length = DirentStruct.d_name$OFFSET + bytes.length;
        DirentStruct.d_ino(record, 0, WinFileIdBothDirInfo.FileId_QuadPart(entry, 0));
        DirentStruct.d_off(record, 0, 0);
        DirentStruct.d_reclen(record, 0, length);
        DirentStruct.d_type(
                record, 0, kind.isLink() ? DT_LNK : kind.isDirectory() ? DT_DIR : DT_REG);
        MemorySegment.copy(bytes, 0, record, JAVA_BYTE, DirentStruct.d_name$OFFSET, bytes.length);
        return length;
    }
}
