package dev.ferrule.windows.internal;

import static dev.ferrule.generated.Errnos.EEXIST;
import static dev.ferrule.generated.Errnos.EINVAL;
import static dev.ferrule.generated.Errnos.ELOOP;
import static dev.ferrule.generated.Errnos.ENOENT;
import static dev.ferrule.generated.Errnos.EOPNOTSUPP;
import static dev.ferrule.generated.Errnos.EPERM;
import static dev.ferrule.generated.EventConstants.EPOLLERR;
import static dev.ferrule.generated.EventConstants.EPOLLHUP;
import static dev.ferrule.generated.EventConstants.EPOLLIN;
import static dev.ferrule.generated.EventConstants.EPOLLONESHOT;
import static dev.ferrule.generated.EventConstants.EPOLLOUT;
import static dev.ferrule.generated.EventConstants.EPOLLPRI;
import static dev.ferrule.generated.EventConstants.EPOLLRDHUP;
import static dev.ferrule.generated.EventConstants.EPOLL_CTL_ADD;
import static dev.ferrule.generated.EventConstants.EPOLL_CTL_DEL;
import static dev.ferrule.generated.IoConstants.POLLIN;
import static dev.ferrule.generated.IoConstants.POLLNVAL;
import static dev.ferrule.windows.internal.Codes.refuse;

import dev.ferrule.generated.EpollEventStruct;
import dev.ferrule.posix.internal.Deadline;
import dev.ferrule.posix.internal.Scratch;
import java.lang.foreign.MemorySegment;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The set behind a {@code Poller}, level-triggered. The events of epoll and of poll have the same
 * bits.
 */
final class PollerFile extends OpenFile {
    private static final int EVENTS =
            EPOLLIN | EPOLLPRI | EPOLLOUT | EPOLLRDHUP | EPOLLERR | EPOLLHUP;

    private record Member(OpenFile file, int events, long data) {}

    /** By number. One that has been reported goes to the back, so that none is starved. */
    private final Map<Integer, Member> members = new LinkedHashMap<>();

    /** The members that have had their one shot. */
    private final Set<Integer> spent = new HashSet<>();

    synchronized long control(int operation, int number, MemorySegment event) {
        OpenFile file = FileTable.get(number);
        int events = (int) EpollEventStruct.events(event, 0);
        refuse(file instanceof DiskFile, EPERM);
        refuse((events & ~(EVENTS | EPOLLONESHOT)) != 0, EOPNOTSUPP);
        refuse(
                file instanceof PollerFile inner && inner.reaches(this),
                file.equals(this) ? EINVAL : ELOOP);
        Member old = members.get(number);
        boolean present = old != null && old.file.equals(file);
        refuse(present == (operation == EPOLL_CTL_ADD), present ? EEXIST : ENOENT);
        spent.remove(number);
        if (operation == EPOLL_CTL_DEL) {
            members.remove(number);
        } else {
            members.put(number, new Member(file, events, EpollEventStruct.data_u64(event, 0)));
        }
        return 0;
    }

    private boolean reaches(PollerFile other) {
        return equals(other)
                || armed().values().stream()
                        .anyMatch(member ->
                                member.file instanceof PollerFile inner && inner.reaches(other));
    }

    private synchronized Map<Integer, Member> armed() {
        members.values().removeIf(member -> member.file.isClosed());
        spent.retainAll(members.keySet());
        Map<Integer, Member> armed = new LinkedHashMap<>(members);
        armed.keySet().removeAll(spent);
        return armed;
    }

    List<Readiness.Watch> watches() {
        return watches(armed());
    }

    private static List<Readiness.Watch> watches(Map<Integer, Member> armed) {
        return armed.values().stream()
                .map(member -> new Readiness.Watch(member.file, member.events & EVENTS))
                .toList();
    }

    long await(MemorySegment events, int capacity, long deadline) {
        while (true) {
            int count = collect(events, capacity);
            if (count > 0
                    || Deadline.nanosLeft(deadline) == 0
                    || Readiness.await(List.of(new Readiness.Watch(this, POLLIN)), deadline) == 0) {
                return count;
            }
        }
    }

    private synchronized int collect(MemorySegment events, int capacity) {
        Map<Integer, Member> armed = armed();
        List<Readiness.Watch> watches = watches(armed);
        try (Scratch scratch = Scratch.open()) {
            Readiness.scan(scratch, watches);
        }
        int count = 0;
        Iterator<Readiness.Watch> next = watches.iterator();
        for (Map.Entry<Integer, Member> entry : armed.entrySet()) {
            int found = next.next().found;
            if (found != 0 && count < capacity) {
                long at = (long) count++ * EpollEventStruct.SIZE;
                EpollEventStruct.events(events, at, (found & POLLNVAL) != 0 ? EPOLLERR : found);
                EpollEventStruct.data_u64(events, at, entry.getValue().data);
                members.remove(entry.getKey());
                members.put(entry.getKey(), entry.getValue());
                if ((entry.getValue().events & EPOLLONESHOT) != 0) {
                    spent.add(entry.getKey());
                }
            }
        }
        return count;
    }

    @Override
    int ready(Scratch scratch, int wanted) {
        return Readiness.scan(scratch, watches()) > 0 ? POLLIN : 0;
    }
}
