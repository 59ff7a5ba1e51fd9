// The words, strings and signs of the authors' two text formats. The first error ends the reading:
// from then on the scanner is at the end, and yields empty texts.
#ifndef DSTM_READ_AUTHORS_SCANNER_H
#define DSTM_READ_AUTHORS_SCANNER_H

#include "read/authors/xmi.h"

typedef enum { SCANNED_END, SCANNED_WORD, SCANNED_STRING, SCANNED_SIGN } Scanned;

typedef struct {
    const Importer *importer;
    const Source *source;
    Scanned kind;      // of what comes next
    size_t start, end; // and its bytes
    bool has_failed;
} Scanner;

Scanner scanner_open(const Importer *importer, const Source *source);
Place scanner_place(const Scanner *scanner);
// These take a word or a sign.
bool scanner_is_at(const Scanner *scanner, const char *text);
bool scanner_accept(Scanner *scanner, const char *text);
void scanner_expect(Scanner *scanner, const char *text);
// Reports that `what` was expected here.
void scanner_fail(Scanner *scanner, const char *what);
// A name or number, or the content of a string. Never NULL.
YamlNode *scanner_take(Scanner *scanner, Scanned kind, const char *what);

#endif
