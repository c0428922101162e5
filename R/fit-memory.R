# Whether the data, and the machine, have room for a job: asked before any large allocation.

# The checks of prepare_data() that depend on the numbers of groups and states.
check_job <- function(job, design) {
  check_model_size(job, design)
  check_memory(job, size_of(design, length(design$d_centre), ncol(design$x)))
}

# Of each mode.
count_nodes <- function(design) {
  modes <- by_mode_rows(design[["node_mode"]], length(design$node_id))
  vapply(modes, function(at) length(unique(design$node_id[at])), 1L)
}

check_model_size <- function(job, design) {
  n_periods <- design$n_periods
  modes <- count_nodes(design)
  for (mode in seq_along(modes)) {
    n_nodes <- modes[[mode]]
    if (job$n_blocks[[mode]] <= n_nodes) next
    nodes <- count_of(n_nodes, if (length(modes) == 1L) "node" else mode_names[[mode]])
    abort_input(c(paste0("{.arg n.blocks} is {job$n_blocks[[mode]]}, but there ",
                         if (n_nodes == 1L) "is" else "are", " only ", nodes, "."),
                  i = "Ask for fewer groups."), "dynmmsbm_error_size")
  }
  if (job$n_states > n_periods && !isTRUE(job$holds_states)) {
    abort_input(c(
      "{.arg n.hmmstates} is {job$n_states}, but the data have only {n_periods} period{?s}.",
      i = if (n_periods == 1L) "Give {.arg timeID}, or ask for one state." else "Ask for fewer."
    ), "dynmmsbm_error_size")
  }
}

# `rows` is a design, or fit_rows(). An edge list has `n_pairs`, which R never builds.
size_of <- function(rows, n_dyad_columns = 0, n_node_columns = 1) {
  # The core has two rows for a share.
  n_shares <- if (is_binary(rows)) sum(rows$y > 0 & rows$y < 1, na.rm = TRUE) else 0
  list(n_rows = length(rows$y) + n_shares, n_node_periods = length(rows$node_period),
       n_pairs = implied_pairs(rows),
       n_dyad_columns = n_dyad_columns, n_node_columns = n_node_columns, directed = rows$directed)
}

# The core's estimate of the `bytes` of a job, its `bytes_with_errors`, and whether it `is_huge`.
core_needs <- function(job, size) {
  unknown <- list(n_dyad_columns = 0, n_node_columns = 1)
  call_core("wrap__core_needs", utils::modifyList(c(unclass(job), unknown), size))
}

check_memory <- function(job, size) {
  needs <- core_needs(job, size)
  predictors <- sum(size$n_dyad_columns, size$n_node_columns)
  sizes <- c(if (!is.null(job[["nstart"]])) "nstart", if (is_sampled(job)) c("chains", "draws"))
  require_memory(needs$bytes, c(
    i = "The model has {big_number(size$n_rows)} rows of dyads, {big_number(size$n_node_periods)}
         node-periods, {max(job$n_blocks)} group{?s} and {job$n_states} state{?s}.",
    i = if (predictors > 50) {
      "The formulas make up to {big_number(predictors)} predictors. Is a factor too fine?"
    },
    i = if (length(sizes) > 0L) "It also grows with {.arg {sizes}}.",
    i = "Use fewer nodes, periods, predictors or groups, or a machine with more memory."
  ))
  require_memory(job$hessian * needs$bytes_with_errors, c(
    i = "Without standard errors it needs about {format_bytes(needs$bytes)}.",
    i = if (predictors > 50) "The formulas make up to {big_number(predictors)} predictors.",
    i = "Set {.code hessian = FALSE} in {.arg mmsbm.control}, or use a machine with more memory."
  ))
}

# `advice` is a cli template, read in the caller's environment.
require_memory <- function(needed, advice, env = parent.frame()) {
  # Asking the system takes longer than a small fit does.
  if (needed < 2^25 || needed <= available_bytes()) return(invisible())
  gc(verbose = FALSE)
  available <- available_bytes()
  if (needed <= available) return(invisible())
  sizes <- paste0("This needs about ", format_bytes(needed), " of memory, and ",
                  format_bytes(available), " is free.")
  abort_input(c(sizes, advice), "dynmmsbm_error_memory", env = env)
}

# R does not see the core's memory, so it would keep its own garbage while the core is at its peak.
release_garbage <- function(design) {
  if (length(design$y) >= 5e5) gc(verbose = FALSE)
}

# How much memory this process may still take.

# The tightest of the limits that apply to this process.
available_bytes <- function() {
  max(0, min(machine_bytes(), address_space_bytes(), container_bytes(), mem.maxVSize() * 2^20))
}

# Only Linux says reliably how much could be freed; elsewhere the whole memory is the bound.
machine_bytes <- function() {
  free <- 1024 * sum(system_figure("/proc/meminfo", "MemAvailable:"),
                     system_figure("/proc/meminfo", "SwapFree:"))
  if (!is.na(free)) return(free)
  on_error(ps::ps_system_memory()$total, function(error) Inf)
}

# As set by `ulimit -v` and `ulimit -d`, which batch schedulers use.
address_space_bytes <- function() {
  room <- function(limit, use) {
    system_figure("/proc/self/limits", limit) - 1024 * system_figure("/proc/self/status", use)
  }
  min(room("Max address space", "VmSize:"), room("Max data size", "VmData:"), Inf, na.rm = TRUE)
}

# Control groups, versions 2 and 1: the process's own group and every one above it.
container_bytes <- function(root = "/sys/fs/cgroup", membership = "/proc/self/cgroup") {
  groups <- system_lines(membership)
  # Version 1 may mount several controllers together, and then lists them with commas.
  mounts <- dir(root, "(^|,)memory(,|$)", full.names = TRUE)
  old <- group_folders(mounts, grep("^[0-9]+:([^:]*,)?memory(,[^:]*)?:", groups, value = TRUE))
  new <- group_folders(c(root, file.path(root, "unified")), grep("^0::", groups, value = TRUE))
  min(vapply(old, version_1_room, 0), vapply(new, version_2_room, 0), Inf)
}

group_folders <- function(mounts, group) {
  parts <- unlist(strsplit(sub("^[^/]*/", "", group), "/"))
  c(outer(mounts, Reduce(file.path, parts, "", accumulate = TRUE), paste0))
}

# The hierarchical limit includes those of groups that a container cannot see. The kernel's own
# memory is left out, because this version does not say how much of it is only a cache.
version_1_room <- function(folder) {
  stat <- file.path(folder, "memory.stat")
  limit <- min(system_figure(file.path(folder, "memory.limit_in_bytes")),
               system_figure(stat, "hierarchical_memory_limit "), Inf, na.rm = TRUE)
  limit - held_pages(stat, "total_rss", "total_")
}

# Past `memory.high` a process is not killed, but it is slowed almost to a halt.
version_2_room <- function(folder) {
  stat <- file.path(folder, "memory.stat")
  limit <- min(system_figure(file.path(folder, "memory.max")),
               system_figure(file.path(folder, "memory.high")), Inf, na.rm = TRUE)
  # Older kernels give only the parts.
  parts <- c("kernel_stack", "pagetables", "percpu", "vmalloc", "slab_unreclaimable")
  kernel <- max(stat_sum(stat, "kernel") - stat_sum(stat, "slab_reclaimable"),
                stat_sum(stat, parts))
  limit - held_pages(stat, "anon") - kernel - stat_sum(stat, c("sock", "hugetlb"))
}

# Bytes that the kernel cannot drop: private, shared or locked. Locked pages may be private or
# shared too, so they are added only to the kernel's other lists, which leave them out.
held_pages <- function(stat, private, prefix = "") {
  max(stat_sum(stat, c(private, paste0(prefix, "shmem"))),
      stat_sum(stat, paste0(prefix, c("active_anon", "inactive_anon", "unevictable"))))
}

stat_sum <- function(stat, keys) {
  sum(vapply(paste0(keys, " "), system_figure, 0, path = stat), na.rm = TRUE)
}

# The number after `label` in a system file. NA if there is none, as for "unlimited".
system_figure <- function(path, label = "") {
  lines <- system_lines(path)
  rest <- substring(lines[startsWith(lines, label)][1L], nchar(label) + 1L)
  parse_number(sub("^\\s*(\\S+).*$", "\\1", rest))
}

system_lines <- function(path) {
  if (file.access(path, 4L) == 0L) readLines(path, warn = FALSE) else character()
}
