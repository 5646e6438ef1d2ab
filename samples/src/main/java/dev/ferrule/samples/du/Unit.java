package dev.ferrule.samples.du;

/** How a size is printed. Each rounds up, as GNU du does. */
enum Unit {
    BYTES,
    KIBIBYTES,
    HUMAN;

    private static final String PREFIXES = "KMGTPE";

    String format(long bytes) {
        return switch (this) {
            case BYTES -> Long.toString(bytes);
            case KIBIBYTES -> Long.toString(Math.ceilDiv(bytes, 1024));
            case HUMAN -> bytes < 1024 ? Long.toString(bytes) : human(bytes);
        };
    }

    private static String human(long bytes) {
        int prefix = 0;
        long unit = 1024;
        while (Math.ceilDiv(bytes, unit) >= 1024) {
            unit *= 1024;
            prefix++;
        }
        long rest = bytes % unit * 5;
        long tenths = bytes / unit * 10 + Math.ceilDiv(rest, unit / 2);
        String number =
                tenths < 100
                        ? tenths / 10 + "." + tenths % 10
                        : Long.toString(Math.ceilDiv(bytes, unit));
        return number + PREFIXES.charAt(prefix);
    }
}
