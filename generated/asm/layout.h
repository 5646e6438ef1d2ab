// The memory that the machine code shares with Java. Every field is 64 bits wide.

// The block of a spawn.
#define SPAWN_ALL_SIGNALS 0  // A mask with every bit set.
#define SPAWN_OLD_MASK 8     // Where the caller's mask waits meanwhile.
#define SPAWN_PIDFD 16       // Receives the child's pidfd, as an int.
#define SPAWN_LAST_ROW 24    // Receives the address of the row that the child has reached.
#define SPAWN_ROWS 32

// A row: one system call. The last one must not return.
#define ROW_NUMBER 0
#define ROW_ARGUMENTS 8   // Six of them.
#define ROW_INDIRECT 56   // With bit i set, argument i is the address of its value.
#define ROW_TOLERATED 64  // With bit e set, the errno e doesn't end the child.
#define ROW_RESULT 72
#define ROW_SIZE 80

// The data of the signal handler. Its address goes in the last eight bytes of the code.
#define HANDLER_PIPE 0       // The descriptor to write to.
#define HANDLER_NO_SIGNAL 8  // A record of zeros.
#define HANDLER_PENDING 136  // A flag for each signal number, set when the pipe was full.
#define HANDLER_RECORD 128   // The size of a siginfo_t.
