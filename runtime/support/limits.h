// What the readers refuse. Each limit lies well above real use and gets an error that states it.
#ifndef DSTM_SUPPORT_LIMITS_H
#define DSTM_SUPPORT_LIMITS_H

enum {
    LIMIT_FILE_BYTES = 64 * 1024 * 1024,  // a file that is read whole; logs are streamed
    LIMIT_LINE_BYTES = 1024 * 1024,       // one line of a streamed file
    LIMIT_STEP = 1000 * 1000 * 1000,      // the number of a step in a test or log
    LIMIT_YAML_DEPTH = 64,                // lists and mappings within each other
    LIMIT_ALIAS_NODES = 1000 * 1000,      // what all aliases of a file expand to, in nodes
    LIMIT_ALIAS_BYTES = LIMIT_FILE_BYTES, // and in text

    LIMIT_NAME_BYTES = 200,         // a name in a model
    LIMIT_NESTING = 100,            // brackets, signs and blocks within each other
    LIMIT_CHAIN = 5000,             // the height of `a + b + ...` and of `else if`s; passes recurse
    LIMIT_SIZE = 1000 * 1000,       // a `size`, `count` or `bound`
    LIMIT_CELLS = 16 * 1000 * 1000, // the values in all variables and channels that are declared
    LIMIT_SUGGESTIONS = 1000 * 1000, // names tried for misspelt ones; later errors suggest none
};

#endif
