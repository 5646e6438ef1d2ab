/**
 * Linux's descriptors for events: {@link dev.ferrule.linux.event.Epoll}, {@link
 * dev.ferrule.linux.event.EventFd}, {@link dev.ferrule.linux.event.TimerFd} and {@link
 * dev.ferrule.linux.event.Inotify}.
 */
package dev.ferrule.linux.event;
