#include "search/findings.h"

#include <stdlib.h>

static size_t sighting_count(const dstm_model *model)
{
    return (size_t)sighting_of_fault(model) + 1;
}

void findings_init(Findings *findings, const dstm_model *model)
{
    *findings = (Findings){.model = model,
                           .sightings = memory_allocate(sighting_count(model), sizeof(Sighting)),
                           .loads = memory_allocate(model->channel_count, sizeof(uint32_t))};
    findings->totals.sampled_step = findings->totals.crowded_step = DSTM_NONE;
    for (size_t i = 0; i < sighting_count(model); i++)
        findings->sightings[i].step = DSTM_NONE;
}

void findings_free(Findings *findings)
{
    free(findings->shares.items);
    free(findings->sightings);
    free(findings->loads);
}

void findings_write(const Findings *findings, Words *words)
{
    words_append(words, &findings->totals, sizeof findings->totals);
    for (size_t i = 0; i < sighting_count(findings->model); i++)
        words_append(words, &findings->sightings[i], sizeof(Sighting));
    for (uint32_t i = 0; i < findings->model->channel_count; i++)
        words_push(words, findings->loads[i]);
}

static void read_words(const uint64_t **words, void *to, size_t size)
{
    memcpy(to, *words, size);
    *words += (size + 7) / 8;
}

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

void findings_merge(Findings *findings, const uint64_t *words)
{
    Totals *totals = &findings->totals, more;
    read_words(&words, &more, sizeof more);
    ARRAY_PUSH(findings->shares, more.states);
    totals->states += more.states;
    totals->deadlocks += more.deadlocks;
    totals->depth = more.depth > totals->depth ? more.depth : totals->depth;
    totals->sampled_step = least(totals->sampled_step, more.sampled_step);
    totals->crowded_step = least(totals->crowded_step, more.crowded_step);
    totals->has_violation |= more.has_violation;

    for (size_t i = 0; i < sighting_count(findings->model); i++) {
        Sighting sighting;
        read_words(&words, &sighting, sizeof sighting);
        if (sighting.step < findings->sightings[i].step)
            findings->sightings[i] = sighting;
    }
    for (uint32_t i = 0; i < findings->model->channel_count; i++)
        if (words[i] > findings->loads[i])
            findings->loads[i] = (uint32_t)words[i];
}
