// Inline assembly, known by its operands and clobbers.
#include <assert.h>

int shared;
static int named;

//~ changes_only_its_outputs: proved
void changes_only_its_outputs(int x) { int a = 1, b = 2; shared = 3; __asm__("add %1, %0" : "+r"(a) : "r"(x) : "cc"); assert(b == 2 && shared == 3); }
//~ an_output_is_arbitrary: unknown
void an_output_is_arbitrary(void) { int a = 1; __asm__ volatile("inc %[a]" : [a] "+r"(a)); assert(a == 1); }

//~ masks_an_output: proved
int masks_an_output(void) { int table[8] = {0}; unsigned low; __asm__("rdtsc" : "=a"(low) : : "edx"); return table[low % 8]; }
//~ an_input_is_checked: violated
void an_input_is_checked(void) { int a[2] = {0}, i = 2; __asm__("push %0" : : "r"(a[i])); }
//~ an_output_is_checked: violated
void an_output_is_checked(void) { int a[2], i = 2; __asm__("pop %0" : "=m"(a[i])); }

//~ operands_run_once: proved
void operands_run_once(void) { int a[2] = {0}, i = 0, j = 0; __asm__("add %1, %0" : "+m"(a[i++]) : "r"(j++)); assert(i == 1 && j == 1 && a[1] == 0); }
//~ addresses_come_first: proved
void addresses_come_first(void) { int a[2], i = 1; __asm__("rdtsc" : "=a"(i), "=d"(a[i])); }

//~ memory_spares_private_locals: proved
void memory_spares_private_locals(void) { int a = 1, b = 2; __asm__("incl (%0)" : : "r"(&a) : "memory"); assert(b == 2); }
//~ memory_reaches_what_is_given: unknown
void memory_reaches_what_is_given(void) { int a = 1; __asm__("incl (%0)" : : "r"(&a) : "memory"); assert(a == 1); }
//~ memory_reaches_globals: unknown
void memory_reaches_globals(void) { shared = 1; __asm__("syscall" ::: "memory"); assert(shared == 1); }
//~ basic_assembly_clobbers_memory: unknown
void basic_assembly_clobbers_memory(void) { shared = 1; __asm__("syscall"); assert(shared == 1); }
//~ an_array_is_written_whole: unknown
void an_array_is_written_whole(void) { char b[4] = {0}; __asm__("notl %0" : "+m"(b)); assert(b[3] == 0); }

void writes_by_name(void) { __asm__("incl named(%rip)"); }
//~ a_named_variable_is_no_constant: not-proved
void a_named_variable_is_no_constant(void) { assert(named == 0); }

//~ an_output_may_copy_a_pointer: not-proved
void an_output_may_copy_a_pointer(void) { int a = 1, *p; __asm__("mov %1, %0" : "=r"(p) : "r"(&a)); *p = 2; assert(a == 1); }

//~ no_instructions_change_nothing: proved
void no_instructions_change_nothing(int x) { int y, z = x; shared = 1; __asm__("" : "=r"(y), "+r"(z) : "0"(x) : "memory"); assert(y == x && z == x && shared == 1); }
//~ an_untied_output_is_arbitrary: unknown
void an_untied_output_is_arbitrary(int x) { int y = x; __asm__("" : "=r"(y) : "r"(x)); assert(y == x); }

//~ jumps_or_goes_on: proved
void jumps_or_goes_on(void) { int x = 1; __asm__ goto("jc %l0" : : : : out); x = 2; out: assert(x > 0); }
//~ may_jump: unknown
void may_jump(void) { int x = 1; __asm__ goto("jc %l0" : : : : out); x = 2; out: assert(x == 2); }

//~ may_never_return: unknown
void may_never_return(void) { __asm__("ud2"); __builtin_unreachable(); }

//~ names_a_register: proved
void names_a_register(void) { register long r __asm__("r10") = 4; __asm__("nop" : : "r"(r)); assert(r == 4); }

//~ writes_a_whole_array: proved
void writes_a_whole_array(void) { char b[8]; __asm__("movq $-1, %0" : "=m"(*(char (*)[8])b)); }
//~ writes_past_an_array: not-proved
void writes_past_an_array(void) { char b[4]; __asm__("movq $-1, %0" : "=m"(*(char (*)[8])b)); }
//~ reads_past_an_array: not-proved
void reads_past_an_array(void) { char b[4] = ""; __asm__("cmpq $0, %0" : : "m"(*(char (*)[8])b)); }

static void nothing(int *unused) {}
//~ jumps_past_a_cleanup: unsupported
void jumps_past_a_cleanup(void) { { int a __attribute__((cleanup(nothing))); __asm__ goto("jmp %l0" : : : : out); } out:; }
