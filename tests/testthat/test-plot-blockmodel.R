test_that("the heat map has senders in rows, from the top, and shades tell small rates apart", {
  picture <- plot(lopsided_fit(), "blockmodel")
  text <- drawn_layer(picture, "GeomText")
  expect_identical(text$label[order(-text$y, text$x)], c("0.5", "0.2", "0.001", "0.01"))
  tiles <- drawn_layer(picture, "GeomTile")
  lightness <- grDevices::col2rgb(tiles$fill)[1, order(picture$data$probability)]
  expect_true(all(diff(lightness) < -20))
})
