package dev.ferrule.posix;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;

/** Turns an {@link ErrnoException} into its counterpart in {@code java.nio}. */
final class NioExceptions {
    private NioExceptions() {}

    static IOException convert(ErrnoException e) {
        String file = e.path();
        String other = e.secondPath();
        String reason = ErrorText.reason(e);
        IOException converted =
                switch (e.errno()) {
                    case ENOENT -> new NoSuchFileException(file, other, reason);
                    case EACCES, EPERM -> new AccessDeniedException(file, other, reason);
                    case EEXIST -> new FileAlreadyExistsException(file, other, reason);
                    case ENOTDIR -> new NotDirectoryException(file);
                    case ENOTEMPTY -> new DirectoryNotEmptyException(other == null ? file : other);
                    case ELOOP -> new FileSystemLoopException(file);
                    default ->
                            file == null
                                    ? new IOException(reason)
                                    : new FileSystemException(file, other, reason);
                };
        converted.initCause(e);
        return converted;
    }
}
