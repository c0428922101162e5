/* R looks for this symbol. It hands over to the routines that extendr registers. */

void R_init_dynmmsbm_extendr(void *dll);

void R_init_dynmmsbm(void *dll) {
  R_init_dynmmsbm_extendr(dll);
}
