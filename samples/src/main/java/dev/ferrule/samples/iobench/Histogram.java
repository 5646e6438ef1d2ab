package dev.ferrule.samples.iobench;

/** Counts times, to within a part in 64, in constant memory. */
final class Histogram {
    private static final int PRECISION = 6;

    private final long[] counts = new long[Long.SIZE << PRECISION];
    private long total;

    void add(long nanos) {
        int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(nanos) - PRECISION - 1);
        counts[(shift << PRECISION) + (int) (nanos >>> shift)]++;
        total++;
    }

    long count() {
        return total;
    }

    /** Returns the time that some percentage of those added don't exceed. */
    long percentile(double percent) {
        long left = Math.max(1, (long) Math.ceil(total * percent / 100));
        int bucket = 0;
        while ((left -= counts[bucket]) > 0) {
            bucket++;
        }
        int shift = Math.max(0, (bucket >> PRECISION) - 1);
        return ((bucket - ((long) shift << PRECISION) + 1) << shift) - 1;
    }
}
