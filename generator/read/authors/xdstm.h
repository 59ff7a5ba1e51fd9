// The text form of the authors' control flow.
#ifndef DSTM_READ_AUTHORS_XDSTM_H
#define DSTM_READ_AUTHORS_XDSTM_H

#include "read/authors/xmi.h"

// The DSTM element that the XMI form would have, with references as `vertex` or `Machine.vertex`,
// and with the feature `import`. NULL after an error.
const YamlNode *xdstm_parse(const Importer *importer, const Source *source);

#endif
