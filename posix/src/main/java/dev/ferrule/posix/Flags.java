package dev.ferrule.posix;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * An immutable set of C flags of one kind. Each kind has its flags as constants, named as in C
 * without the prefix, and an {@code ofBits} method for raw bits.
 *
 * {@snippet :
 * OpenFlags flags = OpenFlags.RDWR.or(OpenFlags.CREAT);
 * flags.contains(OpenFlags.CREAT); // true
 * flags.toString();                // "RDWR|CREAT"
 * }
 *
 * <p>The bits are those of the platform that the program runs on. Don't store or send them.
 *
 * @param <F> the kind
 */
@SuppressWarnings("exports")
public abstract class Flags<F extends Flags<F>> {
    private final int bits;

    /** Makes the set with these bits. */
    protected Flags(int bits) {
        this.bits = bits;
    }

    /** Returns the set of this kind with the given bits. */
    protected abstract F with(int bits);

    /** Returns the raw bits, as C has them on this platform. */
    public final int bits() {
        return bits;
    }

    /** Returns the flags that are in either set. */
    public final F or(F other) {
        return with(bits | other.bits());
    }

    /** Returns the flags that are in both sets. */
    public final F and(F other) {
        return with(bits & other.bits());
    }

    /** Returns the flags that are in this set and not in the other. */
    public final F without(F other) {
        return with(bits & ~other.bits());
    }

    /** Returns whether every flag of the other set is in this one. */
    public boolean contains(F other) {
        return (bits & other.bits()) == other.bits();
    }

    @Override
    public final boolean equals(@Nullable Object other) {
        return other instanceof Flags<?> flags
                && flags.getClass() == getClass()
                && flags.bits == bits;
    }

    @Override
    public final int hashCode() {
        return bits;
    }

    /** Returns the names joined by {@code |}, and any bits without a name in hexadecimal. */
    @Override
    public String toString() {
        Map<Integer, String> names = names();
        // Wider flags first, so that SYNC is not told as the DSYNC within it and a rest.
        List<Integer> known = new ArrayList<>(names.keySet());
        known.sort(Comparator.comparingInt(Integer::bitCount).reversed());
        int rest = bits;
        for (int flag : known) {
            if ((rest & flag) == flag && (flag != 0 || bits == 0)) {
                rest &= ~flag;
            } else {
                names.remove(flag);
            }
        }
        var text = new StringJoiner("|").setEmptyValue("0");
        names.values().forEach(text::add);
        return (rest == 0 ? text : text.add("0x" + Integer.toHexString(rest))).toString();
    }

    /** The names are those of the kind's constants, which costs nothing until one is printed. */
    private Map<Integer, String> names() {
        Map<Integer, String> names = new TreeMap<>(Integer::compareUnsigned);
        for (Field field : getClass().getFields()) {
            if (field.getType() == getClass() && Modifier.isStatic(field.getModifiers())) {
                try {
                    names.putIfAbsent(((Flags<?>) field.get(null)).bits, field.getName());
                } catch (IllegalAccessException e) {
                    break; // A kind that isn't exported prints as a number.
                }
            }
        }
        return names;
    }
}
