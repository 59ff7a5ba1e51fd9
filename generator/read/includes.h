// Makes one tree of a model in several files, as if it had been written in one.
#ifndef DSTM_READ_INCLUDES_H
#define DSTM_READ_INCLUDES_H

#include "read/model_files.h"

// The result has no `include`, and lists in place of tables; each node keeps the place where it was
// written. After an error it holds what could be read. `root` is the outermost file's tree.
const YamlNode *includes_flatten(FileReader *reader, const YamlNode *root);

#endif
