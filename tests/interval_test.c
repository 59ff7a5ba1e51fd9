// The emitter leaves out the checks that intervals show to be needless. It must never be wrong.
#include "lower/interval.h"
#include "support/harness.h"

#include <inttypes.h>
#include <string.h>

static const struct {
    Operator kind;
    char symbol;
} operators[] = {{OPERATOR_ADD, '+'},
                 {OPERATOR_SUBTRACT, '-'},
                 {OPERATOR_MULTIPLY, '*'},
                 {OPERATOR_DIVIDE, '/'},
                 {OPERATOR_REMAINDER, '%'}};

// The language's arithmetic. `fault` keeps the first one, and the result is then 0.
static int64_t calculate(char symbol, int64_t a, int64_t b, const char **fault)
{
    bool is_by_zero = (symbol == '/' || symbol == '%') && b == 0;
    int64_t result = is_by_zero      ? 0
                     : symbol == '+' ? a + b
                     : symbol == '-' ? a - b
                     : symbol == '*' ? a * b
                     : symbol == '/' ? a / b
                                     : a % b;
    if (!is_by_zero && result >= INT32_MIN && result <= INT32_MAX)
        return result;
    if (!*fault)
        *fault = is_by_zero ? "division by zero" : "overflow";
    return 0;
}

static const int64_t edges[] = {INT32_MIN, INT32_MIN + 1, -46341,   -3, -2, -1, 0, 1, 2, 3, 46340,
                                46341,     INT32_MAX - 1, INT32_MAX};

static bool is_sound(size_t which, Interval left, Interval right)
{
    char symbol = operators[which].symbol;
    bool can_fault = false;
    Interval result = interval_apply(operators[which].kind, left, right, &can_fault);
    for (size_t i = 0; i < COUNT_OF(edges) * COUNT_OF(edges); i++) {
        int64_t a = edges[i / COUNT_OF(edges)];
        int64_t b = edges[i % COUNT_OF(edges)];
        if (a < left.low || a > left.high || b < right.low || b > right.high)
            continue;
        const char *fault = NULL;
        int64_t value = calculate(symbol, a, b, &fault);
        bool is_undefined_in_c = fault || (symbol == '%' && a == INT32_MIN && b == -1);
        if (value < result.low || value > result.high || (is_undefined_in_c && !can_fault))
            return FAIL("%" PRId64 " %c %" PRId64 " is not foreseen", a, symbol, b);
    }
    return true;
}

TEST(an_interval_holds_every_result_and_foresees_every_fault)
{
    ARRAY(Interval) all = {0};
    for (size_t low = 0; low < COUNT_OF(edges); low++)
        for (size_t high = low; high < COUNT_OF(edges); high++)
            ARENA_PUSH(&harness_arena, all, ((Interval){edges[low], edges[high]}));
    bool holds = true;
    for (size_t which = 0; which < COUNT_OF(operators); which++)
        for (size_t i = 0; holds && i < all.count * all.count; i++)
            holds = is_sound(which, all.items[i / all.count], all.items[i % all.count]);
    CU_ASSERT(holds);
}

// The same through generated C: random expressions over these variables, at their extremes.
enum { VARIABLES = 4, POINTS = 3 * 3 * 3 * 3, EXPRESSIONS = 600 };
static const int64_t values[VARIABLES][3] = {
    {-3, -1, 2}, {0, 1, 3}, {1, 2, 46341}, {INT32_MIN, 0, INT32_MAX}};
static const char model_format[] =
    "types:\n"
    "  A: {range: [-3, 2]}\n"
    "  B: {range: [0, 3]}\n"
    "  C: {range: [1, 46341]}\n"
    "  In: {struct: [Int, A, B, C, Int]}\n"
    "constants: {List: [-3, 0, 2, 1]}\n"
    "variables: {k: Int, a: A, b: B, c: C, d: Int, narrow: A}\n"
    "channels: {in: {kind: input, type: In}, out: {kind: output, type: Int}}\n"
    "machines:\n"
    "  M:\n"
    "    nodes: [n]\n"
    "    transitions:\n"
    "      T1: {from: initial, to: n}\n"
    "      T2: {from: n, to: n, do: 'in?<k, a, b, c, d>; %s'}\n";

typedef struct {
    const char *text;
    int64_t values[POINTS];
    const char *faults[POINTS];
} Sample;

static size_t draw(size_t count)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(state >> 33) % count;
}

static int64_t value_at(size_t point, size_t variable)
{
    for (size_t i = 0; i < variable; i++)
        point /= 3;
    return values[variable][point % 3];
}

static Sample leaf(void)
{
    static const int64_t numbers[] = {0, 1, -1, 2, 3, 4, 46341, INT32_MAX};
    size_t variable = draw(VARIABLES + 2);
    int64_t number = numbers[draw(COUNT_OF(numbers))];
    Sample sample = {.text = variable < VARIABLES ? FORMAT("%c", "abcd"[variable])
                                                  : FORMAT("%" PRId64, number)};
    for (size_t i = 0; i < POINTS; i++)
        sample.values[i] = variable < VARIABLES ? value_at(i, variable) : number;
    return sample;
}

static Sample combine(char symbol, Sample left, Sample right)
{
    for (size_t i = 0; i < POINTS; i++) {
        if (!left.faults[i])
            left.faults[i] = right.faults[i];
        left.values[i] = calculate(symbol, left.values[i], right.values[i], &left.faults[i]);
    }
    left.text = FORMAT("(%s %c %s)", left.text, symbol, right.text);
    return left;
}

static void confine(Sample *sample, int64_t low, int64_t high, const char *fault)
{
    for (size_t i = 0; i < POINTS; i++)
        if (sample->values[i] < low || sample->values[i] > high) {
            sample->values[i] = 0;
            sample->faults[i] = sample->faults[i] ? sample->faults[i] : fault;
        }
}

static Sample element(Sample index)
{
    static const int64_t list[] = {-3, 0, 2, 1};
    confine(&index, 0, 3, "index out of bounds");
    for (size_t i = 0; i < POINTS; i++)
        index.values[i] = list[index.values[i]];
    index.text = FORMAT("List[%s]", index.text);
    return index;
}

static Sample expression(size_t depth)
{
    if (depth == 0)
        return leaf();
    Sample first = expression(depth - 1);
    size_t form = draw(COUNT_OF(operators) + 2);
    if (form < COUNT_OF(operators))
        return combine(operators[form].symbol, first, expression(draw(depth)));
    return form % 2 ? element(first) : combine('-', (Sample){.text = ""}, first);
}

TEST(generated_arithmetic_gives_the_result_or_the_first_fault)
{
    Buffer actions = {0};
    Buffer inputs = {0};
    Buffer expected = {0};
    for (size_t k = 0; k < EXPRESSIONS; k++) {
        Sample sample = expression(1 + k % 3);
        bool is_narrowed = k % 4 == 0;
        if (is_narrowed)
            confine(&sample, -3, 2, "value outside its range");
        buffer_printf(&actions, "if k == %zu { %s%s%s> } ", k, is_narrowed ? "narrow := " : "out!<",
                      sample.text, is_narrowed ? "; out!<narrow" : "");
        for (size_t i = 0; i < POINTS; i++) {
            buffer_printf(&inputs, "%zu", k);
            for (size_t variable = 0; variable < VARIABLES; variable++)
                buffer_printf(&inputs, " %" PRId64, value_at(i, variable));
            buffer_append_char(&inputs, '\n');
            if (sample.faults[i])
                buffer_printf(&expected, "%s\n", sample.faults[i]);
            else
                buffer_printf(&expected, "%" PRId64 "\n", sample.values[i]);
        }
    }
    scratch_write("sums.yaml", FORMAT(model_format, buffer_text(&actions)));
    scratch_write("inputs", buffer_text(&inputs));
    scratch_write("expected", buffer_text(&expected));
    buffer_free(&actions);
    buffer_free(&inputs);
    buffer_free(&expected);
    ASSERT_STATUS(SHELL("dstm generate sums.yaml -o out && "
                        "clang -fsanitize=undefined -fsanitize-trap=undefined -Iout -Iout/runtime "
                        "out/sums.c out/runtime/core/run.c \"$TOP/tests/emit/evaluate.c\" && "
                        "./a.out < inputs > got"),
                  0);
    ASSERT_TEXT(SHELL("diff expected got | head").out, "");
}
