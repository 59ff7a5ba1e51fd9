// The authors' test sequences, as tests in our format.
#ifndef DSTM_READ_AUTHORS_TESQEL_H
#define DSTM_READ_AUTHORS_TESQEL_H

#include "read/authors/xmi.h"
#include "read/readers.h"

// `sequence` is the TestSequence element. Without a model, messages stay as they
// are written. After an error the result is of no use.
YamlNode *tesqel_convert(const Importer *importer, const YamlNode *sequence,
                         const ReadHints *hints);

#endif
