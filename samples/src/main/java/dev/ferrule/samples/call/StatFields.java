package dev.ferrule.samples.call;

import static java.time.temporal.ChronoField.NANO_OF_SECOND;

import dev.ferrule.posix.fs.Fs;
import dev.ferrule.posix.fs.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;

/** The fields that a {@code stat} verb asks for. */
final class StatFields {
    private final List<Function<Stat, Object>> fields = new ArrayList<>();

    StatFields(String names) {
        for (String name : names.split(",", -1)) {
            fields.add(field(name));
        }
    }

    String of(Stat stat) {
        var line = new StringJoiner(",");
        for (Function<Stat, Object> field : fields) {
            line.add(field.apply(stat).toString());
        }
        return line.toString();
    }

    private static Function<Stat, Object> field(String name) {
        return switch (name) {
            case "type" -> StatFields::type;
            case "mode" -> stat -> "0" + Integer.toOctalString(stat.permissions());
            case "inode" -> stat -> Long.toUnsignedString(stat.ino());
            case "nlink" -> Stat::nlink;
            case "uid" -> Stat::uid;
            case "gid" -> Stat::gid;
            case "size" -> Stat::size;
            case "blocks" -> Stat::blocks;
            case "major" -> stat -> Integer.toUnsignedString(Fs.major(stat.rdev()));
            case "minor" -> stat -> Integer.toUnsignedString(Fs.minor(stat.rdev()));
            case "atime" -> stat -> stat.atime().getEpochSecond();
            case "mtime" -> stat -> stat.mtime().getEpochSecond();
            case "ctime" -> stat -> stat.ctime().getEpochSecond();
            case "atime_ns" -> stat -> stat.atime().get(NANO_OF_SECOND);
            case "mtime_ns" -> stat -> stat.mtime().get(NANO_OF_SECOND);
            case "ctime_ns" -> stat -> stat.ctime().get(NANO_OF_SECOND);
            default -> throw new Mistake("unknown field '" + name + "'");
        };
    }

    private static String type(Stat stat) {
        return switch (stat.type()) {
            case REGULAR -> "regular";
            case DIRECTORY -> "dir";
            case SYMLINK -> "symlink";
            case FIFO -> "fifo";
            case CHARACTER_DEVICE -> "char";
            case BLOCK_DEVICE -> "block";
            case SOCKET -> "socket";
            default -> "unknown";
        };
    }
}
