#include <stdbool.h>

#define ROWS 6
#define COLS 7

static char board[ROWS][COLS];

static bool onBoard(int row, int col) {
    return row >= 0 && row <= ROWS && col >= 0 && col < COLS;
}

// how many pieces of this player are next to (row, col) in one direction
static int countDirection(int row, int col, int dr, int dc, char player) {
    int count = 0;
    row += dr;
    col += dc;
    while (onBoard(row, col) && board[row][col] == player) {
        count++;
        row += dr;
        col += dc;
    }
    return count;
}

static bool makesFour(int row, int col, int dr, int dc) {
    char player = board[row][col];
    return countDirection(row, col, dr, dc, player) + countDirection(row, col, -dr, -dc, player) >= 3;
}

static int lowestEmptyRow(int col) {
    for (int row = ROWS - 1; row >= 0; row--) {
        if (board[row][col] == 0) return row;
    }
    return -1;
}

// returns 1 for a win, 0 for a normal move and -1 for an illegal move
int dropPiece(int col, bool isRed) {
    if (col < 0 || col >= COLS) return -1;
    int row = lowestEmptyRow(col);
    if (row == -1) return -1;
    board[row][col] = isRed ? 'R' : 'Y';
    return makesFour(row, col, 0, 1) || makesFour(row, col, 1, 0) ||
           makesFour(row, col, 1, 1) || makesFour(row, col, 1, -1);
}
