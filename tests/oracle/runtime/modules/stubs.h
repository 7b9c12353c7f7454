/* What the stubs of a module's entry points ask of the driver. `at` is a parameter's position. */

enum oracle_role { ORACLE_OPERATION, ORACLE_CONSTRUCTOR, ORACLE_DESTRUCTOR };

struct oracle_entry {
    const char *name;
    void (*stub)(void);
    enum oracle_role role;
};

extern const struct oracle_entry oracle_entries[];
extern const int oracle_entry_count;
extern const long long oracle_hints[];
extern const int oracle_hint_count;

long long oracle_integer(int at);
long long oracle_length(int at, int is_signed);
double oracle_real(int at);
void *oracle_buffer(int at, __int128 count, unsigned long size, int is_zeroed);
/* For a buffer whose length nothing tells. */
void *oracle_ample(int at, unsigned long size);
void *oracle_string(int at, __int128 count);
void *oracle_callback(int at);
void oracle_write_through(void *place, unsigned long size);

void *oracle_storage(int at, unsigned long size);
void *oracle_object(int at, int type);
/* `at` is -1 for an object that a function returns. */
void oracle_keep(int at, int type, void *object);
void oracle_drop(void *object);
/* Callbacks do not get this object until the call returns. */
void oracle_withhold(const void *object);

long long oracle_index(long long index);

/* Whether each argument could be made. */
int oracle_is_ready(void);
