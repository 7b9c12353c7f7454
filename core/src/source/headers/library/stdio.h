/* Input and output. */
#pragma once
#include <stddef.h>
typedef struct __file FILE;
typedef long off_t;
typedef struct { long __position[2]; } fpos_t;
extern FILE *stdin, *stdout, *stderr;
#define EOF (-1)
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
FILE *fopen(const char *path, const char *mode);
FILE *fdopen(int descriptor, const char *mode);
FILE *freopen(const char *path, const char *mode, FILE *stream);
FILE *popen(const char *command, const char *mode);
FILE *tmpfile(void);
int fclose(FILE *stream), pclose(FILE *stream), fflush(FILE *stream), fileno(FILE *stream);
int feof(FILE *stream), ferror(FILE *stream);
void clearerr(FILE *stream), rewind(FILE *stream);
int setvbuf(FILE *stream, char *buffer, int mode, size_t size);
int fseek(FILE *stream, long offset, int whence);
long ftell(FILE *stream);
size_t fread(void *to, size_t size, size_t count, FILE *stream);
size_t fwrite(const void *from, size_t size, size_t count, FILE *stream);
int getchar(void), getc(FILE *stream), fgetc(FILE *stream), ungetc(int c, FILE *stream);
int putchar(int c), putc(int c, FILE *stream), fputc(int c, FILE *stream);
char *fgets(char *to, int n, FILE *stream);
ssize_t getline(char **line, size_t *capacity, FILE *stream);
int puts(const char *s), fputs(const char *s, FILE *stream);
void perror(const char *s);
int printf(const char *format, ...);
int fprintf(FILE *stream, const char *format, ...);
int sprintf(char *to, const char *format, ...);
int snprintf(char *to, size_t n, const char *format, ...);
int vprintf(const char *format, __builtin_va_list arguments);
int vfprintf(FILE *stream, const char *format, __builtin_va_list arguments);
int vsprintf(char *to, const char *format, __builtin_va_list arguments);
int vsnprintf(char *to, size_t n, const char *format, __builtin_va_list arguments);
int scanf(const char *format, ...);
int fscanf(FILE *stream, const char *format, ...);
int sscanf(const char *from, const char *format, ...);
int remove(const char *path), rename(const char *from, const char *to);
