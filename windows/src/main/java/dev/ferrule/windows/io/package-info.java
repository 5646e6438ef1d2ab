/** Named pipes and completion ports. */
package dev.ferrule.windows.io;
