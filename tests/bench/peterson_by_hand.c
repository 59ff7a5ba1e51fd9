/* A random run of peterson.yaml as one would write it by hand: the floor for a generated simulator.
   Usage: peterson_by_hand STEPS */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 4 };
enum node { OUTSIDE, CLIMB, ANNOUNCE, SCAN, CRITICAL };

int main(int argc, char **argv)
{
    long steps = argc > 1 ? strtol(argv[1], NULL, 10) : 0, entered = 0;
    int level[N] = {0}, victim[N] = {0}, j[N] = {0}, k[N] = {0};
    enum node at[N] = {OUTSIDE};
    uint64_t random = 1;

    for (long step = 0; step < steps; step++) {
        int enabled[2 * N], count = 0; /* 2 * process, plus 1 for its second way out */
        for (int p = 0; p < N; p++) {
            if (at[p] != SCAN || (k[p] < N && (k[p] == p || level[k[p]] < j[p])))
                enabled[count++] = 2 * p;
            if (at[p] == SCAN && (victim[j[p] - 1] != p || k[p] == N))
                enabled[count++] = 2 * p + 1;
        }
        random = random * 6364136223846793005u + 1442695040888963407u;
        int choice = enabled[(random >> 32) * (uint64_t)count >> 32], p = choice / 2;
        switch (at[p]) {
        case OUTSIDE:
            j[p] = 1;
            at[p] = CLIMB;
            break;
        case CLIMB:
            if (j[p] < N) {
                level[p] = j[p];
                at[p] = ANNOUNCE;
            } else {
                at[p] = CRITICAL;
                entered++;
            }
            break;
        case ANNOUNCE:
            victim[j[p] - 1] = p;
            k[p] = 0;
            at[p] = SCAN;
            break;
        case SCAN:
            if (choice % 2) {
                j[p]++;
                at[p] = CLIMB;
            } else
                k[p]++;
            break;
        case CRITICAL:
            level[p] = 0;
            at[p] = OUTSIDE;
            break;
        }
    }
    printf("%ld steps, %ld entries\n", steps, entered);
    return 0;
}
