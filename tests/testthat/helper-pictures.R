odd_node <- "50% {node}"
picture_dates <- as.Date(c("2019-01-01", "2019-07-01", "2020-01-01", "2020-07-01", "2021-01-01"))

# A directed network on dates. `odd_node` is away in the second and third, and node 2 in the fourth.
dated_network <- function() {
  network <- simulate_network("medium", n.nodes = 14, n.periods = 5, seed = 1)
  away <- function(node, time) (node == 1 & time %in% 2:3) | (node == 2 & time == 4)
  dyads <- network$dyads
  dyads <- dyads[!away(dyads$sender, dyads$time) & !away(dyads$receiver, dyads$time), ]
  nodes <- network$nodes[!away(network$nodes$node, network$nodes$time), ]
  rename <- function(node) ifelse(node == 1, odd_node, node)
  dyads[c("sender", "receiver")] <- lapply(dyads[c("sender", "receiver")], rename)
  nodes$node <- rename(nodes$node)
  dyads$time <- picture_dates[dyads$time]
  nodes$time <- picture_dates[nodes$time]
  list(dyads = dyads, nodes = nodes)
}

dated_fit <- local({
  fit <- NULL
  function() {
    if (is.null(fit)) fit <<- quiet_fit(dated_network(), n.blocks = 2, n.hmmstates = 2)
    fit
  }
})

# Networks this small may draw warnings about the estimates, which these tests are not about.
quiet_fit <- function(network, ..., control = list()) {
  suppressMessages(suppressWarnings(classes = "dynmmsbm_warning", mmsbm(
    y ~ d, ~x, "sender", "receiver", "node", "time", network$dyads, network$nodes,
    mmsbm.control = utils::modifyList(list(seed = 1, threads = 1, rounds = 0), control), ...
  )))
}

# Lays a picture out as printing would, and returns all the text in it.
drawn_text <- function(picture) {
  withr::local_pdf(NULL)
  collect <- function(grob) {
    c(if (inherits(grob, "text")) as.character(grob$label),
      unlist(lapply(c(grob$grobs, grob$children), collect), use.names = FALSE))
  }
  collect(ggplot2::ggplotGrob(picture))
}

# The data of the first layer with this geom, such as "GeomRibbon", ready to draw.
drawn_layer <- function(picture, geom) {
  layers <- vapply(picture$layers, function(layer) inherits(layer$geom, geom), NA)
  ggplot2::layer_data(picture, which(layers)[1])
}

# Rates that differ in every cell, and by direction.
lopsided_fit <- function() {
  fit <- dated_fit()
  fit$BlockModel[] <- stats::qlogis(rbind(c(0.5, 0.2), c(0.001, 0.01)))
  fit
}

# Where the periods meet on the time axis, and the text of the picture.
axis_for <- function(periods) {
  network <- simulate_network("medium", n.nodes = 5, n.periods = length(periods), seed = 1)
  network$dyads$time <- periods[network$dyads$time]
  network$nodes$time <- periods[network$nodes$time]
  fit <- quiet_fit(network, n.blocks = 1, control = list(hessian = FALSE))
  picture <- plot(fit, "membership")
  list(edges = sort(unique(drawn_layer(picture, "GeomRibbon")$x)), text = drawn_text(picture))
}
