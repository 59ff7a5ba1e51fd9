// The version, and the exit statuses that `dstm` and every simulator share.
#ifndef DSTM_SUPPORT_STATUS_H
#define DSTM_SUPPORT_STATUS_H

#define DSTM_VERSION "1.0.0"

typedef enum {
    STATUS_OK = 0,
    STATUS_NEGATIVE = 1,   // a failed test, a violation or a fault
    STATUS_BAD_INPUT = 2,  // bad input or usage, or a file that cannot be read or written
    STATUS_NO_VERDICT = 3, // a limit was reached, a search was sampled, a test was inconclusive
} Status;

// The status of two results together: bad input outranks 1, which outranks 3.
static inline Status status_combine(Status a, Status b)
{
    if (a == STATUS_BAD_INPUT || b == STATUS_BAD_INPUT)
        return STATUS_BAD_INPUT;
    if (a == STATUS_NEGATIVE || b == STATUS_NEGATIVE)
        return STATUS_NEGATIVE;
    return a == STATUS_OK ? b : a;
}

#endif
