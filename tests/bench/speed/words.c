/* Makes words of random letters, and counts them in a hash table with linear probing. */
#include <string.h>

#include "common.h"

enum { SIZE = 262139, LONGEST = 15 };

struct entry {
    char *word;
    int count;
};

static struct entry table[SIZE];

static void random_word(int *seed, char *word) {
    for (int digits = next_random(seed) % 100000 + 1; digits > 0; digits /= 6) {
        *word++ = (char)('a' + digits % 6);
    }
    *word = '\0';
}

static int hash_of(const char *word) {
    int hash = 0;
    for (; *word != '\0'; word++) hash = (hash * 131 + *word) % SIZE;
    return hash;
}

/* Gives the number of times that the word has been seen, this one included. */
static int tally(const char *word) {
    int at = hash_of(word);
    while (table[at].word != NULL && strcmp(table[at].word, word) != 0) at = (at + 1) % SIZE;
    if (table[at].word == NULL) table[at].word = strcpy(allocate(strlen(word) + 1), word);
    return ++table[at].count;
}

int main(void) {
    int seed = 1, different = 0, most = 0;
    char word[LONGEST + 1];
    for (int n = read_int(); n > 0; n--) {
        random_word(&seed, word);
        int seen = tally(word);
        if (seen == 1) different++;
        if (seen > most) most = seen;
    }
    printf("%d %d\n", different, most);
    return 0;
}
