/** Small programs that show the API at work. Each has a test. */
package dev.ferrule.samples.examples;
