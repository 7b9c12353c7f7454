// The search for a squeezer tries to merge cells, which a cube's planes are not.
//~ flags: --checks assert --timeout 30
#include <assert.h>

//~ greatest: proved
void greatest(int n, int m, int p, int cube[n][m][p]) {
    int top = -2147483647 - 1;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < p; k++)
                if (cube[i][j][k] > top)
                    top = cube[i][j][k];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < p; k++)
                assert(cube[i][j][k] <= top);
}

//~ above_all: violated
void above_all(int n, int m, int p, int cube[n][m][p]) {
    int top = -2147483647 - 1;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < p; k++)
                if (cube[i][j][k] > top)
                    top = cube[i][j][k];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < m; j++)
            for (int k = 0; k < p; k++)
                assert(cube[i][j][k] < top);
}
