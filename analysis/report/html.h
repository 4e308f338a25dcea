/* Self-contained HTML pages: no script, and nothing fetched. */
#pragma once

#include "base/memory.h"

/** Zero is empty. */
typedef struct {
    thr_bytes_t bytes;
} thr_html_t;

/** Appends markup. The format is trusted, and **every %s is escaped**, so users' text stays text in
 *  elements and in quoted attributes. Also takes %d, %ld, %zu, %x, %f and %g, with flags, a width
 *  and a precision but no `*`. */
void thr_html(thr_html_t *html, const char *format, ...) THR_PRINTF(2, 3);

/** Begins a page with its style sheet and heading. `subtitle` may be NULL.
 *
 *  The style sheet knows: <section> with <h2>; <div class=row> (children side by side, wrapping);
 *  <div class=cards> of <div><b>figure</b>label</div>; <p class=note>; <p class=warning>;
 *  class=pass and class=fail on anything. */
void thr_html_begin(thr_html_t *html, const char *title, const char *subtitle);

/** Ends the page, writes it and releases it. */
bool thr_html_finish(thr_html_t *html, const char *path, thr_error_t *error);

/** Appends the bytes in base 64, for a data: address. */
void thr_html_base64(thr_html_t *html, const thr_bytes_t *bytes);

/** Writes a whole file under a temporary name, then renames it. */
bool thr_report_write(const char *path, const thr_bytes_t *bytes, thr_error_t *error);
