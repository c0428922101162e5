# Work on a long column is done once for each distinct value, or on a sample first.

# Evenly spaced rows: enough to settle most questions without reading a long column.
some_rows <- function(n, size = 4000L) {
  if (n <= size) seq_len(n) else as.integer(seq(1, n, length.out = size))
}

# A column as its distinct `values`, the `rows` that they were taken from, and each
# row's `index` among them. Looking values up in a short table is far quicker than
# hashing them all, so the table starts from a sample.
distinct_values <- function(x) {
  bare <- if (is.object(x)) as.vector(unclass(x)) else x
  rows <- some_rows(length(x))
  if (length(rows) < length(x) && is_dense_count(bare)) return(distinct_counts(x, bare))
  rows <- rows[!duplicated(bare[rows])]
  index <- match(bare, bare[rows])
  if (anyNA(index)) {
    left <- which(is.na(index))
    more <- left[!duplicated(bare[left])]
    index[left] <- length(rows) + match(bare[left], bare[more])
    rows <- c(rows, more)
  }
  list(values = x[rows], rows = rows, index = index)
}

is_dense_count <- function(x) {
  is.integer(x) && !anyNA(x) && min(x) >= 1L && max(x) <= length(x)
}

# Such values are their own addresses, so nothing is hashed.
distinct_counts <- function(x, counts) {
  rows <- integer(max(counts))
  rows[counts] <- seq_along(counts)
  used <- rows > 0L
  list(values = x[rows[used]], rows = rows[used], index = look_up(cumsum(used), counts))
}

# `table[at]`, which shares the memory of `at` if the table changes nothing.
look_up <- function(table, at) {
  if (is.integer(at) && identical(table, seq_along(table))) as.vector(at) else table[at]
}

# The distinct `codes` (positive whole numbers) in a list of vectors, in order, and the
# `positions` of each vector's codes among them.
rank_codes <- function(vectors) {
  largest <- max(vapply(vectors, max, 0, 0))
  if (largest > 4 * sum(lengths(vectors))) {
    codes <- sort(unique(unlist(lapply(vectors, unique))))
    return(list(codes = codes, positions = lapply(vectors, match, codes)))
  }
  used <- Reduce(`+`, lapply(vectors, tabulate, largest)) > 0L
  rank <- cumsum(used)
  list(codes = which(used), positions = lapply(vectors, look_up, table = rank))
}

# Counting is quicker than hashing while the codes are dense.
any_repeated <- function(codes) {
  largest <- max(codes)
  if (largest > 8 * length(codes)) anyDuplicated(codes) > 0L else max(tabulate(codes, largest)) > 1L
}
