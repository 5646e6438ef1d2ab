/** Reserved for the Win32 wrappers and the Windows back end. It exports nothing. */
module dev.ferrule.windows {
    requires transitive dev.ferrule.posix;
}
