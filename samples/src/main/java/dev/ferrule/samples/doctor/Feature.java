package dev.ferrule.samples.doctor;

import java.io.IOException;

/** Something that may or may not work here, and the way to find out. */
record Feature(String name, Trial trial) {
    interface Trial {
        /** Uses the feature, and returns whether that had its effect. */
        boolean works() throws IOException;
    }
}
