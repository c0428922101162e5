/* The labels "sender_receiver" of many dyads, as a character vector that spells each out only when it
   is read. Millions of strings take seconds and hundreds of megabytes, and are seldom looked at. */

#include <stdio.h>
#include <string.h>
#include <Rinternals.h>
#include <R_ext/Altrep.h>

#include "labels.h"

static R_altrep_class_t pair_labels_class;

/* data1 is a list of the keys and the two ends, or NULL once every label is in data2. */
enum { KEYS, FROM, TO };

static R_xlen_t count_labels(SEXP x) {
  SEXP parts = R_altrep_data1(x);
  return XLENGTH(parts == R_NilValue ? R_altrep_data2(x) : VECTOR_ELT(parts, FROM));
}

/* Whoever reads a label counts on the vector to protect it, so each is kept. */
static SEXP kept_labels(SEXP x) {
  if (R_altrep_data2(x) == R_NilValue) {
    PROTECT(x);
    R_set_altrep_data2(x, Rf_allocVector(STRSXP, count_labels(x)));
    UNPROTECT(1);
  }
  return R_altrep_data2(x);
}

static const char *key_at(SEXP parts, int end, R_xlen_t i) {
  int position = INTEGER_ELT(VECTOR_ELT(parts, end), i);
  return Rf_translateCharUTF8(STRING_ELT(VECTOR_ELT(parts, KEYS), position - 1));
}

static SEXP label_at(SEXP x, R_xlen_t i) {
  SEXP parts = R_altrep_data1(x), kept = kept_labels(x);
  if (parts != R_NilValue && STRING_ELT(kept, i) == R_BlankString) {
    PROTECT(x);
    const void *mark = vmaxget();
    const char *from = key_at(parts, FROM, i), *to = key_at(parts, TO, i);
    size_t size = strlen(from) + strlen(to) + 2;
    char *label = R_alloc(size, 1);
    snprintf(label, size, "%s_%s", from, to);
    SET_STRING_ELT(kept, i, Rf_mkCharCE(label, CE_UTF8));
    vmaxset(mark);
    UNPROTECT(1);
  }
  return STRING_ELT(kept, i);
}

static SEXP all_labels(SEXP x) {
  if (R_altrep_data1(x) != R_NilValue) {
    kept_labels(x);
    for (R_xlen_t i = 0, n = count_labels(x); i < n; i++) label_at(x, i);
    R_set_altrep_data1(x, R_NilValue);
  }
  return R_altrep_data2(x);
}

static void *labels_pointer(SEXP x, Rboolean is_written) {
  (void) is_written;
  return (void *) STRING_PTR_RO(all_labels(x));
}

static void set_label(SEXP x, R_xlen_t i, SEXP value) {
  PROTECT(value);
  SET_STRING_ELT(all_labels(x), i, value);
  UNPROTECT(1);
}

/* A copy shares the parts, which never change. */
static SEXP copy_labels(SEXP x, Rboolean is_deep) {
  (void) is_deep;
  SEXP parts = R_altrep_data1(x);
  return parts == R_NilValue ? NULL : R_new_altrep(pair_labels_class, parts, R_NilValue);
}

SEXP pair_labels(SEXP parts) {
  return R_new_altrep(pair_labels_class, parts, R_NilValue);
}

void register_pair_labels(DllInfo *dll) {
  pair_labels_class = R_make_altstring_class("pair_labels", "dynmmsbm", dll);
  R_set_altrep_Length_method(pair_labels_class, count_labels);
  R_set_altrep_Duplicate_method(pair_labels_class, copy_labels);
  R_set_altvec_Dataptr_method(pair_labels_class, labels_pointer);
  R_set_altstring_Elt_method(pair_labels_class, label_at);
  R_set_altstring_Set_elt_method(pair_labels_class, set_label);
}
