/** Reserved for completion-based I/O. It exports nothing. */
module dev.ferrule.aio {
    requires transitive dev.ferrule.linux;
}
