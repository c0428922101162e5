#include <Rinternals.h>
#include <R_ext/Rdynload.h>

/* `parts` is a list of the keys, and of two integer vectors of positions among them. */
SEXP pair_labels(SEXP parts);
void register_pair_labels(DllInfo *dll);
