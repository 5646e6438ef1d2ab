package dev.ferrule.generator;

import java.util.Locale;

/** The Linux targets, in the order of the arguments of {@code Target.pick}. */
enum Cpu {
    X86_64("amd64"),
    AARCH64("arm64");

    final String debianName;

    Cpu(String debianName) {
        this.debianName = debianName;
    }

    String triple(String libc) {
        return name().toLowerCase(Locale.ROOT) + "-linux-" + libc;
    }
}
