// The XML that Eclipse writes, as a tree with places. XMI may give a feature as an attribute or as
// child elements, so an element is a mapping from each such name to the list of its values. An
// element with nothing but text is a scalar. The arena owns the tree.
#ifndef DSTM_READ_AUTHORS_XMI_H
#define DSTM_READ_AUTHORS_XMI_H

#include "formats/yaml.h"

typedef struct {
    Arena *arena;
    Diagnostics *diagnostics;
} Importer;

// Returns an element that holds the root, or NULL after an error. A DOCTYPE is one, so that no
// entity is ever defined or fetched.
YamlNode *xmi_parse(const Importer *importer, const Source *source);
// The root, or the child of an xmi:XMI root, that has this name after any prefix; else NULL.
const YamlNode *xmi_root(const YamlNode *document, const char *name);

void xmi_add(const Importer *importer, YamlNode *element, const char *name, YamlNode *value);
// Never NULL.
const YamlNode *xmi_all(const YamlNode *element, const char *name);
// Text without the blanks around it. NULL if it is absent or blank; a second one is an error.
YamlNode *xmi_text(const Importer *importer, const YamlNode *element, const char *name);
// The same, but NULL comes with an error that calls the element `what`.
YamlNode *xmi_require(const Importer *importer, const YamlNode *element, const char *name,
                      const char *what);
// Reports each feature that is not XMI's own or in the NULL-terminated `known`.
void xmi_check(const Importer *importer, const YamlNode *element, const char *const *known,
               const char *what);
// What `dstm export` adds for things that a format cannot say; NULL if there is none.
const YamlNode *xmi_extension(const Importer *importer, const YamlNode *element);
// What follows the last colon.
const char *xmi_local_name(const char *name);

// One step of a reference: a name, or else a position.
typedef struct {
    const char *name;
    size_t position;
} XmiSegment;

// Where the steps of an XMI path start; NULL for a plain name.
const char *xmi_path(const YamlNode *reference);
// Reads `/@feature[name='x']` or `/@feature.3`.
bool xmi_segment(Arena *arena, const char **at, const char *feature, XmiSegment *segment);
// The parts of all values of a feature, as the separators divide them.
YamlNode *xmi_parts(const Importer *importer, const YamlNode *values, const char *separators);

// Part of a scalar, without the blanks around it and with its places. NULL if nothing is left, or
// after an error for a node that is no scalar.
YamlNode *import_slice(const Importer *importer, const YamlNode *scalar, size_t start, size_t end);
// Adds `key: value` to a mapping, unless the value is NULL or an empty collection.
void import_put(const Importer *importer, YamlNode *mapping, const char *key, YamlNode *value);

#endif
