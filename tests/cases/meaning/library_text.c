// The exact text and results of formatting, scanning, conversion and splitting.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

//~ banner: proved
void banner(void) { char line[8] = {0}; sprintf(line, "ready"); assert(strlen(line) == 5); }
//~ banner_too_short: violated
void banner_too_short(void) { char line[8] = {0}; sprintf(line, "ready"); assert(strlen(line) == 4); }
//~ banner_overflow: violated
void banner_overflow(void) { char line[5]; sprintf(line, "ready"); }

//~ trusts_the_count: violated
void trusts_the_count(const char *s) { char b[4]; int n = snprintf(b, sizeof b, "%s!", s); if (n > 0) b[n] = 0; }
//~ tests_the_count: proved
void tests_the_count(const char *s) { char b[4]; int n = snprintf(b, sizeof b, "%s!", s); if (n > 0 && n < 4) assert(b[n - 1] == '!'); }

//~ verb: proved
void verb(void) { char w[8]; if (sscanf("stop now", "%7s", w) == 1) assert(strcmp(w, "stop") == 0); }
//~ another_verb: violated
void another_verb(void) { char w[8]; if (sscanf("stop now", "%7s", w) == 1) assert(strcmp(w, "go") == 0); }
//~ verb_overflow: violated
void verb_overflow(const char *line) { char w[8]; sscanf(line, "%8s", w); }
//~ verb_of_a_short_line: proved
void verb_of_a_short_line(const char *line) { char w[8]; if (strlen(line) < 8) sscanf(line, "%s", w); }

//~ trusts_a_number: violated
int trusts_a_number(const char *s) { int a[4] = {0}, i = atoi(s); return i < 0 ? 0 : a[i]; }
//~ tests_a_number: proved
int tests_a_number(const char *s) { int a[4] = {0}, i = atoi(s); return i < 0 || i > 3 ? 0 : a[i]; }

//~ ends_in_colon: violated
int ends_in_colon(FILE *in) { char text[80]; return fgets(text, sizeof text, in) && text[strlen(text) - 1] == ':'; }
//~ ends_in_colon_if_any: proved
int ends_in_colon_if_any(FILE *in) { char text[80]; return fgets(text, sizeof text, in) && text[0] && text[strlen(text) - 1] == ':'; }

//~ chops_a_line: proved
void chops_a_line(FILE *in) { char *line = NULL; size_t size = 0; long n = getline(&line, &size, in); if (n > 0) line[n - 1] = 0; free(line); }
//~ chops_no_line: violated
void chops_no_line(FILE *in) { char *line = NULL; size_t size = 0; long n = getline(&line, &size, in); if (line) line[n] = 0; free(line); }

//~ trusts_a_token: violated
char trusts_a_token(char *s) { strtok(s, " "); return *strtok(NULL, " "); }
//~ tests_a_token: proved
char tests_a_token(char *s) { strtok(s, " "); char *second = strtok(NULL, " "); return second ? second[1] : 0; }
//~ cuts_a_literal: violated
void cuts_a_literal(void) { strtok("a b", " "); }
