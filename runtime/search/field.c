#include "search/field.h"

BitField field_of_message(const dstm_model *model, const dstm_type *type, uint32_t cell)
{
    if (cell == 0)
        return field_between(0, dstm_member_count(type) - 1);
    dstm_value low = 0, high = 0;
    for (uint32_t i = 0; i < dstm_member_count(type); i++) {
        const dstm_type *member = dstm_member(model, type, i);
        if (cell > dstm_field_count(member))
            continue;
        const dstm_type *field = dstm_field_type(model, member, cell - 1);
        low = field->low < low ? field->low : low;
        high = field->high > high ? field->high : high;
    }
    return field_between(low, high);
}

BitField field_of_vertices(const dstm_model *model, const dstm_machine *machine,
                           dstm_vertex_kind last)
{
    uint32_t count = 0;
    while (count < machine->vertex_count &&
           model->vertices[machine->first_vertex + count].kind <= last)
        count++;
    return field_between(machine->first_vertex, (int64_t)machine->first_vertex + count - 1);
}
