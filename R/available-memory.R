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
  groups <- grep("^[0-9]+:(memory)?:", system_lines(membership), value = TRUE)
  paths <- lapply(strsplit(sub("^[^/]*/", "", groups), "/"), function(parts) {
    Reduce(file.path, parts, "", accumulate = TRUE)
  })
  room <- function(folder, limit, use) {
    system_figure(file.path(folder, limit)) - system_figure(file.path(folder, "memory.stat"), use)
  }
  rooms <- vapply(unique(c("", unlist(paths))), function(path) {
    c(room(paste0(root, path), "memory.max", "anon "),
      room(paste0(root, "/memory", path), "memory.limit_in_bytes", "total_rss "))
  }, c(0, 0))
  min(rooms, Inf, na.rm = TRUE)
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
