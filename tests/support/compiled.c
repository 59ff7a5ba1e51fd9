#include "support/compiled.h"

#include <dlfcn.h>

const dstm_model *compiled_model(const char *path, const char *semantics)
{
    static int serial;
    const char *folder = FORMAT("model%d", serial++);
    ASSERT_STATUS(DSTM("generate", path, "--semantics", semantics, "-o", scratch_path(folder)), 0);
    ASSERT_STATUS(SHELL("cd %s && cc -shared -fPIC -Iruntime *.c runtime/core/run.c -o model.so && "
                        "nm -D --defined-only model.so | awk '/ dstm_model_/ {printf $3}' > symbol",
                        folder),
                  0);
    void *library = dlopen(scratch_path(FORMAT("%s/model.so", folder)), RTLD_NOW);
    return library ? dlsym(library, file_text(scratch_path(FORMAT("%s/symbol", folder)))) : NULL;
}
