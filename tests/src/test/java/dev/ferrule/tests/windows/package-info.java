/** Tests of the Win32 wrappers, and of what the portable API does on Windows alone. */
package dev.ferrule.tests.windows;
