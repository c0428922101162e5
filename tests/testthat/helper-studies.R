# A long statistical study is small in `make test`. `make studies` runs the files that call this.
study_size <- function(small, full) {
  if (Sys.getenv("DYNMMSBM_STUDIES") == "true") full else small
}
