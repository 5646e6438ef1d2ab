/** Tests that pass unchanged on every platform. They use the portable API and the JDK alone. */
package dev.ferrule.tests.portable;
