package dev.ferrule.samples.call;

import dev.ferrule.posix.fs.AtFlags;
import dev.ferrule.posix.io.Fd;
import dev.ferrule.posix.raw.Abi;
import java.util.List;

/** One verb and its arguments, read from left to right. */
final class Words {
    /** No process can have this number open. */
    static final Fd BAD_FD = Fd.borrow(Integer.MAX_VALUE);

    final String verb;
    final List<Fd> descriptors;
    private final List<String> words;
    private int next = 1;
    private boolean hasBadPointer;

    Words(List<String> words, List<Fd> descriptors) {
        if (words.isEmpty()) {
            throw new Mistake("a verb is missing");
        }
        this.verb = words.getFirst();
        this.words = words;
        this.descriptors = descriptors;
    }

    boolean hasMore() {
        return next < words.size();
    }

    /** Whether a path so far was {@code NULL} or {@code DEADCODE}. */
    boolean hasBadPointer() {
        return hasBadPointer;
    }

    String text() {
        if (!hasMore()) {
            throw new Mistake(verb + ": too few arguments");
        }
        return words.get(next++);
    }

    PathWord path() {
        var path = new PathWord(text());
        hasBadPointer |= path.isBadPointer();
        return path;
    }

    long number() {
        return toLong(text());
    }

    int integer() {
        return toInt(text());
    }

    Fd fd() {
        String word = text();
        if (word.equals("AT_FDCWD") || word.equals("BADFD")) {
            return word.equals("BADFD") ? BAD_FD : Fd.CWD;
        }
        long index = toLong(word);
        if (index < 0 || index >= descriptors.size()) {
            throw new Mistake(verb + ": no earlier open has the index " + word);
        }
        return descriptors.get((int) index);
    }

    /** Reads a descriptor if the verb is an {@code at} form. */
    Fd dir() {
        return isAtForm() ? fd() : Fd.CWD;
    }

    /** Reads flags if the verb is an {@code at} form; otherwise the verb implies them. */
    AtFlags atFlags(AtFlags implied) {
        return isAtForm() ? AtFlags.ofBits(flags("AT_\\w+")) : implied;
    }

    private boolean isAtForm() {
        return verb.endsWith("at") && !verb.endsWith("stat");
    }

    /** Reads names that match the pattern, or numbers, joined by commas or bars. */
    int flags(String pattern) {
        int bits = 0;
        for (String name : text().replace('|', ',').split(",", -1)) {
            if (!name.isEmpty() && !name.equals("none")) {
                bits |= Character.isDigit(name.charAt(0)) ? toInt(name) : constant(name, pattern);
            }
        }
        return bits;
    }

    private int constant(String name, String pattern) {
        if (!name.matches(pattern) || name.equals("AT_FDCWD")) {
            throw new Mistake(verb + ": unknown flag '" + name + "'");
        }
        return (int)
                Abi.constant(name)
                        .orElseThrow(() -> new Mistake(verb + ": unknown flag '" + name + "'"));
    }

    /** Reads the C name of a constant of an enum, such as {@code SEEK_SET}. */
    <E extends Enum<E>> E named(String prefix, E[] choices) {
        String word = text();
        for (E choice : choices) {
            if (word.equals(prefix + choice.name().replace("POSIX2_", "2_"))) {
                return choice;
            }
        }
        throw new Mistake(verb + ": unknown name '" + word + "'");
    }

    /** Reads as {@code strtoll} does with base 0, but refuses anything left over. */
    static long toLong(String word) {
        try {
            if (word.chars().allMatch(c -> c < 0x80 && c != '#')) {
                return Long.decode(word);
            }
        } catch (NumberFormatException e) {
            // Told below.
        }
        throw new Mistake("'" + word + "' is not a number");
    }

    /** Takes an int or an unsigned one. */
    static int toInt(String word) {
        long value = toLong(word);
        if (value < Integer.MIN_VALUE || value > 0xffff_ffffL) {
            throw new Mistake("'" + word + "' is out of range");
        }
        return (int) value;
    }
}
