// Expressions, types and values, by recursive descent; action_parser.c has the actions.
#include "read/parser.h"

#include "read/advice.h"
#include "read/grammar.h"
#include "support/limits.h"

#include <ctype.h>

static Syntax *binary(Parser *parser, Precedence level);

static Syntax *node(Parser *parser, SyntaxKind kind, Place place)
{
    Syntax *syntax = ARENA_NEW(parser->arena, Syntax);
    *syntax = (Syntax){.kind = kind, .place = place};
    return syntax;
}

// Every later pass recurses as deep as the tree is high, the `if`s around it included.
static Syntax *below(Parser *parser, Syntax *parent, Syntax *child)
{
    if (child->height >= parent->height)
        parent->height = child->height + 1;
    if (parent->height + parser->branches > LIMIT_CHAIN)
        tokens_fail(
            parser, parent->place,
            arena_printf(parser->arena,
                         "this is too long; the limit is %d operators and 'if' branches in a row",
                         LIMIT_CHAIN));
    return child;
}

static Syntax *operation(Parser *parser, Operator kind, Place place, Syntax *left, Syntax *right)
{
    Syntax *syntax = node(parser, SYNTAX_OPERATION, place);
    syntax->operation = kind;
    syntax->left = below(parser, syntax, left);
    syntax->right = right ? below(parser, syntax, right) : NULL;
    return syntax;
}

static Syntax *nested(Parser *parser, Precedence level)
{
    tokens_nest(parser);
    Syntax *syntax = binary(parser, level);
    parser->nesting--;
    return syntax;
}

static bool at_bracket_and_question_mark(const Parser *parser)
{
    return tokens_at(parser, "[") && token_is(tokens_peek(parser, 1), "?");
}

static void read_index(Parser *parser, Syntax *syntax)
{
    tokens_take(parser);
    syntax->left = below(parser, syntax, nested(parser, BINDS_IMPLIES));
    tokens_expect(parser, "]");
}

static bool at_index(const Parser *parser)
{
    return tokens_at(parser, "[") && !at_bracket_and_question_mark(parser);
}

Syntax *grammar_reference(Parser *parser, const char *wanted)
{
    Syntax *syntax = node(parser, SYNTAX_NAME, tokens_here(parser));
    syntax->name = tokens_name(parser, wanted);
    while (at_index(parser)) {
        if (syntax->left) {
            Syntax *row = syntax;
            syntax = node(parser, SYNTAX_NAME, row->place);
            syntax->name = row->name;
            syntax->right = below(parser, syntax, row);
        }
        read_index(parser, syntax);
    }
    return syntax;
}

Syntax *grammar_channel_argument(Parser *parser)
{
    tokens_expect(parser, "(");
    Syntax *channel = grammar_reference(parser, "a channel");
    tokens_expect(parser, ")");
    return channel;
}

bool grammar_at_type(const Parser *parser)
{
    return tokens_peek(parser, 0)->kind == TOKEN_NAME || tokens_at(parser, "Int") ||
           tokens_at(parser, "Bool") || tokens_at(parser, "Chn");
}

static TypeSyntax type_name(Parser *parser)
{
    TypeSyntax type = {0};
    for (; tokens_accept(parser, "Chn"); type.channels++) {
        tokens_nest(parser);
        tokens_expect(parser, "[");
    }
    if (!grammar_at_type(parser))
        tokens_unexpected(parser, "a type");
    type.name = tokens_word(parser);
    for (unsigned i = 0; i < type.channels; i++)
        tokens_expect(parser, "]");
    parser->nesting -= type.channels;
    return type;
}

MessageSyntax *grammar_message_type(Parser *parser)
{
    MessageSyntax *message = ARENA_NEW(parser->arena, MessageSyntax);
    message->place = tokens_here(parser);
    if (grammar_at_type(parser))
        message->type = type_name(parser);
    return message;
}

MessageSyntax *grammar_message_fields(Parser *parser, MessageSyntax *message)
{
    tokens_expect(parser, "<");
    if (tokens_accept(parser, ">"))
        return message;
    do {
        Syntax *field = tokens_at(parser, "_")
                            ? node(parser, SYNTAX_BLANK, tokens_take(parser)->place)
                            : nested(parser, BINDS_SUM);
        ARENA_PUSH(parser->arena, message->fields, field);
    } while (tokens_accept(parser, ","));
    if (!tokens_accept(parser, ">"))
        tokens_unexpected(parser, "',' or '>'");
    return message;
}

// Stops growing once it is too large for any use.
static int64_t digits_of(const Token *token, size_t *length)
{
    int64_t value = 0;
    for (*length = 0; isdigit((unsigned char)token->text[*length]); ++*length)
        if (value < INT64_C(1) << 36)
            value = value * 10 + (token->text[*length] - '0');
    return value;
}

static Syntax *number(Parser *parser, Place place, bool negative)
{
    const Token *token = tokens_take(parser);
    size_t length = 0;
    int64_t value = digits_of(token, &length);
    Syntax *syntax = node(parser, SYNTAX_NUMBER, place);
    if (value <= (int64_t)INT32_MAX + negative)
        syntax->value = (int32_t)(negative ? -value : value);
    else
        tokens_fail(parser, place,
                    arena_printf(parser->arena, "%s%.*s does not fit an Int, which has 32 bits",
                                 negative ? "-" : "", (int)token->length, token->text));
    return syntax;
}

static Syntax *duration(Parser *parser)
{
    const Token *token = tokens_take(parser);
    size_t length = 0;
    Syntax *syntax = node(parser, SYNTAX_DURATION, token->place);
    int64_t count = digits_of(token, &length);
    if (count >= INT64_C(1) << 36)
        tokens_fail(parser, token->place, "this duration is too long");
    syntax->milliseconds = count * lexer_unit(token->text + length, token->length - length);
    return syntax;
}

static Syntax *member(Parser *parser, Syntax *owner)
{
    Syntax *syntax = node(parser, SYNTAX_MEMBER, owner->place);
    syntax->right = below(parser, syntax, owner);
    syntax->name = tokens_name(parser, "the name of a field");
    if (at_index(parser))
        read_index(parser, syntax);
    return syntax;
}

// These words were names before they had a meaning, and a model may have a type called so.
static bool at_word_that_follows_a_test(const Parser *parser)
{
    const char *word = tokens_at(parser, "for") ? "for" : "implies";
    return tokens_at(parser, word) && !(parser->types && table_get(parser->types, word));
}

static Syntax *reference_or_test(Parser *parser)
{
    Syntax *subject = grammar_reference(parser, "a value");
    if (tokens_accept(parser, "."))
        return member(parser, subject);
    bool is_match = at_bracket_and_question_mark(parser);
    if (is_match)
        tokens_take(parser);
    if (!tokens_accept(parser, "?"))
        return subject;
    Syntax *test = node(parser, is_match ? SYNTAX_MATCH : SYNTAX_TEST, subject->place);
    test->left = below(parser, test, subject);
    test->message = !is_match && at_word_that_follows_a_test(parser)
                        ? ARENA_NEW(parser->arena, MessageSyntax)
                        : grammar_message_type(parser);
    if (tokens_at(parser, is_match ? "]" : "<"))
        tokens_fail(parser, tokens_here(parser),
                    "reading a message is an action, for 'do'; c[?<...>] tests its fields");
    if (is_match) {
        grammar_message_fields(parser, test->message);
        for (size_t i = 0; i < test->message->fields.count; i++)
            below(parser, test, test->message->fields.items[i]);
        tokens_expect(parser, "]");
    }
    return test;
}

static Syntax *qualified(Parser *parser)
{
    bool is_channel = tokens_at(parser, "Chn");
    Syntax *syntax =
        node(parser, is_channel ? SYNTAX_CHANNEL : SYNTAX_LITERAL, tokens_here(parser));
    syntax->owner = tokens_word(parser);
    tokens_expect(parser, "::");
    if (is_channel)
        syntax->left = below(parser, syntax, grammar_reference(parser, "a channel"));
    else
        syntax->name = tokens_name(parser, "an enum literal");
    return syntax;
}

static Syntax *instance_count(Parser *parser, Place place)
{
    Syntax *syntax = node(parser, SYNTAX_AT, place);
    tokens_expect(parser, "(");
    syntax->owner = tokens_name(parser, "a machine");
    tokens_expect(parser, ".");
    syntax->name = tokens_name(parser, "a node, exit or box");
    tokens_expect(parser, ")");
    return syntax;
}

static bool accept_operator(Parser *parser, Precedence level, Operator *found)
{
    for (size_t i = 0; i < operator_count; i++) {
        const Spelling *spelling = &operator_spellings[i];
        *found = (Operator)i;
        if (spelling->precedence == level &&
            (tokens_accept(parser, spelling->text) || tokens_accept(parser, spelling->sign)))
            return true;
    }
    return false;
}

static void add_part(Parser *parser, Syntax *whole, Syntax *part)
{
    ARENA_PUSH(parser->arena, whole->parts, below(parser, whole, part));
}

static Syntax *domain(Parser *parser, Word name)
{
    Syntax *binder = node(parser, SYNTAX_BINDER, name.place);
    binder->name = name;
    if (tokens_at(parser, "Bool") || tokens_at(parser, "Int")) {
        binder->left = node(parser, SYNTAX_NAME, tokens_here(parser));
        binder->left->name = tokens_word(parser);
        return binder;
    }
    binder->left = below(parser, binder, nested(parser, BINDS_SUM));
    if (tokens_accept(parser, ".."))
        binder->right = below(parser, binder, nested(parser, BINDS_SUM));
    return binder;
}

Syntax *grammar_binder(Parser *parser)
{
    tokens_expect(parser, "for");
    Word name = tokens_name(parser, "a name after 'for'");
    tokens_expect(parser, "in");
    return domain(parser, name);
}

static Syntax *quantified(Parser *parser, Quantifier quantifier)
{
    Syntax *syntax = node(parser, SYNTAX_QUANTIFIER, tokens_take(parser)->place);
    syntax->quantifier = quantifier;
    tokens_take(parser);
    syntax->left = below(parser, syntax, nested(parser, BINDS_IMPLIES));
    if (!tokens_at(parser, "for"))
        tokens_unexpected(parser,
                          arena_printf(parser->arena, "'for', as in %s(x[i] for i in 0..N - 1)",
                                       quantifier_names[quantifier]));
    unsigned nesting = parser->nesting;
    for (; tokens_at(parser, "for"); tokens_nest(parser))
        add_part(parser, syntax, grammar_binder(parser));
    if (tokens_accept(parser, "if"))
        syntax->condition = below(parser, syntax, nested(parser, BINDS_IMPLIES));
    parser->nesting = nesting;
    tokens_expect(parser, ")");
    return syntax;
}

bool grammar_at_call(const Parser *parser)
{
    return tokens_peek(parser, 0)->kind == TOKEN_NAME && token_is(tokens_peek(parser, 1), "(");
}

Syntax *grammar_call(Parser *parser)
{
    Syntax *call = node(parser, SYNTAX_CALL, tokens_here(parser));
    call->name = tokens_word(parser);
    tokens_take(parser);
    if (tokens_accept(parser, ")"))
        return call;
    do
        add_part(parser, call, nested(parser, BINDS_IMPLIES));
    while (tokens_accept(parser, ","));
    const char *advice = advice_for_word(call->name.text);
    if (*advice && !tokens_at(parser, ")"))
        tokens_fail(parser, call->place,
                    arena_printf(parser->arena, "there is no '%s'%s", call->name.text, advice));
    if (!tokens_accept(parser, ")"))
        tokens_unexpected(parser, "',' or ')'");
    return call;
}

// None of the built-in names is reserved: each counts only before a `(`.
static Syntax *call_or_built_in(Parser *parser)
{
    for (size_t i = 0; quantifier_names[i]; i++)
        if (tokens_at(parser, quantifier_names[i]))
            return quantified(parser, (Quantifier)i);
    Place place = tokens_here(parser);
    Operator built_in;
    if (!accept_operator(parser, BINDS_ATOM, &built_in))
        return grammar_call(parser);
    tokens_take(parser);
    Syntax *left = nested(parser, BINDS_IMPLIES), *right = NULL;
    if (built_in != OPERATOR_ABS) {
        tokens_expect(parser, ",");
        right = nested(parser, BINDS_IMPLIES);
    }
    tokens_expect(parser, ")");
    return operation(parser, built_in, place, left, right);
}

void grammar_begin_branch(Parser *parser)
{
    if (++parser->branches > LIMIT_CHAIN)
        tokens_fail(parser, tokens_here(parser),
                    arena_printf(parser->arena, "this 'if' is too long; the limit is %d branches",
                                 LIMIT_CHAIN));
}

static Syntax *braced(Parser *parser)
{
    tokens_expect(parser, "{");
    Syntax *value = nested(parser, BINDS_IMPLIES);
    tokens_expect(parser, "}");
    return value;
}

static Syntax *conditional(Parser *parser)
{
    grammar_begin_branch(parser);
    Syntax *syntax = node(parser, SYNTAX_CONDITIONAL, tokens_take(parser)->place);
    syntax->condition = below(parser, syntax, nested(parser, BINDS_IMPLIES));
    syntax->left = below(parser, syntax, braced(parser));
    if (!tokens_accept(parser, "else"))
        tokens_unexpected(parser, "'else', which an 'if' with a value needs");
    Syntax *otherwise = tokens_at(parser, "if") ? conditional(parser) : braced(parser);
    parser->branches--;
    syntax->right = below(parser, syntax, otherwise);
    return syntax;
}

static Syntax *atom(Parser *parser)
{
    Place place = tokens_here(parser);
    if (tokens_peek(parser, 0)->kind == TOKEN_NUMBER)
        return number(parser, place, false);
    if (tokens_peek(parser, 0)->kind == TOKEN_DURATION)
        return duration(parser);
    if (grammar_at_call(parser))
        return call_or_built_in(parser);
    if (tokens_at(parser, "if"))
        return conditional(parser);
    if (tokens_at(parser, "true") || tokens_at(parser, "false")) {
        Syntax *syntax = node(parser, SYNTAX_BOOL, place);
        syntax->value = token_is(tokens_take(parser), "true");
        return syntax;
    }
    if (tokens_accept(parser, "none"))
        return node(parser, SYNTAX_NONE, place);
    if (tokens_accept(parser, "(")) {
        Syntax *inner = nested(parser, BINDS_IMPLIES);
        tokens_expect(parser, ")");
        return inner;
    }
    Operator call;
    if (tokens_peek(parser, 0)->kind == TOKEN_KEYWORD && accept_operator(parser, BINDS_ATOM, &call))
        return operation(parser, call, place, grammar_channel_argument(parser), NULL);
    if (tokens_accept(parser, "at"))
        return instance_count(parser, place);
    if (grammar_at_type(parser) && token_is(tokens_peek(parser, 1), "::"))
        return qualified(parser);
    return reference_or_test(parser);
}

static bool is_step(const Token *token)
{
    return token_is(token, "++") || token_is(token, "--");
}

static Syntax *step(Parser *parser, const Token *sign, Syntax *operand)
{
    Syntax *one = node(parser, SYNTAX_NUMBER, sign->place);
    one->value = 1;
    Operator kind = token_is(sign, "++") ? OPERATOR_ADD : OPERATOR_SUBTRACT;
    return operation(parser, kind, sign->place, operand, one);
}

static Syntax *unary(Parser *parser)
{
    if (!tokens_at(parser, "-") && !is_step(tokens_peek(parser, 0))) {
        Syntax *operand = atom(parser);
        return is_step(tokens_peek(parser, 0)) ? step(parser, tokens_take(parser), operand)
                                               : operand;
    }
    const Token *sign = tokens_take(parser);
    if (!is_step(sign) && tokens_peek(parser, 0)->kind == TOKEN_NUMBER &&
        !is_step(tokens_peek(parser, 1)))
        return number(parser, sign->place, true);
    tokens_nest(parser);
    Syntax *operand = unary(parser);
    parser->nesting--;
    return is_step(sign) ? step(parser, sign, operand)
                         : operation(parser, OPERATOR_NEGATE, sign->place, operand, NULL);
}

static Syntax *binary(Parser *parser, Precedence level)
{
    Operator sign;
    Place place = tokens_here(parser);
    if (level == BINDS_SIGN)
        return unary(parser);
    Precedence tighter = (Precedence)(level + 1);
    if (level == BINDS_NOT)
        return accept_operator(parser, level, &sign)
                   ? operation(parser, sign, place, nested(parser, level), NULL)
                   : binary(parser, tighter);
    Syntax *left = binary(parser, tighter);
    for (size_t count = 0; place = tokens_here(parser), accept_operator(parser, level, &sign);
         count++) {
        if (level == BINDS_COMPARISON && count > 0)
            tokens_fail(parser, place, "comparisons do not chain; join them with 'and'");
        left = operation(parser, sign, place, left,
                         level == BINDS_IMPLIES ? nested(parser, level) : binary(parser, tighter));
    }
    return left;
}

Syntax *grammar_expression(Parser *parser)
{
    return binary(parser, BINDS_IMPLIES);
}

Syntax *parse_expression(Arena *arena, const YamlNode *scalar, const Table *types,
                         Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    parser.types = types;
    Syntax *syntax = grammar_expression(&parser);
    return tokens_close(&parser) ? syntax : NULL;
}

bool parse_type(Arena *arena, const YamlNode *scalar, TypeSyntax *type, Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    *type = type_name(&parser);
    if (tokens_at(&parser, "["))
        tokens_fail(&parser, tokens_here(&parser), "an array is declared as {type: T, size: N}");
    if (tokens_peek(&parser, 0)->kind != TOKEN_END)
        tokens_unexpected(&parser, "the end of the type");
    return tokens_close(&parser);
}

MessageSyntax *parse_message_fields(Arena *arena, const YamlNode *scalar, bool *is_bare,
                                    Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    const Token *second = tokens_peek(&parser, 1);
    *is_bare = !tokens_at(&parser, "<") && !(grammar_at_type(&parser) && token_is(second, "<")) &&
               !(tokens_at(&parser, "Chn") && token_is(second, "["));
    MessageSyntax *message = NULL;
    if (*is_bare) {
        message = ARENA_NEW(arena, MessageSyntax);
        message->place = tokens_here(&parser);
        Syntax *field = binary(&parser, BINDS_SUM);
        ARENA_PUSH(arena, message->fields, field);
    } else {
        message = grammar_message_fields(&parser, grammar_message_type(&parser));
    }
    return tokens_close(&parser) ? message : NULL;
}

static Syntax *value_or_list(Parser *parser)
{
    Syntax *list = node(parser, SYNTAX_LIST, tokens_here(parser));
    if (!tokens_accept(parser, "["))
        return grammar_expression(parser);
    if (tokens_accept(parser, "]"))
        return list;
    tokens_nest(parser);
    do
        add_part(parser, list, value_or_list(parser));
    while (tokens_accept(parser, ","));
    parser->nesting--;
    tokens_expect(parser, "]");
    return list;
}

Syntax *parse_values(Arena *arena, const YamlNode *scalar, Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    Syntax *list = node(&parser, SYNTAX_LIST, tokens_here(&parser));
    do
        add_part(&parser, list, value_or_list(&parser));
    while (tokens_accept(&parser, ","));
    return !tokens_close(&parser) ? NULL : list->parts.count == 1 ? list->parts.items[0] : list;
}

Syntax *parse_domain(Arena *arena, const YamlNode *scalar, Word name, Diagnostics *diagnostics)
{
    Parser parser = tokens_open(arena, scalar, diagnostics);
    Syntax *binder = domain(&parser, name);
    return tokens_close(&parser) ? binder : NULL;
}
