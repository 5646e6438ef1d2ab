package dev.ferrule.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleBinaryOperator;

/** One contender's measurements, a value for each turn. */
final class Samples {
    private final List<Double> values = new ArrayList<>();

    void add(double value) {
        values.add(value);
    }

    double median() {
        return quantile(0.5);
    }

    private double quantile(double q) {
        return values.stream().sorted().toList().get((int) Math.round(q * (values.size() - 1)));
    }

    Samples over(Samples other) {
        return paired(other, (a, b) -> a / b);
    }

    Samples minus(Samples other) {
        return paired(other, (a, b) -> a - b);
    }

    private Samples paired(Samples other, DoubleBinaryOperator operator) {
        var result = new Samples();
        for (int i = 0; i < values.size(); i++) {
            result.add(operator.applyAsDouble(values.get(i), other.values.get(i)));
        }
        return result;
    }

    /** The median, and the quartiles in brackets. */
    String spread() {
        return String.format(
                Locale.ROOT, "%.2f (%.2f-%.2f)", median(), quantile(0.25), quantile(0.75));
    }
}
