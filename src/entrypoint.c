#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>

#include "labels.h"

void R_init_dynmmsbm_extendr(void *dll);
void register_extendr_panic_hook(void);

/* R's own check for Ctrl-C and time limits, on every platform. It jumps out of its caller, so it
   is called from R, which catches that, and never from Rust. */
static void check_interrupt(void) {
  R_CheckUserInterrupt();
}

/* extendr registers the routines of .Call(), and a second list of those would replace its own. */
static SEXP call_pair_labels(SEXP arguments) {
  return pair_labels(CADR(arguments));
}

static const R_ExternalMethodDef external_routines[] = {
  {"C_pair_labels", (DL_FUNC) &call_pair_labels, 1},
  {NULL, NULL, 0}
};

static const R_CMethodDef routines[] = {
  {"C_check_interrupt", (DL_FUNC) &check_interrupt, 0, NULL},
  {NULL, NULL, 0, NULL}
};

/* R looks for this symbol. The hook keeps a panic off the console: its text is in the R error. */
void R_init_dynmmsbm(DllInfo *dll) {
  register_extendr_panic_hook();
  R_registerRoutines(dll, routines, NULL, NULL, external_routines);
  register_pair_labels(dll);
  R_init_dynmmsbm_extendr(dll);
}
