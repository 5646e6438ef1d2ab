/** What several packages of this module share. It is not exported. */
package dev.ferrule.linux.internal;
