// A column of a CSV file as the value of a constant.
#ifndef DSTM_READ_TABLES_H
#define DSTM_READ_TABLES_H

#include "read/model_files.h"

// Turns `{file, column, lists}`, which stands in `namer`, into a list whose scalars have their
// places in the table. After an error the list holds the rows before it.
YamlNode *tables_read(FileReader *reader, const ModelFile *namer, const YamlNode *reference);

#endif
