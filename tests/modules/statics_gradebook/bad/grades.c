// Assignment 3: grade book
#include <stdio.h>

#define MAX 20

static int scores[MAX];
static int numScores = 0;
static int hasScores = 0;

void addScore(int score) {
    if (score < 0 || score > 100) {
        printf("Invalid score!\n");
    } else if (numScores == MAX) {
        printf("The grade book is full!\n");
    } else {
        scores[numScores] = score;
        numScores = numScores + 1;
        hasScores = 1;
    }
}

void dropLowest() {
    if (numScores < 1)
        return;
    int lowest = 0;
    for (int i = 1; i < numScores; i++) {
        if (scores[i] < scores[lowest])
            lowest = i;
    }
    scores[lowest] = scores[numScores - 1];
    numScores--;
}

int averageScore() {
    int total = 0;
    if (hasScores == 0)
        return 0;
    for (int i = 0; i < numScores; i++)
        total += scores[i];
    return total / numScores;
}
