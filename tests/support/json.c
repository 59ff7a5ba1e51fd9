// Looking into a program's JSON.
#include "support/harness.h"

#include "formats/json.h"

#include <stdlib.h>
#include <string.h>

const YamlNode *json_parse(const char *text)
{
    Diagnostics diagnostics = {0};
    const Source *source = source_decode(&harness_arena, "JSON", text, strlen(text), &diagnostics);
    const YamlNode *root = source ? json_read(&harness_arena, source, &diagnostics) : NULL;
    if (root && root->kind == YAML_MAPPING && diagnostics.errors + diagnostics.warnings == 0)
        return root;
    FAIL("this is not one JSON object:\n%.4000s", text);
    return yaml_new_mapping(&harness_arena, NOWHERE);
}

const YamlNode *json_find(const YamlNode *root, const char *path)
{
    const YamlNode *node = root;
    while (node && *path) {
        size_t length = strcspn(path, ".");
        if (node->kind == YAML_LIST) {
            char *end = NULL;
            size_t index = strtoul(path, &end, 10);
            node = end == path + length && index < node->count ? node->items[index] : NULL;
        } else {
            node = yaml_get(node, arena_slice(&harness_arena, path, length));
        }
        path += length + (path[length] == '.');
    }
    return node;
}

const char *json_text(const YamlNode *root, const char *path)
{
    const YamlNode *node = json_find(root, path);
    if (node && node->kind == YAML_SCALAR)
        return yaml_is_empty(node) ? "null" : node->text;
    FAIL("there is no value at '%s'", path);
    return "";
}

int64_t json_number(const YamlNode *root, const char *path)
{
    const YamlNode *node = json_find(root, path);
    char *end = NULL;
    int64_t number = node ? strtoll(node->text, &end, 10) : 0;
    if (node && node->plain && end != node->text && !*end)
        return number;
    FAIL("there is no whole number at '%s'", path);
    return -1;
}

size_t json_count(const YamlNode *root, const char *path)
{
    const YamlNode *node = json_find(root, path);
    if (node && node->kind != YAML_SCALAR)
        return node->count;
    FAIL("there is no list or mapping at '%s'", path);
    return 0;
}
