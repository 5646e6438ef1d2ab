/** What the tests of all modules share. It knows nothing of Ferrule, so it can check on it. */
@NullMarked
package dev.ferrule.testing;

import org.jspecify.annotations.NullMarked;
