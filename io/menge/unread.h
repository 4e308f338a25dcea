/* Menge passes over tags and attributes that it does not expect, so a slip changes a run unseen.
 * Here every look at the XML is noted, and at the end what nobody has looked at draws a warning. */
#pragma once

#include "io/menge/reader.h"

/** thr_xml_read(), for a file that thr_menge_warn_of_unread() will go through. */
const thr_xml_t *thr_menge_read_file(thr_menge_t *menge, const char *path, thr_where_t named_at,
                                     const char *root);

/** thr_xml_attribute(), and notes that it is used. */
const char *thr_menge_attribute(thr_menge_t *menge, const thr_xml_t *xml, const char *name);

/** Notes that the tag may have this attribute, as a hint for one that is misspelt. */
void thr_menge_expect(thr_menge_t *menge, const thr_xml_t *xml, const char *name);

/** The tag and all in it need no warning: it has had one, or it means nothing in this run. */
void thr_menge_pass_over(thr_menge_t *menge, const thr_xml_t *xml);

/** The last child of that tag, which is the one that Menge keeps, or NULL. Warns of the others. */
const thr_xml_t *thr_menge_last_child(thr_menge_t *menge, const thr_xml_t *xml, const char *tag);

void thr_menge_warn_of_unread(thr_menge_t *menge);
