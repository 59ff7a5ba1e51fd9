// Tests in other tools' formats, which only `dstm` can read. It leaves their trees in a nameless
// file that the simulators it starts inherit, so that those name and quote the originals.
#ifndef DSTM_FORMATS_CONVERTED_TESTS_H
#define DSTM_FORMATS_CONVERTED_TESTS_H

#include "formats/yaml.h"

// For `dstm`: leaves the tree or, if it is NULL, the messages that say why there is none. Returns
// false, having printed why, if it cannot.
bool converted_leave(const char *path, const YamlNode *tree, const char *messages);

// The tree that was left for `path`, or else that of the file as YAML; see yaml_read.
const YamlNode *converted_read(Arena *arena, const char *path, Diagnostics *diagnostics);

#endif
