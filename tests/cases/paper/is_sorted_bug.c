#include <stdbool.h>

//~ is_sorted: violated
/*@ ensures \result <==> (\forall integer j; 1 <= j < n ==> a[j - 1] <= a[j]); */
bool is_sorted(int a[], int n) {
    for (int i = 1; i < n; i += 2)
        if (a[i] < a[i - 1])
            return false;
    return true;
}
