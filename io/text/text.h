/* The one place where input files are read and decoded. */
#pragma once

#include "base/memory.h"

/** No input file that is read whole may be larger, also after unpacking. */
#define THR_FILE_LIMIT ((size_t)1 << 30)

/** Reads a regular file, unpacking gzip. `named_at` is where the user named it, for the message. */
bool thr_file_read(const char *path, thr_where_t named_at, thr_bytes_t *bytes, thr_error_t *error);

/** Reads a text file as UTF-8 with "\n" line ends, a final NUL and no other. Takes UTF-8, UTF-16
 * and UTF-32 with or without a byte-order mark, and Windows-1252. Release the text with free(). */
char *thr_text_read(const char *path, thr_where_t named_at, thr_error_t *error);

/** The same for bytes in memory; `path` is for messages. */
char *thr_text_decode(const uint8_t *bytes, size_t size, const char *path, thr_error_t *error);

/** A finite decimal number and nothing else, apart from spaces around it. */
bool thr_text_number(const char *text, double *number);

/** `name` as seen from the folder of the file `beside` (which may be NULL). */
const char *thr_path_beside(thr_arena_t *arena, const char *beside, const char *name);

/** Whether the path ends in `extension`, such as ".xml", in any letter case. */
bool thr_path_has_extension(const char *path, const char *extension);

/** A number as people type it: also with a decimal comma or a typographic minus. */
bool thr_text_typed_number(const char *text, double *number);

/** Whether `mark` could be a thousands separator in the text, as in 1,250 but not 0,250 or 1,25. */
bool thr_text_is_grouped(const char *text, char mark);

/** Lowers the ASCII letters in place, and returns the text. */
char *thr_text_lower(char *text);

enum { THR_NUMBER_TEXT = 32 };
/** Writes the shortest text that reads back as exactly that number, and returns it. */
char *thr_text_of_number(double number, char text[THR_NUMBER_TEXT]);
