package dev.ferrule.windows.fs;

import static dev.ferrule.generated.windows.FileConstants.FILE_CREATE;
import static dev.ferrule.generated.windows.FileConstants.FILE_OPEN;
import static dev.ferrule.generated.windows.FileConstants.FILE_OPEN_IF;
import static dev.ferrule.generated.windows.FileConstants.FILE_OVERWRITE;
import static dev.ferrule.generated.windows.FileConstants.FILE_OVERWRITE_IF;

import dev.ferrule.generated.windows.FileConstants;

/** What opening does about a file that exists, or doesn't. */
public enum Creation {
    /** Creates, and fails if the file exists. */
    CREATE_NEW(FileConstants.CREATE_NEW, FILE_CREATE),
    /** Creates, or empties what exists. */
    CREATE_ALWAYS(FileConstants.CREATE_ALWAYS, FILE_OVERWRITE_IF),
    /** Opens, and fails if the file is missing. */
    OPEN_EXISTING(FileConstants.OPEN_EXISTING, FILE_OPEN),
    /** Opens, or creates what is missing. */
    OPEN_ALWAYS(FileConstants.OPEN_ALWAYS, FILE_OPEN_IF),
    /** Empties, and fails if the file is missing. */
    TRUNCATE_EXISTING(FileConstants.TRUNCATE_EXISTING, FILE_OVERWRITE);

    final int win32;
    final int nt;

    Creation(int win32, int nt) {
        this.win32 = win32;
        this.nt = nt;
    }
}
